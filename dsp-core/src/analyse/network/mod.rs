//! A small trained network that knows how voices sound. Of each of 160 bands up to 8 kHz, it says which lateral angles
//! the sound comes from, how much of it is a near voice, and how much arrived within 50 ms of its direct sound.
//!
//! It hears two channels, and knows their microphones only through [`NetworkTables`], so it serves heads, pairs and mixes
//! alike. `training/reference.py` is the same in numpy. Values lie by feature, with the bands side by side in the vectors.

mod block;
mod features;
mod hearing;
mod kernels;
mod model;
#[cfg(test)]
mod tests;
mod votes;
mod weights;

pub use features::NetworkTables;
pub(crate) use hearing::Hearing;
pub use model::{Estimate, Network};
pub(crate) use votes::votes;

/// The bands: one for each of the first [`FINE_BINS`], and then one for every four up to [`BINS`].
pub const BANDS: usize = 160;
pub(crate) const BINS: usize = 256;
pub(crate) const FINE_BINS: usize = 128;
/// The features of each band, and of the whole scene.
const WIDTH: usize = 48;
const SCENE_WIDTH: usize = 128;
/// The features that are mixed across all bands.
const SQUEEZED: usize = 8;
/// Each block looks one frame ahead.
const BLOCKS: usize = 4;
/// By how many frames an estimate lags the newest frame.
pub const LOOK_AHEAD: usize = BLOCKS;

/// A value for each band.
pub type Row = [f32; BANDS];

/// Rows that start on a cache line.
type Rows<const COUNT: usize> = Box<Aligned<[Row; COUNT]>>;

#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Aligned<T>(pub T);

fn rows<const COUNT: usize>() -> Rows<COUNT> {
    Box::new(Aligned([[0.0; BANDS]; COUNT]))
}

/// The band that holds a bin. The bins above the last band go with it.
#[inline(always)]
pub(crate) fn band_of(bin: usize) -> usize {
    if bin < FINE_BINS { bin } else { (FINE_BINS + (bin - FINE_BINS) / 4).min(BANDS - 1) }
}
