//! One source: where it sits, and where it is while it walks.
//!
//! Its motion follows the votes closely, and its seat is their slow mean. While the two agree, the source is seated.

use super::cells::{Row, SPREAD};
use super::motion::Motion;

/// How far from a source a cluster is its own. Wider takes a neighbour's sound; narrower doubles a talker in a room.
const GATE: f32 = 2.5 * SPREAD;
/// A walker's gate is wider by twice its deviation, up to this.
const WALKERS_MARGIN: f32 = 6.0;
/// Two seats this close are one.
pub(super) const SAME_PLACE: f32 = 5.0;
/// How fast a source's strength and its activity fade.
const STRENGTH_SECONDS: f32 = 1.0;
const ACTIVITY_SECONDS: f32 = 0.12;
/// Below this activity a cluster counts for less, so that lone stray votes move nothing.
const STRAY_ACTIVITY: f32 = 2.0;
/// Of how many votes the seat is the mean, while the source sits and while it walks. A second of speech has about 50.
const SEATED_VOTES: f32 = 150.0;
const WALKING_VOTES: f32 = 40.0;
/// The drift is how far the last so many votes lay from the seat.
const DRIFT_VOTES: f32 = 5.0;
/// A source gets up at this drift, and sits down after so many votes with less than the next. Each is so many cells,
/// and so many standard deviations of its votes: those scatter more at the sides and in a room.
const GETTING_UP: [f32; 2] = [2.0, 0.7];
const STILL: [f32; 2] = [0.8, 0.2];
const STILL_VOTES: f32 = 50.0;
/// Each vote away from home takes this much from those that the home rests on.
const HOME_FADING: f32 = 0.5;
/// After a pause this long, a seated source is expected at its seat, whatever its last votes said.
const RESTING_SECONDS: f32 = 0.3;
/// A walker keeps its speed through a pause this long, and then slows down with the next time constant.
pub(super) const COASTING_SECONDS: f32 = 1.0;
const SLOWING_SECONDS: f32 = 1.5;
/// A walker who has gone less far than this has not left its seat, and one who is silent for this long is lost.
const LEANING: f32 = 4.0;
pub(super) const LOST_SECONDS: f32 = 8.0;
/// Until a source has been heard for this long, it is too soon to tell that it sits.
const YOUNG_SECONDS: f32 = 0.6;
/// A newcomer may have been heard for this long before the source that it continues fell silent.
const OVERLAP_SECONDS: f32 = 0.15;
/// A newcomer at this speed, in cells a second, may be a source that got up no longer ago than this.
const WALKING_SPEED: f32 = 4.0;
const GOT_UP_SECONDS: f32 = 3.0;

/// Votes of one interval that lie together.
#[derive(Clone, Copy)]
pub(super) struct Cluster {
    pub cell: f32,
    pub weight: f32,
    /// The mean time of its votes, and their mean square distance from the cell.
    pub seconds: f64,
    pub variance: f32,
}

/// A place, and how many votes it rests on.
#[derive(Clone, Copy)]
struct Place {
    cell: f32,
    votes: f32,
}

/// A source, or what may become one. Positions are in cells.
#[derive(Clone, Copy)]
pub struct Track {
    /// Tells it from every other track that there has been.
    pub id: u64,
    /// Counts from 1, in the order that tracks became sources.
    pub number: Option<usize>,
    /// The track that the last update found to be this one's continuation.
    pub absorbed: Option<u64>,
    /// When it was last clearly heard.
    pub seconds: f64,
    /// For how long it has been clearly heard in all, and for how long not since.
    pub heard_seconds: f32,
    /// See `heard_seconds`.
    pub paused_seconds: f32,
    /// Its votes of about the last second.
    pub strength: f32,
    /// Its votes of about the last tenth of a second.
    pub activity: f32,
    /// The mean square distance of its recent votes from it.
    pub variance: f32,
    pub(crate) is_walking: bool,
    /// Where it first appeared.
    pub(crate) origin: f32,
    born_seconds: f64,
    /// Where it was when it was last clearly heard.
    last_cell: f32,
    motion: Motion,
    /// Its speed over the last second of sound. The latest is too noisy to pass another source with.
    mean_speed: f32,
    seat: Place,
    /// The seat that it got up from, until it has been heard more elsewhere. A passing car can lead a track away.
    home: Option<Place>,
    drift: f32,
    still_votes: f32,
}

impl Track {
    pub(super) fn new(id: u64, Cluster { cell, seconds, .. }: Cluster) -> Self {
        Self {
            id,
            number: None,
            absorbed: None,
            seconds,
            heard_seconds: 0.0,
            paused_seconds: 0.0,
            strength: 0.0,
            activity: 0.0,
            variance: 0.0,
            is_walking: false,
            origin: cell,
            born_seconds: seconds,
            last_cell: cell,
            motion: Motion::unknown(cell),
            mean_speed: 0.0,
            seat: Place { cell, votes: 0.0 },
            home: None,
            drift: 0.0,
            still_votes: 0.0,
        }
    }

    /// Where it is now.
    pub fn cell(&self) -> f32 {
        if self.is_walking || self.heard_seconds < YOUNG_SECONDS { self.motion.cell } else { self.seat.cell }
    }

    /// Where it was at [`Self::seconds`].
    pub fn last_cell(&self) -> f32 {
        self.last_cell
    }

    /// In cells a second.
    pub fn speed(&self) -> f32 {
        if self.is_walking { self.motion.speed } else { 0.0 }
    }

    /// Whether it is away from the seat that it had.
    pub(crate) fn is_away(&self) -> bool {
        self.is_walking || self.home.is_some()
    }

    pub(super) fn reaches(&self, row: Row, cell: f32) -> bool {
        // Stray votes would lead a silent walker on, so it waits for a new track to continue it.
        if self.is_walking && self.paused_seconds > COASTING_SECONDS {
            return false;
        }
        let margin = if self.is_walking { (2.0 * self.motion.deviation()).min(WALKERS_MARGIN) } else { 0.0 };
        row.distance(cell, self.motion.cell).min(row.distance(cell, self.cell())) < GATE + margin
    }

    /// Lets an interval pass.
    pub(super) fn predict(&mut self, row: Row, seconds: f32) {
        // The offsets keep what fades from becoming denormal.
        self.strength = self.strength * (-seconds / STRENGTH_SECONDS).exp() + 1e-9;
        self.activity = self.activity * (-seconds / ACTIVITY_SECONDS).exp() + 1e-9;
        self.paused_seconds += seconds;
        self.absorbed = None;
        // One who only leaned aside is back in the seat after a pause, and so is one who is not heard walking on.
        let has_leaned = |home: &mut Place| row.distance(home.cell, self.last_cell) < LEANING;
        let is_back = |home: &mut Place| has_leaned(home) || self.paused_seconds > LOST_SECONDS;
        if self.is_walking
            && self.paused_seconds > COASTING_SECONDS
            && let Some(home) = self.home.take_if(is_back)
        {
            (self.seat, self.is_walking, self.drift) = (home, false, 0.0);
        }
        if self.is_walking || self.paused_seconds < RESTING_SECONDS {
            self.motion.predict(row, seconds);
        } else {
            self.motion = Motion::seated(self.seat.cell);
        }
        if self.paused_seconds > COASTING_SECONDS && self.motion.speed.abs() > 1e-3 {
            self.motion.speed *= 1.0 - seconds / SLOWING_SECONDS;
        }
    }

    /// Keeps its course while its votes cannot be told from another's.
    pub(super) fn coast(&mut self) {
        self.motion.speed = if self.is_walking { self.mean_speed } else { 0.0 };
    }

    /// Counts a cluster as its sound.
    pub(super) fn count(&mut self, cluster: Cluster) {
        self.strength += cluster.weight;
        self.activity += cluster.weight;
    }

    /// Moves toward a cluster that it has counted.
    pub(super) fn correct(&mut self, row: Row, cluster: Cluster, now_seconds: f64) {
        let votes = cluster.weight * (self.activity / STRAY_ACTIVITY).min(1.0) + 1e-9;
        let expected = self.motion.cell - self.motion.speed * (now_seconds - cluster.seconds) as f32;
        let surprise = row.offset(expected, cluster.cell);
        self.motion.correct(row, surprise, votes);
        self.variance += cluster.weight / self.strength * (cluster.variance + surprise * surprise - self.variance);

        let seat = &mut self.seat;
        seat.votes = (seat.votes + votes).min(if self.is_walking { WALKING_VOTES } else { SEATED_VOTES });
        seat.cell = row.confine(seat.cell + row.offset(seat.cell, cluster.cell) * (votes / seat.votes).min(1.0));
        self.mean_speed += votes / (votes + seat.votes.min(WALKING_VOTES)) * (self.motion.speed - self.mean_speed);
        self.drift += votes / (votes + DRIFT_VOTES) * (row.offset(seat.cell, cluster.cell) - self.drift);
        let drift_limit = |[cells, deviations]: [f32; 2]| cells + deviations * self.variance.sqrt();
        self.still_votes = if self.drift.abs() < drift_limit(STILL) { self.still_votes + votes } else { 0.0 };
        if self.drift.abs() > drift_limit(GETTING_UP) && !self.is_walking {
            self.home.get_or_insert(*seat);
            self.is_walking = true;
        }
        self.is_walking &= self.still_votes < STILL_VOTES;
        self.home =
            self.home.map(|home| Place { votes: home.votes - HOME_FADING * votes, ..home }).filter(|it| it.votes > 0.0);
    }

    /// Notes that it has been clearly heard through an interval.
    pub(super) fn hear(&mut self, row: Row, seconds: f32, now_seconds: f64) {
        self.paused_seconds = 0.0;
        self.heard_seconds += seconds;
        self.last_cell = row.confine(self.cell() - self.speed() * (now_seconds - self.seconds) as f32);
    }

    fn is_at_home(&self, row: Row, new: &Self) -> bool {
        !new.is_walking && self.home.is_some_and(|home| row.distance(home.cell, new.cell()) < SAME_PLACE)
    }

    /// Whether a track that began in this one's silence is the same source: back in its seat, further along its way, or
    /// walking away from where it sat.
    pub(super) fn is_continued_by(&self, row: Row, new: &Self) -> bool {
        let gap = (new.born_seconds - self.seconds) as f32;
        if gap < -OVERLAP_SECONDS || new.id <= self.id {
            return false;
        }
        let way_back = row.offset(new.cell(), self.last_cell);
        let miss = row.distance(self.cell(), new.cell()).min(way_back.abs());
        let has_walked_on = self.is_walking && miss < GATE + 2.0 * self.motion.deviation();
        let walked = new.speed() * (new.seconds - self.seconds) as f32;
        let is_leaving = new.speed().abs() > WALKING_SPEED && way_back * walked < 0.0;
        let has_got_up = is_leaving && gap < GOT_UP_SECONDS && way_back.abs() < walked.abs() + GATE;
        self.is_at_home(row, new) || has_walked_on || has_got_up
    }

    /// Goes on from where its continuation is.
    pub(super) fn absorb(&mut self, row: Row, new: &Self) {
        let old = *self;
        *self = Self {
            id: old.id,
            number: old.number,
            absorbed: Some(new.id),
            origin: old.origin,
            born_seconds: old.born_seconds,
            heard_seconds: old.heard_seconds + new.heard_seconds,
            home: old.home.or((!old.is_walking).then_some(old.seat)),
            ..*new
        };
        if old.is_at_home(row, new) {
            self.seat.votes += self.home.take().map_or(0.0, |home| home.votes);
        } else if !new.is_walking {
            self.is_walking = true;
            self.motion.speed = old.motion.speed;
        }
    }
}
