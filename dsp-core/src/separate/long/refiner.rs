//! Runs the model on one long frame after another, a block at a time, and keeps what each source has taught it.

use super::fine::{FineTransform, fade};
use super::memory::{Fit, Memory};
use super::model::{Model, SourceModel};
use super::tone::Tone;
use crate::lengths::{LONG_OVERLAP, Lengths};
use crate::separate::frame::Frame;
use crate::signal::lanes::{Complex, Real};
use crate::signal::matrix::{Vector, power};
use crate::sources::layout::{FIRST_SOURCE, Layout, SLOTS, Source};
use crate::tables::SteeringTables;

/// Powers are means over so many hertz: at first, when they come from the short frames, and then.
const SMOOTHING_HZ: [f32; 2] = [35.0, 24.0];
/// Every source has at least this share of a bin.
const LEAST_SHARE: f32 = 1e-3;
/// The power of what is nobody's is multiplied by no less than this.
const LEAST_REST: f32 = 0.3;
/// A long frame starts from this share of what earlier ones made of the same sound: 1 dB for Remove, at no cost.
const CARRIED: f32 = 0.8;
/// A source learns only if the tracker has heard it within this time, or it would learn the room tone in its pauses.
const PAUSE_SECONDS: f32 = 0.5;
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
    transform: FineTransform,
    model: Model<N>,
    /// The layout's sources, and then the rest.
    sources: Vec<SourceModel<N>>,
    /// By block.
    memories: Vec<[Memory<N>; SLOTS]>,
    tones: Vec<Tone>,
    fits: [Fit; SLOTS],
    /// Of the long frame in hand: its sources, from 0 to 1 whether each has moved, and where in the ring it ends.
    layout: Layout,
    movements: [f32; SLOTS],
    newest: usize,
}

impl<const N: usize> Refiner<N> {
    pub fn new(lengths: Lengths) -> Self {
        let Lengths { span, bins, blocks, .. } = lengths;
        Self {
            lengths,
            transform: FineTransform::new(span, bins),
            model: Model::new(bins),
            sources: vec![SourceModel::new(bins); SLOTS + 1],
            memories: vec![std::array::from_fn(|_| Memory::new(bins)); blocks],
            tones: vec![Tone::UNKNOWN; blocks],
            fits: Default::default(),
            layout: Layout::EMPTY,
            movements: [0.0; SLOTS],
            newest: 0,
        }
    }

    pub fn forget(&mut self) {
        self.tones.fill(Tone::UNKNOWN);
        self.memories.as_flattened_mut().iter_mut().for_each(|memory| memory.id = 0);
        self.fits = Default::default();
    }

    /// Takes another's memories. They are too large to copy in one block, and the other has little left to refine.
    pub fn inherit(&mut self, older: &mut Self) {
        std::mem::swap(&mut self.memories, &mut older.memories);
        self.tones.copy_from_slice(&older.tones);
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
        (self.newest, self.layout) = (newest, *layout);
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
        let (Lengths { span, bins, .. }, at) = (self.lengths, self.places(frames.len()));
        if step == Step::Analyse {
            for frame in (bins - span / LONG_OVERLAP..bins).map(|frame| &frames[at(frame)]).filter(|it| it.is_heard) {
                self.tones[block].hear(power(&frame.frame.blocks[block].heard), 2.0 * tables.grid.hop_seconds());
            }
        }
        let wetness = frames[self.newest].frame.scene.wetness;
        match (step, self.layout.taken().count()) {
            (_, 0) => {}
            (Step::Analyse, _) => self.analyse(frames, block, tables.arriving.receivers),
            (Step::Divide, count) => self.divide(tables, block, count, wetness),
            (Step::Return, _) => self.give_back(tables, frames, block, wetness),
        }
    }

    /// Learns from the parts, and takes them back to the short frames.
    #[inline(always)]
    fn give_back(&mut self, tables: &SteeringTables, frames: &mut [Waiting<N>], block: usize, wetness: f32) {
        let (at, inputs) = (self.places(frames.len()), tables.arriving.receivers);
        for (index, (slot, Source { id, paused_seconds, .. })) in self.layout.taken().enumerate() {
            let (source, memory) = (&self.sources[index], &mut self.memories[block][slot]);
            if paused_seconds < PAUSE_SECONDS {
                if tables.grid.hertz(block, 0) < FIT_TOP_HZ {
                    memory.judge(&self.model, source, &mut self.fits[slot]);
                }
                memory.learn(
                    &self.model,
                    source,
                    1.0 / MEMORY_FRAMES[0] + self.movements[slot] / MEMORY_FRAMES[1],
                    wetness,
                );
            }
            for input in 0..inputs {
                self.transform.inverse(
                    #[inline(always)]
                    |bin| source.parts[bin][input],
                    #[inline(always)]
                    |frame, part| {
                        let waiting = &mut frames[at(frame)];
                        if waiting.has(slot, id) {
                            waiting.refined[block][slot][input] = waiting.refined[block][slot][input] + part;
                        }
                    },
                );
            }
        }
    }

    /// Takes what was heard, and the best parts that there are so far, to the fine bins.
    #[inline(always)]
    fn analyse(&mut self, frames: &[Waiting<N>], block: usize, inputs: usize) {
        let (at, count) = (self.places(frames.len()), self.layout.taken().count());
        for input in 0..inputs {
            self.transform.forward(
                #[inline(always)]
                |frame| {
                    if frames[at(frame)].is_heard {
                        frames[at(frame)].frame.blocks[block].heard[input]
                    } else {
                        Complex::ZERO
                    }
                },
                #[inline(always)]
                |bin, heard| (self.model.heard[bin][input], self.sources[count].parts[bin][input]) = (heard, heard),
            );
            for (index, (slot, Source { id, .. })) in self.layout.taken().enumerate() {
                self.transform.forward(
                    #[inline(always)]
                    |index| {
                        let frame = &frames[at(index)];
                        if !frame.has(slot, id) {
                            return Complex::ZERO;
                        }
                        let rough = frame.frame.blocks[block].parts[FIRST_SOURCE + slot][input];
                        let change = frame.refined[block][slot][input] - rough * Real::all(frame.covered[slot]);
                        rough + change * Real::all(CARRIED)
                    },
                    #[inline(always)]
                    |bin, part| {
                        self.sources[index].parts[bin][input] = part;
                        self.sources[count].parts[bin][input] = self.sources[count].parts[bin][input] - part;
                    },
                );
            }
        }
    }

    /// Two rounds of the filter, the second with the powers that the first has found.
    #[inline(always)]
    fn divide(&mut self, tables: &SteeringTables, block: usize, count: usize, wetness: f32) {
        let taken = self.layout.taken();
        let (model, sources) = (&mut self.model, &mut self.sources[..=count]);
        for (round, hertz) in SMOOTHING_HZ.into_iter().enumerate() {
            let reach = (hertz * tables.grid.hop_seconds() * self.lengths.bins as f32).round() as usize;
            model.weigh(sources, reach.min(self.lengths.bins / 2 - 1), LEAST_SHARE);
            if round == 0 {
                model.model_residual(
                    &mut sources[count],
                    &tables.diffuse[block * N * N..],
                    self.tones[block].power() * wetness,
                    LEAST_REST,
                );
                for (source, (slot, Source { id, paused_seconds, .. })) in sources.iter_mut().zip(taken.clone()) {
                    let memory = &mut self.memories[block][slot];
                    memory.assign(id);
                    memory.recall(model, source, if paused_seconds < PAUSE_SECONDS { 1.0 } else { 1e-3 });
                }
            }
            model.divide(sources);
        }
    }
}
