//! The input files, and the flags that say where in them a recording's channels are, in the order in which they apply.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{ArgAction, Args, value_parser};
use earspan_design::text::typed_precisely;
use earspan_dsp::timing::MAX_CHANNELS;
use earspan_offline::{Listening, Told, rules};
use earspan_sound_files::{MAX_FILE_CHANNELS, Routing};

use super::{RECORDED, exit_with_usage_error};

#[derive(Args)]
#[group(skip)]
#[command(next_help_heading = RECORDED)]
pub struct TakeFlags {
    /// WAV, Wave64, FLAC, AIFF, CAF, MP3, Ogg, Opus, m4a, a video, or more with ffmpeg; - is standard input
    #[arg(id = "IN", value_name = "IN", required = true, help_heading = None)]
    pub inputs: Vec<PathBuf>,
    /// Of a video's sound tracks, use this one, counted from 1 [default: the file's own]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..))]
    sound_track: Option<u8>,
    /// Take the inputs as the channels of one recording
    #[arg(long)]
    pub join: bool,
    /// Use these channels in this order, counted from 1
    #[arg(long, value_name = "N,…", value_delimiter = ',', action = ArgAction::Set)]
    #[arg(value_parser = value_parser!(u8).range(1..=MAX_FILE_CHANNELS as i64))]
    channels: Vec<u8>,
    /// Flip the polarity of these inputs, counted from 1 after --channels
    #[arg(long, value_name = "N,…", value_delimiter = ',', action = ArgAction::Set)]
    #[arg(value_parser = value_parser!(u8).range(1..=MAX_CHANNELS as i64))]
    invert: Vec<u8>,
    /// How late the second channel is; after an edit, add the new offset and its time, as in 4.4,8.5@63.2
    #[arg(long, value_name = "MS,MS@SECONDS,…", value_delimiter = ',', action = ArgAction::Set)]
    #[arg(value_parser = offset_and_time, allow_hyphen_values = true)]
    offset: Vec<[f64; 2]>,
    /// By how many millionths of the time that offset grows, where the channels had two clocks
    #[arg(long, value_name = "PPM", allow_negative_numbers = true)]
    drift: Option<f64>,
}

fn offset_and_time(text: &str) -> Result<[f64; 2], &'static str> {
    let (ms, seconds) = text.split_once('@').unwrap_or((text, "0"));
    let row = typed_precisely("time", seconds).zip(typed_precisely("offset", ms));
    row.map(Into::into).ok_or("write milliseconds, and after an edit also @ and its time in seconds")
}

fn from_zero(numbers: &[u8]) -> Vec<usize> {
    numbers.iter().map(|&number| usize::from(number) - 1).collect()
}

impl TakeFlags {
    /// What `--sound-track` and `--channels` ask for.
    pub fn routing(&self) -> Routing {
        let sound_track = self.sound_track.map(|number| usize::from(number) - 1);
        Routing { sound_track, channels: from_zero(&self.channels), inverted: Vec::new() }
    }

    /// What the flags say of the channels.
    pub fn told(&self, listening: Listening) -> Told {
        let alignment = rules::alignment(&self.offset, self.drift)
            .unwrap_or_else(|error| exit_with_usage_error(ErrorKind::InvalidValue, &error.to_string()));
        Told { listening, has_polarities: !self.invert.is_empty(), alignment }
    }

    /// What `--invert` asks for, counted from 0.
    pub fn inverted(&self) -> Vec<usize> {
        from_zero(&self.invert)
    }
}
