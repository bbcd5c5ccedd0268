//! Signal processing that several designs share.

pub(crate) mod phase;
pub(crate) mod resample;

pub use resample::Resampler;
