//! Changes from one engine to another while sound plays.
//!
//! A new head or band needs new tables and buffers, so a whole new engine is built elsewhere. It listens beside the old
//! one until its filters are full, and then fades in. Their latencies may differ: the fade then repeats or skips sound.

use super::chain::Engine;
use super::ramp::RAMP_SECONDS;
use crate::controls::Settings;
use crate::mixer::Mixer;
use crate::signal::gain::ease;
use crate::timing::{MAX_CHANNELS, MAX_TICK};

/// An engine that can be replaced without a click, an allocation or a free.
pub struct HotSwap {
    current: Box<Engine>,
    /// The engine that is fading out, or has done so and waits to be collected.
    previous: Option<Box<Engine>>,
    /// Frames since the change.
    elapsed: usize,
    has_played: bool,
    copy: Box<[[f32; MAX_TICK]; MAX_CHANNELS]>,
}

impl HotSwap {
    /// Starts with this engine.
    pub fn new(current: Box<Engine>) -> Self {
        Self { current, previous: None, elapsed: 0, has_played: false, copy: Box::new([[0.0; MAX_TICK]; MAX_CHANNELS]) }
    }

    /// The newest engine.
    pub fn engine(&self) -> &Engine {
        &self.current
    }

    /// Whether the last change has ended and its old engine has been collected.
    pub fn is_ready(&self) -> bool {
        self.previous.is_none()
    }

    /// Changes to another engine: at once if nothing has played since the last reset. Call it only when ready.
    /// It takes over what the `parked` engine has learned, or else the one that runs.
    pub fn change_to(&mut self, mut engine: Box<Engine>, parked: Option<&mut Engine>) {
        assert!(self.is_ready());
        engine.inherit(parked.unwrap_or(&mut self.current));
        self.previous = Some(std::mem::replace(&mut self.current, engine));
        self.elapsed = if self.has_played { 0 } else { usize::MAX };
    }

    /// The old engine once it is silent, to be dropped off the audio thread.
    pub fn collect(&mut self) -> Option<Box<Engine>> {
        if self.is_fading() { None } else { self.previous.take() }
    }

    /// As [`Engine::reset`], and ends any change.
    pub fn reset(&mut self) {
        self.flush();
        self.forget();
    }

    /// Forgets who sits where, while the sound goes on.
    pub fn forget(&mut self) {
        self.current.forget();
        self.previous.iter_mut().for_each(|previous| previous.forget());
    }

    /// As [`Engine::flush`], and ends any change.
    pub fn flush(&mut self) {
        self.current.flush();
        self.elapsed = usize::MAX;
        self.has_played = false;
    }

    fn fade_frames(&self) -> usize {
        (RAMP_SECONDS * self.current.coefficients().rate_hz() as f32) as usize
    }

    fn is_fading(&self) -> bool {
        self.previous.is_some() && self.elapsed < self.current.warm_up() + self.fade_frames()
    }

    /// As [`Engine::set`], [`Engine::set_mixer`] and [`Engine::process`].
    pub fn process(&mut self, settings: &Settings, mixer: &Mixer, channels: &mut [&mut [f32]]) {
        let total = channels.first().map_or(0, |channel| channel.len());
        self.has_played |= total > 0;
        self.current.set_mixer(mixer);
        self.current.set(settings);
        let fading = self.is_fading();
        let wait = self.current.warm_up() as f32;
        let fade = self.fade_frames() as f32;
        let Some(previous) = self.previous.as_mut().filter(|_| fading) else { return self.current.process(channels) };

        previous.set_mixer(mixer);
        previous.set(settings);
        let count = channels.len().min(MAX_CHANNELS);
        for start in (0..total).step_by(MAX_TICK) {
            let frames = MAX_TICK.min(total - start);
            let mut old = self.copy.each_mut().map(|copy| &mut copy[..frames]);
            let mut new: [&mut [f32]; MAX_CHANNELS] = Default::default();
            for ((old, new), channel) in old.iter_mut().zip(&mut new).zip(channels.iter_mut()) {
                *new = &mut channel[start..start + frames];
                old.copy_from_slice(new);
            }
            previous.process(&mut old[..count]);
            self.current.process(&mut new[..count]);
            for frame in 0..frames {
                let share = ease(((self.elapsed + frame) as f32 - wait) / fade);
                for (old, new) in old.iter().zip(&mut new[..count]) {
                    new[frame] = share * new[frame] + (1.0 - share) * old[frame];
                }
            }
            self.elapsed += frames;
        }
    }
}
