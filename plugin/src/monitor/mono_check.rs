//! Fades the output to the sum of left and right.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::shared::{FADE_SECONDS, Monitor};

/// The audio thread's end of the mono check.
pub struct MonoCheck {
    monitor: Arc<Monitor>,
    /// How far the fade to mono has come, from 0 to 1.
    share: f32,
}

impl MonoCheck {
    pub fn new(monitor: Arc<Monitor>) -> Self {
        Self { monitor, share: 0.0 }
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]], rate_hz: u32, is_offline: bool) {
        let target = f32::from(self.monitor.is_mono.load(Relaxed));
        let [left, right, ..] = channels else { return };
        if is_offline || (target == 0.0 && self.share == 0.0) {
            self.share = 0.0;
            return;
        }
        let step = 1.0 / (FADE_SECONDS * rate_hz as f32);
        for (left, right) in left.iter_mut().zip(right.iter_mut()) {
            self.share = target.clamp(self.share - step, self.share + step);
            let side = self.share * (*left - *right) / 2.0;
            *left -= side;
            *right += side;
        }
    }
}
