//! A loop that takes the place of the input: a demo scene, or the standalone's sound file.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::clip::Clip;
use super::shared::{FADE_SECONDS, Monitor};

/// Above this peak, −80 dBFS, the track has sound of its own. Dither stays below it.
const AUDIBLE: f32 = 1e-4;

/// The audio thread's end.
pub struct Looper {
    monitor: Arc<Monitor>,
    clip: Box<Clip>,
    next: Option<Box<Clip>>,
    retire: rtrb::Producer<Box<Clip>>,
    position: usize,
    /// How far the clip has faded in, from 0 to 1.
    share: f32,
    /// Whether the track has taken over from this clip permanently.
    is_cut_off: bool,
    /// Whether the engine may still hold some of a loop.
    has_played: bool,
    /// How many clips have been taken.
    taken: u32,
    /// Whether another clip has been taken, in which other people sit.
    pub has_new_scene: bool,
}

impl Looper {
    pub fn new(monitor: Arc<Monitor>) -> Self {
        let (retire, retired) = rtrb::RingBuffer::new(4);
        *monitor.looped.retired.lock() = Some(retired);
        let clip = Box::default();
        Self {
            monitor,
            clip,
            next: None,
            retire,
            position: 0,
            share: 0.0,
            is_cut_off: false,
            has_played: false,
            taken: 0,
            has_new_scene: false,
        }
    }

    /// Gives way if the host plays or bounces, or the track has sound. Says whether the engine must then forget a loop.
    pub fn give_way(&mut self, channels: &[&mut [f32]], is_host_running: bool) -> bool {
        let has_sound = || channels.iter().any(|channel| channel.iter().any(|sample| sample.abs() > AUDIBLE));
        let is_in_use = is_host_running || has_sound();
        self.monitor.looped.is_track_in_use.store(is_in_use, Relaxed);
        if is_in_use {
            self.share = 0.0;
            self.exchange();
            (self.is_cut_off, self.has_new_scene) = (true, false);
        }
        is_in_use && std::mem::take(&mut self.has_played)
    }

    /// Tells the clip that plays from all before it. It is 0 for the track.
    pub fn recording(&self) -> u32 {
        if self.is_cut_off || self.clip.frames() == 0 { 0 } else { self.taken }
    }

    /// Takes the next clip once the last has faded out.
    fn exchange(&mut self) {
        if self.next.is_none() {
            self.next = self.monitor.looped.incoming.take();
        }
        if let Some(next) = self.next.take_if(|_| self.share == 0.0 && !self.retire.is_full()) {
            self.retire.push(std::mem::replace(&mut self.clip, next)).ok();
            self.position = 0;
            self.taken += 1;
            self.is_cut_off = false;
            self.has_new_scene = self.clip.frames() > 0;
        }
    }

    /// Replaces the input, and says whether a loop is playing or about to.
    pub fn process(&mut self, channels: &mut [&mut [f32]], rate_hz: u32) -> bool {
        self.exchange();
        let length = self.clip.frames();
        if self.is_cut_off || length == 0 {
            return self.next.is_some();
        }
        let target = f32::from(self.next.is_none());
        let step = 1.0 / (FADE_SECONDS * rate_hz as f32);
        for frame in 0..channels.first().map_or(0, |channel| channel.len()) {
            self.share = target.clamp(self.share - step, self.share + step);
            // A file's end seldom meets its start, so both are faded.
            let from_seam = self.position.min(length - 1 - self.position);
            let gain = self.share * (from_seam as f32 * step).min(1.0);
            for (index, channel) in channels.iter_mut().enumerate() {
                let sample = self.clip.0.get(index).map_or(0.0, |played| played[self.position]);
                channel[frame] = gain * sample + (1.0 - self.share) * channel[frame];
            }
            self.position = (self.position + 1) % length;
        }
        self.has_played = true;
        true
    }
}
