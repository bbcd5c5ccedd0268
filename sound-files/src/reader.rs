//! Opens a sound file of any supported format, which it tells from the content.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use earspan_dsp::timing::{MAX_CHANNELS, RATES_HZ};
use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::compressed::Compressed;
use super::decoder::{Decoder, REPLACE, unknown_format};
use super::ffmpeg::{Decoding, NeedsFfmpeg};
use super::metadata::Metadata;
use super::opening::Opening;
use super::pcm::Pcm;
use super::source::Source;
use super::{aiff, caf, flac_header, video, wav, wave64};

/// How much of a file tells its format.
const SIGNATURE_BYTES: usize = 400;
/// The starts of AVI, AC-3, DTS, MPEG program streams, Flash video, Windows Media, MXF and others.
const OTHER_FORMATS: [&[u8]; 9] = [
    b"RIFF",
    b"RIFX",
    b"riff",
    b"\x0B\x77",
    b"\x7F\xFE\x80\x01",
    b"\0\0\x01\xBA",
    b"FLV",
    b"\x30\x26\xB2\x75",
    b"\x06\x0E\x2B\x34",
];

/// Reads a sound file in blocks, in constant memory.
pub struct Reader {
    name: String,
    decoder: Box<dyn Decoder>,
    metadata: Metadata,
    notes: Vec<String>,
}

impl Reader {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_track(path, None)
    }

    /// The same, with a choice among its sound tracks, counted from 0.
    pub(super) fn open_track(path: &Path, track: Option<usize>) -> Result<Self> {
        if path == Path::new("-") {
            ensure!(!io::stdin().is_terminal(), "standard input is a terminal; pipe sound into it, or name a file");
            return Self::from_track("standard input", Box::new(ReadOnlySource::new(io::stdin())), track, None);
        }
        let name = path.display().to_string();
        ensure!(!path.is_dir(), "cannot read {name}: it is a folder; name a sound file in it");
        let file = File::open(path).map_err(|error| explain(&name, error.into()))?;
        Self::from_track(&name, Box::new(file), track, path.is_file().then_some(path))
    }

    #[cfg(test)]
    pub(super) fn from_media(name: &str, media: Box<dyn MediaSource>) -> Result<Self> {
        Self::from_track(name, media, None, None)
    }

    /// Reads the header of a stream, which messages call `name`. ffmpeg can take it over only if it is a `file`.
    pub(super) fn from_track(
        name: &str,
        media: Box<dyn MediaSource>,
        wanted_track: Option<usize>,
        file: Option<&Path>,
    ) -> Result<Self> {
        let mut opening = Opening { wanted_track, ..Opening::default() };
        let decoder = match choose_decoder(Source::new(media), &mut opening) {
            Ok(decoder) => opening.ensure_wanted_track().map(|()| decoder),
            Err(reason) if reason.is::<NeedsFfmpeg>() => file
                .context("that needs ffmpeg and a file; save it as one, or have ffmpeg pipe it as WAV")
                .and_then(|path| {
                    Decoding::start(path, wanted_track.unwrap_or(opening.chosen_track), &mut opening.metadata)
                })
                .map(|decoding| Box::new(decoding) as _)
                .map_err(|error| anyhow!("{reason}, and {error}")),
            Err(error) => Err(error),
        };
        let decoder = decoder.map_err(|error| {
            let notes: String = opening.notes.iter().map(|note| format!(". It {note}")).collect();
            anyhow!("{}{notes}", explain(name, error))
        })?;
        let notes = opening.notes.iter().map(|note| format!("{name} {note}")).collect();
        Ok(Self { name: name.to_owned(), decoder, metadata: opening.metadata, notes })
    }

    /// Before any sound is read: what to tell the user of the part of the file that will not be.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The sample rate.
    pub fn rate_hz(&self) -> u32 {
        self.decoder.description().rate_hz
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.decoder.description().channels
    }

    /// The length, where it is known in advance. A damaged file may hold less.
    pub fn frames(&self) -> Option<u64> {
        self.decoder.description().frames
    }

    /// What the file says about the take. Of a pipe, only what comes before the sound.
    pub fn metadata(&self) -> &Metadata {
        &self.metadata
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

/// The first so many seconds of a file and its rate, for a player. The error is the message to show.
pub fn read_start(path: &Path, seconds: u32) -> Result<(Vec<Vec<f32>>, u32), String> {
    read_seconds(path, seconds).map_err(|error| format!("{error:#}"))
}

fn read_seconds(path: &Path, seconds: u32) -> Result<(Vec<Vec<f32>>, u32)> {
    let mut reader = Reader::open(path)?;
    let (name, rate_hz) = (reader.name().to_owned(), reader.rate_hz());
    ensure!(RATES_HZ.contains(&rate_hz), "cannot play {name}: its rate of {rate_hz} Hz is outside 8 to 384 kHz");
    let most = seconds as usize * rate_hz as usize;
    let mut block = vec![Vec::new(); reader.channels()];
    let mut sound = vec![Vec::new(); reader.channels().min(MAX_CHANNELS)];
    while sound[0].len() < most && reader.read(&mut block)? > 0 {
        sound.iter_mut().zip(&block).for_each(|(channel, block)| channel.extend(block));
    }
    ensure!(!sound[0].is_empty(), "cannot play {name}: it holds no sound");
    sound.iter_mut().for_each(|channel| channel.truncate(most));
    Ok((sound, rate_hz))
}

fn choose_decoder(mut source: Source, opening: &mut Opening) -> Result<Box<dyn Decoder>> {
    let metadata = &mut opening.metadata;
    metadata.peek_flac_chapters(&mut source)?;
    let start = source.peek(SIGNATURE_BYTES)?.to_vec();
    let word = |offset: usize| start.get(offset..offset + 4).unwrap_or_default();
    // Each packet of a broadcast or a camcorder's file has a mark at the same place.
    let is_transport_stream =
        [[0, 188, 376], [4, 196, 388]].iter().any(|marks| marks.iter().all(|&at| start.get(at) == Some(&0x47)));
    let layout = match (word(0), word(4), word(8)) {
        _ if start.is_empty() => bail!("it is empty; check the program that made it"),
        (b"RIFF" | b"RF64" | b"BW64", _, b"WAVE") => wav::read_header(&mut source, metadata)?,
        (b"FORM", _, b"AIFF" | b"AIFC") => aiff::read_header(&mut source, metadata)?,
        (b"caff", ..) => caf::read_header(&mut source, metadata)?,
        (b"riff", b"\x2E\x91\xCF\x11", _) => wave64::read_header(&mut source, metadata)?,
        (_, b"ftyp", _) => return video::open_mp4(source, opening),
        (b"\x1A\x45\xDF\xA3", ..) => return Ok(Box::new(video::open_matroska(source, opening)?)),
        // These hold bytes that a search for MP3 frames could take for sound.
        (_, b"moov" | b"mdat" | b"wide", _) => return Err(unknown_format()),
        _ if OTHER_FORMATS.iter().any(|it| start.starts_with(it)) || is_transport_stream => {
            return Err(unknown_format());
        }
        (b"OggS", ..) => return Ok(Box::new(Compressed::open(source.into_seekable()?, None, opening)?)),
        _ => {
            let mut source = source.without_trailer()?;
            flac_header::repair_block_sizes(&mut source)?;
            // Where Symphonia can seek, it guesses the length of an MP3 file that states none.
            return Ok(Box::new(Compressed::open(source.into_pipe(), None, opening)?));
        }
    };
    Ok(Box::new(Pcm::new(source, layout)?))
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
