//! Holds back what the editor and OSC are shown by Studio's part of the latency, so that it is in time with the output.

use std::collections::VecDeque;

use earspan_dsp::Settings;
use earspan_dsp::timing::MAX_CHANNELS;

/// Studio's latency is at most this.
const LONGEST_SECONDS: f32 = 0.45;
/// So many moments are kept within a lag: one in 7 ms.
const MOMENTS: usize = 64;

/// What was in force when a sound came in.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub settings: Settings,
    pub locked_azimuth: Option<f32>,
}

#[derive(Default)]
pub struct Lag {
    frames: usize,
    /// For each channel, a ring of which `frames` are used.
    rings: Vec<Vec<f32>>,
    /// The frames since the last flush.
    now: u64,
    /// Each with its time, oldest first.
    moments: VecDeque<(u64, Moment)>,
}

impl Lag {
    /// It has room for Studio in Live too, since the mode can change with no activation.
    pub fn new(rate_hz: u32, channels: usize) -> Self {
        let rings = vec![vec![0.0; (LONGEST_SECONDS * rate_hz as f32) as usize]; channels];
        Self { frames: 0, rings, now: 0, moments: VecDeque::with_capacity(MOMENTS + 2) }
    }

    pub fn set_frames(&mut self, frames: usize) {
        if std::mem::replace(&mut self.frames, frames) != frames {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring[..self.frames].fill(0.0));
        self.moments.clear();
        self.now = 0;
    }

    /// Takes the present moment, and gives that of the sound which is due.
    pub fn moment(&mut self, present: Moment) -> Moment {
        if self.frames == 0 {
            return present;
        }
        while self.moments.get(1).is_some_and(|(time, _)| time + self.frames as u64 <= self.now) {
            self.moments.pop_front();
        }
        if self.moments.back().is_none_or(|(time, _)| self.now - time > (self.frames / MOMENTS) as u64) {
            self.moments.push_back((self.now, present));
        }
        self.moments[0].1
    }

    /// Takes a block, and shows as many frames that are due, in one part or more.
    pub fn pass(&mut self, channels: &[&mut [f32]], mut show: impl FnMut(&[&mut [f32]])) {
        if self.frames == 0 {
            return show(channels);
        }
        let (count, total) = (channels.len().min(self.rings.len()), channels.first().map_or(0, |it| it.len()));
        let mut start = 0;
        while start < total {
            let position = (self.now % self.frames as u64) as usize;
            let frames = (self.frames - position).min(total - start);
            let mut due: [&mut [f32]; MAX_CHANNELS] = Default::default();
            due.iter_mut().zip(&mut self.rings).for_each(|(due, ring)| *due = &mut ring[position..][..frames]);
            show(&due[..count]);
            due[..count].iter_mut().zip(channels).for_each(|(due, new)| due.copy_from_slice(&new[start..][..frames]));
            self.now += frames as u64;
            start += frames;
        }
    }
}
