//! Windowed spectra of the recent past.

use rustfft::num_complex::Complex32;

use crate::signal::fft::{Fourier, unpack};
use crate::signal::lanes::{Complex, Real};
use crate::signal::simd::Aligned;

/// The lowest bins of several channels' spectra, with real and imaginary parts apart so that loops vectorise.
pub struct Spectra {
    fourier: Fourier,
    window: Vec<f32>,
    packed: Aligned<Complex32>,
    bins: usize,
    parts: Aligned<f32>,
}

impl Spectra {
    /// Keeps `bins` bins from DC up, at most half of `size`. The window is scaled so that the bins' squares add up to
    /// the signal's power.
    pub fn new(channels: usize, size: usize, bins: usize, shape: impl Fn(f32) -> f32) -> Self {
        let window: Vec<f32> = (0..size).map(|frame| shape((frame as f32 + 0.5) / size as f32)).collect();
        let scale = (0.5 * size as f32 * window.iter().map(|weight| weight * weight).sum::<f32>()).sqrt().recip();
        Self {
            fourier: Fourier::new(size),
            window: window.iter().map(|weight| scale * weight).collect(),
            packed: Aligned::new(size),
            bins,
            parts: Aligned::new(channels * 2 * bins),
        }
    }

    /// Transforms each channel's frame, which `frame` gives in two runs.
    #[inline(always)]
    pub fn analyse<'a>(&mut self, mut frame: impl FnMut(usize) -> [&'a [f32]; 2]) {
        let bins = self.bins;
        for (pair, parts) in self.parts.chunks_mut(4 * bins).enumerate() {
            let firsts = frame(2 * pair);
            let (seconds, gain) = if parts.len() > 2 * bins { (frame(2 * pair + 1), 1.0) } else { (firsts, 0.0) };
            let mut start = 0;
            for (first, second) in firsts.into_iter().zip(seconds) {
                let places = self.packed[start..].iter_mut().zip(&self.window[start..]);
                for ((packed, weight), (first, second)) in places.zip(first.iter().zip(second)) {
                    *packed = Complex32::new(weight * first, gain * weight * second);
                }
                start += first.len();
            }
            self.fourier.forward(&mut self.packed);
            let packed = &*self.packed;
            for (member, parts) in parts.chunks_exact_mut(2 * bins).enumerate() {
                let (real, imaginary) = parts.split_at_mut(bins);
                (real[0], imaginary[0]) = (unpack(packed[0], packed[0])[member].re, 0.0);
                let mirrored = packed[1..].iter().zip(packed.iter().rev());
                for ((real, imaginary), (&bin, &mirror)) in real[1..].iter_mut().zip(&mut imaginary[1..]).zip(mirrored)
                {
                    let [first, second] = unpack(bin, mirror);
                    (*real, *imaginary) = if member == 0 { (first.re, first.im) } else { (second.re, second.im) };
                }
            }
        }
    }

    /// The window, with its scale.
    pub(crate) fn window(&self) -> &[f32] {
        &self.window
    }

    /// Multiplies every bin by a gain. What is then below 10⁻⁹ becomes 0, since its products would be denormal.
    #[inline(always)]
    pub(crate) fn scale(&mut self, gain: f32) {
        self.parts.iter_mut().for_each(|part| *part = if (gain * *part).abs() < 1e-9 { 0.0 } else { gain * *part });
    }

    /// A channel's real and imaginary parts.
    #[inline(always)]
    pub fn parts(&self, channel: usize) -> [&[f32]; 2] {
        self.parts[2 * channel * self.bins..][..2 * self.bins].split_at(self.bins).into()
    }

    /// One block of a channel's bins.
    #[inline(always)]
    pub(crate) fn block(&self, channel: usize, block: usize) -> Complex {
        let [real, imaginary] = self.parts(channel);
        Complex { re: Real::load(real, block), im: Real::load(imaginary, block) }
    }

    /// One bin of a channel.
    #[inline(always)]
    pub fn bin(&self, channel: usize, bin: usize) -> Complex32 {
        let [real, imaginary] = self.parts(channel);
        Complex32::new(real[bin], imaginary[bin])
    }
}

/// The Hann window, from 0 to 1.
pub fn hann(position: f32) -> f32 {
    (std::f32::consts::PI * position).sin().powi(2)
}
