//! The second transform, along time: a run of short frames of one bin becomes as many fine bins.

use std::f32::consts::PI;

use crate::lengths::LONG_OVERLAP;
use crate::signal::lane_fft::LaneFourier;
use crate::signal::lanes::{Complex, Real, keep_lanes};

pub(crate) struct FineTransform {
    fourier: LaneFourier,
    /// The two windows, scaled so that frames taken there and back add up to the sound.
    analysis: Vec<f32>,
    synthesis: Vec<f32>,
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
            fourier: LaneFourier::new(bins),
            analysis: (0..bins).map(analysis).collect(),
            synthesis: (0..bins).map(|frame| fade(span, bins, frame) / analysis(frame) / bins as f32).collect(),
        }
    }

    /// Takes each short frame of a block from `read`, and gives each fine bin to `write`.
    #[inline(always)]
    pub fn forward(&mut self, read: impl Fn(usize) -> Complex, mut write: impl FnMut(usize, Complex)) {
        for (frame, (point, &weight)) in self.fourier.points.iter_mut().zip(&self.analysis).enumerate() {
            keep_lanes();
            *point = read(frame) * Real::all(weight);
        }
        self.fourier.forward();
        for (bin, &point) in self.fourier.points.iter().enumerate() {
            keep_lanes();
            write(bin, point);
        }
    }

    /// The way back. What `write` is given is to be added to the overlapping frames.
    #[inline(always)]
    pub fn inverse(&mut self, read: impl Fn(usize) -> Complex, mut write: impl FnMut(usize, Complex)) {
        for (bin, point) in self.fourier.points.iter_mut().enumerate() {
            keep_lanes();
            let Complex { re, im } = read(bin);
            *point = Complex { re: im, im: re };
        }
        self.fourier.forward();
        for (frame, (&Complex { re, im }, &weight)) in self.fourier.points.iter().zip(&self.synthesis).enumerate() {
            keep_lanes();
            if weight != 0.0 {
                write(frame, Complex { re: im, im: re } * Real::all(weight));
            }
        }
    }
}
