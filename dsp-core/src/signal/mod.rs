//! Signal processing that belongs to no one stage: vector arithmetic, transforms, FIR filters and delay lines.

pub(crate) mod convolution;
pub(crate) mod fft;
pub(crate) mod filters;
pub(crate) mod gain;
pub(crate) mod history;
pub(crate) mod inputs;
pub(crate) mod lane_fft;
pub(crate) mod lanes;
pub(crate) mod lattice;
pub(crate) mod matrix;
mod mixer;
pub(crate) mod partition;
pub(crate) mod past;
pub(crate) mod peak;
pub(crate) mod simd;
pub(crate) mod sinc;
pub(crate) mod spectra;
#[cfg(target_arch = "x86_64")]
mod square;
pub(crate) mod weighted;

pub use fft::{Fourier, unpack};
pub use history::sanitise;
pub use inputs::padded;
pub use lanes::{LANES, Real, keep_lanes};
pub use lattice::Lattice;
pub use peak::{peak_position, vertex};
pub use simd::{Isa, dot, ln, multiply_add};
pub use sinc::windowed_sinc;
pub use spectra::{Spectra, hann};
pub use weighted::{add_rows, add_weighted};
