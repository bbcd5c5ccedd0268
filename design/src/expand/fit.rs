//! From a correction at a few frequencies to FIR filters that leave the rest of the spectrum alone.
//!
//! The fit is weighted least squares: close within the band, loose while the correction fades out, and close to zero
//! above that. It is linear, so it comes down to one fixed shape for each real and imaginary part of the correction.

use std::f64::consts::{PI, TAU};

use earspan_dsp::timing::Timing;
use nalgebra::DMatrix;
use rustfft::num_complex::Complex64;

/// The correction fades out between these multiples of the band's edge.
pub(crate) const FADE: [f64; 2] = [1.25, 2.2];
/// The amplitude with which errors count between the band and the end of the fade, against 1 in the band.
const FADE_WEIGHT: f64 = 0.05;
/// The same for what is left above the fade.
const STOP_WEIGHT: f64 = 0.3;
/// The half-waves that make up the shapes reach this far beyond the fade.
const MARGIN_HZ: f64 = 1200.0;
/// The spacing at which the gain is checked: a quarter of what filters of this length resolve.
const CHECK_STEP_HZ: f64 = 47.0;

pub(super) struct Fit {
    /// Where the correction is given.
    pub frequencies: Vec<f64>,
    /// The taps for a real part of 1 at each frequency, then for an imaginary part of 1 at each.
    pub shapes: Vec<f32>,
    /// Each shape's response on a fine grid, without the latency: the real parts, then the imaginary parts.
    pub checks: Vec<f32>,
}

impl Fit {
    pub fn new(timing: Timing, band_hz: f64) -> Self {
        let (rate_hz, taps) = (f64::from(timing.rate_hz), timing.expand_taps());
        let top_hz = FADE[1] * band_hz;
        let grid = |step: f64, end: f64| -> Vec<f64> {
            (0..).map(|index| (f64::from(index) + 0.5) * step).take_while(|&hz| hz < end.min(rate_hz / 2.0)).collect()
        };
        let fitted = grid((band_hz / 8.0).min(150.0), top_hz + 3.0 * MARGIN_HZ);
        let frequencies: Vec<f64> = fitted.iter().copied().filter(|&hertz| hertz < top_hz).collect();

        // Half-waves of a sine across the filter vanish at both ends, so their spectra die away quickly.
        let count = (((top_hz + MARGIN_HZ) * 2.0 * taps as f64 / rate_hz) as usize).min(taps - 1);
        let waves = DMatrix::from_fn(taps, count, |tap, wave| (PI * ((wave + 1) * tap) as f64 / taps as f64).sin());
        let responses = |frequencies: &[f64]| {
            let fourier = DMatrix::from_fn(2 * frequencies.len(), taps, |row, tap| {
                let seconds = (tap as f64 - timing.latency as f64) / rate_hz;
                let turn = Complex64::cis(-TAU * frequencies[row % frequencies.len()] * seconds);
                if row < frequencies.len() { turn.re } else { turn.im }
            });
            fourier * &waves
        };
        let weight = |hertz: f64| match hertz {
            _ if hertz < 1.07 * band_hz => 1.0,
            _ if hertz < 1.1 * top_hz => FADE_WEIGHT,
            _ => STOP_WEIGHT,
        };
        let mut system = responses(&fitted);
        for (row, mut equation) in system.row_iter_mut().enumerate() {
            equation *= weight(fitted[row % fitted.len()]);
        }
        let targets = DMatrix::from_fn(system.nrows(), 2 * frequencies.len(), |row, shape| {
            let (part, node) = (shape / frequencies.len(), shape % frequencies.len());
            let hertz = frequencies[node];
            if row == part * fitted.len() + node { weight(hertz) * correction_share(hertz, band_hz) } else { 0.0 }
        });
        let mut normal = system.tr_mul(&system);
        normal += DMatrix::identity(count, count) * (1e-9 * normal.trace());
        let amounts = normal.cholesky().expect("a regularised Gram matrix is positive").solve(&system.tr_mul(&targets));

        let columns = |matrix: DMatrix<f64>| matrix.iter().map(|&value| value as f32).collect();
        let checks = columns(responses(&grid(CHECK_STEP_HZ, top_hz + MARGIN_HZ / 2.0)) * &amounts);
        Self { frequencies, shapes: columns(&waves * &amounts), checks }
    }
}

/// How much of the correction applies at a frequency: all of it in the band, and none above the fade.
pub(crate) fn correction_share(hertz: f64, band_hz: f64) -> f64 {
    0.5 + 0.5 * (PI * ((hertz / band_hz - FADE[0]) / (FADE[1] - FADE[0])).clamp(0.0, 1.0)).cos()
}
