//! What a recording was made with, and how sound from each direction reaches it.

mod alignment;
pub(crate) mod capsule;
pub(crate) mod ends;
pub(crate) mod head;
pub(crate) mod measure;
pub(crate) mod microphones;
mod mid_side;
pub(crate) mod receivers;
pub(crate) mod recognition;
pub(crate) mod room;
mod surroundings;

pub use alignment::{Aligner, Alignment};
pub use ends::Recording;
pub use head::Measurements;
pub use measure::{Measured, measure_itd_us, measurements, thinned};
pub use microphones::{DISTANCE_M, SPACING_M, SPEED_OF_SOUND};
pub use receivers::{Arrival, Receivers};
pub use recognition::{Kind, LEAST_SECONDS, Mismatch, Recogniser, Recognition};
pub use room::{Acoustics, Room, diffuse_field, heard_through};
pub use surroundings::{RoomWatch, Surroundings};
