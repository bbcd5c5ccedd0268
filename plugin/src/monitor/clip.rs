//! A sound to loop, and how it reaches the audio thread.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_utils::atomic::AtomicCell;
use parking_lot::Mutex;

/// Channels of one length, at the engine's rate. With none, it stops the loop.
#[derive(Default)]
pub struct Clip(pub Vec<Vec<f32>>);

impl Clip {
    pub(super) fn frames(&self) -> usize {
        self.0.first().map_or(0, Vec::len)
    }
}

/// The editor's end.
#[derive(Default)]
pub struct Loop {
    pub(super) incoming: AtomicCell<Option<Box<Clip>>>,
    /// Clips that have been played, to be freed off the audio thread.
    pub(super) retired: Mutex<Option<rtrb::Consumer<Box<Clip>>>>,
    /// Whether the host is playing, bouncing or sending sound, so that no loop may play.
    pub(super) is_track_in_use: AtomicBool,
    /// Whether the last clip was one with sound, and whether it was stopped without the player.
    is_playing: AtomicBool,
    pub(super) is_dismissed: AtomicBool,
}

impl Loop {
    pub fn play(&self, clip: Clip) {
        self.free_retired();
        self.is_playing.store(clip.frames() > 0, Relaxed);
        self.incoming.store(Some(Box::new(clip)));
    }

    /// Stops the loop. The player learns of it in its next frame.
    pub fn dismiss(&self) {
        if self.is_playing.load(Relaxed) {
            self.play(Clip::default());
            self.is_dismissed.store(true, Relaxed);
        }
    }

    pub fn free_retired(&self) {
        let mut retired = self.retired.lock();
        while retired.as_mut().is_some_and(|retired| retired.pop().is_ok()) {}
    }

    pub fn is_track_in_use(&self) -> bool {
        self.is_track_in_use.load(Relaxed)
    }
}
