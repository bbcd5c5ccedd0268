//! A preset as programs handle it.

use std::path::Path;

use earspan_dsp::{Control, Settings};

use super::{Seating, read, write};
use crate::error::{Error, read_file};
use crate::setup::Setup;
use crate::text::MAX_BYTES;

/// A whole sound: what the plugin saves, and what `earspan render` plays.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    /// The settings that cannot be automated.
    pub setup: Setup,
    /// What can be automated.
    pub settings: Settings,
    /// Who sits where.
    pub seats: Seating,
}

impl Preset {
    /// A preset of these parts.
    pub fn new(setup: Setup, settings: Settings) -> Self {
        Self { setup, settings, seats: Default::default() }
    }

    /// Reads a preset file. A head that it names without carrying it is looked for beside the file.
    /// What the user should be told is added to `warnings`.
    pub fn open(path: &Path, warnings: &mut Vec<String>) -> Result<Self, Error> {
        read::table(&read_file(path, MAX_BYTES)?, Some(path.parent().unwrap_or(Path::new(""))), warnings)
    }

    /// Parses a preset that refers to no file. Whatever it leaves out keeps its default.
    pub fn from_table(bytes: &[u8]) -> Result<Self, Error> {
        read::table(bytes, None, &mut Vec::new())
    }

    /// Names each setting that cannot act in full, where the controls stay between these lowest and highest values.
    pub fn idle_settings(&self, span: &[Settings; 2]) -> Vec<String> {
        let is_set = |control: &Control| span.iter().any(|end| end.get(*control) != control.spec().default);
        let seats = self.seats.laterals();
        let cause = |control: Control| -> Option<String> {
            match control.seat() {
                _ if control == Control::PlaceDistance && self.setup.room.is_none() => {
                    Some("the distance acts only in a room, and none is chosen".into())
                }
                _ if matches!(control, Control::Denoise | Control::Dereverb) && !self.setup.studio => {
                    Some("it acts only in Studio; add the row studio with the value on".into())
                }
                _ if !control.is_of_mixer() => None,
                _ if span[0].is_on(Control::Place) => Some("the mixer does not act while Place is on".into()),
                Some(seat) if seats[seat].is_none() => Some(format!("add the row seat-{} with its azimuth", seat + 1)),
                None if self.seats.is_empty() => Some("add a seat, such as the row seat-1 with its azimuth".into()),
                _ => None,
            }
        };
        let message = |&control: &Control| Some(format!("{} has no effect: {}", control.spec().id, cause(control)?));
        Control::ALL.iter().filter(|control| is_set(control)).filter_map(message).collect()
    }

    /// The preset as a table that carries all that it needs.
    pub fn to_table(&self) -> String {
        self.to_table_with(Control::ALL)
    }

    /// The setup, the seats and only these controls. A plugin's state holds the others as host parameters.
    pub fn to_table_with(&self, controls: &[Control]) -> String {
        write::table(self, controls)
    }

    /// Every setting as `name=value`, with each head by its name and hashes, for a file's metadata.
    pub fn summary(&self) -> Vec<String> {
        write::summary(self)
    }
}
