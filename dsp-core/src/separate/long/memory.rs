//! What a source has taught Studio in one block: its covariance in each fine bin, and their mean.
//!
//! A bin forgets only as far as it learns, so a talker who is silent for minutes is still known afterwards.

use crate::analyse::block::SILENCE;
use crate::separate::long::model::{Model, SourceModel};
use crate::signal::lanes::{Real, keep_lanes};
use crate::signal::matrix::Hermitian;

/// The mean rests on so many long frames, and counts as so many of a fine bin's own. It makes the first seconds no worse
/// than the short frames are.
const MEAN_FRAMES: f32 = 10.0;
const MEAN_WEIGHT: f32 = 0.4;
/// No covariance is narrower than this, which limits a null to about 40 dB.
const LEAST_WIDTH: f32 = 1e-4;

/// How well the fine bins and their mean have foretold what was heard, and the most that they could have.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fit {
    pub fine: f32,
    pub mean: f32,
    pub whole: f32,
}

#[derive(Clone)]
pub(crate) struct Memory<const N: usize> {
    /// Whose it is, or 0.
    pub id: u64,
    fine: Vec<Hermitian<N>>,
    mean: Hermitian<N>,
}

impl<const N: usize> Memory<N> {
    pub fn new(bins: usize) -> Self {
        Self { id: 0, fine: vec![Hermitian::ZERO; bins], mean: Hermitian::ZERO }
    }

    /// Forgets everything if the slot has another source.
    #[inline(always)]
    pub fn assign(&mut self, id: u64) {
        if std::mem::replace(&mut self.id, id) != id {
            self.fine.fill(Hermitian::ZERO);
            self.mean = Hermitian::ZERO;
        }
    }

    /// Takes a source's rough parts into the mean, and gives it its covariances.
    #[inline(always)]
    pub fn recall(&mut self, model: &mut Model<N>, source: usize) {
        let source = &mut model.sources[source];
        let sum = source.sample_covariance();
        let (own, all) = (sum.trace() + SILENCE, model.totals.iter().fold(Real::ZERO, |all, &total| all + total));
        let weight = (own / all).at_most(1.0).map(|share| share.powi(4)).flushed();
        self.mean.blend(Real::ONE - weight / MEAN_FRAMES, &sum.scaled(Real::ONE / own, Real::ZERO), weight);
        let prior =
            self.mean.scaled(Real::all(MEAN_WEIGHT) / (self.mean.trace() + 1e-12), Real::all(1e-3 * MEAN_WEIGHT));
        for (covariance, fine) in source.covariances.iter_mut().zip(&self.fine) {
            let mut sum = prior;
            sum.add_scaled(fine.0.as_flattened(), Real::ONE);
            *covariance = sum.scaled(Real::ONE / sum.trace(), Real::all(LEAST_WIDTH));
        }
    }

    /// Learns from the bins that a source has to itself, and as much from quiet ones as from loud ones. Such a bin loses
    /// the share `step` of what it knew.
    #[inline(always)]
    pub fn learn(&mut self, model: &Model<N>, source: &SourceModel<N>, step: f32) {
        for (bin, fine) in self.fine.iter_mut().enumerate() {
            keep_lanes();
            let share = source.shares[bin].at_most(1.0);
            let weight = share.map(|share| share.powi(6)).flushed();
            let scale = weight / (share * model.totals[bin] + SILENCE);
            fine.blend_outer(Real::ONE - weight * step, &source.parts[bin], scale);
        }
    }

    /// Adds how well it foretold the bins that a source has to itself.
    #[inline(always)]
    pub fn judge(&self, model: &Model<N>, source: &SourceModel<N>, fit: &mut Fit) {
        let (mut fine, mut heard) = (Real::ZERO, Hermitian::ZERO);
        for (bin, known) in self.fine.iter().enumerate() {
            keep_lanes();
            let weight = source.shares[bin].map(|share| if share > 0.5 { share.min(1.0).powi(8) } else { 0.0 });
            let seen = Hermitian::outer(&model.heard[bin]).scaled(weight / model.totals[bin], Real::ZERO);
            fine += known.inner(&seen) / (known.trace() + 1e-9);
            heard.add_scaled(seen.0.as_flattened(), Real::ONE);
        }
        fit.fine += fine.sum();
        fit.mean += (self.mean.inner(&heard) / (self.mean.trace() + 1e-9)).sum();
        fit.whole += heard.trace().sum();
    }
}
