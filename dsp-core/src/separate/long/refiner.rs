//! Runs the model on one long frame after another, a block at a time, and keeps what each source has taught it.

use super::fine::fade;
use super::memory::{Fit, Memory};
use super::model::Model;
use crate::lengths::Lengths;
use crate::separate::frame::Frame;
use crate::signal::lanes::Complex;
use crate::signal::matrix::Vector;
use crate::sources::layout::{FIRST_SOURCE, Layout, SLOTS, Source};
use crate::tables::SteeringTables;

/// Every source has at least this share of a bin. With less, the rough parts' mistakes cost 0.5 dB; with much more, a move goes unseen.
const LEAST_SHARE: f32 = 5e-3;
/// A fine bin remembers so many long frames that it had to itself, and the second number after a move.
const MEMORY_FRAMES: [f32; 2] = [200.0, 3.0];
/// In a room the fine bins foretell a tenth more of a talker's sound than their mean does. Between these, it has moved.
const MOVED_LEAD: [f32; 2] = [0.07, 0.03];
/// That is judged over so many long frames.
const FIT_FRAMES: f32 = 5.0;
/// And up to this frequency.
const FIT_TOP_HZ: f32 = 4_000.0;

/// A short frame, and what the long frames have made of it so far.
pub(super) struct Waiting<const N: usize> {
    pub frame: Frame<N>,
    /// It is false for the time before the sound began.
    pub is_heard: bool,
    /// By block, each source's part.
    pub refined: Vec<[Vector<N>; SLOTS]>,
    /// How much of each that is, from 0 to 1.
    pub covered: [f32; SLOTS],
}

impl<const N: usize> Waiting<N> {
    pub fn new(blocks: usize, refined_blocks: usize) -> Self {
        let refined = vec![[[Complex::ZERO; N]; SLOTS]; refined_blocks];
        Self { frame: Frame::new(blocks), is_heard: false, refined, covered: [0.0; SLOTS] }
    }

    /// For a frame that has just been separated.
    pub fn begin(&mut self) {
        (self.is_heard, self.covered) = (true, [0.0; SLOTS]);
        for (slot, _) in self.frame.layout.taken() {
            self.refined.iter_mut().for_each(|parts| parts[slot] = [Complex::ZERO; N]);
        }
    }

    fn has(&self, slot: usize, id: u64) -> bool {
        self.is_heard && self.frame.layout.sources[slot].is_some_and(|source| source.id == id)
    }
}

/// A block is refined in these steps, which may fall into different ticks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Analyse,
    Divide,
    Return,
}

impl Step {
    pub const ALL: [Self; 3] = [Self::Analyse, Self::Divide, Self::Return];
}

pub(super) struct Refiner<const N: usize> {
    lengths: Lengths,
    model: Model<N>,
    /// By block: each slot's, and then the rest's.
    memories: Vec<[Memory<N>; SLOTS + 1]>,
    fits: [Fit; SLOTS],
    /// Of the long frame in hand: its sources, from 0 to 1 whether each has moved, and where in the ring it ends.
    layout: Layout,
    movements: [f32; SLOTS],
    newest: usize,
}

impl<const N: usize> Refiner<N> {
    pub fn new(tables: &SteeringTables, lengths: Lengths) -> Self {
        let Lengths { span, bins, blocks, .. } = lengths;
        Self {
            lengths,
            model: Model::new(tables, span, bins, SLOTS),
            memories: vec![std::array::from_fn(|_| Memory::new(bins)); blocks],
            fits: Default::default(),
            layout: Layout::EMPTY,
            movements: [0.0; SLOTS],
            newest: 0,
        }
    }

    pub fn forget(&mut self) {
        self.memories.as_flattened_mut().iter_mut().for_each(|memory| memory.id = 0);
        self.fits = Default::default();
    }

    /// Takes another's memories. They are too large to copy in one block, and the other has little left to refine.
    pub fn inherit(&mut self, older: &mut Self) {
        std::mem::swap(&mut self.memories, &mut older.memories);
    }

    /// Begins the long frame that ends with this short one.
    pub fn begin(&mut self, newest: usize, layout: &Layout) {
        for (slot, (fit, movement)) in self.fits.iter_mut().zip(&mut self.movements).enumerate() {
            let is_same =
                layout.sources[slot].zip(self.layout.sources[slot]).is_some_and(|(now, then)| now.id == then.id);
            let kept = if is_same && fit.whole > 1e-6 { 1.0 - 1.0 / FIT_FRAMES } else { 0.0 };
            *fit = Fit { fine: kept * fit.fine, mean: kept * fit.mean, whole: kept * fit.whole };
            let [sure, moved] = MOVED_LEAD;
            let lead = (fit.fine - fit.mean) / (fit.whole + 1e-9);
            *movement = ((lead - sure) / (moved - sure)).clamp(0.0, 1.0) * f32::from(fit.whole > 1.0);
        }
        (self.newest, self.layout, self.model.count) = (newest, *layout, layout.taken().count());
    }

    /// Notes how much of each short frame it has given.
    pub fn end(&self, frames: &mut [Waiting<N>]) {
        let (Lengths { span, bins, .. }, at) = (self.lengths, self.places(frames.len()));
        for index in bins - span..bins {
            let waiting = &mut frames[at(index)];
            for (slot, source) in self.layout.taken() {
                waiting.covered[slot] += f32::from(waiting.has(slot, source.id)) * fade(span, bins, index);
            }
        }
    }

    /// From 0 to 1: how much of the latest sound is of sources that have moved.
    pub fn movement(&self) -> f32 {
        let moved: f32 = self.fits.iter().zip(self.movements).map(|(fit, movement)| movement * fit.whole).sum();
        moved / (self.fits.iter().map(|fit| fit.whole).sum::<f32>() + 1.0)
    }

    /// Where in a ring of this length each of the long frame's short ones is.
    fn places(&self, ring: usize) -> impl Fn(usize) -> usize + use<N> {
        let first = (self.newest + ring + 1 - self.lengths.bins) % ring;
        move |frame| if first + frame < ring { first + frame } else { first + frame - ring }
    }

    /// Does one step of adding the long frame's parts to a block of the short ones.
    #[inline(always)]
    pub fn refine(&mut self, tables: &SteeringTables, frames: &mut [Waiting<N>], block: usize, step: Step) {
        match step {
            _ if self.model.count == 0 => {}
            Step::Analyse => self.analyse(frames, block),
            Step::Divide => self.divide(block, frames[self.newest].frame.scene.trust),
            Step::Return => self.give_back(frames, block, tables.grid.hertz(block, 0) < FIT_TOP_HZ),
        }
    }

    /// Takes what was heard, and the rough parts, to the fine bins.
    #[inline(always)]
    fn analyse(&mut self, frames: &[Waiting<N>], block: usize) {
        let (at, mut slots) = (self.places(frames.len()), [(0, 0); SLOTS]);
        slots.iter_mut().zip(self.layout.taken()).for_each(|(own, (slot, source))| *own = (slot, source.id));
        self.model.take_heard(
            #[inline(always)]
            |frame, input| {
                let waiting = &frames[at(frame)];
                if waiting.is_heard { waiting.frame.blocks[block].heard[input] } else { Complex::ZERO }
            },
        );
        self.model.take_parts(
            #[inline(always)]
            |source, frame, input| {
                let (waiting, (slot, id)) = (&frames[at(frame)], slots[source]);
                if waiting.has(slot, id) {
                    waiting.frame.blocks[block].parts[FIRST_SOURCE + slot][input]
                } else {
                    Complex::ZERO
                }
            },
        );
    }

    /// Two rounds of the filter, the second with the powers that the first has found.
    #[inline(always)]
    fn divide(&mut self, block: usize, trust: f32) {
        let model = &mut self.model;
        for round in 0..2 {
            model.weigh(LEAST_SHARE);
            if round == 0 {
                let ids = self.layout.taken().map(|(slot, source)| (slot, source.id)).chain([(SLOTS, 1)]);
                for (index, (slot, id)) in ids.enumerate() {
                    let source = &mut model.sources[index];
                    source.told.copy_from_slice(&source.shares);
                    self.memories[block][slot].assign(id);
                    self.memories[block][slot].recall(model, index);
                }
            } else {
                model.anchor(trust);
            }
            model.divide();
        }
    }

    /// Learns from the parts, and takes them back to the short frames.
    #[inline(always)]
    fn give_back(&mut self, frames: &mut [Waiting<N>], block: usize, is_judged: bool) {
        let (at, model, memories) = (self.places(frames.len()), &mut self.model, &mut self.memories[block]);
        memories[SLOTS].learn(model, &model.sources[model.count], 1.0 / MEMORY_FRAMES[0]);
        for (index, (slot, Source { id, .. })) in self.layout.taken().enumerate() {
            if is_judged {
                memories[slot].judge(model, &model.sources[index], &mut self.fits[slot]);
            }
            let step = 1.0 / MEMORY_FRAMES[0] + self.movements[slot] / MEMORY_FRAMES[1];
            memories[slot].learn(model, &model.sources[index], step);
            model.give_part(
                index,
                #[inline(always)]
                |frame, input, part| {
                    let waiting = &mut frames[at(frame)];
                    if waiting.has(slot, id) {
                        waiting.refined[block][slot][input] = waiting.refined[block][slot][input] + part;
                    }
                },
            );
        }
    }
}
