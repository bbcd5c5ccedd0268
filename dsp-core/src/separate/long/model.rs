//! The local Gaussian model of Duong, Vincent and Gribonval (2010), on the fine bins of one block in one long frame.
//!
//! Each source has a power vₖ in each bin and frame, and a covariance Rₖ in each bin. Its part of what is heard is
//! vₖ Rₖ (Σⱼ vⱼ Rⱼ)⁻¹ x. Powers are means over neighbouring bins, which keeps the sources in order across frequency.

use crate::analyse::block::SILENCE;
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::{Hermitian, Vector, power};

/// In a room a source learns from its part, and this share of what was given to the others. From its part alone it would only
/// confirm what it knows, and gain 2 dB less after it has moved. Dry, the short frames keep it right,
/// and the others' sound would only fill its nulls.
const OPENNESS: f32 = 0.4;

/// The most that the power of what is nobody's is multiplied by.
const MOST_REST: f32 = 4.0;

/// One source in the fine bins of a block.
#[derive(Clone)]
pub(crate) struct SourceModel<const N: usize> {
    pub parts: Vec<Vector<N>>,
    /// Its share of the power around each bin.
    pub shares: Vec<Real>,
    /// With a trace near 1.
    pub covariances: Vec<Hermitian<N>>,
}

impl<const N: usize> SourceModel<N> {
    pub fn new(bins: usize) -> Self {
        Self {
            parts: vec![[Complex::ZERO; N]; bins],
            shares: vec![Real::ZERO; bins],
            covariances: vec![Hermitian::ZERO; bins],
        }
    }

    /// The sum of its parts' covariances over the bins.
    #[inline(always)]
    pub fn sample_covariance(&self) -> Hermitian<N> {
        let mut sum = Hermitian::ZERO;
        for part in &self.parts {
            sum.add_scaled(Hermitian::outer(part).0.as_flattened(), Real::ONE);
        }
        sum
    }
}

pub(crate) struct Model<const N: usize> {
    pub heard: Vec<Vector<N>>,
    /// The power of all sources around each bin.
    pub totals: Vec<Real>,
    /// Room for one source's powers, with a margin at each end.
    row: Vec<Real>,
}

impl<const N: usize> Model<N> {
    pub fn new(bins: usize) -> Self {
        Self { heard: vec![[Complex::ZERO; N]; bins], totals: vec![Real::ZERO; bins], row: vec![Real::ZERO; 3 * bins] }
    }

    /// Finds the sources' shares from their parts, as means over `reach` bins on either side. None is below `floor`.
    #[inline(always)]
    pub fn weigh(&mut self, sources: &mut [SourceModel<N>], reach: usize, floor: f32) {
        let bins = self.heard.len();
        self.totals.fill(Real::all(SILENCE));
        for source in sources.iter_mut() {
            for (power_there, part) in self.row[reach..].iter_mut().zip(&source.parts) {
                keep_lanes();
                *power_there = power(part);
            }
            // The fine bins lie on a circle.
            self.row.copy_within(bins..bins + reach, 0);
            self.row.copy_within(reach..2 * reach, bins + reach);
            for (bin, (share, total)) in source.shares.iter_mut().zip(&mut self.totals).enumerate() {
                let mut sum = self.row[bin];
                for &near in &self.row[bin + 1..=bin + 2 * reach] {
                    keep_lanes();
                    sum += near;
                }
                *share = sum * (1.0 / (2 * reach + 1) as f32);
                *total += *share;
            }
        }
        for (bin, total) in self.totals.iter().enumerate() {
            let scale = Real::ONE / *total;
            for source in sources.iter_mut() {
                keep_lanes();
                source.shares[bin] = source.shares[bin] * scale + floor;
            }
        }
    }

    /// Makes a source stand for what is nobody's, in a room whose tone has this power in a short frame.
    ///
    /// The short frames give it the talkers' echoes too. So it is turned down, for the talkers to claim those, but not
    /// below the room tone, nor by more than the factor `least`.
    #[inline(always)]
    pub fn model_residual(&self, rest: &mut SourceModel<N>, diffuse: &[Real], tone: Real, least: f32) {
        let sum = rest.sample_covariance();
        let mut covariance = sum.scaled(Real::all(0.5) / (sum.trace() + SILENCE), Real::all(1e-3));
        covariance.add_scaled(diffuse, Real::all(0.5));
        rest.covariances.fill(covariance);
        // A long frame's window halves the power.
        let share_of_tone = tone * (0.5 * self.heard.len() as f32) / (sum.trace() + SILENCE);
        let gain = share_of_tone.at_least(least).at_most(MOST_REST);
        for share in &mut rest.shares {
            keep_lanes();
            *share = *share * gain;
        }
    }

    /// What a source is to learn from a bin: a covariance with a trace near 1, and its weight. It learns from the bins
    /// that it has to itself, and as much from quiet ones as from loud ones.
    #[inline(always)]
    pub fn covariance_update(&self, source: &SourceModel<N>, bin: usize, wetness: f32) -> (Hermitian<N>, Real) {
        let (share, mut part) = (source.shares[bin].at_most(1.0), source.parts[bin]);
        for (part, &heard) in part.iter_mut().zip(&self.heard[bin]) {
            keep_lanes();
            *part = *part + (heard - *part) * (share * (OPENNESS * wetness));
        }
        let cube = share * share * share;
        let scale = Real::ONE / (share * self.totals[bin] + SILENCE);
        (Hermitian::outer(&part).scaled(scale, Real::ZERO), (cube * cube).flushed())
    }

    /// Gives each source its part.
    #[inline(always)]
    pub fn divide(&self, sources: &mut [SourceModel<N>]) {
        for (bin, heard) in self.heard.iter().enumerate() {
            let mut all = Hermitian::ZERO;
            for source in sources.iter() {
                all.add_scaled(source.covariances[bin].0.as_flattened(), source.shares[bin]);
            }
            let mut whitened = [*heard];
            all.solve(&mut whitened);
            for source in sources.iter_mut() {
                let part = source.covariances[bin].times(&whitened[0]);
                for (own, part) in source.parts[bin].iter_mut().zip(part) {
                    keep_lanes();
                    *own = part * source.shares[bin];
                }
            }
        }
    }
}
