//! A measured head: a pair of impulse responses for each of many directions.

mod brir;
mod differences;
mod file;
mod geometry;
mod hdf5;
mod low_band;
mod measurements;
mod onset;
mod packed;
mod room_sofa;
mod sides;
mod sofa;
mod transfer;

pub use brir::MeasuredRoom;
pub(crate) use brir::{DIRECT_SECONDS, LEAD_SECONDS, energy};
pub(crate) use differences::Differences;
pub use file::Head;
pub(crate) use low_band::LowBand;
pub use measurements::Measurements;
