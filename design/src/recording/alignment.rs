//! Brings a second channel in time with the first, where they started apart, were edited apart or ran on two clocks.
//!
//! The first channel keeps its time. The second becomes y[n] = x[n + d(n)], where d is a staircase and a slope.

use std::sync::LazyLock;

use earspan_dsp::signal::{sanitise, windowed_sinc};

/// The interpolator is flat to 0.9 of half the sample rate, and its positions are fine enough for −60 dB there.
const TAPS: usize = 64;
const PHASES: usize = 1024;
/// An offset this near to a whole number of samples is that number, since it was written with few digits.
const WHOLE: f64 = 0.02;
/// An edit is faded over this long, so that it does not click.
const FADE_SECONDS: f64 = 0.005;

/// How late the second channel is, over the time of the first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Alignment {
    /// At the start.
    pub offset_ms: f64,
    /// The times in seconds, rising, from which it is another, each with that offset.
    pub edits: Vec<[f64; 2]>,
    /// It grows by so many millionths of the time since the start.
    pub drift_ppm: f64,
}

impl Alignment {
    /// Whether the channels are in time as they are.
    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    /// The offset at a time.
    pub fn ms_at(&self, seconds: f64) -> f64 {
        self.step_ms(self.edits.partition_point(|&[start, _]| start <= seconds)) + 1e-3 * self.drift_ppm * seconds
    }

    fn step_ms(&self, edits: usize) -> f64 {
        edits.checked_sub(1).map_or(self.offset_ms, |edit| self.edits[edit][1])
    }

    /// What turns aligned channels back into the take's own.
    #[must_use]
    pub fn inverse(&self) -> Self {
        let scale = -1.0 / (1.0 + 1e-6 * self.drift_ppm);
        let edits = self.edits.iter().map(|&[seconds, ms]| [seconds + 1e-3 * self.ms_at(seconds), scale * ms]);
        let mut edits: Vec<_> = edits.collect();
        edits.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Self { offset_ms: scale * self.offset_ms, edits, drift_ppm: scale * self.drift_ppm }
    }
}

/// Applies an [`Alignment`] to a stream. The output is as long as the input, however that is cut into blocks, and an
/// offset of whole samples keeps them to the bit.
pub struct Aligner {
    alignment: Alignment,
    rate_hz: f64,
    /// The frames of every channel that have yet to go out, and how many have.
    waiting: Vec<Vec<f32>>,
    sent: usize,
    /// The second channel's input, after so many frames that are no longer needed.
    second: Vec<f32>,
    dropped: usize,
    /// The least and the greatest step, in frames.
    steps: [f64; 2],
}

impl Aligner {
    /// An aligner at the start of a take.
    pub fn new(alignment: &Alignment, rate_hz: u32) -> Self {
        let rate_hz = f64::from(rate_hz);
        let steps = (0..=alignment.edits.len()).map(|edits| 1e-3 * alignment.step_ms(edits) * rate_hz);
        let steps = [steps.clone().fold(f64::INFINITY, f64::min), steps.fold(f64::NEG_INFINITY, f64::max)];
        let (waiting, sent, second, dropped) = Default::default();
        Self { alignment: alignment.clone(), rate_hz, waiting, sent, second, dropped, steps }
    }

    /// Replaces the next frames of two or more channels by those that are ready. With `is_last`, all are.
    pub fn process(&mut self, channels: &mut [Vec<f32>], is_last: bool) {
        self.waiting.resize(channels.len(), Vec::new());
        self.second.extend(channels[1].iter().copied().map(sanitise));
        self.waiting.iter_mut().zip(&*channels).for_each(|(waiting, channel)| waiting.extend(channel));
        let (waiting, slope) = (self.waiting[0].len(), 1e-6 * self.alignment.drift_ppm);
        let drifts = [self.sent, self.sent + waiting].map(|frame| slope * frame as f64);
        let look_ahead = (self.steps[1] + drifts[0].max(drifts[1])).max(0.0) as usize + TAPS;
        let ready = if is_last { waiting } else { waiting.saturating_sub(look_ahead) };
        for (channel, waiting) in channels.iter_mut().zip(&mut self.waiting) {
            channel.clear();
            channel.extend(waiting.drain(..ready));
        }
        channels[1].iter_mut().zip(self.sent..).for_each(|(sample, frame)| *sample = self.sample(frame as f64));
        self.sent += ready;
        let needed_from = (self.sent as f64 * (1.0 + slope) + self.steps[0] - TAPS as f64) as usize;
        let unneeded = needed_from.saturating_sub(self.dropped).min(self.second.len());
        self.second.drain(..unneeded);
        self.dropped += unneeded;
    }

    fn sample(&self, frame: f64) -> f32 {
        let Alignment { edits, drift_ppm, .. } = &self.alignment;
        let seconds = frame / self.rate_hz;
        let after = |edits: usize| {
            let step = 1e-3 * self.alignment.step_ms(edits) * self.rate_hz;
            let step = if (step - step.round()).abs() < WHOLE { step.round() } else { step };
            self.interpolate(frame * (1.0 + 1e-6 * drift_ppm) + step)
        };
        let passed = edits.partition_point(|&[start, _]| start <= seconds);
        match passed.checked_sub(1).map(|edit| ((seconds - edits[edit][0]) / FADE_SECONDS) as f32) {
            Some(share @ ..1.0) => share * after(passed) + (1.0 - share) * after(passed - 1),
            _ => after(passed),
        }
    }

    /// The input at a position between its frames. It is silent before its start and after its end.
    fn interpolate(&self, position: f64) -> f32 {
        static KERNELS: LazyLock<Vec<[f32; TAPS]>> = LazyLock::new(|| {
            let offset = |phase: usize, tap: usize| (tap + 1) as f32 - (TAPS / 2) as f32 - phase as f32 / PHASES as f32;
            let kernel = |phase| std::array::from_fn(|tap| windowed_sinc(offset(phase, tap), (TAPS / 2) as f32, 8.0));
            (0..PHASES).map(kernel).collect()
        });
        let fine = ((position - self.dropped as f64) * PHASES as f64).round() as i64;
        let (whole, phase) = (fine.div_euclid(PHASES as i64), fine.rem_euclid(PHASES as i64) as usize);
        let at = |frame: i64| usize::try_from(frame).ok().and_then(|it| self.second.get(it)).copied().unwrap_or(0.0);
        if phase == 0 {
            return at(whole);
        }
        let first = whole + 1 - (TAPS / 2) as i64;
        let inside = usize::try_from(first).ok().and_then(|first| self.second.get(first..)?.first_chunk().copied());
        let samples: [f32; TAPS] = inside.unwrap_or_else(|| std::array::from_fn(|tap| at(first + tap as i64)));
        // Eight sums side by side vectorise.
        let lane = |lane| (lane..TAPS).step_by(8).map(|tap| samples[tap] * KERNELS[phase][tap]).sum::<f32>();
        std::array::from_fn::<_, 8, _>(lane).iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn aligned(alignment: &Alignment, sound: &[f32], block: usize) -> [Vec<f32>; 2] {
        let (mut aligner, mut whole) = (Aligner::new(alignment, 8000), [Vec::new(), Vec::new()]);
        for frames in sound.chunks(block).chain([&[][..]]) {
            let mut channels = [frames.to_vec(), frames.to_vec()];
            aligner.process(&mut channels, frames.is_empty());
            whole.iter_mut().zip(channels).for_each(|(whole, channel)| whole.extend(channel));
        }
        whole
    }

    #[test]
    fn whole_samples_are_moved_to_the_bit() {
        let ramp: Vec<f32> = (1..=500).map(|frame| frame as f32).collect();
        let moved = |offset_ms| aligned(&Alignment { offset_ms, ..Alignment::default() }, &ramp, 7);
        assert_eq!(moved(1.0), [ramp.clone(), [&ramp[8..], &[0.0; 8]].concat()]);
        assert_eq!(moved(-1.0), [ramp.clone(), [&[0.0; 8], &ramp[..492]].concat()]);
    }

    #[test]
    fn a_tone_follows_edits_and_drift_in_any_blocks_and_comes_back() {
        let tone = |seconds: f64| (std::f64::consts::TAU * 2900.0 * seconds).sin() as f32;
        let sound: Vec<f32> = (0..24_000).map(|frame| tone(f64::from(frame) / 8000.0)).collect();
        let alignment = Alignment { offset_ms: 3.3, edits: vec![[1.0, -20.07], [2.0, 41.0]], drift_ppm: -90.0 };
        let [first, second] = aligned(&alignment, &sound, 100);
        assert_eq!([&first, &second], [&sound, &aligned(&alignment, &sound, 4096)[1]]);
        let [_, back] = aligned(&alignment.inverse(), &second, 333);
        for (span, step_ms) in [(800..7000, 3.3), (9000..15_000, -20.07), (17_000..23_000, 41.0)] {
            for frame in span {
                let seconds = frame as f64 / 8000.0;
                assert!((second[frame] - tone(seconds * (1.0 - 90e-6) + 1e-3 * step_ms)).abs() < 2e-3, "{frame}");
                assert!((back[frame] - sound[frame]).abs() < 4e-3, "{frame}");
            }
        }
    }
}
