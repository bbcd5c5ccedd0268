//! How well each direction on the sphere explains one source's cues.
//!
//! If even the best direction fits badly, the recording is of another head or in a room, and the templates say little.
//! The cost is then scaled down, which leaves the cone of the lateral angle that the votes gave, and only its front half is
//! reported.

use std::sync::Arc;

use earspan_dsp::direction::Direction;
use earspan_dsp::signal::{Isa, keep_lanes, ln};
use earspan_dsp::sources::{cell_of_lateral, lateral_of_cell};

use crate::cues::Cues;
use crate::fit::{Comparison, Fit, MAP_RANGE};
use crate::templates::{DirectionSet, TILE, Templates};

/// A source is reported behind only with this much trust. With less, rooms and other heads put talkers there who are in
/// front; with more, talkers who are behind the templates' own head are missed.
const BEHIND_TRUST: f32 = 0.75;
/// Front and back are told apart if the other half costs this much more, beyond any prior: it is 20 times less likely.
const MIRROR_COST: f32 = 3.0;
/// The uncertainty of the votes' lateral angle, in cells.
const LATERAL_SIGMA: f32 = 3.0;
/// The uncertainty of an array's azimuth, in degrees.
const AZIMUTH_SIGMA: f32 = 4.0;
/// Where the cues leave a choice, sources are taken to be in front. Without this cost, a moving one's track flips behind.
const BEHIND_COST: f32 = 1.0;
/// Likewise they are taken to be near the horizon, by this cost. Without it, talkers in a real
/// room are put 26° off.
const ZENITH_COST: f32 = 3.0;
/// A direction counts as right within this angle.
const CONFIDENCE_DEGREES: f32 = 15.0;

/// What a fit is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FitMode {
    /// The present moment, on the map's grid. The votes are newer and finer, so they give the lateral angle. The cues
    /// are trusted only as far as the source is settled, from 0 to 1: a new one has few, and a moving one smears them.
    Live { settled: f32 },
    /// A whole recording's only source.
    Alone,
    /// One of several. Their cues leak into each other and would draw them together, so the votes give the angle.
    AmongOthers,
}

/// One source's likelihood over the sphere.
#[derive(Clone)]
pub struct Likelihood {
    /// None for bare microphones, and for the methods that give the lateral angle alone.
    fit: Option<Fit>,
    cell: f32,
    /// Whether the votes gave a whole azimuth, and not just a cone.
    is_bearing: bool,
    /// How far the fit may draw the reported lateral angle from the votes', from 0 to 1.
    pull: f32,
    /// The direction of least cost, and that cost.
    best: (Direction, f32),
    /// The cost in each cell of the map.
    grid: Arc<Vec<f32>>,
    /// The share of the likelihood that lies near the best direction; 1 where only the lateral angle is claimed.
    pub(crate) concentration: f32,
}

impl Likelihood {
    /// A cone around the ears' axis, whose front is reported.
    pub(crate) fn cone(cell: f32) -> Self {
        let best = (Direction::from_degrees(lateral_of_cell(cell), 0.0), 0.0);
        let mut cone =
            Self { fit: None, cell, is_bearing: false, pull: 0.0, best, grid: Arc::default(), concentration: 1.0 };
        cone.grid = cone.priors(DirectionSet::grid()).into();
        cone
    }

    /// An azimuth in degrees at any elevation, which is reported on the horizon.
    pub(crate) fn bearing(azimuth: f32) -> Self {
        let direction = Direction::from_degrees(azimuth, 0.0);
        let cell = cell_of_lateral(direction.lateral());
        let mut bearing = Self {
            fit: None,
            cell,
            is_bearing: true,
            pull: 0.0,
            best: (direction, 0.0),
            grid: Arc::default(),
            concentration: 1.0,
        };
        bearing.grid = bearing.priors(DirectionSet::grid()).into();
        bearing
    }

    /// Whether front and back were told apart by an array's geometry, so that a change between them is a movement.
    pub fn is_bearing(&self) -> bool {
        self.is_bearing
    }

    /// Whether the sound itself says that the source is in front, or that it is behind.
    pub fn tells_front_from_back(&self) -> bool {
        let Some(fit) = self.fit.as_ref().filter(|fit| fit.trust >= BEHIND_TRUST && fit.has_cues()) else {
            return self.is_bearing;
        };
        let (best, nearness) = (self.best.0, CONFIDENCE_DEGREES.to_radians().cos());
        // At the side the halves meet, and a direction just across the border is the same answer.
        let is_rival = |direction: &Direction| direction.0[0] * best.0[0] <= 0.0 && direction.dot(best) < nearness;
        let margin = MIRROR_COST + if best.0[0] > 0.0 { BEHIND_COST } else { 0.0 };
        let mut cells = fit.templates.grid.directions.iter().zip(self.grid.iter());
        cells.all(|(direction, cost)| *cost > self.best.1 + margin || !is_rival(direction))
    }

    /// Fits the templates to a source's cues: once in full trust, to see how well they fit, and then weighted by that.
    pub(crate) fn fit(Comparison { fit, costs: fitted }: &Comparison, cell: f32, mode: FitMode) -> Self {
        let (templates, cues, mut fit) = (&fit.templates, fit.cues, fit.clone());
        let mut priors = None;
        let mut search = |fit: Fit| {
            let pull = if cues == Cues::Level || mode == FitMode::Alone { fit.trust } else { 0.0 };
            let mut this = Self {
                fit: Some(fit),
                cell,
                is_bearing: false,
                pull,
                best: (Direction::FRONT, 0.0),
                grid: Arc::default(),
                concentration: 1.0,
            };
            this.grid = this.totals(priors.get_or_insert_with(|| this.priors(&templates.grid)), fitted).into();
            let in_grid = matches!(mode, FitMode::Live { .. }).then(|| this.cheapest_cell(&templates.grid));
            this.best =
                in_grid.map_or_else(|| this.search(templates), |it| (templates.grid.directions[it], this.grid[it]));
            (this, in_grid)
        };
        let (trusting, in_grid) = search(fit.clone());
        // The votes are of phase, so with levels alone the templates are all there is.
        if cues == Cues::Level {
            return trusting.concentrated();
        }
        fit.fitness = match in_grid {
            Some(index) => fit.trust_at(&templates.grid, index),
            None => fit.trust_at(&templates.at(vec![trusting.best.0]), 0),
        };
        fit.trust = fit.fitness * if let FitMode::Live { settled } = mode { settled } else { 1.0 };
        // A fit that lies behind and may not be reported would settle at the nearest place allowed, which is overhead.
        if trusting.best.0.0[0] < -0.25 && fit.fitness < BEHIND_TRUST {
            fit.trust = 0.0;
        }
        search(fit).0.concentrated()
    }

    /// The same fit, for a source whose votes have since moved a little.
    pub(crate) fn at(&self, cell: f32) -> Self {
        Self { cell, ..self.clone() }
    }

    /// Each direction's cost before the templates count. That of leaving the votes' cone grows only logarithmically,
    /// since the votes' templates are those of the horizon.
    fn priors(&self, set: &DirectionSet) -> Vec<f32> {
        if self.is_bearing {
            let cost = |direction: &Direction| {
                let up = direction.0[2];
                let cosine = direction.dot(self.best.0) / (1.0 - up * up).max(1e-6).sqrt();
                let chord_square = 2.0 * (1.0 - cosine).max(0.0);
                5.0 * ln(1.0 + 0.1 * chord_square / AZIMUTH_SIGMA.to_radians().powi(2)) + ZENITH_COST * up * up
            };
            return set.directions.iter().map(cost).collect();
        }
        let on_cone = if self.fit.as_ref().is_some_and(|fit| fit.cues == Cues::Level) { 0.0 } else { 5.0 };
        let (mut priors, cell) = (set.cells.clone(), self.cell);
        let unlikeliness = f32::from(self.fit.is_some());
        Isa::best().vectorise(
            #[inline(always)]
            || {
                for ((prior, forward), up) in priors.iter_mut().zip(&set.axes[0]).zip(&set.axes[2]) {
                    *prior = on_cone * ln(1.0 + 0.1 / LATERAL_SIGMA.powi(2) * (*prior - cell).powi(2))
                        + unlikeliness * (BEHIND_COST * (0.5 - 2.0 * forward).clamp(0.0, 1.0) + ZENITH_COST * up * up);
                }
            },
        );
        priors
    }

    /// Each direction's whole cost.
    fn totals(&self, priors: &[f32], fitted: &[f32]) -> Vec<f32> {
        let Some(fit) = &self.fit else { return priors.to_vec() };
        let (mut totals, trust) = (priors.to_vec(), fit.trust);
        Isa::best().vectorise(
            #[inline(always)]
            || totals.iter_mut().zip(fitted).for_each(|(total, fitted)| *total += trust * fitted),
        );
        totals
    }

    /// These directions, each with its cost.
    fn costs(&self, directions: Vec<Direction>) -> impl Iterator<Item = (Direction, f32)> {
        let (fitted, set) = match &self.fit {
            Some(fit) => {
                let set = fit.templates.at(directions);
                (fit.costs(&set), set)
            }
            None => (Vec::new(), DirectionSet::bare(directions)),
        };
        let totals = self.totals(&self.priors(&set), &fitted);
        set.directions.into_iter().zip(totals)
    }

    fn may_report(&self, Direction([forward, ..]): Direction) -> bool {
        forward >= 0.0 || self.head_mismatch() <= 1.0 - BEHIND_TRUST
    }

    /// From 0 where the head's templates fit the source, to 1 where they do not or were not tried.
    pub(crate) fn head_mismatch(&self) -> f32 {
        self.fit.as_ref().map_or(1.0, |fit| 1.0 - fit.fitness)
    }

    /// How many degrees the fit's lateral angle lies from the reported one, as far as the head fits.
    pub(crate) fn lateral_discrepancy(&self) -> f32 {
        (1.0 - self.head_mismatch()) * (self.best.0.lateral() - self.direction().lateral()).abs()
    }

    fn search(&self, templates: &Templates) -> (Direction, f32) {
        let mut starts: Vec<_> = templates.grid.directions.iter().copied().zip(self.grid.iter().copied()).collect();
        starts.retain(|(direction, _)| self.may_report(*direction));
        starts.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut distinct: Vec<(Direction, f32)> = Vec::new();
        for start in starts.into_iter().take(200) {
            if distinct.len() < 6 && distinct.iter().all(|other| other.0.angle_to(start.0) > 7.0) {
                distinct.push(start);
            }
        }
        cheapest(distinct.into_iter().map(|start| self.descend(start)))
    }

    /// The cheapest cell that may be reported.
    fn cheapest_cell(&self, grid: &DirectionSet) -> usize {
        /// The cells that are searched at once: many vectors.
        const RUN: usize = 5 * TILE;
        let rearmost = if self.may_report(Direction([-1.0, 0.0, 0.0])) { -1.0 } else { 0.0 };
        // No cost is negative, so they are in the order of their bits, and a minimum of integers vectorises.
        let rank = |(cost, &forward): (&f32, &f32)| if forward >= rearmost { cost.to_bits() } else { u32::MAX };
        let (least, start) = Isa::best().vectorise(
            #[inline(always)]
            || {
                let mut best = (u32::MAX, 0);
                for (run, (costs, forwards)) in self.grid.chunks(RUN).zip(grid.axes[0].chunks(RUN)).enumerate() {
                    let mut least = u32::MAX;
                    for cell in costs.iter().zip(forwards) {
                        least = least.min(rank(cell));
                    }
                    best = best.min((least, run * RUN));
                }
                best
            },
        );
        start + self.grid[start..].iter().zip(&grid.axes[0][start..]).position(|it| rank(it) == least).unwrap_or(0)
    }

    /// A compass search along and across the cone, with ever shorter steps.
    fn descend(&self, mut best: (Direction, f32)) -> (Direction, f32) {
        let mut step = 2.0;
        for _ in 0..60 {
            let (lateral, polar) = (best.0.lateral(), best.0.polar());
            let around = step / lateral.to_radians().cos().max(0.03);
            let tries = [(step, 0.0), (-step, 0.0), (0.0, around), (0.0, -around)]
                .map(|(across, along)| Direction::from_interaural(lateral + across, polar + along));
            match cheapest(self.costs(tries.into()).filter(|(direction, _)| self.may_report(*direction))) {
                better if better.1 < best.1 => best = better,
                _ if step < 0.05 => break,
                _ => step *= 0.5,
            }
        }
        best
    }

    /// The most likely direction.
    pub fn direction(&self) -> Direction {
        if self.is_bearing {
            return self.best.0;
        }
        let voted = lateral_of_cell(self.cell);
        Direction::from_interaural(voted + self.pull * (self.best.0.lateral() - voted), self.best.0.polar())
    }

    pub(crate) fn has_elevation(&self) -> bool {
        self.fit.as_ref().is_some_and(|fit| fit.templates.has_elevation)
    }

    /// The natural logarithm of a direction's likelihood over the best one's.
    pub fn log_ratio(&self, direction: Direction) -> f32 {
        (self.best.1 - cheapest(self.costs(vec![direction])).1).min(0.0)
    }

    /// The same for each cell of the map's grid.
    pub fn log_ratios(&self) -> impl Iterator<Item = f32> {
        self.grid.iter().map(|cost| (self.best.1 - cost).min(0.0))
    }

    /// With its concentration worked out.
    fn concentrated(self) -> Self {
        let Some(fit) = &self.fit else { return self };
        let (nearness, Direction(best)) = (CONFIDENCE_DEGREES.to_radians().cos(), self.best.0);
        let (mut near, mut all) = ([1e-10; TILE], [1e-10; TILE]);
        let [forwards, lefts, ups] = fit.templates.grid.axes.each_ref().map(|axis| axis.as_chunks::<TILE>().0);
        Isa::best().vectorise(
            #[inline(always)]
            || {
                for (tile, costs) in self.grid.as_chunks::<TILE>().0.iter().enumerate() {
                    keep_lanes();
                    if costs.iter().fold(true, |all, cost| all & (cost - self.best.1 >= MAP_RANGE)) {
                        continue;
                    }
                    let (forwards, lefts, ups) = (&forwards[tile], &lefts[tile], &ups[tile]);
                    for lane in 0..TILE {
                        let area = (1.0 - ups[lane].powi(2)).sqrt();
                        let mass = area * falloff((costs[lane] - self.best.1).clamp(0.0, MAP_RANGE));
                        let cosine = forwards[lane] * best[0] + lefts[lane] * best[1] + ups[lane] * best[2];
                        all[lane] += mass;
                        near[lane] += if cosine > nearness { mass } else { 0.0 };
                    }
                }
            },
        );
        Self { concentration: near.iter().sum::<f32>() / all.iter().sum::<f32>(), ..self }
    }

    /// The thesis's perceptual distance d′ (eq. 5.2) from the best direction to another, if there are templates.
    pub fn perceptual_distance(&self) -> Option<impl Fn(Direction) -> f32> {
        let fit = self.fit.as_ref()?;
        let here = fit.templates.at(vec![self.best.0]).cues[0].0;
        Some(move |direction| {
            let there = &fit.templates.at(vec![direction]).cues[0].0;
            fit.cues
                .kinds()
                .iter()
                .cloned()
                .flatten()
                .map(|cue| (here[cue][0] - there[cue][0]).powi(2))
                .sum::<f32>()
                .sqrt()
        })
    }
}

/// e⁻ˣ to within 0.1 % over the map's range, and 0 at its end, in operations that vectorise.
#[inline(always)]
fn falloff(cost: f32) -> f32 {
    let x = cost / 32.0;
    let root = 1.0 - x * (1.0 - x * (0.5 - x * (1.0 / 6.0 - x * (1.0 / 24.0 - x / 120.0))));
    if cost < MAP_RANGE { root.powi(32) } else { 0.0 }
}

fn cheapest(costs: impl Iterator<Item = (Direction, f32)>) -> (Direction, f32) {
    costs.fold((Direction::FRONT, f32::MAX), |best, other| if other.1 < best.1 { other } else { best })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_falloff_is_the_librarys() {
        for cost in (0..120).map(|step| step as f32 / 10.0) {
            assert!((falloff(cost) * cost.exp() - 1.0).abs() < 1e-3, "{cost}");
        }
    }
}
