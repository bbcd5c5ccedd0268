//! The room that a source is placed in.

mod measured;
mod simulated;

use std::path::Path;

use earspan_dsp::{Control, Settings};

pub(super) use self::measured::design_measured;
pub(super) use self::simulated::design_simulated;
use crate::error::Error;
use crate::recording::head::MeasuredRoom;
use crate::text::key;

/// Where Place puts its source.
#[derive(Clone, Debug, PartialEq)]
pub enum Room {
    /// A simulated booth, with a reverberation time of 0.2 s.
    Booth,
    /// A simulated classroom, 0.5 s.
    Classroom,
    /// A simulated hall, 1.6 s.
    Hall,
    /// A room that was measured with a head, which takes the place of the setup's.
    Measured(MeasuredRoom),
}

impl Room {
    /// The simulated rooms, from the smallest up.
    pub const BUILT_IN: [Self; 3] = [Self::Booth, Self::Classroom, Self::Hall];

    /// Its name in flags and presets, or its file's.
    pub fn name(&self) -> &str {
        match self {
            Self::Booth => "booth",
            Self::Classroom => "classroom",
            Self::Hall => "hall",
            Self::Measured(room) => room.name(),
        }
    }

    pub(crate) fn built_in(name: &str) -> Option<Self> {
        Self::BUILT_IN.into_iter().find(|room| room.name() == key(name))
    }

    /// A built-in room of this name, or else the one in this SOFA file.
    pub fn find(name: &Path) -> Result<Self, Error> {
        match Self::built_in(&name.to_string_lossy()) {
            Some(room) => Ok(room),
            None if name.extension().is_none() && !name.exists() => {
                Err(Error::Setting("there is no such room; choose booth, classroom, hall or a SOFA file".into()))
            }
            None => MeasuredRoom::open(name).map(Self::Measured),
        }
    }

    /// What to tell the user if the room will not do what they expect.
    pub fn warning(&self) -> Option<String> {
        if let Self::Measured(room) = self { room.warning() } else { None }
    }

    /// What to tell the user if any of these settings take Place's source far from all measured directions.
    pub fn gap(&self, path: impl IntoIterator<Item = Settings>) -> Option<String> {
        let Self::Measured(room) = self else { return None };
        room.gap(path.into_iter().filter(|it| it.is_on(Control::Place)).map(|it| it.placed_direction()))
    }

    /// For how long it sounds after the source has stopped.
    pub fn seconds(&self) -> f32 {
        match self {
            Self::Measured(room) => room.data().taps as f32 / room.data().rate_hz,
            built_in => simulated::seconds(&simulated::walls(built_in)),
        }
    }

    /// What tells its tables from another's, without holding on to its data.
    pub(crate) fn key(&self) -> String {
        if let Self::Measured(room) = self { room.hash() } else { self.name() }.into()
    }
}
