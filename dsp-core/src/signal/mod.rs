//! Signal processing that belongs to no one stage: vector arithmetic, transforms, FIR filters and delay lines.

pub mod convolution;
pub mod fft;
pub mod filters;
pub mod gain;
pub mod history;
pub mod lane_fft;
pub mod lanes;
pub mod lattice;
pub mod matrix;
mod mixer;
pub mod partition;
pub mod past;
pub mod peak;
pub mod simd;
pub mod sinc;
pub mod spectra;
#[cfg(target_arch = "x86_64")]
mod square;
pub mod weighted;
