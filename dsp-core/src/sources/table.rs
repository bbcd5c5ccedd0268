//! The sources of one engine or one split: the tracker, and what the seats and Lock hold in it.

use super::cells::{Row, cell_of_lateral};
use super::claim::{Claim, Seats};
use super::layout::{FocusRegion, Layout, SLOTS, Source};
use super::tracker::{Clutter, Tracker, Vote};

/// The tracker is updated about once in a frame's length.
const UPDATE_SECONDS: f32 = 0.032;
/// The length of sound that a vote's weight is for.
const VOTE_SECONDS: f32 = 0.004;
/// A hand points less exactly than a sound does, so even a narrow focus locks to a source that lies this far off.
const LEAST_LOCK_DEGREES: f32 = 13.0;
/// With more sources than parts, one that sounds takes the part of one that has been silent for this long.
const YIELDING_SECONDS: f32 = 1.0;

/// Who is where, by the votes of the analysis.
pub struct SourceTable {
    hop_seconds: f32,
    hops: u64,
    /// It has the sources.
    pub tracker: Tracker,
    pub(crate) seats: Seats,
    /// Where the user points, and while Lock is on what it holds.
    focus: FocusRegion,
    lock: Option<Claim>,
    /// The ids of the sources that have a part, where all are to have one.
    slots: [Option<u64>; SLOTS],
}

impl SourceTable {
    /// For votes that come so far apart.
    pub fn new(hop_seconds: f32) -> Self {
        Self {
            hop_seconds,
            hops: 0,
            tracker: Tracker::new(Row::LATERAL, Clutter::Light),
            seats: Seats::default(),
            focus: FocusRegion::AHEAD,
            lock: None,
            slots: [None; SLOTS],
        }
    }

    /// Forgets who sits where.
    pub fn reset(&mut self) {
        self.tracker.reset();
        (self.hops, self.seats, self.lock, self.slots) = Default::default();
    }

    /// Takes the sources of another that has heard the same input.
    pub fn inherit(&mut self, older: &Self) {
        self.tracker.inherit(&older.tracker);
        (self.hops, self.seats, self.lock, self.slots) = (older.hops, older.seats, older.lock, older.slots);
    }

    /// Points the focus. Lock starts anew when it is pointed elsewhere.
    pub fn point(&mut self, focus: FocusRegion, is_locked: bool) {
        self.focus = focus;
        let kept = self.lock.filter(|lock| lock.home == focus.azimuth);
        self.lock = is_locked.then(|| kept.unwrap_or(Claim::new(focus.azimuth)));
    }

    /// Where Lock has taken the focus, if it is on.
    pub fn locked_azimuth(&self) -> Option<f32> {
        self.lock.map(|lock| lock.degrees)
    }

    /// Takes one hop's votes, each a lateral angle and a weight. The seats go with their people only where the
    /// votes are `of_recording`, and not of a placed source.
    pub fn hear(&mut self, votes: &[(f32, f32)], of_recording: bool) {
        self.hops += 1;
        let seconds = self.hops as f64 * f64::from(self.hop_seconds);
        for &(degrees, weight) in votes {
            let weight = weight * self.hop_seconds / VOTE_SECONDS;
            self.tracker.add(Vote { cell: cell_of_lateral(degrees), weight, seconds });
        }
        let hops_per_update = (UPDATE_SECONDS / self.hop_seconds).round();
        if self.hops.is_multiple_of(hops_per_update as u64) {
            self.tracker.held = self.lock.and_then(|lock| lock.source);
            self.tracker.update(seconds, hops_per_update * self.hop_seconds, |_, _| {});
            if of_recording {
                self.seats.follow(&self.tracker);
            }
            self.lock.iter_mut().for_each(|it| it.follow(&self.tracker, self.focus.half_width.max(LEAST_LOCK_DEGREES)));
            self.fill_slots();
        }
    }

    fn fill_slots(&mut self) {
        let pause = |slot: &Option<u64>| {
            self.tracker.sources().find(|source| Some(source.id) == *slot).map_or(f32::MAX, |it| it.paused_seconds)
        };
        for source in self.tracker.sources().filter(|source| source.paused_seconds == 0.0) {
            if !self.slots.contains(&Some(source.id))
                && let Some(slot) = self.slots.iter_mut().rev().max_by(|a, b| pause(a).total_cmp(&pause(b)))
                && pause(slot) > YIELDING_SECONDS
            {
                *slot = Some(source.id);
            }
        }
    }

    /// The three regions alone.
    pub(crate) fn regions(&self) -> Layout {
        let azimuth = self.locked_azimuth().unwrap_or(self.focus.azimuth);
        Layout { focus: FocusRegion { azimuth, ..self.focus }, ..Layout::EMPTY }
    }

    /// A part for each seat, in the slot of its index.
    pub(crate) fn by_seat(&self) -> Layout {
        Layout { sources: std::array::from_fn(|seat| self.of_seat(seat)), ..self.regions() }
    }

    fn of_seat(&self, seat: usize) -> Option<Source> {
        let Claim { home, degrees, source, .. } = self.seats.0[seat]?;
        let track = self.tracker.sources().find(|track| Some(track.id) == source);
        let paused_seconds = track.map_or(f32::MAX, |track| track.paused_seconds);
        Some(Source { id: u64::MAX - seat as u64, degrees, home: Some(home), seat: Some(seat), paused_seconds })
    }

    /// A part for each source. With `reserves`, a seat whose person has yet to speak has one too, so that its strip acts
    /// on the first word.
    pub(crate) fn by_source(&self, reserves: bool) -> Layout {
        let of_slot = |slot: Option<u64>| {
            let track = self.tracker.sources().find(|track| Some(track.id) == slot)?;
            let degrees = self.tracker.lateral(track.cell());
            let home = self.seats.holder(track.id).filter(|_| reserves).and_then(|seat| Some(self.seats.0[seat]?.home));
            let seat = self.seats.of_source(track.id, degrees);
            Some(Source { id: track.id, degrees, home, seat, paused_seconds: track.paused_seconds })
        };
        let mut sources = self.slots.map(of_slot);
        for seat in (0..SLOTS).filter(|_| reserves) {
            if sources.iter().flatten().all(|source| source.seat != Some(seat))
                && let Some(reserved) = self.of_seat(seat)
            {
                // A strip matters more than a source that has none.
                let worth = |slot: &Option<Source>| slot.map(|it| (it.seat.is_some(), -it.paused_seconds));
                let least = sources.iter_mut().rev().reduce(|a, b| if worth(b) < worth(a) { b } else { a });
                least.into_iter().for_each(|slot| *slot = Some(reserved));
            }
        }
        Layout { sources, ..self.regions() }
    }
}
