//! Sums for the level match and the correlation meter. Loudness has the K-weighting of ITU-R BS.1770.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use atomic_float::AtomicF32;
use earspan_dsp::signal::sanitise;
use earspan_dsp::timing::RATES_HZ;
use earspan_dsp::{Control, Settings};
use ebur128::{EbuR128, Mode};

use crate::analysis::tap::Side;

/// Loudness is taken in steps of this length.
const STEP_MS: u32 = 10;

/// The settings without those that the level match does not depend on.
pub fn shaping(settings: &Settings) -> Settings {
    settings.with(Control::Output, 0.0).with(Control::Bypass, 0.0)
}

/// Sums over some time, each as an integral in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sums<T = f32> {
    pub seconds: T,
    /// The K-weighted energy of the input, and of the output before Output's gain. Bypassed sound is left out.
    pub loudness: [T; 2],
    /// The energy of the output's left and right.
    pub energy: [T; 2],
    /// Their product.
    pub product: T,
}

/// What the audio thread has summed since the editor last looked.
#[derive(Default)]
pub struct Levels {
    sums: Sums<AtomicF32>,
    /// Whether a change of the settings or the setup has reached the output, which in Studio is well after it was made.
    pub has_sound_changed: AtomicBool,
}

impl Levels {
    pub fn take(&self) -> Sums {
        let take = |sum: &AtomicF32| sum.swap(0.0, Relaxed);
        let Sums { seconds, loudness, energy, product } = &self.sums;
        let [loudness, energy] = [loudness, energy].map(|pair| pair.each_ref().map(take));
        Sums { seconds: take(seconds), loudness, energy, product: take(product) }
    }
}

/// The audio thread's end. In its momentary mode, `ebur128` keeps no history and so does not allocate.
pub struct LevelsMeter {
    /// For each side: its meter, and its first two channels since the last step, interleaved.
    sides: [(EbuR128, Vec<f32>); 2],
    step_samples: usize,
    rate_hz: f32,
}

impl LevelsMeter {
    pub fn new(rate_hz: u32) -> Self {
        let rate_hz = rate_hz.clamp(*RATES_HZ.start(), *RATES_HZ.end());
        let step_samples = 2 * (rate_hz * STEP_MS / 1000) as usize;
        let meter = || EbuR128::new(2, rate_hz, Mode::M).expect("it takes all of Earspan's rates");
        let sides = Side::BOTH.map(|_| (meter(), Vec::with_capacity(step_samples)));
        Self { sides, step_samples, rate_hz: rate_hz as f32 }
    }

    /// Adds a side's loudness, times a weight.
    pub fn add_loudness(&mut self, levels: &Levels, side: Side, channels: &[&mut [f32]], weight: f32) {
        let (meter, step) = &mut self.sides[side as usize];
        for frame in 0..channels.first().map_or(0, |channel| channel.len()) {
            step.extend([0, 1].map(|index| channels.get(index).map_or(0.0, |channel| sanitise(channel[frame]))));
            if step.len() == self.step_samples {
                let lufs = meter.add_frames_f32(step).and_then(|()| meter.loudness_window(STEP_MS));
                let power = lufs.map_or(0.0, |lufs| 10f32.powf(lufs as f32 / 10.0));
                levels.sums.loudness[side as usize].fetch_add(weight * power * STEP_MS as f32 / 1000.0, Relaxed);
                step.clear();
            }
        }
    }

    pub fn add_correlation(&self, levels: &Levels, output: &[&mut [f32]]) {
        let [left, right, ..] = output else { return };
        let integral = |one: &[f32], other: &[f32]| {
            one.iter().zip(other).map(|(&one, &other)| f64::from(one) * f64::from(other)).sum::<f64>() as f32
                / self.rate_hz
        };
        levels.sums.seconds.fetch_add(left.len() as f32 / self.rate_hz, Relaxed);
        levels.sums.energy[0].fetch_add(integral(left, left), Relaxed);
        levels.sums.energy[1].fetch_add(integral(right, right), Relaxed);
        levels.sums.product.fetch_add(integral(left, right), Relaxed);
    }
}
