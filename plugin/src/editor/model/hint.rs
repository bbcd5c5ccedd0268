//! Which hint the editor offers, and which the user has dismissed.

use std::sync::atomic::Ordering::Relaxed;

use earspan_design::recording::Misfit;
use earspan_dsp::Settings;
use earspan_dsp::stages::Stage;

use super::effect::Effect;
use crate::analysis::hint_watch::Hints;
use crate::session::setup_store::SetupStore;

#[derive(Clone, Copy)]
pub enum Hint {
    /// The setup does not fit the track.
    Misfit(Misfit),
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
        let dismissed = store.dismissed_misfits();
        let misfit = self.found.misfits.iter().copied().find(|misfit| !dismissed.contains(misfit));
        // Place makes one source of any track, so every setup fits while it is on.
        let misfit = misfit.filter(|_| !settings.is_active(Stage::Place));
        let displaced = effect.displaced(settings).filter(|_| !self.is_displacement_dismissed);
        let is_room_due = self.found.is_room_raised
            && !store.is_room_hint_dismissed.load(Relaxed)
            && settings.is_active(Stage::FixedFilters);
        misfit
            .map(Hint::Misfit)
            .or(displaced.map(|(stage, angles)| Hint::Displaced(stage, angles)))
            .or(is_room_due.then_some(Hint::RaisedRoom))
    }

    pub fn dismiss(&mut self, hint: Hint, store: &SetupStore) {
        match hint {
            Hint::Misfit(misfit) => store.dismissed_misfits().push(misfit),
            Hint::Displaced(..) => self.is_displacement_dismissed = true,
            Hint::RaisedRoom => store.is_room_hint_dismissed.store(true, Relaxed),
        }
    }
}
