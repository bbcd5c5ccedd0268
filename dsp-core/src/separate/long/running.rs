//! Studio's long frames: short frames wait in a ring while the long ones that cover them are worked on, a little in each tick.

use std::sync::Arc;

use super::model::within_rough;
use super::refiner::{Refiner, Step, Waiting};
use crate::analyse::block::SILENCE;
use crate::lengths::{LONG_OVERLAP, Lengths, WORK_FRAMES};
use crate::separate::frame::Frame;
use crate::signal::lanes::{Real, keep_lanes, with_neighbours};
use crate::signal::matrix::{Vector, power};
use crate::signal::simd::Isa;
use crate::sources::layout::FIRST_SOURCE;
use crate::tables::SteeringTables;

/// In a room, a part has this share from the long frames. Dry, the short ones do about as well, and their mean is better.
const TRUST: f32 = 0.93;
const DRY_TRUST: f32 = 0.45;
/// It loses this much of that share while someone has moved.
const MOVED_LOSS: f32 = 0.6;
/// Long frames smear an attack, and the parts then cancel before it. So where their powers add up to more than this many
/// times what was heard, they give way to the short frames.
const CEILING: f32 = 2.0;

pub(crate) struct RunningRefiner<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    lengths: Lengths,
    ring: Vec<Waiting<N>>,
    /// How many short frames have come since the last restart, and how many ticks since the long frame in hand began.
    frames: usize,
    ticks: Option<usize>,
    refiner: Refiner<N>,
    /// By block, the power that was heard and that of the refined parts.
    powers: [Vec<Real>; 2],
}

impl<const N: usize> RunningRefiner<N> {
    pub fn new(isa: Isa, tables: Arc<SteeringTables>, lengths: Lengths) -> Self {
        Self {
            isa,
            lengths,
            ring: (0..=lengths.bins + WORK_FRAMES).map(|_| Waiting::new(tables.grid.blocks, lengths.blocks)).collect(),
            frames: 0,
            ticks: None,
            refiner: Refiner::new(&tables, lengths),
            powers: [(); 2].map(|()| vec![Real::ZERO; lengths.blocks]),
            tables,
        }
    }

    /// Drops the sound that is on its way through.
    pub fn restart(&mut self) {
        (self.frames, self.ticks) = (0, None);
        self.ring.iter_mut().for_each(|waiting| waiting.is_heard = false);
    }

    /// Forgets how each source sounds from its place.
    pub fn forget(&mut self) {
        self.refiner.forget();
    }

    /// Takes what another has learned of the same input at the same rate.
    pub fn inherit(&mut self, older: &mut Self) {
        self.refiner.inherit(&mut older.refiner);
    }

    /// Takes the next short frame, which `fill` writes.
    pub fn push(&mut self, fill: impl FnOnce(&mut Frame<N>)) {
        let newest = self.frames % self.ring.len();
        fill(&mut self.ring[newest].frame);
        self.ring[newest].begin();
        if self.frames.is_multiple_of(self.lengths.span / LONG_OVERLAP) {
            self.refiner.begin(newest, &self.ring[newest].frame.layout);
            self.ticks = Some(0);
        }
        self.frames += 1;
    }

    /// Does one tick's share of the long frame in hand. That ends before its first short frame is due.
    pub fn work(&mut self) {
        let Some(ticks) = self.ticks else { return };
        let (steps, all_ticks) = (self.lengths.blocks * Step::ALL.len(), WORK_FRAMES * self.lengths.frame_ticks);
        for step in ticks * steps / all_ticks..(ticks + 1) * steps / all_ticks {
            let (block, step) = (step / Step::ALL.len(), Step::ALL[step % Step::ALL.len()]);
            self.isa.vectorise(
                #[inline(always)]
                || self.refiner.refine(&self.tables, &mut self.ring, block, step),
            );
        }
        self.ticks = Some(ticks + 1).filter(|&ticks| ticks < all_ticks);
        if self.ticks.is_none() {
            self.refiner.end(&mut self.ring);
        }
    }

    /// The short frame that is due, with its parts refined. There is none for the time before the sound began.
    pub fn pop(&mut self) -> Option<&Frame<N>> {
        let due = self.frames.checked_sub(1 + self.lengths.lag())? % self.ring.len();
        let isa = self.isa;
        isa.vectorise(
            #[inline(always)]
            || self.take_refined(due),
        );
        Some(&self.ring[due].frame)
    }

    /// Takes each source's part from the long frames, as far as they can be trusted.
    #[inline(always)]
    fn take_refined(&mut self, index: usize) {
        let Waiting { frame, refined, covered, .. } = &mut self.ring[index];
        let slots = frame.layout.taken().map(|(slot, _)| slot);
        for (index, (block, refined)) in frame.blocks.iter().zip(refined.iter_mut()).enumerate() {
            let (mut rest, mut sum): (Vector<N>, _) = (block.heard, Real::ZERO);
            for slot in slots.clone() {
                // The long frames that no longer had this source leave its rough part standing.
                let missing = Real::all(1.0 - covered[slot]);
                for input in 0..N {
                    keep_lanes();
                    refined[slot][input] = refined[slot][input] + block.parts[FIRST_SOURCE + slot][input] * missing;
                    rest[input] = rest[input] - refined[slot][input];
                }
                sum += power(&refined[slot]);
            }
            (self.powers[0][index], self.powers[1][index]) = (power(&block.heard), sum + power(&rest));
        }
        covered.fill(1.0);
        let in_a_room = TRUST * (1.0 - MOVED_LOSS * self.refiner.movement());
        let trust = DRY_TRUST + frame.scene.wetness * (in_a_room - DRY_TRUST);
        for (index, (block, refined)) in frame.blocks.iter_mut().zip(&*refined).enumerate() {
            let [heard, parted] = [0, 1].map(|which| with_neighbours(&self.powers[which], index));
            let trust = (heard * CEILING / (parted + SILENCE)).at_most(1.0) * trust;
            let mut rest = block.heard;
            for slot in slots.clone() {
                let [rough, own] = [&block.parts[FIRST_SOURCE + slot], &refined[slot]].map(|part| power(part).sum());
                let trust = trust * within_rough(rough, own).sqrt();
                for (input, part) in block.parts[FIRST_SOURCE + slot].iter_mut().enumerate() {
                    keep_lanes();
                    *part = *part + (refined[slot][input] - *part) * trust;
                    rest[input] = rest[input] - *part;
                }
            }
            // What the sources leave goes to the regions, in the proportions that they had.
            let regions = &mut block.parts[..FIRST_SOURCE];
            let powers: [Real; FIRST_SOURCE] = std::array::from_fn(|part| power(&regions[part]) + SILENCE);
            let scale = Real::ONE / (powers[0] + powers[1] + powers[2] + powers[3]);
            let kept = (power(&rest) * scale).at_most(1.0).sqrt();
            for input in 0..N {
                let change = rest[input]
                    - (regions[0][input] + regions[1][input] + regions[2][input] + regions[3][input]) * kept;
                for (part, power) in regions.iter_mut().zip(powers) {
                    keep_lanes();
                    part[input] = part[input] * kept + change * (power * scale);
                }
            }
        }
    }
}
