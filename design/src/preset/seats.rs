//! The rows of the mixer's seats: `seat-1` has its azimuth, and `seat-1-name` its name.

use earspan_dsp::Settings;
use earspan_dsp::mixer::STRIPS;

use super::cells::{text_cell, unguarded};
use crate::error::{Error, within};
use crate::text::Row;

const PLACES: [&str; STRIPS] = ["seat-1", "seat-2", "seat-3", "seat-4", "seat-5", "seat-6"];
const NAMES: [&str; STRIPS] =
    ["seat-1-name", "seat-2-name", "seat-3-name", "seat-4-name", "seat-5-name", "seat-6-name"];

/// The seats while their rows are read.
#[derive(Default)]
pub(super) struct SeatRows {
    laterals: [Option<f32>; STRIPS],
    names: [String; STRIPS],
}

impl SeatRows {
    /// Says whether the row was a seat's.
    pub fn take(&mut self, setting: &str, row: &Row<'_>) -> Result<bool, Error> {
        if let Some(seat) = PLACES.iter().position(|&it| it == setting) {
            let azimuth = within(PLACES[seat], row.required_quantity("value", "azimuth")?, [-180.0, 180.0])?;
            // Steering does not tell a seat behind from its mirror image in front.
            self.laterals[seat] = Some(if azimuth.abs() > 90.0 { 180f32.copysign(azimuth) - azimuth } else { azimuth });
        } else if let Some(seat) = NAMES.iter().position(|&it| it == setting) {
            self.names[seat] = unguarded(row.text("value")).into();
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Puts the seats into the settings, and gives their names.
    pub fn finish(&mut self, settings: &mut Settings) -> Result<[String; STRIPS], Error> {
        for (seat, lateral) in self.laterals.into_iter().enumerate() {
            if lateral.is_none() && !self.names[seat].is_empty() {
                let place = PLACES[seat];
                return Err(Error::Setting(format!(
                    "{place} has a name but no place; add a row {place} with its azimuth"
                )));
            }
            settings.set_seat(seat, lateral);
        }
        Ok(std::mem::take(&mut self.names))
    }
}

pub(super) fn place_rows(settings: &Settings) -> impl Iterator<Item = (&'static str, String)> {
    PLACES.into_iter().zip(settings.seats()).filter_map(|(row, lateral)| Some((row, lateral?.to_string())))
}

pub(super) fn name_rows(settings: &Settings, names: &[String; STRIPS]) -> Vec<(&'static str, String)> {
    let seated = (0..STRIPS).filter(|&seat| settings.seats()[seat].is_some());
    seated.map(|seat| (NAMES[seat], text_cell(&names[seat]))).filter(|(_, cell)| !cell.is_empty()).collect()
}
