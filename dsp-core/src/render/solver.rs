//! The lattice that best turns what is heard into what is wanted:
//!
//! ```text
//! W = (smooth(y xᴴ) + ρ W′) (smooth(x xᴴ) + ρ I)⁻¹
//! ```
//!
//! W′ is the last filter as it was really run, cut to its taps. Wherever there is little sound, the new one keeps to
//! it, so the error of cutting moves to where nobody hears it, and in silence the filter holds still.

use super::known::known_sources;
use super::{TOP_BLOCKS, top_gain};
use crate::analyse::block::SILENCE;
use crate::remix::plan::Plan;
use crate::separate::frame::PartsBlock;
use crate::signal::lanes::{Complex, LANES, Real, keep_lanes, with_neighbours};
use crate::signal::matrix::{Hermitian, Vector, product};
use crate::tables::SteeringTables;

/// ρ, against the mean power of a bin and its neighbours. With the bin alone, Move in a mix is 0.6 dB less clean.
const HOLD: f32 = 0.08;
/// ρ is also this much of the mean power of all bins. In an empty band the filter would otherwise follow the transform's
/// rounding errors, and cutting it to taps would carry them into the sound, at −100 dB in place of −120.
const LEAST_HOLD: f32 = 1e-7;
/// No bin's lattice has a larger sum of squares than this, 17 dB, beyond what the mixer's strips add.
const MAX_POWER_GAIN: f32 = 50.0;

/// For each block, each ear's response to each input.
pub(crate) type Response<const N: usize> = Vec<[Vector<N>; 2]>;

pub(crate) struct Solver<const N: usize> {
    heard: Vec<Hermitian<N>>,
    powers: Vec<Real>,
    wanted: Response<N>,
}

impl<const N: usize> Solver<N> {
    pub fn new(blocks: usize) -> Self {
        Self {
            heard: vec![Hermitian::ZERO; blocks],
            powers: vec![Real::ZERO; blocks],
            wanted: vec![[[Complex::ZERO; N]; 2]; blocks],
        }
    }

    pub fn reset(&mut self) {
        self.heard.fill(Hermitian::ZERO);
        self.powers.fill(Real::ZERO);
        self.wanted.fill([[Complex::ZERO; N]; 2]);
    }

    /// Takes a block and what it should give into the means, by a step from 0 to 1.
    #[inline(always)]
    pub fn add(&mut self, block: usize, step: f32, bin: &PartsBlock<N>, ears: [Complex; 2]) {
        let (kept, added) = (Real::all(1.0 - step), Real::all(step));
        self.heard[block].blend_outer(kept, &bin.heard, added);
        self.powers[block] = self.heard[block].trace();
        for (sums, ear) in self.wanted[block].iter_mut().zip(ears) {
            for (sum, heard) in sums.iter_mut().zip(&bin.heard) {
                keep_lanes();
                *sum = (*sum * kept + (ear * added).times_conj(*heard)).flushed();
            }
        }
    }

    /// By how much a response changes the level that each ear has of the sound in the highest blocks. A null there is
    /// made of gains near 1, so their size would not tell.
    pub fn top_gains(&self, response: &Response<N>, ear_inputs: [usize; 2]) -> [f32; 2] {
        [0, 1].map(|ear| {
            let (mut given, mut own) = (Real::ZERO, Real::ZERO);
            for (ears, heard) in response.iter().zip(&self.heard).rev().take(TOP_BLOCKS) {
                let heard = heard.scaled(Real::ONE, Real::all(SILENCE));
                given += product(&ears[ear], &heard.times(&ears[ear].map(Complex::conj))).re;
                own += heard.0[ear_inputs[ear]][ear_inputs[ear]];
            }
            top_gain(given, own)
        })
    }

    /// Replaces the last filter's response by the next one's.
    #[inline(always)]
    pub fn solve(&self, tables: &SteeringTables, plan: &Plan, bins: &[PartsBlock<N>], response: &mut Response<N>) {
        let (most, mut held) = (MAX_POWER_GAIN * plan.remix.highest_gain().powi(2), Hermitian::ZERO);
        let mut total = Real::ZERO;
        for &power in &self.powers {
            keep_lanes();
            total += power;
        }
        let least = LEAST_HOLD * total.sum() / (LANES * self.powers.len()) as f32 + SILENCE;
        for (block, ears) in response.iter_mut().enumerate().filter(|(block, _)| bins[*block].hops > 0) {
            keep_lanes();
            let hold = with_neighbours(&self.powers, block) * (HOLD / 3.0) + least;
            let scale = Real::ONE / (self.powers[block] + hold);
            // A row times the inverse is the conjugate of the inverse times the row's conjugate.
            for (gain, wanted) in ears.as_flattened_mut().iter_mut().zip(self.wanted[block].as_flattened()) {
                keep_lanes();
                *gain = ((*wanted + *gain * hold) * scale).conj();
            }
            held.set_scaled(&self.heard[block], scale, hold * scale);
            if plan.known > 0 {
                let (heard, wanted) = known_sources::<N>(tables, plan, block);
                held.add_scaled(heard.0.as_flattened(), Real::ONE);
                for (gain, wanted) in ears.as_flattened_mut().iter_mut().zip(wanted.as_flattened()) {
                    *gain = *gain + wanted.conj();
                }
            }
            held.solve(ears);
            let mut power_gain = Real::ZERO;
            for gain in ears.as_flattened() {
                keep_lanes();
                power_gain += gain.power();
            }
            let limit = (Real::all(most) / power_gain.at_least(most)).sqrt();
            for gain in ears.as_flattened_mut() {
                keep_lanes();
                *gain = (gain.conj() * limit).flushed();
            }
        }
    }
}
