//! One block of bins through a stretch of the take.
//!
//! A pass takes the sources' powers from their parts so far, fits their covariances, and divides the sound again. The
//! new parts go back to the short frames, where what overlapping long frames disagree on cancels.

use super::fit::{Estimate, improve};
use super::rough::Moment;
use super::spectrogram::Spectrogram;
use crate::signal::lanes::Real;
use crate::signal::matrix::Vector;
use crate::signal::simd::Isa;
use crate::sources::SLOTS;
use crate::tables::{Grid, SteeringTables};

/// About how long a long frame is. Shorter cuts a room's echoes off; longer leaves too few frames to learn from.
const LONG_SECONDS: f32 = 0.7;
/// A take with less wetness than this has no echoes to cut off, and gains 6 dB from frames of a quarter of that length.
const DRY: f32 = 0.3;
/// Where the sine of a source's angle scatters by more than this, somebody moves, and frames of half the length gain 1 dB.
const MOVING: f32 = 0.03;
/// Below each frequency, so many passes of so many steps. Speech has little above, and its echoes there are short.
const EFFORT: [(f32, usize, usize); 3] = [(4_000.0, 5, 6), (8_000.0, 3, 4), (f32::INFINITY, 1, 2)];
/// With more than two inputs, further passes gain 0.3 dB at most, in the treble too.
const EFFORT_IN_ARRAYS: [(f32, usize, usize); 2] = [(4_000.0, 2, 4), (8_000.0, 1, 4)];
/// Every source has at least this share of a bin, dry and in a room, which lets the fit leave the rough parts' mistakes
/// behind. The last pass has less, and parts deeply.
const FIRST_SHARES: [f32; 2] = [0.03, 0.1];
const LAST_SHARE: f32 = 0.001;
/// The same for the shares that the passes are anchored to: while all sit still, and while somebody moves.
const LEAST_TOLD: [f32; 2] = [0.03, 0.003];
/// Dry, the rest is mostly what the short frames have lost of the sources, and its power counts this much.
const DRY_REST: f32 = 0.3;
/// A covariance starts as that of the rough parts, widened by this much.
const FIRST_WIDTH: f32 = 0.1;
/// In a later stretch, it starts with this share of that, and the last stretch's result for the remainder.
const FRESH_SHARE: f32 = 0.2;

/// How the blocks of a stretch are fitted.
#[derive(Clone, Copy)]
pub(super) struct Fitting<'a> {
    tables: &'a SteeringTables,
    /// The short frames in a long one.
    span: usize,
    wetness: f32,
    least_told: f32,
}

impl<'a> Fitting<'a> {
    /// The most short frames in a long one.
    pub fn span(grid: Grid) -> usize {
        64 * (LONG_SECONDS / grid.hop_seconds() / 64.0).round().max(1.0) as usize
    }

    pub fn new(tables: &'a SteeringTables, moments: &[Moment]) -> Self {
        let mean = |of: &dyn Fn(&Moment) -> f32| moments.iter().map(of).sum::<f32>() / moments.len() as f32;
        let is_moving = (0..SLOTS).any(|slot| {
            let sine = |moment: &Moment| moment.layout.sources[slot].map_or(0.0, |it| it.degrees.to_radians().sin());
            let middle = mean(&sine);
            mean(&|moment| (sine(moment) - middle).powi(2)) > MOVING * MOVING
        });
        let wetness = mean(&|moment| moment.wetness);
        let divisor = if wetness < DRY { 4 } else { 1 + usize::from(is_moving) };
        Self {
            tables,
            span: Self::span(tables.grid) / divisor,
            wetness,
            least_told: LEAST_TOLD[usize::from(is_moving)],
        }
    }
}

pub(super) struct Band<const N: usize> {
    block: usize,
    /// By short frame.
    pub heard: Vec<Vector<N>>,
    /// By short frame, the shares of a voice and of early sound.
    pub shares: Vec<[Real; 2]>,
    /// By source and short frame.
    pub parts: Vec<Vec<Vector<N>>>,
    /// By short frame and source, the power of the rough part.
    pub rough_powers: Vec<[f32; SLOTS]>,
    /// By fine bin and source, with the rest last.
    estimates: Vec<Vec<Estimate<N>>>,
}

impl<const N: usize> Band<N> {
    pub fn new(block: usize, sources: usize, frames: usize) -> Self {
        let parts = (0..sources).map(|_| Vec::with_capacity(frames)).collect();
        Self {
            block,
            heard: Vec::with_capacity(frames),
            shares: Vec::with_capacity(frames),
            parts,
            rough_powers: Vec::new(),
            estimates: Vec::new(),
        }
    }

    /// Drops the first short frames.
    pub fn drop_frames(&mut self, count: usize) {
        self.parts.iter_mut().chain([&mut self.heard]).for_each(|frames| drop(frames.drain(..count)));
        self.shares.drain(..count);
        self.rough_powers.drain(..count);
    }

    /// Replaces the rough parts by refined ones.
    pub fn refine(&mut self, Fitting { tables, span, wetness, least_told }: Fitting<'_>) {
        if self.parts.is_empty() {
            return;
        }
        let (isa, hertz) = (Isa::best(), tables.grid.hertz(self.block, 0));
        let effort = if N == 2 { &EFFORT[..] } else { &EFFORT_IN_ARRAYS };
        let Some(&(_, passes, steps)) = effort.iter().find(|(top_hz, ..)| hertz < *top_hz) else { return };
        let floors = [FIRST_SHARES[0] + wetness * (FIRST_SHARES[1] - FIRST_SHARES[0]), LAST_SHARE];
        let mut long = isa.vectorise(
            #[inline(always)]
            || Spectrogram::new(tables, span, &self.heard, self.parts.len(), least_told),
        );
        for pass in 1..=passes {
            isa.vectorise(
                #[inline(always)]
                || long.weigh(&self.parts, floors[usize::from(pass == passes)], wetness),
            );
            if pass == 1 {
                self.start(&long, span);
            }
            isa.vectorise(
                #[inline(always)]
                || {
                    for (bin, estimates) in self.estimates.iter_mut().enumerate() {
                        improve(estimates, &long.levelled[bin], &long.shares[bin], steps);
                    }
                },
            );
            isa.vectorise(
                #[inline(always)]
                || long.divide(&self.estimates, DRY_REST + wetness * (1.0 - DRY_REST), &mut self.parts),
            );
        }
    }

    /// Starts the covariances from the rough parts, and from the last stretch's if that had the same fine bins.
    fn start(&mut self, long: &Spectrogram<N>, span: usize) {
        let is_new = self.estimates.len() != span;
        if is_new {
            self.estimates = vec![vec![Estimate::UNKNOWN; self.parts.len() + 1]; span];
        }
        for estimates in &mut self.estimates {
            for (estimate, rough) in estimates.iter_mut().zip(&long.rough) {
                let mut covariance = rough.scaled(Real::ONE / (rough.trace() + 1e-12), Real::all(FIRST_WIDTH));
                let earlier = if is_new { covariance } else { estimate.covariance };
                estimate.recall(&earlier);
                covariance.blend(Real::all(FRESH_SHARE), &earlier, Real::all(1.0 - FRESH_SHARE));
                estimate.covariance = covariance;
            }
        }
    }
}
