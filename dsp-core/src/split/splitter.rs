//! Hears a take in short frames, a stretch at a time, and gives the stems' samples back.

use std::sync::Arc;

use super::band::{Band, Circumstances};
use super::seats::Seats;
use crate::controls::Settings;
use crate::engine::coefficients::Coefficients;
use crate::signal::history::{History, sanitise};
use crate::signal::lanes::{Complex, Real, with_neighbours};
use crate::signal::matrix::power;
use crate::signal::simd::Isa;
use crate::signal::spectra::hann;
use crate::steering::bin::{FIRST_SEAT, SEATS, SILENCE};
use crate::steering::demand::Demand;
use crate::steering::level::GAIN;
use crate::steering::listener::Listener;
use crate::steering::tables::SteeringTables;
use crate::studio::lengths::SHORT_OVERLAP;
use crate::studio::synthesis::Synthesis;
use crate::wiring::Wiring;

/// About how long a long frame is. Shorter cuts a room's echoes off; longer leaves too few frames to learn from.
const LONG_SECONDS: f32 = 0.7;
/// A take with less wetness than this has no echoes to cut off, and gains 3 dB from frames of half that length.
const DRY: f32 = 0.3;
/// The longest stretch, and the most memory that its frames may take. Longer would be slow to follow someone who shifts.
const STRETCH_SECONDS: f32 = 28.0;
const STRETCH_BYTES: usize = 170 << 20;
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

    /// Hears a step of each input, and says whether it is now full.
    fn hear(&mut self, channels: &[&[f32]]) -> bool;

    /// The work of refining what it has heard. All of it must be done before anything is played.
    fn tasks(&mut self) -> Vec<Task<'_>>;

    /// Appends the next step to each channel of each stem, if there is one. Before the take's end, it keeps some back.
    fn play(&mut self, has_ended: bool, stems: &mut [Vec<Vec<f32>>]) -> bool;
}

/// A splitter for sources at these lateral angles, of which the first [`SEATS`] count. None if nothing can be steered.
pub fn splitter(coefficients: &Coefficients, laterals: &[f32]) -> Option<Box<dyn Splitter>> {
    let (tables, laterals) = (coefficients.steering.clone()?, &laterals[..laterals.len().min(SEATS)]);
    Some(match coefficients.inputs().next_power_of_two() {
        2 => Box::new(Stretch::<2>::new(coefficients, tables, laterals)),
        4 => Box::new(Stretch::<4>::new(coefficients, tables, laterals)),
        _ => Box::new(Stretch::<8>::new(coefficients, tables, laterals)),
    })
}

struct Stretch<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    wiring: Arc<Wiring>,
    /// The short frames in a long one, and in a stretch.
    span: usize,
    capacity: usize,
    history: History,
    listener: Listener<N>,
    seats: Seats,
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
        let mut listener = Listener::new(isa, tables.clone(), coefficients.bank.ear_inputs, hann);
        listener.scene.be_prompt();
        let pairs = |_| (0..inputs.div_ceil(2)).map(|_| Synthesis::new(listener.spectra.window())).collect();
        Self {
            isa,
            wiring: coefficients.wiring.clone(),
            span,
            capacity,
            history: History::new(inputs, grid.size),
            seats: Seats::new(laterals),
            bands: (0..grid.blocks).map(|block| Band::new(block, laterals.len(), capacity)).collect(),
            played: 0,
            wetness: (0.0, 0.0),
            syntheses: laterals.iter().map(pairs).collect(),
            listener,
            tables,
        }
    }

    fn frames(&self) -> usize {
        self.bands[0].heard.len()
    }

    #[inline(always)]
    fn store(&mut self) {
        let gain = Real::all(GAIN / self.listener.gain);
        for (band, bin) in self.bands.iter_mut().zip(&self.listener.bins) {
            band.heard.push(bin.heard.map(|input| input * gain));
            for (parts, part) in band.parts.iter_mut().zip(&bin.parts[FIRST_SEAT..]) {
                parts.push(part.map(|input| input * gain));
            }
        }
    }

    #[inline(always)]
    fn synthesise(&mut self, stems: &mut [Vec<Vec<f32>>]) {
        let (frame, bands) = (self.played, &self.bands);
        let heard: Vec<Real> = bands.iter().map(|band| power(&band.heard[frame])).collect();
        let mut spectra = vec![[Complex::ZERO; 2]; bands.len()];
        for (source, (syntheses, stem)) in self.syntheses.iter_mut().zip(stems).enumerate() {
            let start = stem[0].len();
            let own: Vec<Real> = bands.iter().map(|band| power(&band.parts[source][frame])).collect();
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
            // Stems add up to the take, so they have its channels.
            self.wiring.undo(stem, start);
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

    fn hear(&mut self, channels: &[&[f32]]) -> bool {
        // A stretch begins with the end of the last, since the long frames at either end hear too little.
        let done = self.played.saturating_sub(self.span);
        if done > 0 {
            self.bands.iter_mut().for_each(|band| band.drop_frames(done));
            self.played -= done;
        }
        let (hop, demand) = (
            self.step() / 2,
            Demand { seats: self.seats.degrees, are_seats_whole: true, ..Demand::new(&Settings::default()) },
        );
        for start in [0, hop] {
            for input in 0..channels.len() {
                let clean = self.history.slot(input, hop);
                clean.fill(0.0);
                for (channel, gain) in self.wiring.parts(input) {
                    let samples = clean.iter_mut().zip(&channels[channel][start..]);
                    samples.for_each(|(clean, &sample)| *clean += gain * sanitise(sample));
                }
            }
            self.history.advance(hop);
            self.listener.listen(&self.history, &demand);
        }
        self.listener.separate(&demand);
        let kept = 1.0 - 1.0 / self.capacity as f32;
        self.wetness = (kept * self.wetness.0 + self.listener.wetness(), kept * self.wetness.1 + 1.0);
        self.seats.follow(&self.listener.tracker);
        let isa = self.isa;
        isa.vectorise(
            #[inline(always)]
            || self.store(),
        );
        self.frames() >= self.capacity
    }

    fn tasks(&mut self) -> Vec<Task<'_>> {
        let wetness = self.wetness.0 / self.wetness.1.max(1.0);
        let span = if wetness < DRY { self.span / 2 } else { self.span };
        let circumstances = Circumstances { isa: self.isa, tables: &self.tables, span, wetness };
        self.bands.iter_mut().map(|band| Box::new(move || band.refine(circumstances)) as Task<'_>).collect()
    }

    fn play(&mut self, has_ended: bool, stems: &mut [Vec<Vec<f32>>]) -> bool {
        let is_due = self.played + if has_ended { 0 } else { self.span } < self.frames();
        if is_due {
            let isa = self.isa;
            isa.vectorise(
                #[inline(always)]
                || self.synthesise(stems),
            );
            self.played += 1;
        }
        is_due
    }
}
