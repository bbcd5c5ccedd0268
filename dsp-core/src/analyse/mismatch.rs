//! Finds how much the microphones' gains differ, so that the difference is not taken for a direction.
//!
//! In the bass the phase tells where a source is, and the templates then say what share of its power each input should
//! have. Directional microphones and mixes tell directions by level, so they are taken as they are.

use std::ops::Range;

use crate::analyse::block::BinBlock;
use crate::signal::lanes::{LANES, Real};
use crate::tables::SteeringTables;

/// Lower, a measured head holds noise; higher, heads differ too much in their shadow.
const BAND_HZ: Range<f32> = 150.0..700.0;
/// The gains start as equal with the weight of so many hops, and are the mean of no more than the next.
const PRIOR_HOPS: f32 = 20.0;
const MEMORY_HOPS: f32 = 3_000.0;
/// An input's power is corrected by no more than this factor.
const MOST: f32 = 2.0;

#[derive(Clone, Copy)]
pub(crate) struct GainMismatch<const N: usize> {
    /// Each input's share of the power, over the share that it should have.
    excess: [f32; N],
    hops: f32,
}

impl<const N: usize> GainMismatch<N> {
    pub const EQUAL: Self = Self { excess: [1.0; N], hops: PRIOR_HOPS };

    /// Learns from a hop in which a source at a position among the directions was heard, with a weight up to 1.
    #[inline(always)]
    pub fn learn(&mut self, tables: &SteeringTables, bins: &[BinBlock<N>], position: f32, weight: f32) {
        let (grid, inputs) = (tables.grid, tables.arriving.receivers);
        if tables.arriving.crossfeed > 0.0 || weight < 0.01 {
            return;
        }
        let (mut heard, mut expected) = ([0.0; N], [1e-9; N]);
        for (block, bin) in bins.iter().enumerate().take_while(|&(block, _)| grid.hertz(block, 0) < BAND_HZ.end) {
            let within =
                Real(std::array::from_fn::<_, LANES, _>(|lane| BAND_HZ.contains(&grid.hertz(block, lane)).into()));
            let power = |input: usize| tables.arriving.at(block, input, position).amplitude.map(|size| size * size);
            let total = (0..inputs).fold(Real::ZERO, |sum, input| sum + power(input));
            for input in 0..inputs {
                heard[input] += (within * bin.normalised.0[input][input]).sum();
                expected[input] += (within * power(input) / total).sum();
            }
        }
        self.hops = (self.hops + weight).min(MEMORY_HOPS);
        for input in 0..inputs {
            self.excess[input] += weight / self.hops * (heard[input] / expected[input] - self.excess[input]);
        }
    }

    /// What to multiply each entry of a covariance by.
    #[inline(always)]
    pub fn factors(&self) -> [[f32; N]; N] {
        let gains = self.excess.map(|excess| excess.clamp(1.0 / MOST, MOST).sqrt().recip());
        gains.map(|row| gains.map(|column| row * column))
    }
}
