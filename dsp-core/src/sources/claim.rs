//! The one answer to "which source is this person?", for strips, stems, Lock and OSC's objects.

use super::layout::SLOTS;
use super::track::Track;
use super::tracker::Tracker;

/// A seat has the directions that are nearest to it, up to this far.
pub const SEAT_REACH_DEGREES: f32 = 15.0;
/// A neighbour who spoke first gives way to a source that lies nearer to the claim's home by this much.
const NEARER_DEGREES: f32 = 2.5;
/// A source that has been heard for less than this may have been meant where it began.
const NEW_SECONDS: f32 = 1.0;
/// Whoever speaks near a seat whose source has been silent this long is its person, who has shifted in the pause.
const SILENT_SECONDS: f32 = 1.0;
/// A track this near to another seat may be both talkers at once, and must not draw one seat onto the other.
const CROWDED_DEGREES: f32 = 10.0;

/// Which of these seats has a lateral angle, if any reaches it.
pub fn nearest_seat(seats: &[Option<f32>], degrees: f32) -> Option<usize> {
    let distances = seats.iter().enumerate().filter_map(|(seat, at)| Some((seat, ((*at)? - degrees).abs())));
    distances.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|nearest| nearest.1 < SEAT_REACH_DEGREES).map(|it| it.0)
}

/// A hold on the source that was pointed at, wherever the tracker follows it. Angles are lateral, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Claim {
    /// Where it was pointed.
    pub home: f32,
    /// Where its source is, or was last.
    pub degrees: f32,
    /// The id of its source.
    pub source: Option<u64>,
    /// How far from home that was found.
    miss: f32,
}

impl Claim {
    pub(super) fn new(home: f32) -> Self {
        Self { home, degrees: home, source: None, miss: 0.0 }
    }

    fn held<'a>(&self, tracker: &'a Tracker) -> Option<&'a Track> {
        tracker.sources().find(|source| Some(source.id) == self.source)
    }

    fn miss_from_home(&self, tracker: &Tracker, source: &Track) -> f32 {
        let start = if source.heard_seconds < NEW_SECONDS { source.origin } else { source.cell() };
        (tracker.lateral(start) - self.home).abs().min((tracker.lateral(source.cell()) - self.home).abs())
    }

    /// How far a source is from home, or from where the last one was.
    fn miss(&self, tracker: &Tracker, source: &Track) -> f32 {
        self.miss_from_home(tracker, source).min((tracker.lateral(source.cell()) - self.degrees).abs())
    }

    /// Takes the nearest of the sources that `is_free`, if it has none or that one is better, and gives the one it holds.
    /// With `is_seat`, a silent source also gives way to one that speaks.
    fn choose<'a>(
        &mut self,
        tracker: &'a Tracker,
        reach: f32,
        is_seat: bool,
        is_free: impl Fn(&Track) -> bool,
    ) -> Option<&'a Track> {
        let held = self.held(tracker);
        let is_better = |source: &Track| {
            let is_near = self.miss(tracker, source) < reach;
            let Some(held) = held else { return is_near };
            let is_nearer = !held.is_away() && self.miss_from_home(tracker, source) < self.miss - NEARER_DEGREES;
            let has_shifted =
                is_seat && is_near && source.paused_seconds == 0.0 && held.paused_seconds > SILENT_SECONDS;
            // Nobody who only passes takes a place.
            !source.is_walking && (is_nearer || has_shifted)
        };
        let better = tracker.sources().filter(|source| is_free(source) && is_better(source));
        let found = better.min_by(|a, b| self.miss(tracker, a).total_cmp(&self.miss(tracker, b)));
        self.miss = found.map_or(self.miss, |source| self.miss_from_home(tracker, source));
        self.source = found.or(held).map(|source| source.id);
        found.or(held)
    }

    /// Goes with the source within `reach` of its home, after an update of the tracker.
    pub(super) fn follow(&mut self, tracker: &Tracker, reach: f32) {
        if let Some(source) = self.choose(tracker, reach, false, |_| true) {
            self.degrees = tracker.lateral(source.cell());
        }
    }
}

/// A claim for each strip or stem. No two hold one source.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Seats(pub [Option<Claim>; SLOTS]);

impl Seats {
    /// Puts the seats at these lateral angles. One that stays as it was keeps its source.
    pub fn set_homes(&mut self, homes: &[Option<f32>]) {
        for (index, seat) in self.0.iter_mut().enumerate() {
            let home = homes.get(index).copied().flatten();
            *seat = home.map(|home| seat.filter(|it| it.home == home).unwrap_or(Claim::new(home)));
        }
    }

    /// Where each seat's person is now.
    pub fn laterals(&self) -> [Option<f32>; SLOTS] {
        self.0.map(|seat| seat.map(|seat| seat.degrees))
    }

    /// The seat that holds a source, or else the one in whose reach it is, now or at its home.
    pub fn of_source(&self, id: u64, degrees: f32) -> Option<usize> {
        self.holder(id).or(self.reaching(degrees))
    }

    /// The seat in whose reach a lateral angle is, now or at its home.
    pub fn reaching(&self, degrees: f32) -> Option<usize> {
        let homes = self.0.map(|seat| seat.map(|seat| seat.home));
        nearest_seat(&self.laterals(), degrees).or(nearest_seat(&homes, degrees))
    }

    /// The seat that holds a source.
    pub fn holder(&self, id: u64) -> Option<usize> {
        self.0.iter().position(|seat| seat.is_some_and(|seat| seat.source == Some(id)))
    }

    /// Lets each seat go with its person, after an update of the tracker.
    pub fn follow(&mut self, tracker: &Tracker) {
        for index in 0..SLOTS {
            let Some(mut seat) = self.0[index] else { continue };
            let others = || self.0.iter().enumerate().filter(|(other, _)| *other != index).filter_map(|it| *it.1);
            let own = seat;
            let is_free = |source: &Track| {
                others().all(|it| it.source != Some(source.id) && it.miss(tracker, source) >= own.miss(tracker, source))
            };
            let source = seat.choose(tracker, SEAT_REACH_DEGREES, true, is_free);
            let degrees = source.map(|source| tracker.lateral(source.cell()));
            if let Some(degrees) = degrees.filter(|at| others().all(|it| (it.degrees - at).abs() >= CROWDED_DEGREES)) {
                seat.degrees = degrees;
            }
            self.0[index] = Some(seat);
        }
    }
}
