//! Turns channels of floats into the interleaved samples of a WAV file.
//!
//! An integer sample of b bits is round(x · 2ᵇ⁻¹ + d), where the dither d is triangular between −1 and 1. The error
//! then has no mean and a power of ¼, whatever the signal.

use std::ops::Range;

use fastrand::Rng;

use super::wav_header::Depth;

/// Fixed, so that the same input gives the same file.
const DITHER_SEED: u64 = 0x4541_5253_5041_4E00;
/// Adding 1.5 · 2⁵² leaves the nearest integer in the low bits of an `f64`. Unlike `round`, it vectorises everywhere.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Collects frames, and encodes them a block at a time.
pub struct Encoder {
    depth: Depth,
    /// Interleaved little-endian floats, of which the first `filled` wait to be encoded.
    samples: Vec<[u8; 4]>,
    filled: usize,
    random: Rng,
    /// Two uniform 16-bit numbers for each sample.
    noise: Vec<[u8; 4]>,
    peak: f32,
}

impl Encoder {
    /// Makes an encoder whose blocks have `block_samples`, which must be whole frames.
    pub fn new(depth: Depth, block_samples: usize) -> Self {
        let noise = vec![[0; 4]; if depth == Depth::Float32 { 0 } else { block_samples }];
        let samples = vec![[0; 4]; block_samples];
        Self { depth, samples, filled: 0, random: Rng::with_seed(DITHER_SEED), noise, peak: 0.0 }
    }

    /// The largest sample so far, in an integer depth. Beyond 1 it has clipped.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// Adds as many of these frames as the block has room for, and returns their number.
    pub fn push(&mut self, channels: &[&[f32]], frames: Range<usize>) -> usize {
        let room = &mut self.samples[self.filled..];
        let count = frames.len().min(room.len() / channels.len());
        // A stride that is known when compiling lets the loop vectorise.
        if let [left, right] = channels {
            for ((frame, left), right) in
                room.as_chunks_mut().0.iter_mut().zip(&left[frames.clone()]).zip(&right[frames])
            {
                *frame = [left.to_le_bytes(), right.to_le_bytes()];
            }
        } else {
            for (index, channel) in channels.iter().enumerate() {
                for (frame, sample) in room.chunks_exact_mut(channels.len()).zip(&channel[frames.clone()]) {
                    frame[index] = sample.to_le_bytes();
                }
            }
        }
        self.filled += count * channels.len();
        count
    }

    /// Empties the block, and returns its samples in the output's depth.
    pub fn drain(&mut self) -> &[u8] {
        let count = std::mem::take(&mut self.filled);
        match self.depth {
            Depth::Float32 => self.samples[..count].as_flattened(),
            Depth::Int24 => self.quantise::<3>(count),
            Depth::Int16 => self.quantise::<2>(count),
        }
    }

    /// Rounds the first samples to `N` bytes each.
    fn quantise<const N: usize>(&mut self, count: usize) -> &[u8] {
        let full_scale = f64::from(1u32 << (8 * N - 1));
        self.random.fill(self.noise.as_flattened_mut());
        // Positive floats are in the order of their bits, which vectorises.
        let mut peak = self.peak.to_bits();
        for (sample, noise) in self.samples[..count].iter_mut().zip(&self.noise) {
            let value = f32::from_le_bytes(*sample);
            let value = if value.is_nan() { 0.0 } else { value };
            peak = peak.max(value.abs().to_bits());
            let noise = u32::from_le_bytes(*noise);
            let dither = f64::from((noise >> 16).cast_signed() - (noise & 0xFFFF).cast_signed()) / 65536.0;
            let level = (f64::from(value) * full_scale + dither).clamp(-full_scale, full_scale - 1.0);
            *sample = ((level + ROUNDER).to_bits() as u32).to_le_bytes();
        }
        self.peak = f32::from_bits(peak);
        // The noise has been used, so its memory can hold the result.
        let packed = &mut self.noise.as_flattened_mut()[..count * N];
        for (bytes, sample) in packed.as_chunks_mut::<N>().0.iter_mut().zip(&self.samples) {
            bytes.copy_from_slice(&sample[..N]);
        }
        packed
    }
}
