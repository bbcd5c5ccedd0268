//! Place's room: everything that follows the direct sound.

mod reflector;
pub(crate) mod reverb;
mod section;
pub(crate) mod shoebox;
pub(crate) mod tables;

pub use shoebox::{Image, Shoebox};
pub use tables::{REFERENCE_METRES, RoomTables, Taps};
