//! One block of a stretch in long frames: from the short ones to the sources' powers, and from covariances back.

use super::fit::Estimate;
use crate::analyse::block::SILENCE;
use crate::lengths::LONG_OVERLAP;
use crate::separate::long::fine::FineTransform;
use crate::separate::long::model::{Model, SourceModel};
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::{Hermitian, Vector};
use crate::tables::SteeringTables;

/// Powers are means over so many hertz.
const SMOOTHING_HZ: f32 = 24.0;
/// The power of what is nobody's is multiplied by no less than this.
const LEAST_REST: f32 = 0.1;

pub(super) struct Spectrogram<'a, const N: usize> {
    tables: &'a SteeringTables,
    block: usize,
    span: usize,
    /// After which short frame each long one ends.
    ends: Vec<usize>,
    transform: FineTransform,
    model: Model<N>,
    /// The sources, and then the rest, in one long frame.
    sources: Vec<SourceModel<N>>,
    /// By fine bin and long frame: what was heard, the same over the root of its power, and each one's share of that.
    heard: Vec<Vec<Vector<N>>>,
    pub levelled: Vec<Vec<Vector<N>>>,
    pub shares: Vec<Vec<Real>>,
    /// The covariance of the rest, and of each source's parts in all bins together.
    pub rest: Hermitian<N>,
    pub rough: Vec<Hermitian<N>>,
}

/// An input in a frame of the long one that ends at `end`. Beyond the stretch it is silent.
#[inline(always)]
fn sample<const N: usize>(frames: &[Vector<N>], end: usize, span: usize, frame: usize, input: usize) -> Complex {
    frames.get((end + frame).wrapping_sub(span)).map_or(Complex::ZERO, |inputs| inputs[input])
}

impl<'a, const N: usize> Spectrogram<'a, N> {
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "the input is the innermost index")]
    pub fn new(tables: &'a SteeringTables, block: usize, span: usize, short: &[Vector<N>], sources: usize) -> Self {
        let step = span / LONG_OVERLAP;
        let ends: Vec<usize> = (step..short.len() + span).step_by(step).collect();
        let (mut transform, mut heard) =
            (FineTransform::new(span, span), vec![vec![[Complex::ZERO; N]; ends.len()]; span]);
        for input in 0..tables.arriving.receivers {
            for (index, &end) in ends.iter().enumerate() {
                transform.forward(
                    #[inline(always)]
                    |frame| sample(short, end, span, frame, input),
                    #[inline(always)]
                    |bin, value| heard[bin][index][input] = value,
                );
            }
        }
        Self {
            tables,
            block,
            span,
            transform,
            model: Model::new(span),
            sources: vec![SourceModel::new(span); sources + 1],
            levelled: heard.clone(),
            heard,
            shares: vec![vec![Real::ZERO; ends.len() * (sources + 1)]; span],
            rest: Hermitian::ZERO,
            rough: vec![Hermitian::ZERO; sources],
            ends,
        }
    }

    /// Finds the shares from each source's part of the short frames. None is below `floor`.
    #[inline(always)]
    pub fn weigh(&mut self, parts: &[Vec<Vector<N>>], tone: Real, floor: f32) {
        let Self { tables, span, ends, transform, model, sources, heard, .. } = self;
        let (span, count) = (*span, parts.len());
        let reach = (SMOOTHING_HZ * tables.grid.hop_seconds() * span as f32).round() as usize;
        self.rest = Hermitian::ZERO;
        self.rough.fill(Hermitian::ZERO);
        for (index, &end) in ends.iter().enumerate() {
            sources[count].parts.iter_mut().zip(&*heard).for_each(|(rest, heard)| *rest = heard[index]);
            for (source, parts) in parts.iter().enumerate() {
                for input in 0..tables.arriving.receivers {
                    transform.forward(
                        #[inline(always)]
                        |frame| sample(parts, end, span, frame, input),
                        #[inline(always)]
                        |bin, part| {
                            sources[source].parts[bin][input] = part;
                            sources[count].parts[bin][input] = sources[count].parts[bin][input] - part;
                        },
                    );
                }
            }
            model.weigh(sources, reach.min(span / 2 - 1), floor);
            model.model_residual(&mut sources[count], &tables.diffuse[self.block * N * N..], tone, LEAST_REST);
            self.rest.add_scaled(sources[count].covariances[0].0.as_flattened(), Real::all(1.0 / ends.len() as f32));
            for (rough, source) in self.rough.iter_mut().zip(&*sources) {
                let share = source.shares.iter().fold(Real::ZERO, |sum, &share| sum + share) / span as f32;
                let sum = source.sample_covariance();
                rough.add_scaled(sum.0.as_flattened(), share * share / (sum.trace() + SILENCE));
            }
            for bin in 0..span {
                let scale = Real::ONE / model.totals[bin].sqrt();
                for (levelled, &heard) in self.levelled[bin][index].iter_mut().zip(&heard[bin][index]) {
                    keep_lanes();
                    *levelled = heard * scale;
                }
                for (share, source) in self.shares[bin][index * (count + 1)..].iter_mut().zip(&*sources) {
                    keep_lanes();
                    *share = source.shares[bin];
                }
            }
        }
    }

    /// Replaces each source's part of the short frames by what these covariances give it.
    #[inline(always)]
    pub fn divide(&mut self, estimates: &[Vec<Estimate<N>>], parts: &mut [Vec<Vector<N>>]) {
        let Self { tables, span, ends, transform, model, sources, heard, shares, .. } = self;
        let (span, count) = (*span, parts.len());
        sources[count].covariances.fill(self.rest);
        for (bin, estimates) in estimates.iter().enumerate() {
            sources
                .iter_mut()
                .zip(estimates)
                .for_each(|(source, estimate)| source.covariances[bin] = estimate.covariance);
        }
        parts.iter_mut().for_each(|parts| parts.fill([Complex::ZERO; N]));
        for (index, &end) in ends.iter().enumerate() {
            for bin in 0..span {
                model.heard[bin] = heard[bin][index];
                for (source, &share) in sources.iter_mut().zip(&shares[bin][index * (count + 1)..]) {
                    keep_lanes();
                    source.shares[bin] = share;
                }
            }
            model.divide(sources);
            for (source, parts) in sources.iter().zip(parts.iter_mut()) {
                for input in 0..tables.arriving.receivers {
                    transform.inverse(
                        #[inline(always)]
                        |bin| source.parts[bin][input],
                        #[inline(always)]
                        |frame, part| {
                            if let Some(sum) = parts.get_mut((end + frame).wrapping_sub(span)) {
                                sum[input] = sum[input] + part;
                            }
                        },
                    );
                }
            }
        }
    }
}
