//! Signal processing that several designs share.

pub(crate) mod phase;
mod resample;

pub use phase::ITD_BAND_HZ;
pub(crate) use resample::exact_sample;
pub use resample::{resample, resample_one};
