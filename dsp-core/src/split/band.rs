//! One block of bins through a stretch of the take.
//!
//! A pass takes the sources' powers from their parts so far, fits their covariances, and divides the sound again. The
//! new parts go back to the short frames, where what overlapping long frames disagree on cancels.

use super::fit::{Estimate, improve};
use super::spectrogram::Spectrogram;
use super::tone::room_tone;
use crate::signal::lanes::Real;
use crate::signal::matrix::Vector;
use crate::signal::simd::Isa;
use crate::tables::SteeringTables;

/// Below each frequency, so many passes. Speech has little above, and its echoes there are short.
const PASSES: [(f32, usize); 3] = [(4_000.0, 6), (8_000.0, 4), (f32::INFINITY, 1)];
/// Every source has at least this share of a bin, which lets the fit leave the rough parts' mistakes behind. The last
/// pass has the second, and parts deeply.
const LEAST_SHARES: [f32; 2] = [0.03, 0.001];
/// A covariance starts as that of the rough parts, widened by this much.
const FIRST_WIDTH: f32 = 0.1;
/// In a later stretch, it starts with this share of that, and the last stretch's result for the remainder.
const FRESH_SHARE: f32 = 0.2;

/// What the blocks of a stretch share.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub isa: Isa,
    pub tables: &'a SteeringTables,
    /// The short frames in a long one.
    pub span: usize,
    pub wetness: f32,
}

pub(super) struct Band<const N: usize> {
    block: usize,
    /// By short frame.
    pub heard: Vec<Vector<N>>,
    /// By source and short frame.
    pub parts: Vec<Vec<Vector<N>>>,
    /// By fine bin and source.
    estimates: Vec<Vec<Estimate<N>>>,
}

impl<const N: usize> Band<N> {
    pub fn new(block: usize, sources: usize, frames: usize) -> Self {
        let parts = (0..sources).map(|_| Vec::with_capacity(frames)).collect();
        Self { block, heard: Vec::with_capacity(frames), parts, estimates: Vec::new() }
    }

    /// Drops the first short frames.
    pub fn drop_frames(&mut self, count: usize) {
        self.parts.iter_mut().chain([&mut self.heard]).for_each(|frames| drop(frames.drain(..count)));
    }

    /// Replaces the rough parts by refined ones.
    pub fn refine(&mut self, Context { isa, tables, span, wetness }: Context<'_>) {
        let hertz = tables.grid.hertz(self.block, 0);
        let passes = PASSES.into_iter().find(|&(top_hz, _)| hertz < top_hz).map_or(1, |(_, passes)| passes);
        // The quietest moments of a dry take are its talkers' own.
        let tone = room_tone(&self.heard) * wetness.powi(2);
        let mut long = isa.vectorise(
            #[inline(always)]
            || Spectrogram::new(tables, self.block, span, &self.heard, self.parts.len()),
        );
        for pass in 1..=passes {
            isa.vectorise(
                #[inline(always)]
                || long.weigh(&self.parts, tone, LEAST_SHARES[usize::from(pass == passes)]),
            );
            if pass == 1 {
                self.start(&long, span);
            }
            isa.vectorise(
                #[inline(always)]
                || {
                    for (bin, estimates) in self.estimates.iter_mut().enumerate() {
                        improve(estimates, &long.rest, &long.levelled[bin], &long.shares[bin]);
                    }
                },
            );
            isa.vectorise(
                #[inline(always)]
                || long.divide(&self.estimates, &mut self.parts),
            );
        }
    }

    /// Starts the covariances from the rough parts, and from the last stretch's if that had the same fine bins.
    fn start(&mut self, long: &Spectrogram<'_, N>, span: usize) {
        let is_new = self.estimates.len() != span;
        if is_new {
            self.estimates = vec![vec![Estimate::UNKNOWN; self.parts.len()]; span];
        }
        for estimates in &mut self.estimates {
            for (estimate, rough) in estimates.iter_mut().zip(&long.rough) {
                let mut covariance = rough.scaled(Real::ONE / (rough.trace() + 1e-12), Real::all(FIRST_WIDTH));
                estimate.earlier = if is_new { covariance } else { estimate.covariance };
                covariance.blend(Real::all(FRESH_SHARE), &estimate.earlier, Real::all(1.0 - FRESH_SHARE));
                estimate.covariance = covariance;
            }
        }
    }
}
