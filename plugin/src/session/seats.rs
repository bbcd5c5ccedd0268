//! The mixer's strips: the seats that are saved, and the talkers that are only offered one.
//!
//! An offered strip is not saved and steers no sound, so looking changes no project. The first touch of any strip saves
//! them all. The editor reads [`Seats::strips`] and [`Seats::timeline`], and makes a
//! [`SeatEdit`](super::seat_edits::SeatEdit). The audio thread reads atomics, and never takes a lock here.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use atomic_float::AtomicF32;
use earspan_design::preset::{Seat, Seating};
use earspan_dsp::mixer::{Mixer, STRIPS};
use earspan_dsp::sources::{self, Tracker};

use super::roll::{Roll, Timeline};

/// Whether talkers at two lateral angles are offered a strip each. It is a little less than a seat's reach, since a first
/// estimate may be off.
pub fn are_apart(first: f32, second: f32) -> bool {
    (first - second).abs() >= 12.0
}

/// What some of the seats become.
pub type SeatChanges = Vec<(usize, Option<Seat>)>;

pub fn changes(from: &Seating, to: &Seating) -> SeatChanges {
    (0..STRIPS).filter(|&index| from.0[index] != to.0[index]).map(|index| (index, to.0[index].clone())).collect()
}

/// What the editor and OSC show of a seat. Its index is its parameters' number and its OSC object's, less one.
#[derive(Clone, Debug, PartialEq)]
pub struct Strip {
    /// Where its person is now, in degrees, positive to the left.
    pub lateral: f32,
    /// Empty until one is typed.
    pub name: String,
    pub is_saved: bool,
    pub is_solo: bool,
    /// Its talker's loudness at the input just now, in LUFS, or −∞.
    pub level_db: f32,
}

#[derive(Default)]
pub(super) struct State {
    pub saved: Seating,
    /// The lateral angles of the talkers that the analysis is sure of, in the order found.
    found: Vec<f32>,
    /// Which of them each strip offers.
    offers: [Option<usize>; STRIPS],
    /// Which source each strip holds, be it saved or offered.
    claims: sources::Seats,
    /// The places whose seats were deleted: on the track, and in the loop that plays in its place.
    declined: [Vec<f32>; 2],
    is_looping: bool,
    /// The seats as they were before a move that has yet to become a step.
    pub before_move: Option<Seating>,
    /// Counts the changes of the strips, but for their meters.
    revision: u64,
}

impl State {
    /// Where each strip's person is now. Angles are whole numbers, so that no label flickers.
    fn laterals(&self) -> [Option<f32>; STRIPS] {
        let shown =
            |it: sources::Claim| if (it.degrees - it.home).abs() < 1.0 { it.home } else { it.degrees.round() + 0.0 };
        std::array::from_fn(|index| self.claims.0[index].map(shown))
    }

    /// Where the seats were put, and where the offered talkers were found.
    fn homes(&self) -> [Option<f32>; STRIPS] {
        let saved = self.saved.laterals();
        std::array::from_fn(|index| saved[index].or(self.offers[index].map(|talker| self.found[talker])))
    }

    pub fn declined(&mut self) -> &mut Vec<f32> {
        &mut self.declined[usize::from(self.is_looping)]
    }

    pub fn keep_all(&mut self) {
        for (seat, offer) in self.saved.0.iter_mut().zip(&mut self.offers) {
            if let Some(talker) = offer.take() {
                seat.get_or_insert(Seat { lateral: self.found[talker], name: String::new() });
            }
        }
    }

    /// Gives each talker who is in nobody's reach the lowest free strip.
    fn offer(&mut self) {
        let saved = self.saved.laterals();
        let is_free = |places: &[Option<f32>], lateral: f32| places.iter().flatten().all(|&at| are_apart(at, lateral));
        let taken: Vec<_> = saved.into_iter().chain(self.declined().iter().copied().map(Some)).collect();
        for (offer, seat) in self.offers.iter_mut().zip(saved) {
            offer.take_if(|&mut talker| seat.is_some() || !is_free(&taken, self.found[talker]));
        }
        // A seat that is being dragged may be on its way back to its talker.
        if self.before_move.is_some() {
            return;
        }
        for (talker, &lateral) in self.found.iter().enumerate() {
            let laterals = self.homes();
            if [&taken[..], &laterals, &self.laterals()].iter().all(|places| is_free(places, lateral))
                && let Some(free) = laterals.iter().position(Option::is_none)
            {
                self.offers[free] = Some(talker);
            }
        }
    }
}

pub struct Seats {
    state: Mutex<State>,
    roll: Mutex<Roll>,
    /// The saved seats' lateral angles, or not a number.
    laterals: [AtomicF32; STRIPS],
    pub(super) is_solo: [AtomicBool; STRIPS],
}

impl Default for Seats {
    fn default() -> Self {
        let laterals = std::array::from_fn(|_| f32::NAN.into());
        Self { state: Mutex::default(), roll: Mutex::default(), laterals, is_solo: Default::default() }
    }
}

impl Seats {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Who has been heard when, for the analysis to add to.
    pub fn roll(&self) -> MutexGuard<'_, Roll> {
        self.roll.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn strips(&self) -> [Option<Strip>; STRIPS] {
        let state = self.state();
        let laterals = state.laterals();
        let levels_db = self.roll().levels_db(&state.claims);
        std::array::from_fn(|index| {
            let saved = state.saved.0[index].as_ref();
            Some(Strip {
                lateral: laterals[index]?,
                name: saved.map(|seat| seat.name.clone()).unwrap_or_default(),
                is_saved: saved.is_some(),
                is_solo: self.is_solo[index].load(Relaxed),
                level_db: levels_db[index],
            })
        })
    }

    /// Counts the changes of the strips, but for their meters, and of the timeline.
    pub fn revision(&self) -> u64 {
        let of_strips = self.state().revision;
        of_strips + self.roll().revision
    }

    /// A lane for each strip as it is now. It takes a while to make, so keep it until [`Self::revision`] changes.
    pub fn timeline(&self) -> Timeline {
        let claims = self.claims();
        self.roll().timeline(&claims)
    }

    pub fn claims(&self) -> sources::Seats {
        self.state().claims
    }

    /// Lets each strip go with its person, unless a seat is being dragged.
    pub fn follow(&self, tracker: &Tracker) {
        self.change(|state| state.before_move.is_none().then(|| state.claims.follow(tracker)));
    }

    pub fn saved(&self) -> Seating {
        self.state().saved.clone()
    }

    /// The saved seats, and which are soloed. It takes no lock.
    pub fn mixer(&self) -> Mixer {
        Mixer {
            seats: self.laterals.each_ref().map(|lateral| Some(lateral.load(Relaxed)).filter(|it| !it.is_nan())),
            solos: self.is_solo.each_ref().map(|is_solo| is_solo.load(Relaxed)),
        }
    }

    pub fn end_solo(&self) {
        self.is_solo.iter().for_each(|is_solo| is_solo.store(false, Relaxed));
    }

    /// Every change goes through here, which keeps the offers and the audio thread in step with it.
    pub(super) fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.state();
        let before = (state.saved.clone(), state.laterals());
        let result = change(&mut state);
        let homes = state.homes();
        state.claims.set_homes(&homes);
        state.offer();
        let homes = state.homes();
        state.claims.set_homes(&homes);
        for (index, lateral) in state.saved.laterals().into_iter().enumerate() {
            self.laterals[index].store(lateral.unwrap_or(f32::NAN), Relaxed);
            self.is_solo[index].fetch_and(lateral.is_some(), Relaxed);
        }
        state.revision += u64::from(before.0 != state.saved || before.1 != state.laterals());
        result
    }

    pub(super) fn apply(&self, changes: SeatChanges) {
        self.change(|state| changes.into_iter().for_each(|(index, seat)| state.saved.0[index] = seat));
    }

    /// Takes the seats of a state that the host has loaded.
    pub(super) fn restore(&self, seating: Seating) {
        self.end_solo();
        self.change(|state| (state.saved, state.before_move) = (seating, None));
    }

    /// Takes the talkers found so far. Each keeps its place in the list.
    pub fn set_found(&self, laterals: &[f32]) {
        self.change(|state| {
            state.offers = state.offers.map(|offer| offer.filter(|&talker| talker < laterals.len()));
            state.found = laterals.into();
        });
    }

    /// Drops the offers and the timeline, since another recording plays from now on: the track, or a loop.
    pub fn forget_recording(&self, is_looping: bool) {
        self.roll().clear();
        self.change(|state| {
            (state.found, state.offers, state.is_looping) = (Vec::new(), [None; STRIPS], is_looping);
            state.claims = Default::default();
            state.declined[1].clear();
        });
    }
}
