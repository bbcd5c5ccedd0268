//! Step 2, sources: who is where.
//!
//! The [`Tracker`] is the table of sources, and gives each a lasting id. Its model is a seat: a source that has stayed
//! put is expected to stay put, for minutes, and silence is no evidence that it left. Only one that was seen moving
//! coasts on, and it cannot take another's place.
//!
//! A strip, a stem and Lock each hold one of those ids, through a [`Claim`]. A `Layout` then says which parts a frame is
//! to be separated into.

mod cells;
mod claim;
pub(crate) mod layout;
mod motion;
pub(crate) mod table;
mod track;
mod tracker;

#[cfg(test)]
mod tests;

pub use cells::{LATERAL_CELLS, Row, SPREAD, cell_of_lateral, lateral_of_cell};
pub use claim::{Claim, SEAT_REACH_DEGREES, Seats, nearest_seat};
pub use layout::{FocusRegion, SLOTS};
pub use table::SourceTable;
pub use track::Track;
pub use tracker::{Clutter, Tracker, Vote};
