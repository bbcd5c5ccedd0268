//! Changes the sample rate of a short signal with a Kaiser-windowed sinc, without moving it in time.

use earspan_dsp::signal::{Isa, dot, windowed_sinc};

/// Half the kernel's length, in samples of the lower rate. The response is flat to 85 % of that rate's Nyquist.
const HALF_WIDTH: f32 = 24.0;
const KAISER_BETA: f32 = 8.0;

/// A change of rate for signals of one length.
pub struct Resampler {
    from_hz: usize,
    to_hz: usize,
    outputs: usize,
    reach: usize,
    /// A kernel for each output sample, until their phases repeat.
    kernels: Vec<Vec<f32>>,
}

impl Resampler {
    /// Prepares to give `outputs` samples, the first of which falls on the first input sample.
    pub fn new(from_hz: u32, to_hz: u32, outputs: usize) -> Self {
        let (from_hz, to_hz) = (from_hz as usize, to_hz as usize);
        let narrowing = (to_hz as f32 / from_hz as f32).min(1.0);
        let cutoff = if from_hz == to_hz { 1.0 } else { 0.96 * narrowing };
        let reach = (HALF_WIDTH / narrowing).ceil() as usize;
        let period = (1..outputs).find(|output| (output * from_hz).is_multiple_of(to_hz)).unwrap_or(outputs);
        let kernel = |output: usize| {
            let fraction = (output * from_hz % to_hz) as f32 / to_hz as f32;
            let offsets = (1..=2 * reach).map(|tap| tap as f32 - reach as f32 - fraction);
            offsets.map(|offset| cutoff * windowed_sinc(cutoff * offset, cutoff * reach as f32, KAISER_BETA)).collect()
        };
        Self { from_hz, to_hz, outputs, reach, kernels: (0..period).map(kernel).collect() }
    }

    /// The signal at the new rate, with its amplitude kept.
    pub fn apply(&self, signal: &[f32]) -> Vec<f32> {
        let mut padded = [&vec![0.0; self.reach - 1], signal].concat();
        padded.resize(padded.len().max(self.outputs * self.from_hz / self.to_hz + 1), 0.0);
        padded.resize(padded.len() + 2 * self.reach, 0.0);
        let mut out = vec![0.0; self.outputs];
        Isa::best().vectorise(
            #[inline(always)]
            || {
                for ((output, out), kernel) in out.iter_mut().enumerate().zip(self.kernels.iter().cycle()) {
                    *out = dot(kernel, &padded[output * self.from_hz / self.to_hz..]);
                }
            },
        );
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_keeps_its_level_and_phase() {
        let tone = |rate: u32| (0..rate / 10).map(move |n| (6283.0 * f64::from(n) / f64::from(rate)).sin() as f32);
        for (from, to) in [(44_100, 48_000), (96_000, 16_000), (16_000, 191_999), (48_000, 48_000)] {
            let out = Resampler::new(from, to, to as usize / 20).apply(&tone(from).collect::<Vec<_>>());
            let mut errors = out.iter().zip(tone(to)).skip(to as usize / 100).map(|(got, wanted)| (got - wanted).abs());
            assert!(errors.all(|error| error < 3e-4), "{from} to {to} Hz");
        }
    }
}
