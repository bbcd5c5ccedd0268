//! Turns Locate's sightings into markers that the eye can rest on.
//!
//! Locate's tracks are quick, so in a pause spurious votes lead them away, and they soon end. A marker listens to a
//! track only while that is clearly heard, and otherwise stays where it is.

use earspan_design::internal::locate::{GRID, MAP_RANGE, Sighting, cell_of_lateral, lateral_of_cell};
use earspan_dsp::internal::controls::wrap_degrees;
use earspan_dsp::internal::direction::Direction;

use super::scene::{CONE_STEPS, Source};

/// A sighting counts from this activity. Lower lets a room's echoes move markers; higher misses a quiet talker.
const CLEARLY_HEARD: f32 = 0.6;
/// How far from a marker a sighting is its own, in lateral cells, and how far if it continues the same track. Wider
/// joins neighbours; narrower doubles a talker in a room, or leaves a trail behind one who walks.
const REACH: f32 = 8.0;
const TRACK_REACH: f32 = 16.0;
/// A marker shows once it has been heard for this long. Shorter shows echoes; longer is slow to show a talker.
const PROVEN_SECONDS: f32 = 0.2;
/// Where two talkers share bins, a phantom comes and goes beside them. So within a track's reach of another marker, one
/// must be heard for longer, and with no longer a gap than this.
const CROWDED_PROVEN_SECONDS: f32 = 0.8;
const CROWDED_PAUSE_SECONDS: f32 = 0.5;
/// Between two such neighbours, it outlasts that gap only once it has been heard for this share of their time.
const PHANTOM_SHARE: f32 = 0.5;
/// The longest pause, and how long a source must have been heard to be allowed it. With half of that it gets a quarter,
/// so that a spurious marker goes soon and a talker stays through another's sentence.
const LONGEST_PAUSE_SECONDS: f32 = 10.0;
const FAMILIAR_SECONDS: f32 = 0.6;
/// A source has jumped if it ended between these times from the start of a new one. With a wider span, a new talker
/// more often hides the one before until that speaks again; with a narrower, a jump between two words leaves a ghost.
const JUMP_SECONDS: [f32; 2] = [-0.35, 0.15];
/// That is judged so long after the start. Sooner, the gap between two syllables would pass for an end.
const JUMP_JUDGED_SECONDS: f32 = 0.4;
/// The time constants of a marker that stands and of one that walks, and the steady lag in cells at which it walks.
const STANDING_SECONDS: f32 = 1.0;
const WALKING_SECONDS: f32 = 0.08;
const WALKING_LAG: f32 = 4.0;
const LAG_SECONDS: f32 = 0.25;
/// A marker moves in steps of this many cells. Less, and its label would flicker between two numbers.
const STEP: f32 = 0.8;
/// A polar angle this far from the marker's is another answer, which it takes after hearing it for so long.
const OTHER_POLAR_DEGREES: f32 = 15.0;
const OTHER_POLAR_SECONDS: f32 = 0.6;
/// The time constant of the heat's shape. Shorter flickers between a spot and a ring; longer is slow to find the spot.
const HEAT_SECONDS: f32 = 1.2;
/// How fast a marker dims in a pause. Shorter pulses with the syllables.
const DIMMING_SECONDS: f32 = 0.6;

fn share(interval_seconds: f32, time_constant: f32) -> f32 {
    1.0 - (-interval_seconds / time_constant).exp()
}

struct Marker {
    /// Given when it first shows.
    number: Option<usize>,
    /// The number of the track that it last listened to.
    track: usize,
    /// Its lateral position: as estimated, as shown, and how far the sightings have lately been ahead.
    cell: f32,
    shown_cell: f32,
    lag: f32,
    polar: f32,
    other_polar_seconds: f32,
    confidence: f32,
    activity: f32,
    heat: Vec<f32>,
    age_seconds: f32,
    heard_seconds: f32,
    paused_seconds: f32,
    /// When its track last got a vote, and how long ago that is. A loud track stays active for a while after that.
    voted_at: f64,
    unvoted_seconds: f32,
    /// Whether it has been asked if this is another marker's source, after a jump.
    is_judged: bool,
    /// Whether its source seems to have jumped away. It is remembered in case that was another talker's turn.
    is_left: bool,
}

impl Marker {
    fn new(sighting: &Sighting) -> Self {
        let cell = cell_of_lateral(sighting.direction.lateral());
        Self {
            number: None,
            track: sighting.number,
            cell,
            shown_cell: cell,
            lag: 0.0,
            polar: sighting.direction.polar(),
            other_polar_seconds: 0.0,
            confidence: sighting.confidence,
            activity: 0.0,
            heat: vec![0.0; GRID[0] * GRID[1]],
            age_seconds: 0.0,
            heard_seconds: 0.0,
            paused_seconds: 0.0,
            voted_at: sighting.seconds,
            unvoted_seconds: 0.0,
            is_judged: false,
            is_left: false,
        }
    }

    fn direction(&self) -> Direction {
        Direction::from_interaural(lateral_of_cell(self.shown_cell), self.polar)
    }

    fn is_shown(&self) -> bool {
        self.number.is_some() && !self.is_left
    }

    /// In cells. Only an array tells a source from its mirror image behind.
    fn distance(&self, direction: Direction, is_bearing: bool) -> f32 {
        let across = (cell_of_lateral(direction.lateral()) - self.cell).abs();
        if is_bearing { across.max(0.5 * self.direction().angle_to(direction)) } else { across }
    }

    fn listen(&mut self, sighting: &Sighting, seconds: f32) {
        self.track = sighting.number;
        self.heard_seconds += seconds;
        self.paused_seconds = 0.0;
        if std::mem::replace(&mut self.voted_at, sighting.seconds) != sighting.seconds {
            self.unvoted_seconds = 0.0;
            self.is_left = false;
        }
        self.activity = self.activity.max(sighting.activity);
        // A young marker takes the mean of what it has heard, with the later counting for more.
        let youth = (2.0 * seconds / (self.heard_seconds + seconds)).min(1.0);
        let miss = cell_of_lateral(sighting.direction.lateral()) - self.cell;
        self.lag += share(seconds, LAG_SECONDS) * (miss - self.lag);
        let walking = (self.lag / WALKING_LAG).powi(4).min(1.0) * share(seconds, WALKING_SECONDS);
        self.cell += share(seconds, STANDING_SECONDS).max(walking).max(youth) * miss;
        if (self.cell - self.shown_cell).abs() > STEP || self.heard_seconds < STANDING_SECONDS {
            self.shown_cell = self.cell;
        }
        let reshaping = share(seconds, HEAT_SECONDS).max(walking).max(youth);
        self.confidence += reshaping * (sighting.confidence - self.confidence);
        for (heat, log_ratio) in self.heat.iter_mut().zip(sighting.likelihood.log_ratios()) {
            let height = (1.0 + log_ratio / MAP_RANGE).max(0.0);
            // The floor keeps a cell that has gone dark from fading into denormals.
            *heat += reshaping * ((height * height * height).max(1e-6) - *heat);
        }
        self.turn_to(sighting, seconds);
    }

    fn turn_to(&mut self, sighting: &Sighting, seconds: f32) {
        let turn = wrap_degrees(sighting.direction.polar() - self.polar);
        let is_other = turn.abs() > OTHER_POLAR_DEGREES;
        self.other_polar_seconds = (self.other_polar_seconds + if is_other { seconds } else { -seconds }).max(0.0);
        let is_sure = sighting.likelihood.is_bearing() || self.number.is_none();
        if is_sure || self.other_polar_seconds > OTHER_POLAR_SECONDS {
            self.polar = sighting.direction.polar();
            self.other_polar_seconds = 0.0;
        } else if !is_other {
            self.polar = wrap_degrees(self.polar + share(seconds, STANDING_SECONDS) * turn);
        }
    }

    fn source(&self) -> Source {
        let lateral = lateral_of_cell(self.shown_cell);
        let heat_at = |step: usize| {
            let polar = 360.0 * step as f32 / CONE_STEPS as f32;
            // The cone passes between the grid's cells.
            let beside =
                [-2.0, 0.0, 2.0].map(|off| self.heat[grid_index(Direction::from_interaural(lateral + off, polar))]);
            beside.into_iter().fold(0.0, f32::max)
        };
        Source {
            number: self.number.unwrap_or_default(),
            direction: self.direction(),
            confidence: self.confidence,
            activity: self.activity,
            cone: std::array::from_fn(heat_at),
        }
    }
}

fn grid_index(direction: Direction) -> usize {
    let column = ((180.0 - direction.azimuth()) / 360.0 * GRID[0] as f32) as usize;
    let row = ((90.0 - direction.elevation()) / 180.0 * GRID[1] as f32) as usize;
    row.min(GRID[1] - 1) * GRID[0] + column.min(GRID[0] - 1)
}

#[derive(Default)]
pub struct Steadier {
    /// Whether there is known to be one source, so that each new position ends the one before.
    pub is_single: bool,
    /// Oldest first.
    markers: Vec<Marker>,
    numbered: usize,
}

impl Steadier {
    /// Takes the sightings at the end of an interval, the strongest first.
    pub fn update(&mut self, sightings: &[Sighting], seconds: f32) {
        for marker in &mut self.markers {
            marker.age_seconds += seconds;
            marker.paused_seconds += seconds;
            marker.unvoted_seconds += seconds;
            marker.activity -= share(seconds, DIMMING_SECONDS) * marker.activity;
        }
        for sighting in sightings.iter().filter(|sighting| sighting.activity > CLEARLY_HEARD) {
            match self.owner(sighting) {
                // A stronger sighting has had it.
                Some(marker) if marker.paused_seconds == 0.0 => {}
                Some(marker) => marker.listen(sighting, seconds),
                None => {
                    let mut marker = Marker::new(sighting);
                    marker.listen(sighting, seconds);
                    self.markers.push(marker);
                }
            }
        }
        self.markers.retain(|marker| {
            marker.paused_seconds < LONGEST_PAUSE_SECONDS * (marker.heard_seconds / FAMILIAR_SECONDS).min(1.0).powi(2)
        });
        if let Some(sighting) = sightings.first() {
            self.join_met(sighting.likelihood.is_bearing());
            self.show_proven(sighting.likelihood.is_bearing());
        }
        self.drop_phantom();
        self.hide_left();
    }

    /// Drops a marker that has fallen silent between two near neighbours, which have been heard for much longer.
    fn drop_phantom(&mut self) {
        let is_flanked = |marker: &Marker, side: f32| {
            let is_beside = |other: &&Marker| (0.0..TRACK_REACH).contains(&(side * (other.cell - marker.cell)));
            self.markers
                .iter()
                .filter(is_beside)
                .any(|other| PHANTOM_SHARE * other.heard_seconds > marker.heard_seconds)
        };
        let is_phantom =
            |it: &Marker| it.paused_seconds > CROWDED_PAUSE_SECONDS && is_flanked(it, 1.0) && is_flanked(it, -1.0);
        if let Some(phantom) = self.markers.iter().position(is_phantom) {
            self.markers.remove(phantom);
        }
    }

    fn show_proven(&mut self, is_bearing: bool) {
        let others = self.markers.iter().filter(|marker| marker.is_shown() && !self.is_single);
        let others: Vec<_> = others.map(Marker::direction).collect();
        self.markers.retain_mut(|marker| {
            if marker.number.is_some() {
                return true;
            }
            let is_crowded = others.iter().any(|&other| marker.distance(other, is_bearing) < TRACK_REACH);
            if marker.heard_seconds > if is_crowded { CROWDED_PROVEN_SECONDS } else { PROVEN_SECONDS } {
                self.numbered += 1;
                marker.number = Some(self.numbered);
            }
            !is_crowded || marker.paused_seconds < CROWDED_PAUSE_SECONDS
        });
    }

    fn owner(&mut self, sighting: &Sighting) -> Option<&mut Marker> {
        let distance = |marker: &Marker| marker.distance(sighting.direction, sighting.likelihood.is_bearing());
        let reach = |marker: &Marker| if marker.track == sighting.number { TRACK_REACH } else { REACH };
        let near = self.markers.iter_mut().filter(|marker| distance(marker) < reach(marker));
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Of two markers that have met, the one that was heard last goes on, or else the older.
    fn join_met(&mut self, is_bearing: bool) {
        for later in (1..self.markers.len()).rev() {
            let direction = self.markers[later].direction();
            let has_met = |marker: &Marker| marker.distance(direction, is_bearing) < 0.6 * REACH;
            if let Some(earlier) = self.markers[..later].iter().position(has_met) {
                let [old, new] = [earlier, later].map(|index| &self.markers[index]);
                let is_superseded = new.number.is_some() && new.paused_seconds < old.paused_seconds;
                self.markers.remove(if is_superseded { earlier } else { later });
            }
        }
    }

    /// Hides the markers whose sources have jumped away.
    fn hide_left(&mut self) {
        if self.is_single && self.markers.iter().any(|marker| marker.is_shown() && marker.paused_seconds == 0.0) {
            self.markers.iter_mut().for_each(|marker| marker.is_left = marker.paused_seconds > 0.0);
        }
        for index in 0..self.markers.len() {
            let new = &mut self.markers[index];
            if new.is_judged || new.number.is_none() || new.age_seconds < JUMP_JUDGED_SECONDS {
                continue;
            }
            new.is_judged = true;
            let age_seconds = new.age_seconds;
            let ended = |marker: &Marker| age_seconds - marker.unvoted_seconds;
            let before = self.markers[..index].iter_mut().filter(|marker| marker.is_shown());
            let left = before.filter(|marker| (JUMP_SECONDS[0]..JUMP_SECONDS[1]).contains(&ended(marker)));
            if let Some(marker) = left.min_by(|a, b| ended(a).abs().total_cmp(&ended(b).abs())) {
                marker.is_left = true;
            }
        }
    }

    /// Dims every marker, for a transport that has stopped.
    pub fn silence(&mut self) {
        self.markers.iter_mut().for_each(|marker| marker.activity = 0.0);
    }

    pub fn sources(&self) -> Vec<Source> {
        self.markers.iter().filter(|marker| marker.is_shown()).map(Marker::source).collect()
    }

    pub fn heat(&self) -> Vec<f32> {
        let mut heat = vec![0.0f32; GRID[0] * GRID[1]];
        for marker in self.markers.iter().filter(|marker| marker.is_shown()) {
            let glow = Source::glow_at(marker.activity);
            heat.iter_mut().zip(&marker.heat).for_each(|(heat, own)| *heat = heat.max(glow * own));
        }
        heat
    }
}
