//! The last frames of each channel, without the faults that would outweigh the sound.

use earspan_dsp::signal::sanitise;

/// A sample is a glitch if it is this many times as large as all the sound before it and around it.
const GLITCH: f32 = 10.0;
/// The frames on either side that may belong to it.
pub(crate) const GLITCH_REACH: usize = 2;
/// Each glitch raises the threshold for the next by this factor, so that a train of bare clicks is heard after all.
const HABITUATION: f32 = 2.0;
/// No recorder writes +100 dBFS, so that is a fault even where there is nothing to compare it with.
const FAULT: f32 = 1e5;

pub(crate) struct Window {
    channels: Vec<Vec<f32>>,
    /// Where the window starts in them. What has passed is dropped only now and then.
    start: usize,
    size: usize,
    hop: usize,
    is_first: bool,
    /// The largest sample so far.
    peak: f32,
}

impl Window {
    pub fn new(channels: usize, size: usize, hop: usize) -> Self {
        Self { channels: vec![vec![0.0; size - hop]; channels], start: 0, size, hop, is_first: true, peak: 0.0 }
    }

    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// How many frames the present hop still lacks.
    pub fn missing(&self) -> usize {
        self.start + self.size - self.channels[0].len()
    }

    /// Takes at most the missing frames of one channel.
    pub fn extend(&mut self, channel: usize, samples: &[f32], polarity: f32) {
        let safe = |&sample: &f32| if sample.abs() < FAULT { polarity * sanitise(sample) } else { 0.0 };
        self.channels[channel].extend(samples.iter().map(safe));
    }

    /// Replaces a lone glitch in the hop that has just been completed by the sample before it.
    pub fn remove_glitch(&mut self) {
        let (start, end) = (self.start + self.size - self.hop, self.start + self.size);
        if std::mem::take(&mut self.is_first) {
            // A DC offset would be a click if silence came before it. Of two samples, at least one is no glitch.
            for channel in &mut self.channels {
                let [first, second] = [channel[start], channel[start + 1]];
                channel[..start].fill(if first.abs() < second.abs() { first } else { second });
            }
        }
        let largest = |frames: std::ops::Range<usize>| {
            // Sizes are in the order of their bits, and a maximum of integers vectorises.
            let of = |channel: &Vec<f32>| channel[frames.clone()].iter().fold(0, |top, it| top.max(it.abs().to_bits()));
            f32::from_bits(self.channels.iter().map(of).max().unwrap_or(0))
        };
        let top = largest(start..end);
        if top > GLITCH * self.peak {
            let at = (start..end).find(|&frame| largest(frame..frame + 1) == top).unwrap_or(start);
            let near = at - GLITCH_REACH..end.min(at + GLITCH_REACH + 1);
            let rest = self.peak.max(largest(self.start..near.start)).max(largest(near.end..end));
            // In digital silence, a click is the sound.
            if rest > 0.0 && top > GLITCH * rest {
                for channel in &mut self.channels {
                    for frame in near.clone() {
                        channel[frame] = channel[frame - usize::from(channel[frame].abs() > rest)];
                    }
                }
                self.peak = HABITUATION * rest;
                return;
            }
        }
        self.peak = self.peak.max(top);
    }

    /// Each channel's last frames, once a hop is complete.
    pub fn last(&self, frames: usize) -> Vec<&[f32]> {
        self.channels.iter().map(|channel| &channel[self.start + self.size - frames..]).collect()
    }

    /// Makes room for the next hop.
    pub fn advance(&mut self) {
        self.start += self.hop;
        if self.start >= self.size {
            let passed = std::mem::take(&mut self.start);
            self.channels.iter_mut().for_each(|channel| drop(channel.drain(..passed)));
        }
    }
}
