//! One source's cues against the templates of some directions.
//!
//! The thesis's cost is ½ Σ (cue − template)² / σ². Here its σ is only the starting point: each kind of cue has a scale
//! of its own that is integrated out, which turns n cues with a sum of squares S into ½ (n + ν) ln(ν + S). So a kind
//! that fits closely counts for more, and one that does not counts for less.

use std::ops::Range;
use std::sync::Arc;

use earspan_dsp::internal::signal::{Isa, keep_lanes, ln};

use super::cues::{Cues, ENVELOPES, LEVELS, Observed, PHASES};
use super::templates::{Patch, TILE, Templates};

/// Maps show costs up to this many natural units above the best direction's.
pub const MAP_RANGE: f32 = 12.0;
/// ν: how many cues the thesis's variance counts as.
const PRIOR_CUES: f32 = 1.0;
/// The templates are half trusted if the best fit misses by this many of the thesis's σ, or by this share of the cues.
/// Without the second, a wrong fit in a room is trusted, and puts talkers 40° off.
const HALF_TRUSTED_MISS: f32 = 2.6;
const HALF_TRUSTED_SHARE: f32 = 0.135;
/// Beyond this distance from any measurement, a template is a guess.
const KNOWN_DEGREES: f32 = 14.0;

#[derive(Clone)]
pub(super) struct Fit {
    pub templates: Arc<Templates>,
    observed: Observed,
    pub cues: Cues,
    /// How well the head fits, from 0 to 1, and how far the costs count, which is less for an unsettled source.
    pub fitness: f32,
    pub trust: f32,
}

impl Fit {
    /// How many cues of a kind count, and for each direction the sum of their squared misses.
    #[inline(always)]
    fn squares(&self, kind: Range<usize>, tiles: &[[[f32; TILE]; ENVELOPES.end]]) -> (f32, Vec<f32>) {
        let Observed { values, weights, periods } = &self.observed;
        let mut all = vec![[0.0; TILE]; tiles.len()];
        for (out, templates) in all.iter_mut().zip(tiles) {
            let mut sums = [0.0; TILE];
            for cue in kind.clone().filter(|&cue| weights[cue] > 0.0) {
                keep_lanes();
                let (value, weight, period, frequency) =
                    (values[cue], weights[cue], periods[cue], periods[cue].recip());
                let mut misses = templates[cue];
                misses.iter_mut().for_each(|miss| *miss -= value);
                if kind == PHASES {
                    // Adding and taking away 1.5 × 2²³ rounds to a whole number on any processor.
                    misses
                        .iter_mut()
                        .for_each(|miss| *miss -= period * ((*miss * frequency + 12_582_912.0) - 12_582_912.0));
                }
                sums.iter_mut().zip(&misses).for_each(|(sum, miss)| *sum += weight * miss * miss);
            }
            *out = sums;
        }
        (weights[kind].iter().sum(), all.into_flattened())
    }

    /// What the templates say against each direction, before it is scaled by the trust in them.
    pub fn costs(&self, patch: &Patch) -> Vec<f32> {
        Isa::best().vectorise(
            #[inline(always)]
            || {
                let mut costs = patch.gaps.clone();
                costs
                    .iter_mut()
                    .for_each(|gap| *gap = ((*gap / KNOWN_DEGREES - 1.0).max(0.0) * 3.0).powi(2).min(MAP_RANGE));
                for kind in self.cues.kinds() {
                    let (count, squares) = self.squares(kind.clone(), &patch.cues);
                    for (cost, squares) in costs.iter_mut().zip(&squares) {
                        *cost += 0.5 * (count + PRIOR_CUES) * ln(PRIOR_CUES + squares);
                    }
                }
                costs
            },
        )
    }

    pub fn has_cues(&self) -> bool {
        self.observed.weights.iter().any(|&weight| weight > 0.0)
    }

    /// The trust that the fit deserves at one of a patch's directions.
    pub fn trust_at(&self, patch: &Patch, index: usize) -> f32 {
        let (kind, Observed { values, weights, .. }) =
            (if self.cues == Cues::Delay { PHASES } else { LEVELS }, &self.observed);
        let (count, squares) = self.squares(kind.clone(), &patch.cues[index / TILE..][..1]);
        let (missed, size) =
            (squares[index % TILE] + 0.1, kind.map(|cue| weights[cue] * values[cue].powi(2)).sum::<f32>());
        let doubt = (missed / (count + 1e-6) / HALF_TRUSTED_MISS.powi(2))
            .max(missed / (size + 1e-6) / HALF_TRUSTED_SHARE.powi(2));
        1.0 / (1.0 + doubt.powi(4))
    }
}

/// Some cues set against the template of every cell of the map, which is the costly part of a fit.
pub(super) struct Comparison {
    pub fit: Fit,
    pub costs: Vec<f32>,
}

impl Comparison {
    pub fn new(templates: &Arc<Templates>, observed: Observed, cues: Cues) -> Self {
        let fit = Fit { templates: templates.clone(), observed, cues, fitness: 1.0, trust: 1.0 };
        Self { costs: fit.costs(&templates.grid), fit }
    }
}
