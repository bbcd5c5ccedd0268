//! How sound from everywhere reaches the receivers, and what Expand's fixed filters make of it.
//!
//! Over a sphere, the sine of the lateral angle is spread evenly. So the field is the mean over even steps of that sine.

use std::f64::consts::TAU;

use earspan_dsp::hearing::Covariance;
use earspan_dsp::stages::Stage;
use earspan_dsp::{Coefficients, Control, Ear, Settings};
use rustfft::num_complex::Complex64;

use crate::recording::ends::Recording;
use crate::recording::receivers::Receivers;

/// Enough that the phase across the widest pair turns by less than half a cycle from one to the next, at 2 kHz.
const DIRECTIONS: usize = 48;
/// The gain is taken at each third octave from 125 Hz to 2 kHz, the highest edge of Expand's band.
const THIRD_OCTAVES: std::ops::RangeInclusive<i32> = -9..=3;

pub struct DiffuseField {
    receivers: Receivers,
    ear_inputs: [usize; 2],
}

fn sines() -> impl Iterator<Item = f32> {
    (0..DIRECTIONS).map(|step| (2 * step + 1) as f32 / DIRECTIONS as f32 - 1.0)
}

impl DiffuseField {
    pub fn new(recording: &Recording) -> Self {
        Self { receivers: recording.input(), ear_inputs: recording.microphones.ear_inputs() }
    }

    /// The field at the two inputs that the ears hear.
    pub fn covariance(&self, hertz: f64) -> Covariance {
        let mut covariance = Covariance::default();
        for sine in sines() {
            covariance.add(self.ear_inputs.map(|input| self.receivers.response(input, hertz, sine)));
        }
        covariance
    }

    /// The field's greatest gain through the fixed filters and Mix, less what Focus takes from it. None where they do
    /// not act on the recording's room: Follow replaces them, and Place makes one source of all its input.
    pub fn fixed_gain_db(&self, coefficients: &Coefficients, settings: &Settings) -> Option<f32> {
        if !settings.is_active(Stage::FixedFilters)
            || settings.is_active(Stage::Place)
            || settings.is_on(Control::Bypass)
        {
            return None;
        }
        let filters = coefficients.expand_filters(settings);
        let mix = f64::from(settings.get(Control::Mix)) / 100.0;
        let depth_db = if settings.is_active(Stage::Focus) { settings.get(Control::FocusDepth) } else { 0.0 };
        let wet = mix * 10f64.powf(f64::from(-depth_db) / 20.0);
        let gain = |hertz: f64| {
            let turn = TAU * hertz / f64::from(coefficients.rate_hz());
            let transfer = |input: usize, ear: Ear| {
                let delay = Complex64::cis(-turn);
                let delayed =
                    filters.taps(input, ear).iter().rfold(Complex64::ZERO, |sum, &tap| sum * delay + f64::from(tap));
                let dry = if self.ear_inputs[ear as usize] == input { 1.0 - mix } else { 0.0 };
                wet * delayed * Complex64::cis(turn * coefficients.filter_delay() as f64) + dry
            };
            let rows = Ear::BOTH.map(|ear| (0..filters.inputs()).map(|input| transfer(input, ear)).collect::<Vec<_>>());
            let mut after = Covariance::default();
            for sine in sines() {
                let arriving: Vec<_> = self.receivers.responses(hertz, sine).collect();
                after.add(rows.each_ref().map(|row| row.iter().zip(&arriving).map(|(gain, wave)| gain * wave).sum()));
            }
            after.power() / self.covariance(hertz).power()
        };
        let greatest = THIRD_OCTAVES.map(|band| gain(1000.0 * (f64::from(band) / 3.0).exp2())).fold(0.0, f64::max);
        Some(10.0 * greatest.log10() as f32)
    }
}
