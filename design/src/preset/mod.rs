//! A setup and its settings as a table: the format of preset files, and of the setup in a plugin's state.
//!
//! Each row names a setting. Microphones and warp points take a row each, in columns of their own, and a head other
//! than the built-in one comes whole, as base64 over as many rows as a spreadsheet's cells need.

mod cells;
mod file;
mod read;
mod seats;
mod write;

pub use cells::{automated_range, control_value};
pub use file::Preset;
pub use seats::{Seat, Seating};
