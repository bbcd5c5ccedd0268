//! Turns a head's transfer functions into impulse responses.

use earspan_dsp::signal::Fourier;
use rustfft::num_complex::Complex32;

use super::measurements::Measurements;
use super::sides::Sides;

/// The loudest moment is put this late, or a quarter into short responses. Simulated heads have their time zero in the
/// middle of the head, so the nearer ear's sound comes before it and would else wrap round to the end.
const PEAK_SECONDS: f32 = 0.0015;

/// From spectra by direction, ear and frequency. The frequencies rise in even steps, from 0 or from one step.
///
/// Simulations whose waves go as exp(−iωt), such as Mesh2HRTF's, store the conjugate spectra, and the file does not say
/// so. Their responses would run backwards, so they are told by sound that comes later in the louder ear.
pub(super) fn responses(frequencies: &[f32], real: &[f32], imaginary: &[f32]) -> Result<Measurements, String> {
    let as_stored = transformed(frequencies, real, imaginary)?;
    if !Sides::of(&as_stored).on_circle(as_stored.taps).are_opposed() {
        return Ok(as_stored);
    }
    transformed(frequencies, real, &imaginary.iter().map(|part| -part).collect::<Vec<_>>())
}

fn transformed(frequencies: &[f32], real: &[f32], imaginary: &[f32]) -> Result<Measurements, String> {
    let bins = frequencies.len();
    let first = usize::from(frequencies[0] > 0.0);
    let step_hz = frequencies[bins - 1] / (bins - 1 + first) as f32;
    let is_even = frequencies.iter().zip(first..).all(|(hertz, bin)| (hertz / step_hz - bin as f32).abs() < 0.01);
    if !is_even || bins < 2 {
        return Err("its frequencies do not rise from 0 Hz in even steps, so they give no impulse responses; \
                    interpolate them to such steps, or save it as SimpleFreeFieldHRIR"
            .into());
    }
    let taps = 2 * (bins - 1 + first);
    let mut fourier = Fourier::new(taps);
    let mut responses = Vec::with_capacity(real.len() / bins * taps);
    for (real, imaginary) in real.chunks(bins).zip(imaginary.chunks(bins)) {
        // The real part of the transform of one side, doubled, is that of both sides.
        let mut spectrum = vec![Complex32::ZERO; taps];
        spectrum[0] = real[0].hypot(imaginary[0]).into();
        for ((bin, &re), &im) in (first..).zip(real).zip(imaginary) {
            spectrum[bin] = Complex32::new(re, im) * if bin % (taps / 2) == 0 { 1.0 } else { 2.0 };
        }
        fourier.inverse(&mut spectrum);
        responses.extend(spectrum.iter().map(|tap| tap.re / taps as f32));
    }

    let rate_hz = (step_hz * taps as f32).round();
    let power = |tap: usize| responses[tap..].iter().step_by(taps).map(|&it| f64::from(it).powi(2)).sum::<f64>();
    let peak = (0..taps).map(|tap| (tap, power(tap))).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(tap, _)| tap);
    let wanted = ((PEAK_SECONDS * rate_hz) as usize).min(taps / 4);
    responses.chunks_mut(taps).for_each(|response| response.rotate_right((taps + wanted - peak) % taps));
    Ok(Measurements { rate_hz, taps, directions: Vec::new(), delays: vec![[0.0; 2]; real.len() / bins / 2], responses })
}
