//! Place: one source through a head's responses, which are interpolated between directions and crossfaded in time.

mod crossfader;
pub(crate) mod interpolation;
pub(crate) mod panner;

pub use interpolation::{DELAY_REACH, HEAD_MARGIN, HeadMesh, Microphone, PlaceTables, PlaceTarget, Triangle};
