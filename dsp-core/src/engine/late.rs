//! Studio in the chain. The chain runs as ever, but for what is steered; its output then waits here for Studio's.
//!
//! So the controls act on the sound that came in when they moved, and what is not steered keeps its samples.

use super::coefficients::Coefficients;
use crate::controls::Settings;
use crate::engine::studio::{Studio, studio};
use crate::signal::history::History;
use crate::signal::simd::{Aligned, Isa, copy};
use crate::timing::MAX_CHANNELS;

/// After the channels, the delay line holds the gain of Studio's ears.
const GAIN: usize = MAX_CHANNELS;

pub(super) struct Late {
    /// It is missing only where the command knows that nothing is steered.
    pub studio: Option<Box<dyn Studio>>,
    delay: usize,
    waiting: History,
    gains: Aligned<f32>,
}

impl Late {
    pub fn new(isa: Isa, coefficients: &Coefficients) -> Self {
        let timing = coefficients.bank.timing;
        let has_room = coefficients.room_frames() > 0;
        let delay = coefficients.latency() - timing.latency;
        Self {
            studio: coefficients
                .steering
                .clone()
                .map(|tables| studio(isa, coefficients.bank.clone(), tables, has_room)),
            delay,
            waiting: History::new(MAX_CHANNELS + 1, delay + timing.tick),
            gains: Aligned::new(timing.tick),
        }
    }

    pub fn flush(&mut self) {
        self.waiting.reset();
        self.studio.iter_mut().for_each(|studio| studio.flush());
    }

    pub fn begin_tick(&mut self, heard: &History, settings: &Settings) {
        self.studio.iter_mut().for_each(|studio| studio.tick(heard, settings));
    }

    /// Where to write the gain that Studio's ears have in the next frames.
    #[inline(always)]
    pub fn gains(&mut self, frames: usize) -> &mut [f32] {
        self.waiting.slot(GAIN, frames)
    }

    /// Replaces frames of the chain's output, which begin at a position in the tick, by those that are due.
    #[inline(always)]
    pub fn exchange(&mut self, channels: &mut [&mut [f32]], span: std::ops::Range<usize>, position: usize) {
        let frames = span.len();
        for (index, channel) in channels.iter().enumerate() {
            copy(self.waiting.slot(index, frames), &channel[span.clone()]);
        }
        self.waiting.advance(frames);
        let gains = &mut self.gains[..frames];
        self.waiting.read(GAIN, self.delay, gains);
        for (index, channel) in channels.iter_mut().enumerate() {
            let out = &mut channel[span.clone()];
            self.waiting.read(index, self.delay, out);
            if let Some(studio) = self.studio.as_ref().filter(|_| index < 2) {
                for ((out, gain), steered) in out.iter_mut().zip(&*gains).zip(&studio.ear(index)[position..]) {
                    *out += gain * steered;
                }
            }
        }
    }
}
