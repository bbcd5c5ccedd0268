//! Hears a take in short frames, a stretch at a time, and gives the stems' samples back.

use std::sync::Arc;

use super::band::{Band, Context};
use super::rough::Rough;
use crate::analyse::block::SILENCE;
use crate::engine::coefficients::Coefficients;
use crate::lengths::SHORT_OVERLAP;
use crate::render::synthesis::Synthesis;
use crate::signal::inputs::with_inputs;
use crate::signal::lanes::{Complex, Real, keep_lanes, with_neighbours};
use crate::signal::matrix::power;
use crate::signal::simd::Isa;
use crate::sources::SLOTS;
use crate::tables::SteeringTables;
use crate::wiring::Wiring;

/// About how long a long frame is. Shorter cuts a room's echoes off; longer leaves too few frames to learn from.
const LONG_SECONDS: f32 = 0.7;
/// A take with less wetness than this has no echoes to cut off, and gains 3 dB from frames of half that length.
const DRY: f32 = 0.3;
/// The longest stretch, and the most memory that its frames may take. Longer would be slow to follow someone who shifts.
const STRETCH_SECONDS: f32 = 28.0;
const STRETCH_BYTES: usize = 170 << 20;
/// The most memory for the next stretch's frames, which are heard while this one is refined, and for both together.
const AHEAD_BYTES: usize = 64 << 20;
const ALL_BYTES: usize = 180 << 20;
/// The most steps that are played at a time: enough to be worth a thread.
const PLAYED_STEPS: usize = 256;
/// Long frames smear an attack, so no stem has more than this many times the power that was heard.
const CEILING: f32 = 4.0;

/// Work that may be done on any thread, in any order.
pub type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Parts a take into stems. It is given samples until it is full or the take ends, then refined, and then played out.
pub trait Splitter {
    /// How many frames it hears or plays at a time.
    fn step(&self) -> usize;

    /// By how many frames the stems lag the take.
    fn latency(&self) -> usize;

    /// How many frames of the next stretch [`Self::tasks`] can hear.
    fn reach(&self) -> usize;

    /// Hears a step of each input, and says whether it is now full.
    fn hear(&mut self, channels: &[&[f32]]) -> bool;

    /// The work of refining what it has heard. All of it must be done before anything is played.
    ///
    /// `ahead` holds any number of each input's next frames. One more task hears those, which leaves [`Self::hear`]
    /// little to do when it is given them, and changes no result.
    fn tasks<'a>(&'a mut self, ahead: &'a [&'a [f32]]) -> Vec<Task<'a>>;

    /// The number of the stems' next frames, and the work of appending them to each channel of each stem. Before the
    /// take's end, it keeps some back.
    fn play<'a>(&'a mut self, has_ended: bool, stems: &'a mut [Vec<Vec<f32>>]) -> (usize, Vec<Task<'a>>);
}

/// A splitter for sources at these lateral angles, of which the first [`SLOTS`] count. None if nothing can be steered.
pub fn splitter(coefficients: &Coefficients, laterals: &[f32]) -> Option<Box<dyn Splitter>> {
    let (tables, laterals) = (coefficients.steering.clone()?, &laterals[..laterals.len().min(SLOTS)]);
    Some(with_inputs!(coefficients.inputs(), N => Box::new(Stretch::<N>::new(coefficients, tables, laterals))))
}

struct Stretch<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    wiring: Arc<Wiring>,
    /// The short frames in a long one, and in a stretch.
    span: usize,
    capacity: usize,
    /// The short frames that may be heard ahead.
    reach: usize,
    rough: Rough<N>,
    bands: Vec<Band<N>>,
    /// The next short frame to be played.
    played: usize,
    /// The sum of the wetness over about the last stretch, and its number of frames.
    wetness: (f32, f32),
    /// By source and pair of channels.
    syntheses: Vec<Vec<Synthesis>>,
}

impl<const N: usize> Stretch<N> {
    fn new(coefficients: &Coefficients, tables: Arc<SteeringTables>, laterals: &[f32]) -> Self {
        let (isa, grid, inputs) = (Isa::best(), tables.grid, coefficients.inputs());
        let frames = |seconds: f32| seconds / (2.0 * grid.hop_seconds());
        let span = 16 * (frames(LONG_SECONDS) / 16.0).round() as usize;
        let frame_bytes = grid.blocks * (laterals.len() + 1) * N * size_of::<Complex>();
        let capacity = (frames(STRETCH_SECONDS) as usize).min(STRETCH_BYTES / frame_bytes).max(4 * span);
        let rough = Rough::new(isa, coefficients, tables.clone(), laterals);
        let pairs = |_| (0..inputs.div_ceil(2)).map(|_| Synthesis::new(rough.analyser.spectra.window())).collect();
        Self {
            isa,
            wiring: coefficients.wiring.clone(),
            span,
            capacity,
            reach: (AHEAD_BYTES.min(ALL_BYTES.saturating_sub(capacity * frame_bytes)) / frame_bytes)
                .min(capacity - 2 * span),
            bands: (0..grid.blocks).map(|block| Band::new(block, laterals.len(), capacity)).collect(),
            played: 0,
            wetness: (0.0, 0.0),
            syntheses: laterals.iter().map(pairs).collect(),
            rough,
            tables,
        }
    }

    fn frames(&self) -> usize {
        self.bands[0].heard.len()
    }
}

/// Appends one source's part of a short frame to its stem.
#[inline(always)]
fn synthesise<const N: usize>(
    bands: &[Band<N>],
    frame: usize,
    source: usize,
    syntheses: &mut [Synthesis],
    stem: &mut [Vec<f32>],
) {
    let (mut heard, mut own) = (vec![Real::ZERO; bands.len()], vec![Real::ZERO; bands.len()]);
    for (block, band) in bands.iter().enumerate() {
        keep_lanes();
        (heard[block], own[block]) = (power(&band.heard[frame]), power(&band.parts[source][frame]));
    }
    let mut spectra = vec![[Complex::ZERO; 2]; bands.len()];
    for (pair, (synthesis, channels)) in syntheses.iter_mut().zip(stem.chunks_mut(2)).enumerate() {
        for (block, (spectra, band)) in spectra.iter_mut().zip(bands).enumerate() {
            let room = with_neighbours(&heard, block) * CEILING / (with_neighbours(&own, block) + SILENCE);
            let (part, gain) = (&band.parts[source][frame], room.at_most(1.0).sqrt());
            *spectra = [part[2 * pair] * gain, part[2 * pair + 1] * gain];
        }
        synthesis.advance();
        synthesis.add_spectra(&spectra);
        for (member, channel) in channels.iter_mut().enumerate() {
            channel.extend_from_slice(synthesis.finished(member));
        }
    }
}

impl<const N: usize> Splitter for Stretch<N> {
    fn step(&self) -> usize {
        self.tables.grid.size / SHORT_OVERLAP
    }

    fn latency(&self) -> usize {
        self.tables.grid.size - self.step()
    }

    fn reach(&self) -> usize {
        self.reach * self.step()
    }

    fn hear(&mut self, channels: &[&[f32]]) -> bool {
        // A stretch begins with the end of the last, since the long frames at either end hear too little.
        let done = self.played.saturating_sub(self.span);
        if done > 0 {
            self.bands.iter_mut().for_each(|band| band.drop_frames(done));
            self.played -= done;
        }
        if self.rough.is_empty() {
            self.rough.hear(channels, self.step());
        }
        let (frame, wetness) = self.rough.take();
        for (band, block) in self.bands.iter_mut().zip(frame.chunks(self.syntheses.len() + 1)) {
            band.heard.push(block[0]);
            band.parts.iter_mut().zip(&block[1..]).for_each(|(parts, part)| parts.push(*part));
        }
        let kept = 1.0 - 1.0 / self.capacity as f32;
        self.wetness = (kept * self.wetness.0 + wetness, kept * self.wetness.1 + 1.0);
        self.frames() >= self.capacity
    }

    fn tasks<'a>(&'a mut self, ahead: &'a [&'a [f32]]) -> Vec<Task<'a>> {
        let (step, wetness) = (self.step(), self.wetness.0 / self.wetness.1.max(1.0));
        let span = if wetness < DRY { self.span / 2 } else { self.span };
        let context = Context { isa: self.isa, tables: &self.tables, span, wetness };
        let rough = &mut self.rough;
        // This is the longest task, so it comes first.
        let hearing = rough.is_empty().then(move || Box::new(move || rough.hear(ahead, step)) as Task<'a>);
        let refining = self.bands.iter_mut().map(|band| Box::new(move || band.refine(context)) as Task<'a>);
        hearing.into_iter().chain(refining).collect()
    }

    fn play<'a>(&'a mut self, has_ended: bool, stems: &'a mut [Vec<Vec<f32>>]) -> (usize, Vec<Task<'a>>) {
        let due = self.frames().saturating_sub(self.played + if has_ended { 0 } else { self.span }).min(PLAYED_STEPS);
        let (step, first) = (self.step(), self.played);
        self.played += due;
        let (isa, bands, wiring) = (self.isa, &self.bands, &self.wiring);
        let mut tasks: Vec<Task<'a>> = Vec::new();
        for (source, (syntheses, stem)) in self.syntheses.iter_mut().zip(stems).enumerate() {
            tasks.push(Box::new(move || {
                let start = stem[0].len();
                for frame in first..first + due {
                    isa.vectorise(
                        #[inline(always)]
                        || synthesise(bands, frame, source, syntheses, stem),
                    );
                }
                // Stems add up to the take, so they have its channels.
                wiring.undo(stem, start);
            }));
        }
        (due * step, tasks)
    }
}
