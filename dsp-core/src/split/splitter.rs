//! Takes a take through the second pass, a stretch at a time.

use std::io;
use std::sync::Arc;

use super::band::{Band, Fitting};
use super::output::{Output, Played, Renderer, Sound};
use super::rough::{Moment, Rough};
use super::survey::Packed;
use crate::controls::Settings;
use crate::engine::coefficients::Coefficients;
use crate::lengths::SHORT_OVERLAP;
use crate::remix::Strip;
use crate::signal::inputs::with_inputs;
use crate::signal::lanes::Complex;
use crate::tables::SteeringTables;

/// The longest stretch, and the most memory that its frames may take. Longer would be slow to follow someone who shifts.
const STRETCH_SECONDS: f32 = 28.0;
const STRETCH_BYTES: usize = 170 << 20;
/// The most memory for the next stretch's frames, which are heard while this one is refined, and for both together.
const AHEAD_BYTES: usize = 64 << 20;
const ALL_BYTES: usize = 180 << 20;
/// The most short frames that are played at a time: enough to be worth a thread.
const PLAYED_FRAMES: usize = 256;

/// Work that may be done on any thread, in any order.
pub type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Does all the tasks that it is given, or fails.
pub type ShareOut<'a> = &'a dyn Fn(Vec<Task<'_>>) -> io::Result<()>;

/// Writes the next of the survey's estimates.
pub type Estimates = Box<dyn FnMut(&mut Packed) + Send>;

/// What a take is to be parted into.
pub struct Brief<'a> {
    /// The lateral angles at which the sources begin: no more than [`crate::sources::SLOTS`].
    pub homes: &'a [f32],
    /// Those of sources that are to stay in the rest.
    pub unseated: &'a [f32],
    /// Stems take Denoise and Dereverb from these, and a mix takes all.
    pub settings: Settings,
    /// For a mix, each source's strip.
    pub strips: &'a [Strip],
    /// What is made of the parts.
    pub output: Output,
    /// The take's length. Its stretches are made equally long, since a short one has too little to learn from.
    pub frames: usize,
    /// Whether a thread is to spare for hearing the next stretch early. It changes no result.
    pub hears_ahead: bool,
}

/// Parts a take. After each piece that it is given, it is played until it has nothing more.
pub trait Splitter {
    /// Takes each channel's next frames. None at all end the take.
    fn hear(&mut self, channels: &[&[f32]]);

    /// The next piece of the result, if one is due. After a failure, it must not be asked again.
    fn play(&mut self, share_out: ShareOut<'_>) -> io::Result<Option<Played>>;
}

/// A splitter for a take that has been surveyed with the same coefficients.
pub fn splitter(coefficients: &Coefficients, brief: Brief<'_>, estimates: Estimates) -> Box<dyn Splitter> {
    with_inputs!(coefficients.inputs(), N => Box::new(Stretch::<N>::new(coefficients, brief, estimates)))
}

struct Stretch<const N: usize> {
    tables: Arc<SteeringTables>,
    /// The short frames in a long one, in a stretch, and that may be heard ahead.
    span: usize,
    capacity: usize,
    reach: usize,
    /// The take from the hop that is to be played next, and how many of those hops have been heard.
    queue: Sound,
    heard: usize,
    /// How many of the take's frames have yet to be played, and whether more will come.
    unplayed: usize,
    has_ended: bool,
    rough: Rough<N>,
    bands: Vec<Band<N>>,
    moments: Vec<Moment>,
    /// The short frames that have been played, and those that may be.
    played: usize,
    due: usize,
    renderer: Renderer<N>,
}

impl<const N: usize> Stretch<N> {
    fn new(coefficients: &Coefficients, brief: Brief<'_>, estimates: Estimates) -> Self {
        let Brief { homes, unseated, frames: length, hears_ahead, .. } = brief;
        let tables = coefficients.steering.clone().expect("a surveyor was made from them");
        let (grid, frames) = (tables.grid, |seconds: f32| seconds / tables.grid.hop_seconds());
        let span = Fitting::span(grid);
        let frame_bytes = grid.blocks * ((homes.len() + 1) * N + 1) * size_of::<Complex>();
        let capacity = (frames(STRETCH_SECONDS) as usize).min(STRETCH_BYTES / frame_bytes).max(4 * span);
        let hops = length / grid.hop + SHORT_OVERLAP + 1;
        let capacity = hops.div_ceil(hops.div_ceil(capacity - 2 * span)) + 2 * span;
        let reach = AHEAD_BYTES.min(ALL_BYTES.saturating_sub(capacity * frame_bytes)) / frame_bytes;
        let rough = Rough::new(coefficients, tables.clone(), [homes, unseated], estimates);
        Self {
            span,
            capacity,
            reach: if hears_ahead { reach.min(capacity - 2 * span) } else { 0 },
            queue: vec![Vec::new(); coefficients.inputs()],
            heard: 0,
            unplayed: 0,
            has_ended: false,
            bands: (0..grid.blocks).map(|block| Band::new(block, homes.len(), capacity)).collect(),
            moments: Vec::new(),
            played: 0,
            due: 0,
            renderer: Renderer::new(coefficients, tables.clone(), rough.analyser.spectra.window(), &brief),
            rough,
            tables,
        }
    }

    fn hops(&self) -> usize {
        self.queue[0].len() / self.tables.grid.hop
    }

    /// Fills the stretch as far as the take has come.
    fn fill(&mut self) {
        // A stretch begins with the end of the last, since the long frames at either end hear too little.
        let done = self.played.saturating_sub(self.span);
        if done > 0 {
            self.bands.iter_mut().for_each(|band| band.drop_frames(done));
            self.moments.drain(..done);
            (self.played, self.due) = (self.span, self.span);
        }
        while self.moments.len() < self.capacity {
            if let Some(moment) = self.rough.take(&mut self.bands) {
                self.moments.push(moment);
            } else if self.heard < self.hops() {
                self.rough.hear(&self.queue, self.heard..self.heard + 1);
                self.heard += 1;
            } else {
                break;
            }
        }
    }

    /// Refines the stretch, and meanwhile hears the start of the next.
    fn refine(&mut self, share_out: ShareOut<'_>) -> io::Result<()> {
        let ahead = self.heard..self.hops().min(self.heard + self.reach);
        self.heard = ahead.end;
        let fitting = Fitting::new(&self.tables, &self.moments);
        let (rough, queue) = (&mut self.rough, &self.queue);
        // This is the longest task, so it comes first.
        let hearing: Task<'_> = Box::new(move || rough.hear(queue, ahead));
        let refining = self.bands.iter_mut().map(|band| Box::new(move || band.refine(fitting)) as Task<'_>);
        share_out([hearing].into_iter().chain(refining).collect())
    }
}

impl<const N: usize> Splitter for Stretch<N> {
    fn hear(&mut self, channels: &[&[f32]]) {
        self.queue.iter_mut().zip(channels).for_each(|(queue, next)| queue.extend_from_slice(next));
        self.unplayed += channels[0].len();
        if channels[0].is_empty() && !std::mem::replace(&mut self.has_ended, true) {
            // Silence pushes the last frames out.
            let grid = self.tables.grid;
            let padded = (self.queue[0].len() + grid.size - grid.hop).next_multiple_of(grid.hop);
            self.queue.iter_mut().for_each(|queue| queue.resize(padded, 0.0));
        }
    }

    fn play(&mut self, share_out: ShareOut<'_>) -> io::Result<Option<Played>> {
        if self.played == self.due {
            self.fill();
            let (frames, hops) = (self.moments.len(), self.hops());
            let is_full = frames == self.capacity && (self.has_ended || hops >= self.heard + self.reach);
            if frames == self.played || !(is_full || self.has_ended) {
                return Ok(None);
            }
            self.refine(share_out)?;
            self.due = if frames == self.capacity { frames - self.span } else { frames };
        }
        let frames = self.played..self.due.min(self.played + PLAYED_FRAMES);
        (self.played, self.heard) = (frames.end, self.heard - frames.len());
        let take = self.queue.iter_mut().map(|it| it.drain(..frames.len() * self.tables.grid.hop).collect()).collect();
        let played = self.renderer.play(&self.bands, &self.moments, frames, take, self.unplayed, share_out)?;
        self.unplayed -= played.sounds[0][0].len();
        Ok(Some(played))
    }
}
