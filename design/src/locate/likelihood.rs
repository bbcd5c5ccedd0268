//! How well each direction on the sphere explains one source's cues.
//!
//! The thesis's cost is ½ Σ (cue − template)² / σ². Here its σ is only the starting point: each kind of cue has a scale
//! of its own that is integrated out, which turns n cues with a sum of squares S into ½ (n + ν) ln(ν + S). So a kind
//! that fits closely counts for more, and one that does not counts for less.
//!
//! If even the best direction fits badly, the recording is of another head or in a room, and the templates say little.
//! The cost is then scaled down, which leaves the cone of the lateral angle that the votes gave.

use std::sync::Arc;

use earspan_dsp::internal::{Direction, Isa};

use super::cells::{cell_of_lateral, lateral_of_cell};
use super::cues::{Cues, LEVELS, Observed, PHASES, Vector};
use super::templates::{Template, Templates};

/// Maps show costs up to this many natural units above the best direction's.
pub const MAP_RANGE: f32 = 12.0;
/// ν: how many cues the thesis's variance counts as.
const PRIOR_CUES: f32 = 1.0;
/// The templates are half trusted if the best fit misses by this many of the thesis's σ, or by this share of the cues.
const HALF_TRUSTED_MISS: f32 = 2.6;
const HALF_TRUSTED_SHARE: f32 = 0.135;
/// The uncertainty of the votes' lateral angle, in cells.
const LATERAL_SIGMA: f32 = 3.0;
/// Where the cues leave a choice, sources are taken to be in front and near the horizon, by these costs.
const BEHIND_COST: f32 = 1.0;
const ZENITH_COST: f32 = 3.0;
/// Beyond this distance from any measurement, a template is a guess.
const KNOWN_DEGREES: f32 = 14.0;
/// A direction counts as right within this angle.
const CONFIDENCE_DEGREES: f32 = 15.0;

/// What a fit is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occasion {
    /// The present moment, on the map's grid. The votes are newer and finer, so they give the lateral angle. The cues
    /// are trusted only as far as the source is settled, from 0 to 1: a new one has few, and a moving one smears them.
    Live { settled: f32 },
    /// A whole recording's only source.
    Alone,
    /// One of several. Their cues leak into each other and would draw them together, so the votes give the angle.
    InCompany,
}

#[derive(Clone)]
struct Fit {
    templates: Arc<Templates>,
    observed: Observed,
    cues: Cues,
    trust: f32,
}

impl Fit {
    #[inline(always)]
    fn squares(&self, template: &Template) -> Vector {
        let Observed { values, weights, periods } = &self.observed;
        std::array::from_fn(|cue| {
            let miss = values[cue] - template.cues[cue];
            weights[cue] * (miss - periods[cue] * (miss / periods[cue]).round_ties_even()).powi(2)
        })
    }

    #[inline(always)]
    fn cost(&self, template: &Template, counts: &[f32; 3]) -> f32 {
        let squares = self.squares(template);
        let kinds = self.cues.kinds().iter().zip(counts);
        kinds
            .map(|(kind, count)| {
                0.5 * (count + PRIOR_CUES) * (PRIOR_CUES + squares[kind.clone()].iter().sum::<f32>()).ln()
            })
            .sum()
    }

    fn counts(&self) -> [f32; 3] {
        let mut counts = [0.0; 3];
        self.cues
            .kinds()
            .iter()
            .zip(&mut counts)
            .for_each(|(kind, count)| *count = self.observed.weights[kind.clone()].iter().sum());
        counts
    }

    fn trust_at(&self, template: &Template) -> f32 {
        let (kind, Observed { values, weights, .. }) =
            (if self.cues == Cues::Delay { PHASES } else { LEVELS }, &self.observed);
        let missed: f32 = self.squares(template)[kind.clone()].iter().sum::<f32>() + 0.1;
        let (count, size) = kind
            .fold((1e-6, 1e-6), |(count, size), cue| (count + weights[cue], size + weights[cue] * values[cue].powi(2)));
        let doubt = (missed / count / HALF_TRUSTED_MISS.powi(2)).max(missed / size / HALF_TRUSTED_SHARE.powi(2));
        1.0 / (1.0 + doubt.powi(4))
    }
}

/// One source's likelihood over the sphere.
#[derive(Clone)]
pub struct Likelihood {
    /// None for bare microphones, and for the methods that give the lateral angle alone.
    fit: Option<Fit>,
    counts: [f32; 3],
    cell: f32,
    /// How far the fit may draw the reported lateral angle from the votes', from 0 to 1.
    pull: f32,
    /// The direction of least cost, and that cost.
    best: (Direction, f32),
    /// The cost in each cell of the map.
    grid: Vec<f32>,
}

impl Likelihood {
    /// A cone around the ears' axis, whose front is reported.
    pub(super) fn cone(cell: f32) -> Self {
        let mut cone =
            Self { fit: None, counts: [0.0; 3], cell, pull: 0.0, best: (Direction::FRONT, 0.0), grid: Vec::new() };
        cone.best.0 = Direction::from_degrees(lateral_of_cell(cell), 0.0);
        cone.grid = super::templates::grid_cells().iter().map(|&cell| cone.cone_cost(cell)).collect();
        cone
    }

    /// Fits the templates to a source's cues.
    pub(super) fn fit(
        templates: &Arc<Templates>,
        observed: Observed,
        cues: Cues,
        cell: f32,
        occasion: Occasion,
    ) -> Self {
        let fit = Fit { templates: templates.clone(), observed, cues, trust: 1.0 };
        let counts = fit.counts();
        let fitted: Vec<f32> = Isa::best().run(
            #[inline(always)]
            || {
                let mut costs = vec![0.0; templates.grid.len()];
                for (cost, template) in costs.iter_mut().zip(&templates.grid) {
                    *cost = fit.cost(template, &counts);
                }
                costs
            },
        );
        let mut this =
            Self { fit: Some(fit), counts, cell, pull: 0.0, best: (Direction::FRONT, 0.0), grid: Vec::new() };
        for pass in 0..2 {
            this.grid =
                templates.grid.iter().zip(&fitted).map(|(template, &fitted)| this.total(template, fitted)).collect();
            this.best = this.search(templates, occasion);
            // With a choice of cues, the map is to show what those cues say, whether or not they fit.
            if let Some(fit) = this.fit.as_mut().filter(|_| pass == 0) {
                fit.trust = if cues == Cues::Level { 1.0 } else { fit.trust_at(&templates.at(this.best.0)) };
                if let Occasion::Live { settled } = occasion {
                    fit.trust *= settled;
                }
                this.pull = if cues == Cues::Level || occasion == Occasion::Alone { fit.trust } else { 0.0 };
            }
        }
        this
    }

    /// Grows only logarithmically far from the cone, since the votes' templates are those of the horizon.
    fn cone_cost(&self, cell: f32) -> f32 {
        5.0 * (0.1 * ((cell - self.cell) / LATERAL_SIGMA).powi(2)).ln_1p()
    }

    fn total(&self, template: &Template, fitted: f32) -> f32 {
        let Some(fit) = &self.fit else { return 0.0 };
        let [forward, _, up] = template.direction.0;
        let habit = BEHIND_COST * (0.5 - 2.0 * forward).clamp(0.0, 1.0) + ZENITH_COST * up * up;
        let unknown = ((template.gap_degrees / KNOWN_DEGREES - 1.0).max(0.0) * 3.0).powi(2).min(MAP_RANGE);
        let cone = if fit.cues == Cues::Level { 0.0 } else { self.cone_cost(template.cell) };
        fit.trust * (fitted + unknown) + habit + cone
    }

    fn cost(&self, direction: Direction) -> f32 {
        let Some(fit) = &self.fit else { return self.cone_cost(cell_of_lateral(direction.lateral())) };
        let template = fit.templates.at(direction);
        self.total(&template, fit.cost(&template, &self.counts))
    }

    fn search(&self, templates: &Templates, occasion: Occasion) -> (Direction, f32) {
        let least = |a: &(Direction, f32), b: &(Direction, f32)| a.1.total_cmp(&b.1);
        let cells = templates.grid.iter().map(|template| template.direction).zip(self.grid.iter().copied());
        let coarse = cells.clone().min_by(least).unwrap_or(self.best);
        if matches!(occasion, Occasion::Live { .. }) {
            return coarse;
        }
        // Near the median plane the valley is narrower than the grid, so the votes' cone is searched as well.
        let cone = (0..72).map(|step| Direction::from_interaural(lateral_of_cell(self.cell), 5.0 * step as f32));
        let others = cone.chain(templates.knots.iter().copied()).map(|direction| (direction, self.cost(direction)));
        let mut starts: Vec<_> = cells.chain(others).collect();
        starts.sort_by(least);
        let mut distinct: Vec<(Direction, f32)> = Vec::new();
        for start in starts.into_iter().take(200) {
            if distinct.len() < 6 && distinct.iter().all(|other| other.0.angle_to(start.0) > 7.0) {
                distinct.push(start);
            }
        }
        distinct.into_iter().map(|start| self.descend(start)).min_by(least).unwrap_or(coarse)
    }

    /// A compass search along and across the cone, with ever shorter steps.
    fn descend(&self, mut best: (Direction, f32)) -> (Direction, f32) {
        let mut step = 2.0;
        for _ in 0..60 {
            let (lateral, polar) = (best.0.lateral(), best.0.polar());
            let around = step / lateral.to_radians().cos().max(0.03);
            let tries = [(step, 0.0), (-step, 0.0), (0.0, around), (0.0, -around)]
                .map(|(across, along)| Direction::from_interaural(lateral + across, polar + along));
            match tries.map(|to| (to, self.cost(to))).into_iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some(better) if better.1 < best.1 => best = better,
                _ if step < 0.05 => break,
                _ => step *= 0.5,
            }
        }
        best
    }

    /// The most likely direction.
    pub fn direction(&self) -> Direction {
        let voted = lateral_of_cell(self.cell);
        Direction::from_interaural(voted + self.pull * (self.best.0.lateral() - voted), self.best.0.polar())
    }

    pub(super) fn has_elevation(&self) -> bool {
        self.fit.as_ref().is_some_and(|fit| fit.templates.has_elevation)
    }

    /// The natural logarithm of a direction's likelihood over the best one's.
    pub fn log_ratio(&self, direction: Direction) -> f32 {
        (self.best.1 - self.cost(direction)).min(0.0)
    }

    /// The same for each cell of the map's grid.
    pub fn log_ratios(&self) -> impl Iterator<Item = f32> {
        self.grid.iter().map(|cost| (self.best.1 - cost).min(0.0))
    }

    /// The share of the likelihood that lies near the best direction; 1 where only the lateral angle is claimed.
    pub(super) fn concentration(&self) -> f32 {
        let Some(fit) = &self.fit else { return 1.0 };
        let (nearness, mut near, mut all) = (CONFIDENCE_DEGREES.to_radians().cos(), 1e-9, 1e-9);
        for (template, ratio) in fit.templates.grid.iter().zip(self.log_ratios()).filter(|(_, ratio)| *ratio > -20.0) {
            let mass = ratio.exp() * (1.0 - template.direction.0[2].powi(2)).sqrt();
            all += mass;
            near += mass * f32::from(template.direction.dot(self.best.0) > nearness);
        }
        near / all
    }

    /// The thesis's perceptual distance d′ (eq. 5.2) from the best direction to another, if there are templates.
    pub fn perceptual_distance(&self) -> Option<impl Fn(Direction) -> f32> {
        let fit = self.fit.as_ref()?;
        let here = fit.templates.at(self.best.0).cues;
        Some(move |direction| {
            let there = fit.templates.at(direction).cues;
            fit.cues.kinds().iter().cloned().flatten().map(|cue| (here[cue] - there[cue]).powi(2)).sum::<f32>().sqrt()
        })
    }
}
