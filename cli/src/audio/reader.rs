//! Opens a sound file of any supported format, which it tells from the content.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal};
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::compressed::Compressed;
use super::pcm::Pcm;
use super::source::Source;
use super::{aiff, caf, wav};

const CHANNELS: RangeInclusive<usize> = 1..=8;
const RATES_HZ: RangeInclusive<u32> = 8_000..=192_000;
/// How much of a file tells its format.
const SIGNATURE_BYTES: usize = 12;

/// The most frames in one read of uncompressed sound or silence.
pub const BLOCK_FRAMES: usize = 4096;
/// The remedy for a format or an encoding that cannot be read.
pub const CONVERT: &str = "convert it to PCM WAV or FLAC, for example with ffmpeg";
/// The remedy for a file that is broken.
pub const REPLACE: &str = "copy or export it again";

/// What a file says about its sound.
#[derive(Clone, Copy)]
pub struct Description {
    pub rate_hz: u32,
    pub channels: usize,
    pub frames: Option<u64>,
    pub time_reference: Option<u64>,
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
        Ok(Self { rate_hz, channels, frames: None, time_reference: None })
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

/// Reads a sound file in blocks, in constant memory.
pub struct Reader {
    name: String,
    decoder: Box<dyn Decoder>,
}

impl Reader {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            ensure!(!io::stdin().is_terminal(), "standard input is a terminal; pipe sound into it, or name a file");
            return Self::from_media("standard input", Box::new(ReadOnlySource::new(io::stdin())));
        }
        let name = path.display().to_string();
        ensure!(!path.is_dir(), "cannot read {name}: it is a folder; name a sound file in it");
        let file = File::open(path).map_err(|error| explain(&name, error.into()))?;
        Self::from_media(&name, Box::new(file))
    }

    /// Reads the header of a stream, which messages call `name`.
    pub(super) fn from_media(name: &str, media: Box<dyn MediaSource>) -> Result<Self> {
        let decoder = choose_decoder(Source::new(media)).map_err(|error| explain(name, error))?;
        Ok(Self { name: name.to_owned(), decoder })
    }

    /// The sample rate.
    pub fn rate_hz(&self) -> u32 {
        self.decoder.description().rate_hz
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.decoder.description().channels
    }

    /// The length, where it is known beforehand. A damaged file may hold less.
    pub fn frames(&self) -> Option<u64> {
        self.decoder.description().frames
    }

    /// A broadcast WAV's time stamp: the frames from midnight to the first one.
    pub fn time_reference(&self) -> Option<u64> {
        self.decoder.description().time_reference
    }

    /// Replaces each channel by the next frames, and returns their number: 0 at the end.
    ///
    /// Integers are scaled so that the most negative is −1. Floats pass unchanged, even if they are not finite.
    ///
    /// # Panics
    ///
    /// Unless there is one vector for each channel.
    pub fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        assert_eq!(channels.len(), self.channels(), "one vector for each channel");
        self.decoder.read(channels).map_err(|error| explain(&self.name, error))
    }

    /// After the end: what to tell the user if the file was cut off or damaged, and gave what it held.
    pub fn warning(&self) -> Option<String> {
        self.decoder.damage().map(|damage| format!("{} {damage}", self.name))
    }
}

fn choose_decoder(mut source: Source) -> Result<Box<dyn Decoder>> {
    let start = source.peek(SIGNATURE_BYTES)?.to_vec();
    let word = |offset: usize| start.get(offset..offset + 4).unwrap_or_default();
    let layout = match (word(0), word(4), word(8)) {
        _ if start.is_empty() => bail!("it is empty; check the program that made it"),
        (b"RIFF" | b"RF64" | b"BW64", _, b"WAVE") => wav::read_header(&mut source)?,
        (b"FORM", _, b"AIFF" | b"AIFC") => aiff::read_header(&mut source)?,
        (b"caff", ..) => caf::read_header(&mut source)?,
        // These hold bytes that a search for MP3 frames could take for sound.
        (b"RIFF" | b"RIFX" | b"riff" | b"\x1A\x45\xDF\xA3", ..) | (_, b"ftyp", _) => return Err(unknown_format()),
        (b"OggS", ..) => return Ok(Box::new(Compressed::open(source.into_seekable()?)?)),
        // Where Symphonia can seek, it guesses the length of an MP3 file that states none.
        _ => return Ok(Box::new(Compressed::open(source.into_pipe())?)),
    };
    Ok(Box::new(Pcm::new(source, layout)))
}

/// The error for content that is in none of the formats.
pub fn unknown_format() -> anyhow::Error {
    anyhow!("it is not WAV, FLAC, AIFF, CAF, MP3 or Ogg Vorbis; if it is sound, {CONVERT}")
}

/// Adds the file's name to an error, and a remedy to one that came from the system.
fn explain(name: &str, error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref::<io::Error>().map(io::Error::kind) {
        None => anyhow!("cannot read {name}: {error}"),
        Some(ErrorKind::NotFound) => anyhow!("cannot read {name}: there is no such file; check the name and folder"),
        Some(ErrorKind::PermissionDenied) => anyhow!("cannot read {name}: permission denied; make it readable"),
        Some(ErrorKind::UnexpectedEof) => anyhow!("cannot read {name}: it ends before its sound begins; {REPLACE}"),
        Some(_) => anyhow!("cannot read {name}: {error}; check the path and the disk"),
    }
}

/// Says that a file ended early, after `frames`.
pub fn cut_off(frames: u64, rate_hz: u32) -> String {
    format!("is cut off or damaged; the {:.3} s that it holds were used", frames as f64 / f64::from(rate_hz))
}
