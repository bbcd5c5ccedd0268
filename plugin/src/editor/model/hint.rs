//! Which hint the editor offers, and which the user has dismissed.

use std::sync::atomic::Ordering::Relaxed;

use earspan_design::recording::Mismatch;
use earspan_dsp::Settings;
use earspan_dsp::stages::Stage;

use super::effect::Effect;
use crate::analysis::hint_watch::Hints;
use crate::session::setup_store::SetupStore;

#[derive(Clone, Copy)]
pub enum Hint {
    /// The setup does not fit the track.
    Mismatch(Mismatch),
    /// Expand takes a placed or a moved source from one lateral angle to another.
    Displaced(Stage, [f32; 2]),
    /// The fixed filters raise a room.
    RaisedRoom,
}

#[derive(Default)]
pub struct HintState {
    pub found: Hints,
    /// It ends with the window. The store keeps the other dismissals.
    is_displacement_dismissed: bool,
}

impl HintState {
    pub fn most_pressing(&self, store: &SetupStore, effect: &Effect, settings: &Settings) -> Option<Hint> {
        let dismissed = store.dismissed_mismatches();
        let mismatch = self.found.mismatches.iter().copied().find(|mismatch| !dismissed.contains(mismatch));
        // Place makes one source of any track, so every setup fits while it is on.
        let mismatch = mismatch.filter(|_| !settings.is_active(Stage::Place));
        let displaced = effect.displaced(settings).filter(|_| !self.is_displacement_dismissed);
        let is_room_due = self.found.is_room_raised
            && !store.is_room_hint_dismissed.load(Relaxed)
            && settings.is_active(Stage::FixedFilters);
        mismatch
            .map(Hint::Mismatch)
            .or(displaced.map(|(stage, angles)| Hint::Displaced(stage, angles)))
            .or(is_room_due.then_some(Hint::RaisedRoom))
    }

    pub fn dismiss(&mut self, hint: Hint, store: &SetupStore) {
        match hint {
            Hint::Mismatch(mismatch) => store.dismissed_mismatches().push(mismatch),
            Hint::Displaced(..) => self.is_displacement_dismissed = true,
            Hint::RaisedRoom => store.is_room_hint_dismissed.store(true, Relaxed),
        }
    }
}
