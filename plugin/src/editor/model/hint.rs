//! Which hint the editor offers, and which the user has dismissed.

use std::mem::discriminant;
use std::sync::atomic::Ordering::Relaxed;

use earspan_design::Setup;
use earspan_design::recording::Mismatch;
use earspan_dsp::Settings;
use earspan_dsp::stages::Stage;

use super::effect::Effect;
use crate::analysis::hint_watch::Hints;
use crate::session::setup_store::{Adoption, SetupStore, Status, is_new};

#[derive(Clone)]
pub enum Hint {
    /// A new instance has taken the track for this.
    Adopted(String),
    /// The setup does not fit the track.
    Mismatch(Mismatch),
    /// Expand takes a placed source from one lateral angle to another.
    Displaced([f32; 2]),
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
    pub fn most_pressing(
        &self,
        store: &SetupStore,
        status: &Status,
        effect: &Effect,
        settings: &Settings,
    ) -> Option<Hint> {
        // A head is what a new instance has anyway.
        if status.adoption == Adoption::Adopted && !is_new(&status.setup) {
            return Some(Hint::Adopted(describe(&status.setup)));
        }
        let dismissed = store.dismissed_mismatches();
        // What a new instance can correct by itself, it is about to.
        let is_due = |it: &&Mismatch| status.adoption == Adoption::Settled || !it.is_correctable();
        let mismatch =
            self.found.mismatches.iter().filter(is_due).find(|&it| !dismissed.contains(&discriminant(it))).cloned();
        // Place makes one source of any track, so every setup fits while it is on.
        let mismatch = mismatch.filter(|_| !settings.is_active(Stage::Place));
        let displaced = effect.displaced(settings).filter(|_| !self.is_displacement_dismissed);
        let is_room_due = self.found.is_room_raised
            && !store.is_room_hint_dismissed.load(Relaxed)
            && settings.is_active(Stage::FixedFilters);
        mismatch.map(Hint::Mismatch).or(displaced.map(Hint::Displaced)).or(is_room_due.then_some(Hint::RaisedRoom))
    }

    pub fn dismiss(&mut self, hint: Hint, store: &SetupStore) {
        match hint {
            Hint::Adopted(_) => store.adopt(None),
            Hint::Mismatch(mismatch) => store.dismissed_mismatches().push(discriminant(&mismatch)),
            Hint::Displaced(..) => self.is_displacement_dismissed = true,
            Hint::RaisedRoom => store.is_room_hint_dismissed.store(true, Relaxed),
        }
    }
}

fn describe(setup: &Setup) -> String {
    let inverted = (!setup.inverted.is_empty()).then_some(", one inverted");
    let offset = (setup.offset_ms != 0.0).then(|| format!(", {:.1} ms apart", setup.offset_ms.abs()));
    let kind = Mismatch::Kind(setup.microphones.clone()).describe();
    format!("{kind}{}{}", inverted.unwrap_or_default(), offset.unwrap_or_default())
}
