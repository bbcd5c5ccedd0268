//! What an open editor may do to the sound around the engine: play a loop into it, and check its output in mono.
//!
//! None of it is saved. It ends when the editor closes, and is left out of an offline bounce.

mod levels;
mod looper;
pub mod player;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use self::levels::{Levels, LevelsMeter, Sums};
pub use self::looper::{Clip, Loop, Looper};
use crate::session::host_link::HostLink;

/// As long as the engine's own glides.
const FADE_SECONDS: f32 = 0.02;

/// Reads at most so many seconds of a file, and gives its channels and its rate.
pub type ReadSound = fn(&Path, u32) -> Result<(Vec<Vec<f32>>, u32), String>;

/// What the standalone adds to the plugin.
#[derive(Clone)]
pub struct SoundFiles {
    /// The reader of sound files.
    pub read: ReadSound,
    /// The file to play from the start.
    pub first: Option<PathBuf>,
}

/// What the editor and the audio thread share.
#[derive(Default)]
pub struct Monitor {
    pub link: Arc<HostLink>,
    /// Only the standalone has these. Its input and its transport mean nothing while a loop plays.
    pub files: Option<SoundFiles>,
    pub is_mono: AtomicBool,
    pub looped: Loop,
    pub levels: Levels,
}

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
