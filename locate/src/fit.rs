//! One source's cues against the templates of some directions.
//!
//! The thesis's cost is ½ Σ (cue − template)² / σ². Here its σ is only the starting point: each kind of cue has a scale
//! of its own that is integrated out, which turns n cues with a sum of squares S into ½ (n + ν) ln(ν + S). So a kind
//! that fits closely counts for more, and one that does not counts for less.

use std::ops::Range;
use std::sync::Arc;

use earspan_dsp::signal::{Isa, ln, multiply_add};
use pulp::{Scalar128b, Simd, WithSimd};

use crate::cues::{Cues, LEVELS, Observed, PHASES};
use crate::templates::{DirectionSet, TILE, Templates, Tile};

/// Maps show costs up to this many natural units above the best direction's.
pub const MAP_RANGE: f32 = 12.0;
/// ν: how many cues the thesis's variance counts as.
const PRIOR_CUES: f32 = 1.0;
/// The templates are half trusted if the best fit's residual is this many of the thesis's σ, or this share of the cues.
/// Without the second, a wrong fit in a room is trusted, and puts talkers 40° off.
const HALF_TRUSTED_RESIDUAL: f32 = 2.6;
const HALF_TRUSTED_SHARE: f32 = 0.135;
/// Beyond this distance from any measurement, a template is a guess.
const KNOWN_DEGREES: f32 = 14.0;

#[derive(Clone)]
pub(crate) struct Fit {
    pub templates: Arc<Templates>,
    observed: Observed,
    pub cues: Cues,
    /// How well the head fits, from 0 to 1, and how far the costs count, which is less for an unsettled source.
    pub fitness: f32,
    pub trust: f32,
}

impl Fit {
    /// For each direction of a tile, the sum of the squared residuals of one kind of cue.
    #[inline(always)]
    fn squares<S: Simd>(&self, simd: S, kind: Range<usize>, tile: &Tile) -> [f32; TILE] {
        let (Observed { values, weights, periods }, mut squares) = (&self.observed, [0.0; TILE]);
        let sums = S::as_mut_simd_f32s(&mut squares).0;
        // Adding and taking away 1.5 × 2²³ rounds to a whole number on any processor.
        let (rounding, wraps) = (simd.splat_f32s(12_582_912.0), kind == PHASES);
        for cue in kind {
            let (value, weight) = (simd.splat_f32s(values[cue]), simd.splat_f32s(weights[cue]));
            for (sum, &template) in sums.iter_mut().zip(S::as_simd_f32s(&tile.0[cue]).0) {
                let mut residual = simd.sub_f32s(template, value);
                if wraps {
                    let cycles = multiply_add(simd, residual, simd.splat_f32s(periods[cue].recip()), rounding);
                    residual =
                        multiply_add(simd, simd.sub_f32s(rounding, cycles), simd.splat_f32s(periods[cue]), residual);
                }
                *sum = multiply_add(simd, simd.mul_f32s(weight, residual), residual, *sum);
            }
        }
        squares
    }

    /// How many cues of a kind count.
    fn count(&self, kind: Range<usize>) -> f32 {
        self.observed.weights[kind].iter().sum()
    }

    /// What the templates say against each direction, before it is scaled by the trust in them.
    pub fn costs(&self, set: &DirectionSet) -> Vec<f32> {
        Isa::best().run(Costs { fit: self, set })
    }

    pub fn has_cues(&self) -> bool {
        self.observed.weights.iter().any(|&weight| weight > 0.0)
    }

    /// The trust that the fit deserves at one of a patch's directions.
    pub fn trust_at(&self, set: &DirectionSet, index: usize) -> f32 {
        let (kind, Observed { values, weights, .. }) =
            (if self.cues == Cues::Delay { PHASES } else { LEVELS }, &self.observed);
        let (count, squares) =
            (self.count(kind.clone()), self.squares(Scalar128b, kind.clone(), &set.cues[index / TILE]));
        let (residual, size) =
            (squares[index % TILE] + 0.1, kind.map(|cue| weights[cue] * values[cue].powi(2)).sum::<f32>());
        let error_ratio = (residual / (count + 1e-6) / HALF_TRUSTED_RESIDUAL.powi(2))
            .max(residual / (size + 1e-6) / HALF_TRUSTED_SHARE.powi(2));
        1.0 / (1.0 + error_ratio.powi(4))
    }
}

struct Costs<'a> {
    fit: &'a Fit,
    set: &'a DirectionSet,
}

impl WithSimd for Costs<'_> {
    type Output = Vec<f32>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f32> {
        let Self { fit, set } = self;
        let mut costs = set.gaps.clone();
        costs.iter_mut().for_each(|gap| *gap = ((*gap / KNOWN_DEGREES - 1.0).max(0.0) * 3.0).powi(2).min(MAP_RANGE));
        let kinds: Vec<_> = fit.cues.kinds().iter().map(|kind| (kind, fit.count(kind.clone()))).collect();
        for (costs, tile) in costs.chunks_mut(TILE).zip(&set.cues) {
            for &(kind, count) in &kinds {
                let mut added = fit.squares(simd, kind.clone(), tile);
                added.iter_mut().for_each(|squares| *squares = 0.5 * (count + PRIOR_CUES) * ln(PRIOR_CUES + *squares));
                costs.iter_mut().zip(&added).for_each(|(cost, added)| *cost += added);
            }
        }
        costs
    }
}

/// Some cues set against the template of every cell of the map, which is the costly part of a fit.
pub(crate) struct Comparison {
    pub fit: Fit,
    pub costs: Vec<f32>,
}

impl Comparison {
    pub fn new(templates: &Arc<Templates>, observed: Observed, cues: Cues) -> Self {
        let fit = Fit { templates: templates.clone(), observed, cues, fitness: 1.0, trust: 1.0 };
        Self { costs: fit.costs(&templates.grid), fit }
    }
}
