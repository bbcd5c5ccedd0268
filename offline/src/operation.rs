//! The ways to turn a take into sound. Each is the plugin's whole chain, with the stages that it lacks switched off.

use earspan_dsp::{Control, Settings};

use crate::names::{self, Named};

/// What is done to a take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Spread the sources.
    Expand,
    /// Keep one direction.
    Focus,
    /// Put one source around the head.
    Place,
    /// Run whatever a preset describes.
    Render,
}

impl Operation {
    /// Every operation.
    pub const ALL: [Self; 4] = [Self::Expand, Self::Focus, Self::Place, Self::Render];

    /// What front ends call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Expand => "expand",
            Self::Focus => "focus",
            Self::Place => "place",
            Self::Render => "render",
        }
    }

    /// The controls that its automation tables move.
    pub fn controls(self) -> Vec<Named> {
        let own: Vec<Named> = match self {
            Self::Expand => [&names::EXPAND[..], &[names::FOLLOW, names::YAW], &names::CLEANING].concat(),
            Self::Focus => [&names::FOCUS[..], &[names::YAW], &names::CLEANING].concat(),
            Self::Place => [&names::PLACE[..], &names::ORIENTATION].concat(),
            Self::Render => {
                Control::ALL.iter().filter(|&&it| it != Control::Mix).map(|&it| (it.spec().id, it)).collect()
            }
        };
        [&own[..], &names::OUTPUT].concat()
    }

    /// Sets a control that the user chose. For Focus, a target implies Move.
    pub fn set(self, settings: &mut Settings, control: Control, value: f32) {
        settings.set(control, value);
        if (self, control) == (Self::Focus, Control::MoveTo) {
            settings.set(Control::Move, 1.0);
        }
    }

    /// The default settings, with only its own stage on.
    pub fn settings(self) -> Settings {
        let without_expand = Settings::default().with(Control::Follow, 0.0);
        match self {
            Self::Expand => Settings::default().with(Control::Factor, 2.0),
            Self::Focus => without_expand.with(Control::Focus, 1.0),
            Self::Place => without_expand.with(Control::Place, 1.0),
            Self::Render => Settings::default(),
        }
    }
}
