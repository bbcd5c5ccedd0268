//! Follows sources through time: the one tracker behind Lock, Studio, `--track`, the editor's markers and OSC.
//!
//! Its model is a seat. A source that has stayed put is expected to stay put, for minutes, and silence is no evidence
//! that it left. Only one that was seen moving coasts on, and it cannot take another's place.

mod cells;
pub(crate) mod lock;
mod motion;
pub(crate) mod seating;
mod track;
mod tracker;

#[cfg(test)]
mod tests;

pub use cells::{LATERAL_CELLS, Row, SPREAD, cell_of_lateral, lateral_of_cell};
pub use track::Track;
pub use tracker::{Clutter, Tracker, Vote};
