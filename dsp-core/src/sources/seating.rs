//! Gives the tracker's sources the classes that there are for seats, and keeps one for each of the mixer's seats in
//! which nobody has spoken yet.

use crate::analyse::bin::SEATS;
use crate::mixer::{STRIPS, nearest_seat};
use crate::sources::{Track, Tracker, lateral_of_cell};

/// A reserved class counts as silent for this long: it learns nothing, and gives way to a source that has none.
const RESERVED_PAUSE_SECONDS: f32 = 3_600.0;

/// A source that has a class.
#[derive(Clone, Copy)]
pub(crate) struct Seat {
    /// Tells it from whoever had the class before. It is never 0.
    pub tenant: u64,
    pub degrees: f32,
    pub paused_seconds: f32,
    /// None while it is reserved.
    track: Option<u64>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Seating {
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
            track: Some(source.id),
        };
        for slot in self.seats.iter_mut().filter(|slot| slot.is_some_and(|seat| seat.track.is_some())) {
            *slot = slot.and_then(|old| Some(seat(old.tenant, tracker.sources().find(|it| Some(it.id) == old.track)?)));
        }
        for source in tracker.sources().filter(|source| source.paused_seconds == 0.0) {
            if self.seats.iter().flatten().all(|seat| seat.track != Some(source.id)) {
                let reserved = self.seats.map(|slot| slot.filter(|it| it.track.is_none()).map(|it| it.degrees));
                if let Some(index) = nearest_seat(&reserved, lateral_of_cell(source.cell())) {
                    self.seats[index] = self.seats[index].map(|reserved| seat(reserved.tenant, source));
                    continue;
                }
                let pause = |slot: &Option<Seat>| slot.map_or(f32::MAX, |seat| seat.paused_seconds);
                let longest = self.seats.iter_mut().rev().max_by(|a, b| pause(a).total_cmp(&pause(b)));
                if let Some(slot) = longest.filter(|slot| pause(slot) > 1.0) {
                    self.tenants += 1;
                    *slot = Some(seat(self.tenants, source));
                }
            }
        }
    }

    /// Gives a class to each of these seats that has no source, so that its strip acts on a talker's first word.
    pub fn reserve(&mut self, wanted: [Option<f32>; STRIPS]) {
        let mut is_taken = [false; STRIPS];
        for seat in self.seats.iter().flatten().filter(|seat| seat.track.is_some()) {
            nearest_seat(&wanted, seat.degrees).into_iter().for_each(|strip| is_taken[strip] = true);
        }
        for slot in self.seats.iter_mut().filter(|slot| slot.is_some_and(|seat| seat.track.is_none())) {
            // One that is being dragged keeps its class.
            let strip = slot.and_then(|seat| nearest_seat(&wanted, seat.degrees)).filter(|&strip| !is_taken[strip]);
            *slot = slot.zip(strip.and_then(|strip| wanted[strip])).map(|(seat, degrees)| Seat { degrees, ..seat });
            strip.into_iter().for_each(|strip| is_taken[strip] = true);
        }
        let waiting = wanted.into_iter().zip(is_taken).filter_map(|(degrees, is_taken)| degrees.filter(|_| !is_taken));
        for (degrees, slot) in waiting.zip(self.seats.iter_mut().filter(|slot| slot.is_none())) {
            self.tenants += 1;
            *slot = Some(Seat { tenant: self.tenants, degrees, paused_seconds: RESERVED_PAUSE_SECONDS, track: None });
        }
    }
}
