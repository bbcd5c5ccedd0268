//! The true peak of each step of a sound. `ebur128` has a meter too, but it reads 0.5 dB low on sibilants at 16 kHz.

use earspan_dsp::signal::{Isa, dot, windowed_sinc};

/// The taps of each interpolating filter.
const TAPS: usize = 32;
/// A wave that peaks between two samples has at least this share of its height in one of them, up to 0.4 times the rate.
const NEAR_SHARE: f32 = 0.3;
/// So many points lie between two samples. A peak is then missed by less than 0.2 dB.
const POINTS: usize = 7;

pub(super) struct TruePeaks {
    step: usize,
    filters: [[f32; TAPS]; POINTS],
    /// By channel, from half a filter before the next step.
    pending: Vec<Vec<f32>>,
    /// Of each step, in dB.
    pub decibels: Vec<f32>,
}

impl TruePeaks {
    pub fn new(channels: usize, step: usize) -> Self {
        let tap = |point: usize, tap: usize| {
            let offset = (TAPS / 2 - 1) as f32 + (point + 1) as f32 / (POINTS + 1) as f32 - tap as f32;
            windowed_sinc(offset, (TAPS / 2) as f32, 5.0)
        };
        let filters = std::array::from_fn(|point| std::array::from_fn(|index| tap(point, index)));
        Self { step, filters, pending: vec![vec![0.0; TAPS / 2 - 1]; channels], decibels: Vec::new() }
    }

    pub fn hear(&mut self, sound: &[Vec<f32>]) {
        self.pending.iter_mut().zip(sound).for_each(|(pending, next)| pending.extend(next));
        let steps = self.pending[0].len().saturating_sub(TAPS - 1) / self.step;
        Isa::best().vectorise(
            #[inline(always)]
            || {
                for start in (0..steps).map(|step| step * self.step) {
                    let runs = self.pending.iter().map(|channel| &channel[start..][..self.step + TAPS - 1]);
                    let mut peak = runs
                        .clone()
                        .flat_map(|run| &run[TAPS / 2 - 1..][..self.step])
                        .fold(1e-20, |a: f32, b| a.max(b.abs()));
                    for around in runs.flat_map(|run| run.windows(TAPS)) {
                        if around[TAPS / 2 - 1].abs().max(around[TAPS / 2].abs()) > NEAR_SHARE * peak {
                            peak = self.filters.iter().fold(peak, |peak, filter| peak.max(dot(filter, around).abs()));
                        }
                    }
                    self.decibels.push(20.0 * peak.log10());
                }
            },
        );
        self.pending.iter_mut().for_each(|pending| drop(pending.drain(..steps * self.step)));
    }

    /// Hears the last steps out, and a silent one after them.
    pub fn finish(&mut self) {
        self.hear(&vec![vec![0.0; 2 * self.step + TAPS]; self.pending.len()]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_has_its_amplitude_wherever_the_samples_fall() {
        for cycles_per_sample in [0.01, 0.25, 1.0 / 3.0, 0.4] {
            let mut peaks = TruePeaks::new(1, 200);
            let sine =
                |frame: u16| 0.5 * (std::f32::consts::TAU * (cycles_per_sample * f32::from(frame) + 0.125)).sin();
            peaks.hear(&[(0..700).map(sine).collect()]);
            assert!((peaks.decibels[1] + 6.02).abs() < 0.12, "{cycles_per_sample}: {:?}", peaks.decibels);
        }
    }
}
