//! Lock: keeps the focus on the source that it was pointed at, wherever the tracker follows that.

use crate::sources::{Track, Tracker, lateral_of_cell};

/// A hand points less exactly than a sound does, so even a narrow focus takes a source that lies this far off.
const LEAST_REACH_DEGREES: f32 = 13.0;
/// A neighbour who spoke first gives way to a source that lies nearer to the pointing by this much.
const NEARER_DEGREES: f32 = 2.5;
/// A source that has been heard for less than this may have been pointed at where it began.
const NEW_SECONDS: f32 = 1.0;

#[derive(Clone, Copy, Default)]
pub(crate) struct Lock {
    /// Where the user pointed, while Lock is on. Pointing elsewhere starts anew.
    pointed: Option<f32>,
    /// Where the focus is, and how far from the pointing its source was found.
    degrees: f32,
    miss: f32,
}

impl Lock {
    pub fn release(&mut self, tracker: &mut Tracker) {
        (self.pointed, tracker.held) = (None, None);
    }

    pub fn azimuth(&self) -> Option<f32> {
        self.pointed.map(|_| self.degrees)
    }

    /// Where the focus should be, for a user who points at an azimuth.
    pub fn aim(&mut self, pointed: f32, tracker: &mut Tracker) -> f32 {
        if self.pointed.replace(pointed) != Some(pointed) {
            (self.degrees, tracker.held) = (pointed, None);
        }
        self.degrees
    }

    /// Chooses its source and goes with it, after an update of the tracker.
    pub fn follow(&mut self, half_width: f32, tracker: &mut Tracker) {
        let Some(pointed) = self.pointed else { return };
        let held = tracker.sources().find(|source| Some(source.id) == tracker.held).copied();
        let miss = |source: &Track| {
            let start = if source.heard_seconds < NEW_SECONDS { source.origin } else { source.cell() };
            (lateral_of_cell(start) - pointed).abs().min((lateral_of_cell(source.cell()) - pointed).abs())
        };
        let reach = if held.is_some() { self.miss - NEARER_DEGREES } else { half_width.max(LEAST_REACH_DEGREES) };
        // Nobody takes the place of a source that has walked off, and nobody who only passes takes any.
        let may_take = |source: &&Track| held.is_none_or(|held| !held.is_away() && !source.is_walking);
        let nearest = tracker.sources().filter(may_take).min_by(|a, b| miss(a).total_cmp(&miss(b))).copied();
        let found = nearest.filter(|source| miss(source) < reach).inspect(|source| self.miss = miss(source));
        if let Some(source) = found.or(held) {
            tracker.held = Some(source.id);
            self.degrees = lateral_of_cell(source.cell());
        }
    }
}
