//! A head's interaural differences in one direction. Every stage takes a head's cues from here.

use std::f64::consts::TAU;
use std::ops::Range;

use earspan_dsp::signal::Fourier;
use rustfft::num_complex::Complex64;

use super::low_band::{LOWEST_MEASURED_HZ, LowBand, anchor_seconds};
use super::measurements::Measurements;
use crate::signal::phase::{ITD_BAND_HZ, median_delay, nearest_turn};

/// A noisy band's cues are continued from those up to this multiple of its top. Less averages too little of the noise
/// that is left; more reaches where a head's delay is shorter than in the bass.
const HANDOVER_RATIO: f64 = 1.5;

/// The interaural differences at one frequency, left over right.
#[derive(Clone, Copy, Default)]
pub(crate) struct Difference {
    /// The logarithm of the power ratio.
    pub level: f64,
    /// The unwrapped phase.
    pub phase: f64,
}

/// One measured direction's interaural differences over frequency, left over right.
pub struct Differences {
    step_hz: f64,
    bins: Vec<Difference>,
    pub(crate) itd_seconds: f64,
}

impl Differences {
    pub(crate) fn new(
        head: &Measurements,
        low_band: LowBand,
        direction: usize,
        fourier: &mut Fourier,
        size: usize,
    ) -> Self {
        Self::of_spectra(&head.spectra(direction, fourier, size), f64::from(head.rate_hz) / size as f64, low_band)
    }

    fn of_spectra(spectra: &[[Complex64; 2]], step_hz: f64, low_band: LowBand) -> Self {
        let floor = 1e-6 * spectra.iter().flatten().map(Complex64::norm_sqr).sum::<f64>() / spectra.len() as f64;
        let measured = |&[left, right]: &[Complex64; 2]| Difference {
            level: ((left.norm_sqr() + floor) / (right.norm_sqr() + floor)).ln(),
            phase: (left * right.conj()).arg(),
        };
        let mut bins: Vec<Difference> = spectra.iter().map(measured).collect();
        match low_band {
            LowBand::Clean => unwrap_from_bass(&mut bins, step_hz),
            LowBand::Noisy { below_hz } => {
                unwrap_around(&mut bins, step_hz, anchor_seconds(spectra, step_hz));
                continue_downward(&mut bins, handover(below_hz, step_hz));
            }
        }
        let itd_seconds = median_delay(bins.iter().enumerate().map(|(bin, cues)| (bin as f64 * step_hz, cues.phase)));
        Self { step_hz, bins, itd_seconds }
    }

    /// Gives a noisy low band of one direction's spectra the right differences. Each bin keeps its power, and the left
    /// ear its phase.
    pub(crate) fn repair(spectra: &mut [[Complex64; 2]], step_hz: f64, low_band: LowBand) {
        let LowBand::Noisy { below_hz } = low_band else { return };
        let repaired = Self::of_spectra(spectra, step_hz, low_band).bins;
        for ([left, right], difference) in spectra.iter_mut().zip(repaired).take(handover(below_hz, step_hz).end) {
            let power = left.norm_sqr() + right.norm_sqr();
            let size = |level: f64| (power / (1.0 + (-level).exp())).sqrt();
            *right = Complex64::from_polar(size(-difference.level), left.arg() - difference.phase);
            *left = Complex64::from_polar(size(difference.level), left.arg());
        }
    }

    /// Above the head's own range, the differences stay as at its end.
    pub(crate) fn at(&self, hertz: f64) -> Difference {
        let position = (hertz / self.step_hz).min(self.bins.len() as f64 - 1.001);
        let (below, above) = (self.bins[position as usize], self.bins[position as usize + 1]);
        let between = |below: f64, above: f64| below + position.fract() * (above - below);
        Difference { level: between(below.level, above.level), phase: between(below.phase, above.phase) }
    }
}

/// Unwraps the phase upward from the lowest measured bin, and draws the differences below it straight to zero.
fn unwrap_from_bass(bins: &mut [Difference], step_hz: f64) {
    let lowest = (LOWEST_MEASURED_HZ / step_hz).ceil() as usize;
    let mut before = 0.0;
    for difference in &mut bins[lowest..] {
        difference.phase = nearest_turn(difference.phase, before);
        before = difference.phase;
    }
    for bin in 0..lowest {
        let shrunk = |cue: f64| cue * bin as f64 / lowest as f64;
        bins[bin] = Difference { level: shrunk(bins[lowest].level), phase: shrunk(bins[lowest].phase) };
    }
}

/// Unwraps the phase around a delay as far up as delays are measured, and from bin to bin above that. So no turn that
/// noise makes is handed on.
fn unwrap_around(bins: &mut [Difference], step_hz: f64, seconds: f64) {
    let mut before = 0.0;
    for (bin, difference) in bins.iter_mut().enumerate() {
        let hertz = bin as f64 * step_hz;
        let near = if hertz <= ITD_BAND_HZ[1] { TAU * hertz * seconds } else { before };
        difference.phase = nearest_turn(difference.phase, near);
        before = difference.phase;
    }
}

/// The first bins above the noise, over which the measurement takes over.
fn handover(below_hz: f64, step_hz: f64) -> Range<usize> {
    (below_hz / step_hz).ceil() as usize..(HANDOVER_RATIO * below_hz / step_hz).ceil() as usize + 1
}

/// Replaces the differences below some bins with a line from zero through their mean, which fades out across them.
fn continue_downward(bins: &mut [Difference], handover: Range<usize>) {
    let positions = handover.clone().sum::<usize>() as f64;
    let level_slope = bins[handover.clone()].iter().map(|it| it.level).sum::<f64>() / positions;
    let phase_slope = bins[handover.clone()].iter().map(|it| it.phase).sum::<f64>() / positions;
    for (bin, difference) in bins[..handover.end].iter_mut().enumerate() {
        let share = bin.saturating_sub(handover.start) as f64 / handover.len() as f64;
        let faded = |slope: f64, measured: f64| (1.0 - share) * slope * bin as f64 + share * measured;
        difference.level = faded(level_slope, difference.level);
        difference.phase = faded(phase_slope, difference.phase);
    }
}
