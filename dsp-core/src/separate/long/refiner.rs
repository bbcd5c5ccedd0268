//! Runs the model on one long frame after another, a block at a time, and keeps what each seat has taught it.

use crate::analyse::bin::{FIRST_SEAT, SEATS};
use crate::separate::long::fine::{FineTransform, fade};
use crate::separate::long::frames::Frame;
use crate::separate::long::lengths::{LONG_OVERLAP, Lengths};
use crate::separate::long::memory::{Fit, Memory};
use crate::separate::long::model::{Model, Source};
use crate::separate::long::tone::Tone;
use crate::signal::lanes::{Complex, Real};
use crate::signal::matrix::power;
use crate::sources::seating::Seat;
use crate::tables::SteeringTables;

/// Powers are means over so many hertz: at first, when they come from the short frames, and then.
const SMOOTHING_HZ: [f32; 2] = [35.0, 24.0];
/// Every source has at least this share of a bin.
const LEAST_SHARE: f32 = 1e-3;
/// The power of what is nobody's is multiplied by no less than this.
const LEAST_REST: f32 = 0.3;
/// A long frame starts from this share of what earlier ones made of the same sound: 1 dB for Remove, at no cost.
const CARRIED: f32 = 0.8;
/// A seat learns only if the tracker has heard it within this time, or it would learn the room tone in its pauses.
const PAUSE_SECONDS: f32 = 0.5;
/// A fine bin remembers so many long frames that it had to itself, and the second number after a move.
const MEMORY_FRAMES: [f32; 2] = [200.0, 3.0];
/// In a room the fine bins foretell a tenth more of a talker's sound than their mean does. Between these, it has moved.
const MOVED_LEAD: [f32; 2] = [0.07, 0.03];
/// That is judged over so many long frames.
const FIT_FRAMES: f32 = 5.0;
/// And up to this frequency.
const FIT_TOP_HZ: f32 = 4_000.0;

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

pub(crate) struct Refiner<const N: usize> {
    lengths: Lengths,
    transform: FineTransform,
    /// For each of a long frame's short ones, the share that earlier long frames have given it.
    covered: Vec<f32>,
    model: Model<N>,
    /// The seats that are taken, and then the rest.
    sources: Vec<Source<N>>,
    /// By block.
    memories: Vec<[Memory<N>; SEATS]>,
    tones: Vec<Tone>,
    fits: [Fit; SEATS],
    /// Of the long frame in hand: its seats, from 0 to 1 whether each has moved, and where in the ring it ends.
    seats: [Option<Seat>; SEATS],
    doubts: [f32; SEATS],
    newest: usize,
}

impl<const N: usize> Refiner<N> {
    pub fn new(lengths: Lengths) -> Self {
        let Lengths { span, bins, blocks, .. } = lengths;
        let step = span / LONG_OVERLAP;
        let covered = |frame: usize| (frame + step..bins).step_by(step).map(|later| fade(span, bins, later)).sum();
        Self {
            lengths,
            transform: FineTransform::new(span, bins),
            covered: (0..bins).map(covered).collect(),
            model: Model::new(bins),
            sources: vec![Source::new(bins); SEATS + 1],
            memories: vec![std::array::from_fn(|_| Memory::new(bins)); blocks],
            tones: vec![Tone::UNKNOWN; blocks],
            fits: Default::default(),
            seats: [None; SEATS],
            doubts: [0.0; SEATS],
            newest: 0,
        }
    }

    /// Drops the long frame in hand.
    pub fn flush(&mut self) {
        self.seats = [None; SEATS];
    }

    /// Forgets the room tone. The seats' memories go with their tenants.
    pub fn forget(&mut self) {
        self.tones.fill(Tone::UNKNOWN);
    }

    /// Takes another's memories. They are too large to copy in one block, and the other has little left to refine.
    pub fn inherit(&mut self, older: &mut Self) {
        std::mem::swap(&mut self.memories, &mut older.memories);
        self.tones.copy_from_slice(&older.tones);
    }

    /// Begins the long frame that ends with this short one.
    pub fn begin(&mut self, newest: usize, seats: [Option<Seat>; SEATS]) {
        for (seat, (fit, doubt)) in self.fits.iter_mut().zip(&mut self.doubts).enumerate() {
            let is_same = seats[seat].zip(self.seats[seat]).is_some_and(|(now, then)| now.tenant == then.tenant);
            let kept = if is_same && fit.whole > 1e-6 { 1.0 - 1.0 / FIT_FRAMES } else { 0.0 };
            *fit = Fit { fine: kept * fit.fine, mean: kept * fit.mean, whole: kept * fit.whole };
            let [sure, moved] = MOVED_LEAD;
            let lead = (fit.fine - fit.mean) / (fit.whole + 1e-9);
            *doubt = ((lead - sure) / (moved - sure)).clamp(0.0, 1.0) * f32::from(fit.whole > 1.0);
        }
        (self.newest, self.seats) = (newest, seats);
    }

    /// From 0 to 1: how much of the latest sound is of seats that have moved.
    pub fn doubt(&self) -> f32 {
        let doubted: f32 = self.fits.iter().zip(self.doubts).map(|(fit, doubt)| doubt * fit.whole).sum();
        doubted / (self.fits.iter().map(|fit| fit.whole).sum::<f32>() + 1.0)
    }

    /// Each seat that is taken, with its index.
    fn taken(&self) -> impl Iterator<Item = (usize, Seat)> + Clone + use<N> {
        self.seats.into_iter().enumerate().filter_map(|(index, seat)| Some((index, seat?)))
    }

    /// Where in a ring of this length each of the long frame's short ones is.
    fn places(&self, ring: usize) -> impl Fn(usize) -> usize + use<N> {
        let first = (self.newest + ring + 1 - self.lengths.bins) % ring;
        move |frame| if first + frame < ring { first + frame } else { first + frame - ring }
    }

    /// Does one step of adding the long frame's parts to a block of the short ones.
    #[inline(always)]
    pub fn refine(&mut self, tables: &SteeringTables, frames: &mut [Frame<N>], block: usize, step: Step) {
        let (Lengths { span, bins, .. }, at) = (self.lengths, self.places(frames.len()));
        if step == Step::Analyse {
            for frame in (bins - span / LONG_OVERLAP..bins).map(|frame| &frames[at(frame)]).filter(|it| it.is_heard()) {
                self.tones[block].hear(power(&frame.blocks[block].heard), 2.0 * tables.grid.hop_seconds());
            }
        }
        let wetness = frames[self.newest].circumstances.as_ref().map_or(0.0, |newest| newest.wetness);
        match (step, self.taken().count()) {
            (_, 0) => {}
            (Step::Analyse, _) => self.analyse(frames, block, tables.arriving.receivers),
            (Step::Divide, count) => self.divide(tables, block, count, wetness),
            (Step::Return, _) => self.give_back(tables, frames, block, wetness),
        }
    }

    /// Learns from the parts, and takes them back to the short frames.
    #[inline(always)]
    fn give_back(&mut self, tables: &SteeringTables, frames: &mut [Frame<N>], block: usize, wetness: f32) {
        let (at, inputs) = (self.places(frames.len()), tables.arriving.receivers);
        for (index, (seat, Seat { paused_seconds, .. })) in self.taken().enumerate() {
            let (source, memory) = (&self.sources[index], &mut self.memories[block][seat]);
            if paused_seconds < PAUSE_SECONDS {
                if tables.grid.hertz(block, 0) < FIT_TOP_HZ {
                    memory.judge(&self.model, source, &mut self.fits[seat]);
                }
                memory.learn(
                    &self.model,
                    source,
                    1.0 / MEMORY_FRAMES[0] + self.doubts[seat] / MEMORY_FRAMES[1],
                    wetness,
                );
            }
            for input in 0..inputs {
                self.transform.inverse(
                    #[inline(always)]
                    |bin| source.parts[bin][input],
                    #[inline(always)]
                    |frame, part| {
                        let sum = &mut frames[at(frame)].refined[block][seat][input];
                        *sum = *sum + part;
                    },
                );
            }
        }
    }

    /// Takes what was heard, and the best parts that there are so far, to the fine bins.
    #[inline(always)]
    fn analyse(&mut self, frames: &[Frame<N>], block: usize, inputs: usize) {
        let (at, count) = (self.places(frames.len()), self.taken().count());
        for input in 0..inputs {
            self.transform.forward(
                #[inline(always)]
                |frame| {
                    if frames[at(frame)].is_heard() {
                        frames[at(frame)].blocks[block].heard[input]
                    } else {
                        Complex::ZERO
                    }
                },
                #[inline(always)]
                |bin, heard| (self.model.heard[bin][input], self.sources[count].parts[bin][input]) = (heard, heard),
            );
            for (index, (seat, Seat { tenant, .. })) in self.taken().enumerate() {
                self.transform.forward(
                    #[inline(always)]
                    |index| {
                        let frame = &frames[at(index)];
                        if !frame.has(seat, tenant) {
                            return Complex::ZERO;
                        }
                        let rough = frame.blocks[block].parts[FIRST_SEAT + seat][input];
                        let change = frame.refined[block][seat][input] - rough * Real::all(self.covered[index]);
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
        let taken = self.taken();
        let (model, sources) = (&mut self.model, &mut self.sources[..=count]);
        for (round, hertz) in SMOOTHING_HZ.into_iter().enumerate() {
            let reach = (hertz * tables.grid.hop_seconds() * self.lengths.bins as f32).round() as usize;
            model.weigh(sources, reach.min(self.lengths.bins / 2 - 1), LEAST_SHARE);
            if round == 0 {
                model.leave_to_nobody(
                    &mut sources[count],
                    &tables.diffuse[block * N * N..],
                    self.tones[block].power() * wetness,
                    LEAST_REST,
                );
                for (source, (seat, Seat { tenant, paused_seconds, .. })) in sources.iter_mut().zip(taken.clone()) {
                    let memory = &mut self.memories[block][seat];
                    memory.assign(tenant);
                    memory.recall(model, source, if paused_seconds < PAUSE_SECONDS { 1.0 } else { 1e-3 });
                }
            }
            model.divide(sources);
        }
    }
}
