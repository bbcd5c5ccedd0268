//! Sums for the level match and the correlation meter. Loudness has the K-weighting of ITU-R BS.1770.

use std::f64::consts::PI;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use atomic_float::AtomicF32;
use earspan_dsp::signal::sanitise;
use earspan_dsp::{Control, Settings};

use crate::analysis::tap::Side;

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

#[derive(Clone, Copy)]
struct Biquad {
    zeros: [f64; 3],
    poles: [f64; 2],
    state: [f64; 2],
}

impl Biquad {
    /// The bilinear transform of (high s² + middle s / q + low) / (s² + s / q + 1).
    fn new(frequency_hz: f64, q: f64, [low, middle, high]: [f64; 3], rate_hz: u32) -> Self {
        let k = (PI * frequency_hz / f64::from(rate_hz)).tan();
        let polynomial = |low: f64, middle: f64, high: f64| {
            [high + middle * k / q + low * k * k, 2.0 * (low * k * k - high), high - middle * k / q + low * k * k]
        };
        let [scale, first, second] = polynomial(1.0, 1.0, 1.0);
        let zeros = polynomial(low, middle, high).map(|zero| zero / scale);
        Self { zeros, poles: [first / scale, second / scale], state: [0.0; 2] }
    }

    fn next(&mut self, input: f64) -> f64 {
        let output = self.zeros[0] * input + self.state[0];
        self.state[0] = self.zeros[1] * input - self.poles[0] * output + self.state[1];
        self.state[1] = self.zeros[2] * input - self.poles[1] * output;
        output
    }
}

/// The audio thread's end.
pub struct LevelsMeter {
    /// The head's shelf and the high-pass, for each side and each of its first two channels.
    filters: [[[Biquad; 2]; 2]; 2],
    rate_hz: f32,
}

impl LevelsMeter {
    pub fn new(rate_hz: u32) -> Self {
        let shelf = 10f64.powf(4.0 / 20.0);
        let weighting = [
            Biquad::new(1682.0, 0.7072, [1.0, shelf.sqrt(), shelf], rate_hz),
            Biquad::new(38.14, 0.5003, [0.0, 0.0, 1.0], rate_hz),
        ];
        Self { filters: [[weighting; 2]; 2], rate_hz: rate_hz as f32 }
    }

    /// Adds a side's loudness, times a weight.
    pub fn add_loudness(&mut self, levels: &Levels, side: Side, channels: &[&mut [f32]], weight: f32) {
        /// An offset that the high-pass takes out again. It keeps the filters clear of denormals in silence.
        const OFFSET: f64 = 1e-20;
        let mut energy = 0.0;
        for ([shelf, high_pass], channel) in self.filters[side as usize].iter_mut().zip(channels) {
            let weighted = channel.iter().map(|&it| high_pass.next(shelf.next(f64::from(sanitise(it)) + OFFSET)));
            energy += weighted.map(|sample| sample * sample).sum::<f64>();
        }
        levels.sums.loudness[side as usize].fetch_add(weight * energy as f32 / self.rate_hz, Relaxed);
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
