//! The recent past of several channels, for delays and for side-chain analysis.

use std::ops::Range;

use crate::signal::simd::{Aligned, copy, put_scaled};
use crate::wiring::Wiring;

pub(crate) struct History {
    samples: Aligned<f32>,
    /// Frames per channel: a power of two.
    size: usize,
    next: usize,
}

impl History {
    pub fn new(channels: usize, frames: usize) -> Self {
        let size = frames.next_power_of_two();
        Self { samples: Aligned::new(channels * size), size, next: 0 }
    }

    /// How many frames it holds.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn reset(&mut self) {
        self.samples.clear();
        self.next = 0;
    }

    /// Where to write a channel's next frames. They must not cross a multiple of the size, which runs of at most a
    /// tick that end on ticks never do.
    #[inline(always)]
    pub fn slot(&mut self, channel: usize, frames: usize) -> &mut [f32] {
        self.slot_from(channel, 0, frames)
    }

    /// The same from some frames before the next.
    #[inline(always)]
    pub fn slot_from(&mut self, channel: usize, before: usize, frames: usize) -> &mut [f32] {
        &mut self.samples[channel * self.size + self.next - before..][..frames]
    }

    pub fn advance(&mut self, frames: usize) {
        self.next = (self.next + frames) & (self.size - 1);
    }

    /// Appends the inputs that a wiring makes of these frames of a recording.
    pub fn append(&mut self, wiring: &Wiring, channels: &[impl AsRef<[f32]>], mut frames: Range<usize>) {
        while !frames.is_empty() {
            let run = frames.len().min(self.size - self.next);
            for input in 0..channels.len() {
                let slot = self.slot(input, run);
                slot.fill(0.0);
                for (channel, gain) in wiring.parts(input) {
                    let samples = slot.iter_mut().zip(&channels[channel].as_ref()[frames.start..]);
                    samples.for_each(|(sum, &sample)| *sum += gain * sanitise(sample));
                }
            }
            self.advance(run);
            frames.start += run;
        }
    }

    /// So many frames that end `delay` frames before the present, in two runs.
    #[inline(always)]
    pub fn runs(&self, channel: usize, delay: usize, frames: usize) -> [&[f32]; 2] {
        let ring = &self.samples[channel * self.size..][..self.size];
        let start = (self.next + self.size - delay - frames) & (self.size - 1);
        let first = frames.min(self.size - start);
        [&ring[start..start + first], &ring[..frames - first]]
    }

    /// The same for frames that do not cross a multiple of the size.
    #[inline(always)]
    pub fn run(&self, channel: usize, delay: usize, frames: usize) -> &[f32] {
        &self.samples[channel * self.size + ((self.next + self.size - delay - frames) & (self.size - 1))..][..frames]
    }

    /// As [`put_scaled`], with the frames that are in a channel's slot, or those so many earlier.
    #[inline(always)]
    pub fn put_delayed(&self, out: &mut [f32], is_first: bool, gain: f32, channel: usize, delay: usize) {
        let ring = &self.samples[channel * self.size..][..self.size];
        let start = (self.next + self.size - delay) & (self.size - 1);
        if let Some(run) = ring[start..].get(..out.len()) {
            return put_scaled(out, is_first, gain, run);
        }
        let (first, second) = out.split_at_mut(out.len().min(self.size - start));
        put_scaled(first, is_first, gain, &ring[start..start + first.len()]);
        put_scaled(second, is_first, gain, &ring[..second.len()]);
    }

    /// Fills `out` with the frames that end `delay` frames before the present.
    #[inline(always)]
    pub fn read(&self, channel: usize, delay: usize, out: &mut [f32]) {
        let [first, second] = self.runs(channel, delay, out.len());
        copy(&mut out[..first.len()], first);
        copy(&mut out[first.len()..], second);
    }
}

/// A sample that is safe to filter. What is not finite is silence. So is what lies below −300 dBFS, whose products
/// would be denormal and slow; and the rest is held below +120 dBFS, so that no sum overflows.
#[inline(always)]
pub fn sanitise(sample: f32) -> f32 {
    if (1e-15..=f32::MAX).contains(&sample.abs()) { sample.clamp(-1e6, 1e6) } else { 0.0 }
}
