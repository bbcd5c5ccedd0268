//! The second transform, along time: a run of short frames of one bin becomes as many fine bins.

use std::f32::consts::PI;

use rustfft::num_complex::Complex32;

use super::lengths::LONG_OVERLAP;
use crate::signal::fft::Fourier;
use crate::signal::lanes::{Complex, LANES, Real};
use crate::signal::simd::Aligned;

pub(crate) struct FineTransform {
    fourier: Fourier,
    /// The two windows, scaled so that frames taken there and back add up to the sound.
    analysis: Vec<f32>,
    synthesis: Vec<f32>,
    /// By lane, and then by frame or fine bin.
    rows: Aligned<Complex32>,
}

/// The share that each of a long frame's short ones has of it, where it gives only the last `span` of `bins`.
pub(crate) fn fade(span: usize, bins: usize, frame: usize) -> f32 {
    let position = (frame + span).checked_sub(bins).map_or(0.0, |given| (given as f32 + 0.5) / span as f32);
    2.0 / LONG_OVERLAP as f32 * (PI * position).sin().powi(2)
}

impl FineTransform {
    /// It hears `bins` short frames, and gives the last `span` of them. The window rises slowly and falls quickly, after
    /// Mauler and Martin (2007).
    pub fn new(span: usize, bins: usize) -> Self {
        let fall = 0.5 * span as f32;
        let analysis = |frame: usize| {
            let at = frame as f32 + 0.5;
            (0.5 * PI * (at / (bins as f32 - fall)).min((bins as f32 - at) / fall)).sin() / (bins as f32).sqrt()
        };
        Self {
            fourier: Fourier::new(bins),
            analysis: (0..bins).map(analysis).collect(),
            synthesis: (0..bins).map(|frame| fade(span, bins, frame) / analysis(frame) / bins as f32).collect(),
            rows: Aligned::new(LANES * bins),
        }
    }

    /// Takes each short frame of a block from `read`, and gives each fine bin to `write`.
    #[inline(always)]
    pub fn forward(&mut self, read: impl Fn(usize) -> Complex, mut write: impl FnMut(usize, Complex)) {
        for frame in 0..self.analysis.len() {
            self.put(frame, read(frame) * Real::all(self.analysis[frame]));
        }
        self.fourier.forward(&mut self.rows);
        for bin in 0..self.analysis.len() {
            write(bin, self.get(bin));
        }
    }

    /// The way back. What `write` is given is to be added to the overlapping frames.
    #[inline(always)]
    pub fn inverse(&mut self, read: impl Fn(usize) -> Complex, mut write: impl FnMut(usize, Complex)) {
        for bin in 0..self.analysis.len() {
            self.put(bin, read(bin));
        }
        self.fourier.inverse(&mut self.rows);
        for frame in (0..self.analysis.len()).filter(|&frame| self.synthesis[frame] != 0.0) {
            write(frame, self.get(frame) * Real::all(self.synthesis[frame]));
        }
    }

    #[inline(always)]
    fn put(&mut self, index: usize, value: Complex) {
        let (span, rows) = (self.analysis.len(), &mut *self.rows);
        for lane in 0..LANES {
            rows[lane * span + index] = Complex32::new(value.re.0[lane], value.im.0[lane]);
        }
    }

    #[inline(always)]
    fn get(&self, index: usize) -> Complex {
        let (span, rows, mut value) = (self.analysis.len(), &*self.rows, Complex::ZERO);
        for lane in 0..LANES {
            let Complex32 { re, im } = rows[lane * span + index];
            (value.re.0[lane], value.im.0[lane]) = (re, im);
        }
        value
    }
}
