//! The state of the aids for judging the output: its correlation, its loudness against Bypass, and the mono check.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use earspan_dsp::Settings;

use crate::monitor::{Monitor, Sums, shaping};

/// As long as a short-term loudness. A shorter memory follows single words.
const LOUDNESS_SECONDS: f32 = 3.0;
/// Slow enough to read.
const CORRELATION_SECONDS: f32 = 0.4;
/// Quieter sound, below −70 dBFS, is a pause: the loudness is held, and there is no correlation.
const LEAST_POWER: f32 = 1e-7;
/// What is left of the loudness heard so far, in each frame in which the sound's settings change.
const KEPT_AFTER_CHANGE: f32 = 0.05;

pub struct Judging {
    monitor: Arc<Monitor>,
    sums: Sums,
    /// What the sums were last heard with: the settings that shape the sound, and the setup's revision.
    heard_with: (Settings, u64),
}

impl Judging {
    pub fn new(monitor: Arc<Monitor>) -> Self {
        monitor.levels.take();
        Self { monitor, sums: Sums::default(), heard_with: Default::default() }
    }

    pub fn catch_up(&mut self, settings: &Settings, revision: u64) {
        let new = self.monitor.levels.take();
        let now = (shaping(settings), revision);
        let has_sound_changed = self.monitor.levels.has_sound_changed.swap(false, Relaxed);
        let is_same = std::mem::replace(&mut self.heard_with, now) == now && !has_sound_changed;
        let kept = if is_same { 1.0 } else { KEPT_AFTER_CHANGE };
        let is_audible = new.loudness[0] > LEAST_POWER * new.seconds;
        let memory = if is_audible { (-new.seconds / LOUDNESS_SECONDS).exp() } else { 1.0 };
        self.sums.loudness = [0, 1].map(|side| kept * memory * self.sums.loudness[side] + new.loudness[side]);

        let memory = (-new.seconds / CORRELATION_SECONDS).exp();
        self.sums.energy = [0, 1].map(|ear| memory * self.sums.energy[ear] + new.energy[ear]);
        self.sums.product = memory * self.sums.product + new.product;
    }

    /// The value of Output that makes the output as loud as the input.
    pub fn matching_db(&self) -> Option<f32> {
        let [input, output] = self.sums.loudness;
        (input.min(output) > LEAST_POWER * LOUDNESS_SECONDS).then(|| 10.0 * (input / output).log10())
    }

    pub fn correlation(&self) -> Option<f32> {
        let [left, right] = self.sums.energy;
        let is_audible = left.min(right) > LEAST_POWER * CORRELATION_SECONDS;
        is_audible.then(|| (self.sums.product / (left.sqrt() * right.sqrt())).clamp(-1.0, 1.0))
    }

    pub fn is_mono(&self) -> bool {
        self.monitor.is_mono.load(Relaxed)
    }

    pub fn set_mono(&self, is_mono: bool) {
        self.monitor.is_mono.store(is_mono, Relaxed);
    }
}

impl Drop for Judging {
    fn drop(&mut self) {
        self.set_mono(false);
    }
}
