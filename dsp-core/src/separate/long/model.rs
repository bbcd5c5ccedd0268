//! The local Gaussian model of Duong, Vincent and Gribonval (2010), on the fine bins of one block in one long frame.
//!
//! Each source has a power vₖ in each bin and frame, and a covariance Rₖ in each bin. Its part of what is heard is
//! vₖ Rₖ (Σⱼ vⱼ Rⱼ)⁻¹ x. Powers are means over neighbouring bins, which keeps the sources in order across frequency.
//! The rest is a source like the others.

use super::fine::FineTransform;
use crate::analyse::block::SILENCE;
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::{Hermitian, Vector, power};
use crate::tables::SteeringTables;

/// Powers are means over so many hertz.
const SMOOTHING_HZ: f32 = 12.0;

/// A refined part may have this many times the power of the rough one.
const ABOVE_ROUGH: f32 = 12.0;

/// The share of a refined part's power, in a block of a short frame, that is believed. Long frames smear the noise
/// under a word into the pauses around it, where the short frames know that the source is silent.
#[inline(always)]
pub(crate) fn within_rough(rough: f32, refined: f32) -> f32 {
    ((ABOVE_ROUGH * rough + SILENCE) / (refined + SILENCE)).min(1.0)
}

/// One source in the fine bins of a block.
#[derive(Clone)]
pub(crate) struct SourceModel<const N: usize> {
    pub parts: Vec<Vector<N>>,
    /// Its share of the power around each bin, and the same by the short frames.
    pub shares: Vec<Real>,
    pub told: Vec<Real>,
    /// With a trace near 1.
    pub covariances: Vec<Hermitian<N>>,
}

impl<const N: usize> SourceModel<N> {
    /// The sum of its parts' covariances over the bins.
    #[inline(always)]
    pub fn sample_covariance(&self) -> Hermitian<N> {
        let mut sum = Hermitian::ZERO;
        for part in &self.parts {
            sum.add_outer(part, Real::ONE);
        }
        sum
    }
}

pub(crate) struct Model<const N: usize> {
    transform: FineTransform,
    inputs: usize,
    /// The bins on either side that a power is the mean of.
    reach: usize,
    pub heard: Vec<Vector<N>>,
    /// So many sources are in use. The rest comes after them.
    pub count: usize,
    pub sources: Vec<SourceModel<N>>,
    /// The power of all sources around each bin.
    pub totals: Vec<Real>,
    /// Room for one source's powers, with a margin at each end.
    row: Vec<Real>,
}

impl<const N: usize> Model<N> {
    /// For up to `count` sources, in long frames that hear `bins` short ones and give the last `span` of those.
    pub fn new(tables: &SteeringTables, span: usize, bins: usize, count: usize) -> Self {
        let (silent, zeros) = (vec![[Complex::ZERO; N]; bins], vec![Real::ZERO; bins]);
        let covariances = vec![Hermitian::ZERO; bins];
        let source = SourceModel { parts: silent.clone(), shares: zeros.clone(), told: zeros.clone(), covariances };
        Self {
            transform: FineTransform::new(span, bins),
            inputs: tables.arriving.receivers,
            reach: (0.5 * SMOOTHING_HZ * tables.grid.hop_seconds() * bins as f32).round() as usize,
            heard: silent,
            count,
            sources: vec![source; count + 1],
            totals: zeros,
            row: vec![Real::ZERO; 2 * bins],
        }
    }

    /// Takes what was heard to the fine bins. `read` gives an input in one of the short frames.
    #[inline(always)]
    pub fn take_heard(&mut self, read: impl Fn(usize, usize) -> Complex) {
        for input in 0..self.inputs {
            self.transform.forward(
                #[inline(always)]
                |frame| read(frame, input),
                #[inline(always)]
                |bin, heard| self.heard[bin][input] = heard,
            );
        }
    }

    /// The same for the part of each source, whose index `read` is given first. The rest gets what they leave.
    #[inline(always)]
    pub fn take_parts(&mut self, read: impl Fn(usize, usize, usize) -> Complex) {
        let (sources, rest) = self.sources.split_at_mut(self.count);
        rest[0].parts.copy_from_slice(&self.heard);
        for (index, source) in sources.iter_mut().enumerate() {
            for input in 0..self.inputs {
                self.transform.forward(
                    #[inline(always)]
                    |frame| read(index, frame, input),
                    #[inline(always)]
                    |bin, part| {
                        source.parts[bin][input] = part;
                        rest[0].parts[bin][input] = rest[0].parts[bin][input] - part;
                    },
                );
            }
        }
    }

    /// Takes a source's part back. `add` is given a short frame, an input, and what is to be added there.
    #[inline(always)]
    pub fn give_part(&mut self, source: usize, mut add: impl FnMut(usize, usize, Complex)) {
        for input in 0..self.inputs {
            self.transform.inverse(
                #[inline(always)]
                |bin| self.sources[source].parts[bin][input],
                #[inline(always)]
                |frame, part| add(frame, input, part),
            );
        }
    }

    /// Finds the sources' shares from their parts. None is below `floor`.
    #[inline(always)]
    pub fn weigh(&mut self, floor: f32) {
        let (bins, reach, sources) = (self.heard.len(), self.reach, &mut self.sources[..=self.count]);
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

    /// Takes each share, by a `weight` from 0 to 1, to its geometric mean with the one that it was told. Left to
    /// themselves, the sources would share the noise out among them.
    #[inline(always)]
    pub fn anchor(&mut self, weight: f32) {
        let sources = &mut self.sources[..=self.count];
        for bin in 0..self.totals.len() {
            let mut total = Real::ZERO;
            for source in sources.iter_mut() {
                keep_lanes();
                let own = source.shares[bin];
                source.shares[bin] = own + ((own * source.told[bin]).sqrt() - own) * weight;
                total += source.shares[bin];
            }
            let scale = Real::ONE / total;
            for source in sources.iter_mut() {
                keep_lanes();
                source.shares[bin] = source.shares[bin] * scale;
            }
        }
    }

    /// Gives each source its part.
    #[inline(always)]
    pub fn divide(&mut self) {
        let sources = &mut self.sources[..=self.count];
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
