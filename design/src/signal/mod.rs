//! Signal processing that several designs share.

pub(crate) mod phase;
pub(crate) mod resample;

pub use phase::ITD_BAND_HZ;
pub use resample::Resampler;
