//! Studio in the chain. The chain runs as ever, but for what is steered; its output then waits here for Studio's.
//!
//! So the controls act on the sound that came in when they moved, and what is not steered keeps its samples.

use super::coefficients::Coefficients;
use super::pipeline::Steering;
use crate::signal::history::History;
use crate::signal::simd::{Aligned, copy};
use crate::timing::MAX_CHANNELS;

/// After the channels, the delay line holds the gain of Studio's ears.
const GAIN: usize = MAX_CHANNELS;

pub(super) struct DelayCompensation {
    delay: usize,
    waiting: History,
    gains: Aligned<f32>,
}

impl DelayCompensation {
    /// There is none where the latency is the lattice's own.
    pub fn new(coefficients: &Coefficients) -> Option<Self> {
        let (delay, tick) = (coefficients.latency() - coefficients.filter_delay(), coefficients.bank.timing.tick);
        (delay > 0).then(|| Self {
            delay,
            waiting: History::new(MAX_CHANNELS + 1, delay + tick),
            gains: Aligned::new(tick),
        })
    }

    pub fn flush(&mut self) {
        self.waiting.reset();
    }

    /// Where to write the gain that Studio's ears have in the next frames.
    #[inline(always)]
    pub fn gains(&mut self, frames: usize) -> &mut [f32] {
        self.waiting.slot(GAIN, frames)
    }

    /// Replaces frames of the chain's output, which begin at a position in the tick, by those that are due.
    #[inline(always)]
    pub fn exchange(
        &mut self,
        studio: Option<&dyn Steering>,
        channels: &mut [&mut [f32]],
        span: std::ops::Range<usize>,
        position: usize,
    ) {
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
            if let Some(studio) = studio.filter(|_| index < 2) {
                for ((out, gain), steered) in out.iter_mut().zip(&*gains).zip(&studio.ear(index)[position..]) {
                    *out += gain * steered;
                }
            }
        }
    }
}
