//! The mixer's seats, and their rows: `seat-1` has its azimuth, and `seat-1-name` its name.

use earspan_dsp::mixer::{Mixer, STRIPS};

use super::cells::{text_cell, unguarded};
use crate::error::{Error, within};
use crate::text::Row;

const PLACES: [&str; STRIPS] = ["seat-1", "seat-2", "seat-3", "seat-4", "seat-5", "seat-6"];
const NAMES: [&str; STRIPS] =
    ["seat-1-name", "seat-2-name", "seat-3-name", "seat-4-name", "seat-5-name", "seat-6-name"];

/// Where a person sat, and what they are called.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Seat {
    /// In degrees, positive to the left.
    pub lateral: f32,
    /// It may be empty.
    pub name: String,
}

/// The seats of a project. A seat's index is its strip's number less one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Seating(pub [Option<Seat>; STRIPS]);

impl Seating {
    /// Seats with no names at the first of these lateral angles.
    pub fn at(laterals: &[f32]) -> Self {
        Self(std::array::from_fn(|seat| laterals.get(seat).map(|&lateral| Seat { lateral, name: String::new() })))
    }

    /// The lateral angle of each seat that there is.
    pub fn laterals(&self) -> [Option<f32>; STRIPS] {
        self.0.each_ref().map(|seat| seat.as_ref().map(|seat| seat.lateral))
    }

    /// What the engine needs of them.
    pub fn mixer(&self) -> Mixer {
        Mixer { seats: self.laterals(), ..Mixer::default() }
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    pub(super) fn place_rows(&self) -> impl Iterator<Item = (&'static str, String)> {
        PLACES.into_iter().zip(self.laterals()).filter_map(|(row, lateral)| Some((row, lateral?.to_string())))
    }

    pub(super) fn name_rows(&self) -> impl Iterator<Item = (&'static str, String)> {
        let rows =
            NAMES.into_iter().zip(&self.0).filter_map(|(row, seat)| Some((row, text_cell(&seat.as_ref()?.name))));
        rows.filter(|(_, cell)| !cell.is_empty())
    }
}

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

    pub fn finish(&self) -> Result<Seating, Error> {
        let has_name_alone = |&seat: &usize| self.laterals[seat].is_none() && !self.names[seat].is_empty();
        if let Some(place) = (0..STRIPS).find(has_name_alone).map(|seat| PLACES[seat]) {
            return Err(Error::Setting(format!("{place} has a name but no place; add a row {place} with its azimuth")));
        }
        Ok(Seating(std::array::from_fn(|it| Some(Seat { lateral: self.laterals[it]?, name: self.names[it].clone() }))))
    }
}
