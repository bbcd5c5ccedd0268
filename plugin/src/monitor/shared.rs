//! The state that the editor and the audio thread share.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::clip::Loop;
use super::levels::Levels;
use crate::session::host_link::HostLink;
use crate::session::seats::Seats;

/// As long as the engine's own ramps.
pub const FADE_SECONDS: f32 = 0.02;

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
    /// For their solo.
    pub seats: Arc<Seats>,
    pub looped: Loop,
    pub levels: Levels,
}

impl Monitor {
    /// Ends all that a hidden editor was doing to the sound.
    pub fn end_aids(&self) {
        self.is_mono.store(false, Relaxed);
        self.seats.end_solo();
        self.looped.dismiss();
    }
}
