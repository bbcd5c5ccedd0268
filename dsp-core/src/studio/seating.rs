//! Gives the tracker's sources the classes that there are for seats.

use crate::steering::bin::SEATS;
use crate::tracking::{Track, Tracker, lateral_of_cell};

/// A source that has a class.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    /// Tells it from whoever had the class before. It is never 0.
    pub tenant: u64,
    pub degrees: f32,
    pub paused_seconds: f32,
    track: u64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Seating {
    pub seats: [Option<Seat>; SEATS],
    tenants: u64,
}

impl Seating {
    pub fn clear(&mut self) {
        self.seats = [None; SEATS];
    }

    /// With more sources than classes, one that is sounding takes that of the one who has been silent longest.
    pub fn update(&mut self, tracker: &Tracker) {
        let seat = |tenant: u64, source: &Track| Seat {
            tenant,
            degrees: lateral_of_cell(source.cell()),
            paused_seconds: source.paused_seconds,
            track: source.id,
        };
        for slot in &mut self.seats {
            *slot = slot.and_then(|old| Some(seat(old.tenant, tracker.sources().find(|it| it.id == old.track)?)));
        }
        for source in tracker.sources().filter(|source| source.paused_seconds == 0.0) {
            if self.seats.iter().flatten().all(|seat| seat.track != source.id) {
                let pause = |slot: &Option<Seat>| slot.map_or(f32::MAX, |seat| seat.paused_seconds);
                let longest = self.seats.iter_mut().rev().max_by(|a, b| pause(a).total_cmp(&pause(b)));
                if let Some(slot) = longest.filter(|slot| pause(slot) > 1.0) {
                    self.tenants += 1;
                    *slot = Some(seat(self.tenants, source));
                }
            }
        }
    }
}
