//! Keeps each stem's seat on its source as that shifts.

use crate::analyse::bin::SEATS;
use crate::sources::{Track, Tracker, lateral_of_cell};

/// A source this near to a seat is the one who sits there.
const REACH_DEGREES: f32 = 10.0;

pub(super) struct Seats {
    pub degrees: [Option<f32>; SEATS],
    /// The id of the track that each follows.
    tracks: [Option<u64>; SEATS],
}

impl Seats {
    pub fn new(laterals: &[f32]) -> Self {
        Self { degrees: std::array::from_fn(|seat| laterals.get(seat).copied()), tracks: [None; SEATS] }
    }

    pub fn follow(&mut self, tracker: &Tracker) {
        for source in tracker.sources().filter(|source| source.paused_seconds == 0.0) {
            let degrees = lateral_of_cell(source.cell());
            let distances = self.degrees.iter().flatten().map(|seat| (seat - degrees).abs()).enumerate();
            let nearest = distances.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|nearest| nearest.1 < REACH_DEGREES);
            let is_silent = |id: &u64| !tracker.sources().any(|it: &Track| it.id == *id && it.paused_seconds < 1.0);
            let free = nearest.map(|(seat, _)| seat).filter(|&seat| self.tracks[seat].as_ref().is_none_or(is_silent));
            let Some(seat) = self.tracks.iter().position(|&id| id == Some(source.id)).or(free) else { continue };
            // A track between two seats may be both talkers at once, and must not draw one onto the other.
            let is_crowding = |(other, at): (usize, &f32)| other != seat && (at - degrees).abs() < REACH_DEGREES;
            if !self.degrees.iter().flatten().enumerate().any(is_crowding) {
                (self.degrees[seat], self.tracks[seat]) = (Some(degrees), Some(source.id));
            }
        }
    }
}
