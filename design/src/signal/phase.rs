//! Phase, and the interaural delay that it stands for.

use std::f64::consts::{PI, TAU};

use earspan_dsp::signal::Fourier;
use rustfft::num_complex::{Complex32, Complex64};

/// Where the interaural delay is measured: above the noise, and below the first ambiguity of phase.
pub const ITD_BAND_HZ: [f64; 2] = [200.0, 1000.0];
/// Delays are looked for up to this on either side: three times a head's, which leaves room for what Expand makes of it.
const REACH_SECONDS: f64 = 2.7e-3;
/// They are tried this far apart. The nearest is then within 0.12 rad at 1.5 kHz, and finer steps only take longer.
const STEP_SECONDS: f64 = 25e-6;

/// The same phase, within ±π.
pub(crate) fn wrap(phase: f64) -> f64 {
    (phase + PI).rem_euclid(TAU) - PI
}

/// The same phase, within ±π of another.
pub(crate) fn nearest_turn(phase: f64, near: f64) -> f64 {
    near + wrap(phase - near)
}

/// Roughly the delay that best fits a cross spectrum within a band. It needs no unwrapping and every bin counts alike,
/// so a few bins of noise do not mislead it, however loud they are.
pub(crate) fn likeliest_delay(cross: impl Iterator<Item = Complex64>, step_hz: f64, band_hz: [f64; 2]) -> f64 {
    let reach = (REACH_SECONDS / STEP_SECONDS).round() as usize;
    let seconds = |lag: usize| (lag as f64 - reach as f64) * STEP_SECONDS;
    let [first, last] = band_hz.map(|hertz| (hertz / step_hz) as usize);
    let mut fits = vec![0.0; 2 * reach + 1];
    for (bin, cross) in cross.enumerate().take(last + 1).skip(first).filter(|(_, cross)| cross.norm() > 0.0) {
        let omega = TAU * bin as f64 * step_hz;
        let turn = Complex64::cis(-omega * STEP_SECONDS);
        let mut miss = Complex64::cis(cross.arg() - omega * seconds(0));
        for fit in &mut fits {
            *fit += miss.re;
            miss *= turn;
        }
    }
    seconds((0..fits.len()).fold(reach, |best, lag| if fits[lag] > fits[best] { lag } else { best }))
}

/// The interaural delay of phases that are unwrapped over [`ITD_BAND_HZ`]: the median of phase over frequency.
pub(crate) fn median_delay(phases: impl Iterator<Item = (f64, f64)>) -> f64 {
    let band = phases.filter(|(hertz, _)| (ITD_BAND_HZ[0]..=ITD_BAND_HZ[1]).contains(hertz));
    let mut delays: Vec<f64> = band.map(|(hertz, phase)| phase / (TAU * hertz)).collect();
    delays.sort_by(f64::total_cmp);
    delays.get(delays.len() / 2).copied().unwrap_or_default()
}

/// Turns the logarithms of a spectrum's sizes, in all bins, into those of the minimum-phase spectrum with those sizes.
pub(crate) fn fold_to_minimum_phase(spectrum: &mut [Complex32], fourier: &mut Fourier) {
    let size = spectrum.len();
    fourier.inverse(spectrum);
    for (index, value) in spectrum.iter_mut().enumerate() {
        // Folding the cepstrum onto positive time.
        *value *= if index % (size / 2) == 0 { 1.0 } else { 2.0 * f32::from(index < size / 2) } / size as f32;
    }
    fourier.forward(spectrum);
}
