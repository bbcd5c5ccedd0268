//! What the analysis knows of sixteen bins.

use crate::signal::lanes::{Complex, Real};
use crate::signal::matrix::{Hermitian, Vector};
use crate::tables::DIRECTIONS;

/// A bin's share of the power of −150 dBFS, as analysis hears that.
pub(crate) const SILENCE: f32 = 2e-14;

#[derive(Clone)]
pub(crate) struct BinBlock<const N: usize> {
    /// How many hops this one stands for. It is 0 while the block is skipped, and the rest is then that of its last hop.
    pub hops: i32,
    pub heard: Vector<N>,
    pub power: Real,
    /// x xᴴ, smoothed in a room, and the same with a trace of 1.
    pub covariance: Hermitian<N>,
    pub normalised: Hermitian<N>,
    /// Each lateral angle's share of the sound.
    pub shares: [Real; DIRECTIONS],
    /// The share that comes from no direction. Only the network has one.
    pub ambient: Real,
    /// The network's shares of a near voice, and of what arrived early.
    pub voice: Real,
    pub early: Real,
    /// How far the sound is a source's: 0 for ambience, and 1 for direct sound.
    pub directness: Real,
}

impl<const N: usize> BinBlock<N> {
    pub const SILENT: Self = Self {
        hops: 1,
        heard: [Complex::ZERO; N],
        power: Real::ZERO,
        covariance: Hermitian::ZERO,
        normalised: Hermitian::ZERO,
        shares: [Real::ZERO; DIRECTIONS],
        ambient: Real::ZERO,
        voice: Real::ONE,
        early: Real::ONE,
        directness: Real::ZERO,
    };
}
