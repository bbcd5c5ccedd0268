//! The input files, and the flags that say where in them a recording's channels are, in the order in which they apply.

use std::path::PathBuf;

use clap::{ArgAction, Args, value_parser};
use earspan_dsp::timing::MAX_CHANNELS;
use earspan_sound_files::{MAX_FILE_CHANNELS, Routing};

use super::RECORDED;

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

    /// What `--invert` asks for, counted from 0.
    pub fn inverted(&self) -> Vec<usize> {
        from_zero(&self.invert)
    }
}
