//! Cuts two channels into short spectra, and leaves the silences out.

use earspan_dsp::internal::hearing::CELL_FRAMES;
use earspan_dsp::internal::signal::{Spectra, dot, hann, sanitise};

/// In longer frames a small room looks like one direction; in shorter ones, the harmonics of dry talkers merge.
const FRAME_SECONDS: f32 = 0.032;
/// Frames overlap by half.
const HOP_SECONDS: f32 = FRAME_SECONDS / 2.0;
/// Sound is forgotten over this long. Shorter, the verdict would follow single phrases; longer, it would outlast a take.
pub const MEMORY_SECONDS: f32 = 15.0;
/// What is left of a sum after one row of cells.
pub const KEPT_PER_ROW: f64 = (1.0 - CELL_FRAMES as f32 * HOP_SECONDS / MEMORY_SECONDS) as f64;
/// The powers that count as sound: from −80 dBFS, which is well above 16-bit dither, to +40 dBFS, beyond which a
/// frame is a fault that would outweigh minutes of sound.
const SOUND: std::ops::Range<f32> = 1e-8..1e4;

/// One frame of sound.
pub struct Frame<'a> {
    /// The left and the right channel. Their bins' squares add up to their power.
    pub spectra: &'a Spectra,
    /// Both channels' power together, at all frequencies.
    pub power: f32,
}

pub struct Frames {
    rate_hz: u32,
    size: usize,
    bins: usize,
    /// Each channel's samples from the start of the next frame.
    waiting: [Vec<f32>; 2],
    spectra: Spectra,
    heard: u64,
}

impl Frames {
    /// Frames whose spectra reach up to this frequency.
    pub fn new(rate_hz: u32, top_hz: f32) -> Self {
        // A multiple of 64 transforms quickly.
        let size = 64 * (FRAME_SECONDS * rate_hz as f32 / 64.0).round() as usize;
        let bins = ((top_hz * size as f32 / rate_hz as f32) as usize + 2).min(size / 2);
        let waiting = [Vec::with_capacity(size), Vec::with_capacity(size)];
        Self { rate_hz, size, bins, waiting, spectra: Spectra::new(2, size, bins, hann), heard: 0 }
    }

    pub fn bins(&self) -> usize {
        self.bins
    }

    /// The distance between bins.
    pub fn step_hz(&self) -> f32 {
        self.rate_hz as f32 / self.size as f32
    }

    pub fn heard_seconds(&self) -> f32 {
        self.heard as f32 * 0.5 / self.step_hz()
    }

    /// Calls `take` with each frame of sound that these samples complete.
    pub fn cut(&mut self, channels: [&[f32]; 2], mut take: impl FnMut(&Frame<'_>)) {
        let total = channels[0].len().min(channels[1].len());
        let mut start = 0;
        while start < total {
            let end = total.min(start + self.size - self.waiting[0].len());
            for (waiting, channel) in self.waiting.iter_mut().zip(channels) {
                waiting.extend(channel[start..end].iter().map(|&sample| sanitise(sample)));
            }
            start = end;
            if self.waiting[0].len() == self.size {
                let power = self.waiting.iter().map(|samples| dot(samples, samples)).sum::<f32>() / self.size as f32;
                if SOUND.contains(&power) {
                    self.spectra.analyse(|channel, frame| frame.copy_from_slice(&self.waiting[channel]));
                    self.heard += 1;
                    take(&Frame { spectra: &self.spectra, power });
                }
                self.waiting.iter_mut().for_each(|samples| drop(samples.drain(..self.size / 2)));
            }
        }
    }
}
