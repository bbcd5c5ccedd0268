//! The preset that was last loaded or saved, and how the saved state holds it.

use earspan_design::preset::Seating;
use earspan_design::{Preset, Setup};
use earspan_dsp::Settings;

use super::difference::differing;

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Factory,
    File,
}

#[derive(Clone)]
pub struct CurrentPreset {
    pub name: String,
    pub origin: Origin,
    /// What it sounded like. A project that was saved after a change no longer knows.
    pub sound: Option<Preset>,
}

impl CurrentPreset {
    pub fn is_changed(&self, setup: &Setup, settings: Settings, seating: &Seating) -> bool {
        let is_same = |sound: &Preset| {
            sound.setup == *setup && differing(sound.settings, settings).next().is_none() && sound.seats == *seating
        };
        !self.sound.as_ref().is_some_and(is_same)
    }

    /// The state's field, for a project with this sound. The name comes last, since it may hold commas.
    pub fn save(&self, sound: &Preset) -> String {
        let origin = if self.origin == Origin::Factory { "factory" } else { "file" };
        let is_changed = self.is_changed(&sound.setup, sound.settings, &sound.seats);
        let condition = if is_changed { "changed" } else { "unchanged" };
        format!("{origin},{condition},{}", self.name)
    }

    pub fn restore(saved: &str, sound: Preset) -> Option<Self> {
        let (origin, rest) = saved.split_once(',')?;
        let (condition, name) = rest.split_once(',')?;
        Some(Self {
            name: name.into(),
            origin: if origin == "factory" { Origin::Factory } else { Origin::File },
            sound: (condition == "unchanged").then_some(sound),
        })
    }
}
