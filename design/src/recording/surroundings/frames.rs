//! Cuts two channels into short spectra, and leaves the silences out.

use earspan_dsp::signal::{Isa, LANES, Spectra, hann, keep_lanes, sanitise};

/// In longer frames a small room looks like one direction; in shorter ones, the harmonics of dry talkers merge.
const FRAME_SECONDS: f32 = 0.032;
/// Frames overlap by half.
const HOP_SECONDS: f32 = FRAME_SECONDS / 2.0;
/// Sound is forgotten over this long. Shorter, the result would follow single phrases; longer, it would outlast a take.
pub const MEMORY_SECONDS: f32 = 15.0;
/// The spectra reach past the band of the room's detector.
const TOP_HZ: f32 = 1500.0;
/// Below −200 dBFS a frame is silent, and above +100 dBFS it is a fault. Within these, only ratios count.
const POSSIBLE: std::ops::Range<f32> = 1e-20..1e10;
/// A frame this far below the loudest is silent: 60 dB, as 16-bit dither lies below quiet speech.
const SILENT: f32 = 1e-6;
/// The loudest is remembered with this time constant, so that it sinks by 60 dB in about three minutes.
const LOUDEST_SECONDS: f32 = MEMORY_SECONDS;
/// A frame this far above the loudest, 30 dB, is a glitch that would outweigh all the sound, unless so many come in a row.
const GLITCH: f32 = 1e3;
const GLITCH_FRAMES: usize = 3;
/// Sound that rises by as much within one or two spans of so many frames, each a second, shows that silence came before.
const SPAN_FRAMES: u64 = 64;

/// One frame of sound.
pub struct Frame<'a> {
    /// The left and the right channel. Their bins' squares add up to their power.
    pub spectra: &'a Spectra,
    /// Both channels' power together, without any DC offset.
    pub power: f32,
    /// Whether all that came before was silence against it.
    pub is_first: bool,
}

pub struct Frames {
    rate_hz: u32,
    size: usize,
    /// Each channel's samples from the start of the next frame.
    waiting: [Vec<f32>; 2],
    spectra: Spectra,
    heard: u64,
    /// After so much sound, frames are only watched for one that shows it all to have been silence.
    pub limit_seconds: f32,
    loudest: f32,
    /// What that was at the starts of the last span and of this one, and the frames that have been weighed.
    once_loudest: [f32; 2],
    weighed: u64,
    /// How many frames in a row have been taken for a glitch.
    sudden_frames: usize,
}

impl Frames {
    pub fn new(rate_hz: u32) -> Self {
        // A multiple of 64 transforms quickly.
        let size = 64 * (FRAME_SECONDS * rate_hz as f32 / 64.0).round() as usize;
        let bins = ((TOP_HZ * size as f32 / rate_hz as f32) as usize + 2).min(size / 2);
        let waiting = [Vec::with_capacity(size), Vec::with_capacity(size)];
        Self {
            rate_hz,
            size,
            waiting,
            spectra: Spectra::new(2, size, bins, hann),
            heard: 0,
            limit_seconds: f32::INFINITY,
            loudest: 0.0,
            once_loudest: [0.0; 2],
            weighed: 0,
            sudden_frames: 0,
        }
    }

    pub fn reset(&mut self) {
        self.waiting.iter_mut().for_each(Vec::clear);
        (self.heard, self.loudest, self.once_loudest, self.weighed, self.sudden_frames) = Default::default();
    }

    /// The distance between bins.
    pub fn step_hz(&self) -> f32 {
        self.rate_hz as f32 / self.size as f32
    }

    pub fn heard_seconds(&self) -> f32 {
        self.heard as f32 * 0.5 / self.step_hz()
    }

    /// Weighs a frame's power against the sound so far.
    fn is_sound(&mut self, power: f32) -> bool {
        let is_sudden = self.heard > 0 && power > GLITCH * self.loudest;
        self.sudden_frames = if is_sudden { self.sudden_frames + 1 } else { 0 };
        if !POSSIBLE.contains(&power) || (1..=GLITCH_FRAMES).contains(&self.sudden_frames) {
            return false;
        }
        self.loudest = power.max((1.0 - HOP_SECONDS / LOUDEST_SECONDS) * self.loudest);
        self.weighed += 1;
        if power > GLITCH * self.once_loudest[0] {
            (self.heard, self.once_loudest) = (0, [power; 2]);
        } else if self.weighed.is_multiple_of(SPAN_FRAMES) {
            self.once_loudest = [self.once_loudest[1], self.loudest];
        }
        power > SILENT * self.loudest
    }

    /// Calls `take` with each frame of sound that these samples complete.
    pub fn cut(&mut self, channels: [&[f32]; 2], mut take: impl FnMut(&Frame<'_>)) {
        let total = channels[0].len().min(channels[1].len());
        let mut start = 0;
        while start < total {
            let end = total.min(start + self.size - self.waiting[0].len());
            for (waiting, channel) in self.waiting.iter_mut().zip(channels) {
                let known = waiting.len();
                waiting.extend_from_slice(&channel[start..end]);
                Isa::best().vectorise(
                    #[inline(always)]
                    || waiting[known..].iter_mut().for_each(|sample| *sample = sanitise(*sample)),
                );
            }
            start = end;
            if self.waiting[0].len() == self.size {
                let power = Isa::best().vectorise(
                    #[inline(always)]
                    || variance(&self.waiting[0]) + variance(&self.waiting[1]),
                );
                if self.is_sound(power) && self.heard_seconds() < self.limit_seconds {
                    self.spectra.analyse(|channel| [&self.waiting[channel], &[]]);
                    self.heard += 1;
                    take(&Frame { spectra: &self.spectra, power, is_first: self.heard == 1 });
                }
                self.waiting.iter_mut().for_each(|samples| drop(samples.drain(..self.size / 2)));
            }
        }
    }
}

/// Of a whole number of vectors.
#[inline(always)]
fn variance(samples: &[f32]) -> f32 {
    // Counted from one of the samples, a constant leaves nothing, not even rounding.
    let (mut sums, mut squares) = ([0.0; LANES], [0.0; LANES]);
    let first = samples[0];
    for chunk in samples.as_chunks::<LANES>().0 {
        keep_lanes();
        for lane in 0..LANES {
            let sample = chunk[lane] - first;
            sums[lane] += sample;
            squares[lane] += sample * sample;
        }
    }
    let [mean, mean_square] = [sums, squares].map(|lanes| lanes.iter().sum::<f32>() / samples.len() as f32);
    mean_square - mean * mean
}
