//! What the formats share: the decoder's interface, the description of a sound, and the error messages.

use std::ops::RangeInclusive;

use anyhow::{Result, anyhow, ensure};

use super::ffmpeg::NeedsFfmpeg;

/// The most channels in a file.
pub const MAX_FILE_CHANNELS: usize = 64;
const CHANNELS: RangeInclusive<usize> = 1..=MAX_FILE_CHANNELS;
const RATES_HZ: RangeInclusive<u32> = 8_000..=384_000;

/// The most frames in one read of uncompressed sound or silence.
pub const BLOCK_FRAMES: usize = 4096;
/// The remedy for a file that is beyond a limit.
pub const CONVERT: &str = "convert it to PCM WAV or FLAC, for example with ffmpeg";
/// The remedy for a file that is broken.
pub const REPLACE: &str = "copy or export it again";

/// What a file says about its sound.
#[derive(Clone, Copy)]
pub struct Description {
    pub rate_hz: u32,
    pub channels: usize,
    pub frames: Option<u64>,
}

impl Description {
    /// Describes sound of unknown length, if it is within the limits.
    pub fn new(rate_hz: u32, channels: usize) -> Result<Self> {
        let (fewest, most) = CHANNELS.into_inner();
        ensure!(
            CHANNELS.contains(&channels),
            "it has {channels} channels, and Earspan takes {fewest} to {most}; export only the channels that you need"
        );
        let (lowest, highest) = RATES_HZ.into_inner();
        ensure!(
            RATES_HZ.contains(&rate_hz),
            "its sample rate is {rate_hz} Hz, and Earspan takes {lowest} to {highest} Hz; resample it"
        );
        Ok(Self { rate_hz, channels, frames: None })
    }
}

/// The sound of a file, after its header.
pub trait Decoder: Send {
    /// What the header said.
    fn description(&self) -> Description;
    /// Replaces each channel by the next frames, and returns their number: 0 at the end.
    fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize>;
    /// What was wrong with the part read so far.
    fn damage(&self) -> Option<String>;
}

/// The error for content that is in none of the formats.
pub fn unknown_format() -> anyhow::Error {
    needs_ffmpeg("it is not WAV, Wave64, FLAC, AIFF, CAF, MP3, Ogg, MP4 or Matroska")
}

/// The error for a file that is handed to ffmpeg.
pub fn needs_ffmpeg(reason: impl Into<String>) -> anyhow::Error {
    anyhow!(NeedsFfmpeg(reason.into()))
}

/// Says that a file ended early, after `frames`.
pub fn cut_off(frames: u64, rate_hz: u32) -> String {
    format!("is cut off or damaged; the {:.3} s that it holds were used", frames as f64 / f64::from(rate_hz))
}
