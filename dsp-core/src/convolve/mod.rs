//! FIR filtering with no latency of its own.
//!
//! Time is cut into partitions of one tick. What the current partition's input adds to its own output is summed
//! directly; what earlier partitions add comes from products of spectra. Each output sample is worked out by the same
//! operations however the blocks fall, so the result does not depend on them in any bit.
//!
//! The two ears share every transform, as the real and imaginary parts of one complex signal.

mod crossfader;
mod kernel;
mod lattice;

pub use crossfader::Crossfader;
pub use lattice::Lattice;

/// The longest partition, which is the tick at the highest rate.
pub(crate) const MAX_TICK: usize = 256;
