//! Draws the tracker's sources as markers that the eye can rest on: their heat and brightness change slowly, and one
//! that pauses stays where it is, dimmed.

use earspan_dsp::controls::wrap_degrees;
use earspan_dsp::direction::Direction;
use earspan_dsp::sources::Tracker;
use earspan_locate::{GRID, MAP_RANGE, Sighting, cell_of_lateral, lateral_of_cell};

use super::scene::{CONE_STEPS, Source};

/// A source has jumped if it ended between these times from when a new one shows. With a wider span, a new talker
/// more often hides the one before until that speaks again; with a narrower, a jump between two words leaves a ghost.
const JUMP_SECONDS: [f32; 2] = [-0.55, -0.05];
/// That is judged so long after the new one shows. Sooner, the gap between two syllables would pass for an end.
const JUMP_JUDGED_SECONDS: f32 = 0.2;
/// A source that has come back after a pause this long is a talker who takes turns, and is never taken to have jumped.
const TURN_SECONDS: f32 = 2.0;
/// A source that moves this many cells in a second leaves its heat behind at once.
const HURRYING: f32 = 12.0;
/// The time constant of the polar angle.
const POLAR_SECONDS: f32 = 1.0;
/// A marker moves in steps of this many cells. Less, and its label would flicker between two numbers.
const STEP: f32 = 0.8;
/// A polar angle this far from the marker's is another answer, which it takes after hearing it for so long.
const OTHER_POLAR_DEGREES: f32 = 15.0;
const OTHER_POLAR_SECONDS: f32 = 0.6;
/// The time constant of the heat's shape. Shorter flickers between a spot and a ring; longer is slow to find the spot.
const HEAT_SECONDS: f32 = 1.2;
/// How fast a marker dims in a pause. Shorter pulses with the syllables.
const DIMMING_SECONDS: f32 = 0.6;
/// A source that seems to be behind is marked in front, where people mostly are, if it has this share of its heat there.
const MIRROR_HEAT: f32 = 0.1;

fn share(interval_seconds: f32, time_constant: f32) -> f32 {
    1.0 - (-interval_seconds / time_constant).exp()
}

struct Marker {
    number: usize,
    /// Its lateral position: as last heard, and as shown.
    cell: f32,
    shown_cell: f32,
    /// In cells a second.
    speed: f32,
    polar: f32,
    other_polar_seconds: f32,
    confidence: f32,
    activity: f32,
    heat: Vec<f32>,
    age_seconds: f32,
    heard_seconds: f32,
    /// When its source was last heard, and how long ago that is.
    heard_at: f64,
    paused_seconds: f32,
    takes_turns: bool,
    /// Whether it has been asked if this is another marker's source, after a jump.
    is_judged: bool,
    /// Whether its source seems to have jumped away. It is remembered in case that was another talker's turn.
    is_left: bool,
}

impl Marker {
    fn new(sighting: &Sighting) -> Self {
        let cell = cell_of_lateral(sighting.direction.lateral());
        Self {
            number: sighting.number,
            cell,
            shown_cell: cell,
            speed: 0.0,
            polar: sighting.direction.polar(),
            other_polar_seconds: 0.0,
            confidence: sighting.confidence,
            activity: 0.0,
            heat: vec![0.0; GRID[0] * GRID[1]],
            age_seconds: 0.0,
            heard_seconds: 0.0,
            heard_at: f64::NEG_INFINITY,
            paused_seconds: 0.0,
            takes_turns: false,
            is_judged: false,
            is_left: false,
        }
    }

    fn listen(&mut self, sighting: &Sighting, seconds: f32) {
        if std::mem::replace(&mut self.heard_at, sighting.seconds) == sighting.seconds {
            return;
        }
        self.takes_turns |= self.paused_seconds > TURN_SECONDS;
        self.heard_seconds += seconds;
        (self.paused_seconds, self.is_left) = (0.0, false);
        self.activity = self.activity.max(sighting.activity);
        let cell = cell_of_lateral(sighting.direction.lateral());
        self.speed += share(seconds, DIMMING_SECONDS) * ((cell - self.cell) / seconds - self.speed);
        self.cell = cell;
        if (cell - self.shown_cell).abs() > STEP {
            self.shown_cell = cell;
        }
        // A young marker takes the mean of what it has heard, with the later counting for more.
        let youth = (2.0 * seconds / (self.heard_seconds + seconds)).min(1.0);
        let hurry = 0.3 * (self.speed / HURRYING).powi(4).min(1.0);
        let reshaping = share(seconds, HEAT_SECONDS).max(hurry).max(youth);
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
        let is_sure = sighting.likelihood.is_bearing();
        if is_sure || self.other_polar_seconds > OTHER_POLAR_SECONDS {
            self.polar = sighting.direction.polar();
            self.other_polar_seconds = 0.0;
        } else if !is_other {
            self.polar = wrap_degrees(self.polar + share(seconds, POLAR_SECONDS) * turn);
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
        let cone: [f32; CONE_STEPS] = std::array::from_fn(heat_at);
        let ahead = cone[..CONE_STEPS / 4].iter().chain(&cone[3 * CONE_STEPS / 4..]).copied().fold(0.0, f32::max);
        let is_mirrored = self.polar.abs() > 90.0 && ahead > MIRROR_HEAT * cone.into_iter().fold(0.0, f32::max);
        Source {
            number: self.number,
            direction: Direction::from_interaural(lateral, if is_mirrored { 180.0 - self.polar } else { self.polar }),
            confidence: self.confidence,
            activity: self.activity,
            cone,
        }
    }
}

fn grid_index(direction: Direction) -> usize {
    let column = ((180.0 - direction.azimuth()) / 360.0 * GRID[0] as f32) as usize;
    let row = ((90.0 - direction.elevation()) / 180.0 * GRID[1] as f32) as usize;
    row.min(GRID[1] - 1) * GRID[0] + column.min(GRID[0] - 1)
}

#[derive(Default)]
pub struct Markers {
    /// Whether there is known to be one source, so that each new position ends the one before.
    pub is_single: bool,
    /// Oldest first.
    markers: Vec<Marker>,
}

impl Markers {
    /// Takes the locator's sources at the end of an interval: those that sound, and the table of all.
    pub fn update(&mut self, sightings: &[Sighting], tracker: &Tracker, seconds: f32) {
        self.wait(seconds);
        for sighting in sightings {
            let found = self.markers.iter().position(|marker| marker.number == sighting.number);
            let index = found.unwrap_or_else(|| {
                self.markers.push(Marker::new(sighting));
                self.markers.len() - 1
            });
            self.markers[index].listen(sighting, seconds);
        }
        self.markers.retain(|marker| tracker.sources().any(|it| it.number == Some(marker.number)));
        self.hide_left();
    }

    /// Lets time pass.
    pub fn wait(&mut self, seconds: f32) {
        for marker in &mut self.markers {
            marker.age_seconds += seconds;
            marker.paused_seconds += seconds;
            marker.activity = (marker.activity * (1.0 - share(seconds, DIMMING_SECONDS))).max(1e-9);
        }
    }

    fn shown(&self) -> impl Iterator<Item = &Marker> {
        self.markers.iter().filter(|marker| !marker.is_left)
    }

    /// Hides the markers whose sources have jumped away.
    fn hide_left(&mut self) {
        if self.is_single && self.shown().any(|marker| marker.paused_seconds == 0.0) {
            self.markers.iter_mut().for_each(|marker| marker.is_left = marker.paused_seconds > 0.0);
        }
        for index in 0..self.markers.len() {
            let new = &mut self.markers[index];
            if new.is_judged || new.age_seconds < JUMP_JUDGED_SECONDS {
                continue;
            }
            new.is_judged = true;
            let age_seconds = new.age_seconds;
            let ended = |marker: &Marker| age_seconds - marker.paused_seconds;
            let before = self.markers[..index].iter_mut().filter(|marker| !marker.is_left && !marker.takes_turns);
            let left = before.filter(|marker| (JUMP_SECONDS[0]..JUMP_SECONDS[1]).contains(&ended(marker)));
            if let Some(marker) = left.max_by(|a, b| ended(a).total_cmp(&ended(b))) {
                marker.is_left = true;
            }
        }
    }

    /// Dims every marker, for a transport that has stopped.
    pub fn silence(&mut self) {
        self.markers.iter_mut().for_each(|marker| marker.activity = 0.0);
    }

    pub fn sources(&self) -> Vec<Source> {
        self.shown().map(Marker::source).collect()
    }

    pub fn heat(&self) -> Vec<f32> {
        let mut heat = vec![0.0f32; GRID[0] * GRID[1]];
        for marker in self.shown() {
            let glow = Source::glow_at(marker.activity);
            heat.iter_mut().zip(&marker.heat).for_each(|(heat, own)| *heat = heat.max(glow * own));
        }
        heat
    }
}
