//! Fades the input in after a restart for the other mode, whose engine would otherwise begin with a step.

use crate::monitor::FADE_SECONDS;

#[derive(Default)]
pub struct FadeIn {
    frames: usize,
    done: usize,
}

impl FadeIn {
    pub fn new(rate_hz: u32) -> Self {
        Self { frames: (FADE_SECONDS * rate_hz as f32) as usize, done: 0 }
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        for channel in channels.iter_mut() {
            for (sample, frame) in channel.iter_mut().zip(self.done..self.frames) {
                *sample *= (std::f32::consts::FRAC_PI_2 * frame as f32 / self.frames as f32).sin().powi(2);
            }
        }
        self.done = self.frames.min(self.done + channels.first().map_or(0, |channel| channel.len()));
    }
}
