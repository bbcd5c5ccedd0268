//! From two ears to interaural differences in each band, sampled at its onsets.

use std::f32::consts::TAU;

use pulp::{Simd, WithSimd};

use super::correlator::{self, Correlator, ENVELOPE_BANDS, PHASE_BANDS, PRODUCTS_PER_SLIDE, Windowed};
use super::filterbank::{BANDS, Bands, Filterbank, LANES, Step, centre_hz};
use super::onsets::OnsetDetector;
use crate::signal::history::sanitise;
use crate::signal::lanes::{Real, keep_lanes};
use crate::signal::simd::Isa;

/// The correlator runs near this rate, which puts its lags about 83 µs apart.
const STEP_RATE_HZ: f32 = 24_000.0;
/// Products are taken near this rate, which is enough for the highest band whose phase is compared.
const PRODUCT_RATE_HZ: f32 = 6_000.0;
/// T of the window t e^(−t/T), which makes it 4.5 ms wide.
const WINDOW_SECONDS: f32 = 0.00165;
/// Sound that lies farther from a band's centre than its neighbours' edges has only leaked in.
const MAX_TILT: f32 = 0.6;
/// The correlator's lanes hold so many of the lowest bands' waveforms, and then of the highest bands' envelopes.
const HALF: usize = correlator::LANES / 2;

/// One band's interaural differences at an onset.
#[derive(Clone, Copy, Debug)]
pub struct Onset {
    /// The band's number.
    pub band: usize,
    /// How many frames had been heard.
    pub frame: u64,
    /// The left and the right ear's power at the onset.
    pub power: [f32; 2],
    /// How far the left ear's waveform leads, in the bands that have such a cue.
    pub phase_delay_seconds: Option<f32>,
    /// How far the left ear's envelope leads, in the bands that have such a cue.
    pub envelope_delay_seconds: Option<f32>,
}

/// The filterbank, the envelopes, the onset detectors and the correlator. Only [`FrontEnd::new`] allocates.
pub struct FrontEnd {
    isa: Isa,
    bank: Filterbank,
    correlator: Correlator,
    detector: OnsetDetector,
    /// The frames of a slide, how many of those have come, and what the bands make of them.
    frames: Vec<[f32; 2]>,
    filled: usize,
    steps: Vec<Step>,
    frame: u64,
    slide_share: f32,
    /// The bands whose period is long enough for the correlator's lags.
    phase_bands: usize,
    power: Windowed<LANES>,
    tilt: Windowed<LANES>,
}

impl FrontEnd {
    /// A front end that has heard nothing.
    pub fn new(rate_hz: u32) -> Self {
        let bands = Bands { rate_hz: rate_hz as f32 };
        let step = (bands.rate_hz / STEP_RATE_HZ).round().max(1.0);
        let steps_per_product = (bands.rate_hz / step / PRODUCT_RATE_HZ).round().max(1.0) as usize;
        let steps = steps_per_product * PRODUCTS_PER_SLIDE;
        let (step_seconds, slide_seconds) = (step / bands.rate_hz, step * steps as f32 / bands.rate_hz);
        Self {
            isa: Isa::best(),
            bank: Filterbank::new(bands),
            correlator: Correlator::new(step_seconds, steps_per_product),
            detector: OnsetDetector::new(slide_seconds),
            frames: vec![[0.0; 2]; steps * step as usize],
            filled: 0,
            steps: vec![Step::SILENT; steps],
            frame: 0,
            slide_share: 1.0 - (-slide_seconds / WINDOW_SECONDS).exp(),
            phase_bands: PHASE_BANDS.filter(|&band| TAU * centre_hz(band) * 2.0 * step_seconds < 1.5).count(),
            power: Windowed::EMPTY,
            tilt: Windowed::EMPTY,
        }
    }

    /// Hears the next frames, and reports each onset in them.
    pub fn process(&mut self, [left, right]: [&[f32]; 2], mut report: impl FnMut(Onset)) {
        let (total, mut start) = (left.len().min(right.len()), 0);
        while start < total {
            let count = (total - start).min(self.frames.len() - self.filled);
            let mut onsets = self.take([&left[start..start + count], &right[start..start + count]]);
            while onsets != 0 {
                let band = onsets.trailing_zeros() as usize;
                onsets &= onsets - 1;
                let power = [self.power.value[band], self.power.value[BANDS + band]];
                if (self.tilt.value[band] + self.tilt.value[BANDS + band]).abs() < MAX_TILT * (power[0] + power[1]) {
                    report(self.onset(band, power));
                }
            }
            start += count;
        }
    }

    /// Takes frames up to the end of a slide at most, and sets the bit of each band that has an onset there.
    fn take(&mut self, [left, right]: [&[f32]; 2]) -> u32 {
        self.isa.vectorise(
            #[inline(always)]
            || {
                for ((frame, &left), &right) in self.frames[self.filled..].iter_mut().zip(left).zip(right) {
                    *frame = [sanitise(left), sanitise(right)];
                }
                self.filled += left.len();
                if self.filled < self.frames.len() { 0 } else { self.slide() }
            },
        )
    }

    #[inline(always)]
    fn slide(&mut self) -> u32 {
        self.frame += std::mem::take(&mut self.filled) as u64;
        self.bank.run(self.isa, &self.frames, &mut self.steps);
        self.bank.flush();
        for (ears, step) in self.correlator.next_steps().iter_mut().zip(&self.steps) {
            for (ear, lanes) in ears.iter_mut().enumerate() {
                keep_lanes();
                let (waveforms, envelopes) = lanes.split_at_mut(HALF);
                waveforms.copy_from_slice(&step.real[ear * BANDS..][..HALF]);
                envelopes.copy_from_slice(&Real::load(&step.power[ear * BANDS + BANDS - HALF..], 0).sqrt().0);
            }
        }
        self.isa.run(Slide(self));
        let mut totals = [0.0; BANDS];
        for (band, total) in totals.iter_mut().enumerate() {
            *total = self.power.value[band] + self.power.value[BANDS + band];
        }
        self.detector.step(totals)
    }

    fn onset(&self, band: usize, power: [f32; 2]) -> Onset {
        let envelope_lane = ENVELOPE_BANDS.contains(&band).then(|| 2 * HALF + band - BANDS);
        let [phase_delay_seconds, envelope_delay_seconds] = [(band < self.phase_bands).then_some(band), envelope_lane]
            .map(|lane| lane.and_then(|lane| self.correlator.lead_seconds(lane)));
        Onset { band, frame: self.frame, power, phase_delay_seconds, envelope_delay_seconds }
    }
}

/// Slides every window.
struct Slide<'a>(&'a mut FrontEnd);

impl WithSimd for Slide<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let FrontEnd { correlator, power, tilt, steps, slide_share, .. } = self.0;
        correlator.slide(simd, *slide_share);
        let (mut sums, scale) = (Step::SILENT, 0.5 / steps.len() as f32);
        let (powers, tilts) = (S::as_mut_simd_f32s(&mut sums.power).0, S::as_mut_simd_f32s(&mut sums.tilt).0);
        for step in &*steps {
            for vector in 0..LANES / S::F32_LANES {
                powers[vector] = simd.add_f32s(powers[vector], S::as_simd_f32s(&step.power).0[vector]);
                tilts[vector] = simd.add_f32s(tilts[vector], S::as_simd_f32s(&step.tilt).0[vector]);
            }
        }
        for (window, sums, scale) in [(power, powers, scale), (tilt, tilts, -4.0 * scale)] {
            window.slide(
                simd,
                *slide_share,
                #[inline(always)]
                |vector| simd.mul_f32s(simd.splat_f32s(scale), sums[vector]),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    fn median(mut values: Vec<f32>) -> f32 {
        values.sort_by(f32::total_cmp);
        values[values.len() / 2]
    }

    #[test]
    fn a_delay_and_a_level_difference_come_out_in_every_band_without_allocating() {
        let source = noise(&mut fastrand::Rng::with_seed(5), 48_012);
        let (left, right): (_, Vec<f32>) = (&source[12..], source.iter().map(|sample| 0.5 * sample).collect());
        for isa in Isa::all() {
            let (mut front_end, mut onsets) = (FrontEnd { isa, ..FrontEnd::new(48_000) }, Vec::with_capacity(5000));
            let counted = allocation_counter::measure(|| front_end.process([left, &right], |onset| onsets.push(onset)));
            assert_eq!(counted.count_total, 0);
            for band in 0..BANDS {
                let of = |cue: fn(&Onset) -> Option<f32>| {
                    median(onsets.iter().filter(|onset| onset.band == band).filter_map(cue).collect())
                };
                assert!((of(|onset| Some(onset.power[0] / onset.power[1])) - 4.0).abs() < 0.2, "band {band}");
                assert!(band > 11 || (of(|onset| onset.phase_delay_seconds) - 250e-6).abs() < 15e-6, "band {band}");
                assert!(band < 14 || (of(|onset| onset.envelope_delay_seconds) - 250e-6).abs() < 40e-6, "band {band}");
            }
        }
    }
}
