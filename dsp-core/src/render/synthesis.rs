//! Turns the ears' short spectra back into sound. Both ears share one transform.

use rustfft::num_complex::Complex32;

use crate::analyse::level::GAIN;
use crate::lengths::SHORT_OVERLAP;
use crate::signal::fft::Fourier;
use crate::signal::lanes::{Complex, LANES};
use crate::signal::simd::Aligned;

pub(crate) struct Synthesis {
    fourier: Fourier,
    /// The spectrum or the samples of left + i × right.
    both: Aligned<Complex32>,
    /// The window that undoes the analysis's where frames overlap, and the product of the two.
    window: Vec<f32>,
    fades: Vec<f32>,
    /// Each ear's sum of frames. Its first third is finished.
    ears: [Vec<f32>; 2],
}

impl Synthesis {
    /// For spectra that were taken through this window.
    pub fn new(analysis: &[f32]) -> Self {
        let (size, step) = (analysis.len(), analysis.len() / SHORT_OVERLAP);
        let overlap = |at: usize| analysis[at % step..].iter().step_by(step).map(|it| it * it).sum::<f32>();
        Self {
            fourier: Fourier::new(size),
            both: Aligned::new(size),
            window: (0..size).map(|at| analysis[at] / overlap(at) / (GAIN * size as f32)).collect(),
            fades: (0..size).map(|at| analysis[at].powi(2) / overlap(at)).collect(),
            ears: [vec![0.0; size], vec![0.0; size]],
        }
    }

    pub fn reset(&mut self) {
        self.ears.iter_mut().for_each(|ear| ear.fill(0.0));
    }

    /// Drops the finished samples, to make room for the next frame.
    pub fn advance(&mut self) {
        for ear in &mut self.ears {
            let (size, step) = (ear.len(), ear.len() / SHORT_OVERLAP);
            ear.copy_within(step.., 0);
            ear[size - step..].fill(0.0);
        }
    }

    /// Adds a frame from its lowest blocks of bins.
    #[inline(always)]
    pub fn add_spectra(&mut self, blocks: &[[Complex; 2]]) {
        let both = &mut *self.both;
        let size = both.len();
        both.fill(Complex32::ZERO);
        for (block, [left, right]) in blocks.iter().enumerate() {
            for lane in 0..LANES {
                let [left, right] = [left, right].map(|ear| Complex32::new(ear.re.0[lane], ear.im.0[lane]));
                let bin = block * LANES + lane;
                if bin == 0 {
                    both[0] = Complex32::new(left.re, right.re);
                } else {
                    both[bin] = Complex32::new(left.re - right.im, left.im + right.re);
                    both[size - bin] = Complex32::new(left.re + right.im, right.re - left.im);
                }
            }
        }
        self.fourier.inverse(both);
        let [left, right] = &mut self.ears;
        for (((left, right), both), weight) in left.iter_mut().zip(right).zip(&*both).zip(&self.window) {
            *left += weight * both.re;
            *right += weight * both.im;
        }
    }

    /// Takes the next frame, and appends what that finishes to one channel or two.
    #[inline(always)]
    pub fn append(&mut self, blocks: &[[Complex; 2]], channels: &mut [Vec<f32>]) {
        self.advance();
        self.add_spectra(blocks);
        channels.iter_mut().enumerate().for_each(|(ear, channel)| channel.extend_from_slice(self.finished(ear)));
    }

    /// Adds a frame of an ear from its samples.
    #[inline(always)]
    pub fn add_samples(&mut self, ear: usize, gain: f32, samples: &[f32]) {
        for ((sum, sample), fade) in self.ears[ear].iter_mut().zip(samples).zip(&self.fades) {
            *sum += gain * fade * sample;
        }
    }

    /// An ear's finished samples.
    pub fn finished(&self, ear: usize) -> &[f32] {
        &self.ears[ear][..self.window.len() / SHORT_OVERLAP]
    }
}
