//! How far apart in time two directions' responses are, to a fraction of a sample.
//!
//! The peak of the full-band correlation is sometimes a period off at the far ear, so the peak is found at low
//! frequencies first, and the full band only refines it.

use earspan_dsp::signal::{Fourier, vertex};
use rustfft::num_complex::Complex32;

use crate::recording::head::Measurements;

const COARSE_BELOW_HZ: f32 = 2_000.0;
const REFINEMENT_SECONDS: f32 = 60e-6;
/// Lags are looked for within this of what the stored delays say: the most that any two directions differ by.
const REACH_SECONDS: f32 = 0.0012;
/// The correlation is sampled this much more finely than the responses, so that a parabola fits its peak.
const OVERSAMPLING: usize = 2;

pub(super) struct Aligner<'a> {
    head: &'a Measurements,
    /// Each direction's spectra, scaled to a power of about 1.
    spectra: Vec<Vec<[Complex32; 2]>>,
    fourier: Fourier,
    correlation: Vec<Complex32>,
}

impl<'a> Aligner<'a> {
    pub fn new(head: &'a Measurements) -> Self {
        let size = head.taps.max(head.rate_hz as usize / 200).next_power_of_two();
        let mut fourier = Fourier::new(size);
        let spectrum = |direction: usize| {
            let bins = head.spectra(direction, &mut fourier, size);
            let scale = bins.iter().flatten().map(|bin| bin.norm_sqr()).sum::<f64>().sqrt().recip();
            bins.iter()
                .map(|ears| ears.map(|ear| Complex32::new((scale * ear.re) as f32, (scale * ear.im) as f32)))
                .collect()
        };
        let spectra = (0..head.directions.len()).map(spectrum).collect();
        Self {
            head,
            spectra,
            fourier: Fourier::new(OVERSAMPLING * size),
            correlation: vec![Complex32::ZERO; OVERSAMPLING * size],
        }
    }

    /// Correlates the lowest bins, with the left ear's result in the real part and the right ear's in the imaginary.
    fn correlate(&mut self, from: usize, to: usize, bins: usize) {
        let size = self.correlation.len();
        self.correlation.fill(Complex32::ZERO);
        for (bin, (from, to)) in self.spectra[from].iter().zip(&self.spectra[to]).enumerate().take(bins).skip(1) {
            let [left, right] = [0, 1].map(|ear| to[ear] * from[ear].conj());
            self.correlation[bin] = left + Complex32::I * right;
            self.correlation[size - bin] = left.conj() + Complex32::I * right.conj();
        }
        self.fourier.inverse(&mut self.correlation);
    }

    /// An ear's highest point within some seconds of a lag, in the correlation's samples.
    fn peak(&self, ear: usize, near: f32, seconds: f32) -> f32 {
        let at = |lag: isize| {
            let both = self.correlation[lag as usize & (self.correlation.len() - 1)];
            if ear == 0 { both.re } else { both.im }
        };
        let reach = seconds * self.head.rate_hz * OVERSAMPLING as f32;
        let lags = (near - reach).round() as isize..=(near + reach).round() as isize;
        let best = lags.max_by(|&a, &b| at(a).total_cmp(&at(b))).unwrap_or_default();
        best as f32 + vertex([best - 1, best, best + 1].map(at))
    }

    /// For each ear, by how many of the head's samples one direction's response is later than another's.
    pub fn lags(&mut self, from: usize, to: usize) -> [f32; 2] {
        let (bins, delays) = (self.spectra[from].len(), &self.head.delays);
        self.correlate(from, to, (2.0 * bins as f32 * COARSE_BELOW_HZ / self.head.rate_hz) as usize);
        let coarse = [0, 1]
            .map(|ear| self.peak(ear, (delays[to][ear] - delays[from][ear]) * OVERSAMPLING as f32, REACH_SECONDS));
        self.correlate(from, to, bins);
        [0, 1].map(|ear| self.peak(ear, coarse[ear], REFINEMENT_SECONDS) / OVERSAMPLING as f32)
    }
}
