//! One block of a stretch in long frames: from the short ones to the sources' powers, and from covariances back.

use super::fit::Estimate;
use crate::analyse::block::SILENCE;
use crate::lengths::LONG_OVERLAP;
use crate::separate::long::model::Model;
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::{Hermitian, Vector};
use crate::tables::SteeringTables;

pub(super) struct Spectrogram<const N: usize> {
    span: usize,
    /// After which short frame each long one ends.
    ends: Vec<usize>,
    model: Model<N>,
    /// By long frame and fine bin: what was heard.
    heard: Vec<Vector<N>>,
    /// By long frame, source and fine bin: the shares that the rough parts had. The rest is the last source.
    told: Vec<Real>,
    least_told: f32,
    /// By fine bin and long frame: what was heard over the root of its power, and each source's share of that.
    pub levelled: Vec<Vec<Vector<N>>>,
    pub shares: Vec<Vec<Real>>,
    /// The covariance of each source's rough parts in all bins together.
    pub rough: Vec<Hermitian<N>>,
}

/// An input in a frame of the long one that ends at `end`. Beyond the stretch it is silent.
#[inline(always)]
fn sample<const N: usize>(frames: &[Vector<N>], end: usize, span: usize, frame: usize, input: usize) -> Complex {
    frames.get((end + frame).wrapping_sub(span)).map_or(Complex::ZERO, |inputs| inputs[input])
}

impl<const N: usize> Spectrogram<N> {
    #[inline(always)]
    pub fn new(tables: &SteeringTables, span: usize, short: &[Vector<N>], sources: usize, least_told: f32) -> Self {
        let step = span / LONG_OVERLAP;
        let ends: Vec<usize> = (step..short.len() + span).step_by(step).collect();
        let (mut model, mut heard) = (Model::new(tables, span, span, sources), Vec::with_capacity(ends.len() * span));
        for &end in &ends {
            model.take_heard(
                #[inline(always)]
                |frame, input| sample(short, end, span, frame, input),
            );
            heard.extend_from_slice(&model.heard);
        }
        Self {
            span,
            model,
            heard,
            least_told,
            told: Vec::with_capacity(ends.len() * (sources + 1) * span),
            levelled: vec![vec![[Complex::ZERO; N]; ends.len()]; span],
            shares: vec![vec![Real::ZERO; ends.len() * (sources + 1)]; span],
            rough: vec![Hermitian::ZERO; sources + 1],
            ends,
        }
    }

    /// Finds the shares from each source's part of the short frames. None is below `floor`. After the first time, they
    /// are anchored to the first's with this weight.
    #[inline(always)]
    pub fn weigh(&mut self, parts: &[Vec<Vector<N>>], floor: f32, anchoring: f32) {
        let Self { span, ends, model, heard, told, .. } = self;
        let (span, all, is_first) = (*span, parts.len() + 1, told.is_empty());
        for (index, (&end, heard)) in ends.iter().zip(heard.chunks_exact(span)).enumerate() {
            model.heard.copy_from_slice(heard);
            model.take_parts(
                #[inline(always)]
                |source, frame, input| sample(&parts[source], end, span, frame, input),
            );
            model.weigh(floor);
            if is_first {
                for (number, (rough, source)) in self.rough.iter_mut().zip(&model.sources).enumerate() {
                    // A higher floor for the rest would give it a lone talker's echoes.
                    let least = if number < parts.len() { self.least_told } else { 1e-3 };
                    let share = source.shares.iter().fold(Real::ZERO, |sum, &share| sum + share) / span as f32;
                    let sum = source.sample_covariance();
                    rough.add_scaled(sum.0.as_flattened(), share * share / (sum.trace() + SILENCE));
                    told.extend(source.shares.iter().map(|&share| share + (least - floor)));
                }
            } else {
                for (source, told) in model.sources.iter_mut().zip(told[index * all * span..].chunks_exact(span)) {
                    source.told.copy_from_slice(told);
                }
                model.anchor(anchoring);
            }
            for bin in 0..span {
                let scale = Real::ONE / model.totals[bin].sqrt();
                for (levelled, &heard) in self.levelled[bin][index].iter_mut().zip(&heard[bin]) {
                    keep_lanes();
                    *levelled = heard * scale;
                }
                for (share, source) in self.shares[bin][index * all..].iter_mut().zip(&model.sources) {
                    keep_lanes();
                    *share = source.shares[bin];
                }
            }
        }
    }

    /// Replaces each source's part of the short frames by what these covariances give it. The rest's power counts
    /// with a weight.
    #[inline(always)]
    pub fn divide(&mut self, estimates: &[Vec<Estimate<N>>], rest_weight: f32, parts: &mut [Vec<Vector<N>>]) {
        let Self { span, ends, model, heard, shares, .. } = self;
        let (span, all) = (*span, parts.len() + 1);
        for (bin, estimates) in estimates.iter().enumerate() {
            for (source, estimate) in model.sources.iter_mut().zip(estimates) {
                source.covariances[bin] = estimate.covariance;
            }
        }
        parts.iter_mut().for_each(|parts| parts.fill([Complex::ZERO; N]));
        for (index, (&end, heard)) in ends.iter().zip(heard.chunks_exact(span)).enumerate() {
            model.heard.copy_from_slice(heard);
            for (bin, shares) in shares.iter().enumerate() {
                for (source, &share) in model.sources.iter_mut().zip(&shares[index * all..]) {
                    keep_lanes();
                    source.shares[bin] = share;
                }
                model.sources[all - 1].shares[bin] = model.sources[all - 1].shares[bin] * rest_weight;
            }
            model.divide();
            for (source, parts) in parts.iter_mut().enumerate() {
                model.give_part(
                    source,
                    #[inline(always)]
                    |frame, input, part| {
                        if let Some(sum) = parts.get_mut((end + frame).wrapping_sub(span)) {
                            sum[input] = sum[input] + part;
                        }
                    },
                );
            }
        }
    }
}
