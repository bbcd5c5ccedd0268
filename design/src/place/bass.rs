//! Low-frequency extension: gives a head's responses the bass that the measuring loudspeaker lacked.
//!
//! A head is far smaller than these waves, so each ear hears them at the field's own level, after a plain delay. That
//! delay is the one which continues the response's own phase downward, so the two join without a notch. Part of
//! that bass would come before the response may start, so both ears get the least lag that makes room for it.

use std::f32::consts::TAU;
use std::ops::Range;

use earspan_dsp::Ear;
use earspan_dsp::direction::Direction;
use earspan_dsp::signal::{Fourier, unpack};
use rustfft::num_complex::Complex32;

use crate::recording::head::{LowBand, Measurements};
use crate::signal::phase::fold_to_minimum_phase;

/// The measurement takes over between these. Lower, what a small loudspeaker leaves of it is noise; higher, the change
/// would reach above 300 Hz, where old projects keep their sound.
const HANDOVER_HZ: Range<f32> = 180.0..280.0;
/// The delay and the level are those of this much of the spectrum above the lowest reliable frequency.
const RELIABLE_HZ: f32 = 200.0;
const ANCHOR_RATIO: f32 = 1.5;

/// The lag is needed up to about here.
const RESTORED_HZ: f32 = 2_000.0;
/// A cut that changes a bin by more than this ratio has met a notch of noise, which no lag should follow.
const MOST_RESTORED: f32 = 2.0;

/// A click from the front peaks this late. Sound from the side arrives up to half of that sooner, and rings before it.
pub(super) const FRONT_PEAK_SECONDS: f32 = 0.00085;

pub(super) struct Bass<'a> {
    head: &'a Measurements,
    size: usize,
    anchor: Range<usize>,
    /// The first sample that Place plays, counted with the responses' delays.
    start: f32,
    taps: usize,
    work: Vec<Complex32>,
}

impl<'a> Bass<'a> {
    /// For spectra of a size, whose responses will be cut to some taps.
    pub fn new(head: &'a Measurements, low_band: LowBand, size: usize, taps: usize) -> Self {
        let lowest_hz =
            if let LowBand::Noisy { below_hz } = low_band { RELIABLE_HZ.max(below_hz as f32) } else { RELIABLE_HZ };
        let bin = |hertz: f32| (hertz / head.rate_hz * size as f32).round() as usize;
        let front = head.best(|direction| direction.angle_to(Direction::FRONT));
        let [left, right] = Ear::BOTH.map(|ear| head.peak(front, ear) as f32 + head.delays[front][ear as usize]);
        Self {
            head,
            size,
            anchor: bin(lowest_hz)..bin(ANCHOR_RATIO * lowest_hz) + 1,
            start: left.max(right) - FRONT_PEAK_SECONDS * head.rate_hz,
            taps,
            work: vec![Complex32::ZERO; size],
        }
    }

    /// The phase of a delay of one sample, in a bin.
    fn turn(&self, bin: f32) -> f32 {
        -TAU * bin / self.size as f32
    }

    /// An ear's mean response in the anchor's band, with the delay of its peak taken out.
    fn anchored(&self, both: &[Complex32], direction: usize, ear: Ear) -> Complex32 {
        let peak = self.head.peak(direction, ear) as f32;
        let response = |bin: usize| unpack(both[bin], both[self.size - bin])[ear as usize];
        let sum: Complex32 =
            self.anchor.clone().map(|bin| response(bin) * Complex32::cis(-self.turn(bin as f32) * peak)).sum();
        sum / self.anchor.len() as f32
    }

    /// Positive if a direction's packed spectrum has the source's own polarity, and negative if it was measured inverted.
    pub fn polarity(&self, both: &[Complex32], direction: usize) -> f32 {
        Ear::BOTH.iter().map(|&ear| self.anchored(both, direction, ear).re).sum()
    }

    /// Extends the low frequencies of a packed spectrum that has been equalised to a mean power of 1.
    pub fn extend(&mut self, both: &mut [Complex32], direction: usize, polarity: f32, fourier: &mut Fourier) {
        self.replace(both, direction, polarity);
        // One lag for both ears, so that no interaural difference changes: that of the ear which needs more.
        let [left, right] = self.lags(both, direction, fourier);
        let lags = if left.iter().sum::<f32>() > right.iter().sum::<f32>() { left } else { right };
        for (bin, lag) in lags.iter().enumerate().skip(1) {
            let turn = Complex32::cis(-lag * (2.0 - 2.0 * bin as f32 / lags.len() as f32).min(1.0));
            both[bin] *= turn;
            both[self.size - bin] *= turn.conj();
        }
    }

    /// Each ear's phase lag in the low bins, were it cut to the taps that are played and given back its level by a
    /// minimum-phase filter.
    fn lags(&mut self, both: &[Complex32], direction: usize, fourier: &mut Fourier) -> [Vec<f32>; 2] {
        let size = self.size;
        let ears = |both: &[Complex32], bin: usize| unpack(both[bin], both[(size - bin) % size]);
        let work = &mut self.work;
        work.copy_from_slice(both);
        fourier.inverse(work);
        let [left, right] = self.head.delays[direction].map(|delay| self.start - delay);
        for (tap, pair) in work.iter_mut().enumerate() {
            let kept = |start: f32| f32::from(tap as f32 >= start && tap < self.taps) / size as f32;
            *pair = Complex32::new(pair.re * kept(left), pair.im * kept(right));
        }
        fourier.forward(work);
        let bins = ((RESTORED_HZ / self.head.rate_hz * size as f32) as usize).min(size / 2);
        // The logarithm of what the cut has done to each bin.
        let change = |bin: usize| {
            let (cut, whole) = (ears(work, bin), ears(both, bin));
            [0, 1].map(|ear| ((cut[ear] * whole[ear].conj() + 1e-9) / (whole[ear].norm_sqr() + 1e-9)).ln())
        };
        let changes: Vec<[Complex32; 2]> = (0..bins).map(change).collect();

        work.fill(Complex32::ZERO);
        for (bin, changes) in changes.iter().enumerate() {
            let [left, right] = changes.map(|change| -change.re.clamp(-MOST_RESTORED.ln(), MOST_RESTORED.ln()));
            work[bin] = Complex32::new(left, right);
            work[(size - bin) % size] = work[bin];
        }
        fold_to_minimum_phase(work, fourier);
        [0, 1].map(|ear| (0..bins).map(|bin| -changes[bin][ear].im - ears(work, bin)[ear].im).collect())
    }

    /// Puts plain delays in place of the lowest bins.
    fn replace(&self, both: &mut [Complex32], direction: usize, polarity: f32) {
        let middle = 0.5 * (self.anchor.start + self.anchor.end - 1) as f32;
        let ears = Ear::BOTH.map(|ear| {
            let (level, phase) = (polarity * self.anchored(both, direction, ear)).to_polar();
            (level, self.head.peak(direction, ear) as f32 + phase / self.turn(middle))
        });
        let step_hz = self.head.rate_hz / self.size as f32;
        for bin in 0..=(HANDOVER_HZ.end / step_hz) as usize {
            let progress = (bin as f32 * step_hz - HANDOVER_HZ.start) / (HANDOVER_HZ.end - HANDOVER_HZ.start);
            let measured = (0.25 * TAU * progress.clamp(0.0, 1.0)).sin().powi(2);
            let [left, right] = ears.map(|(level, delay)| {
                let level = 1.0 + (level - 1.0) * (bin as f32 / middle).powi(2);
                Complex32::from_polar(polarity * level, self.turn(bin as f32) * delay)
            });
            both[bin] = measured * both[bin] + (1.0 - measured) * (left + Complex32::I * right);
            if bin > 0 {
                let mirror = &mut both[self.size - bin];
                *mirror = measured * *mirror + (1.0 - measured) * (left.conj() + Complex32::I * right.conj());
            }
        }
    }
}
