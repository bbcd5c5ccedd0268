//! Writes a FLAC file, a WAV file, which becomes RF64 when it passes 4 GiB, or through ffmpeg another format.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};

use super::encode::Encoder;
use super::ffmpeg::Encoding;
use super::flac::Flac;
use super::pending::Pending;
use super::wav_header::{Depth, Format};

const MOST_CHANNELS: usize = 16;
const BLOCK_FRAMES: usize = 8192;

/// What an output's name asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    /// WAV, as does a name without an extension.
    Wav,
    /// FLAC.
    Flac,
    /// Something that only ffmpeg writes, or no format at all.
    Other,
}

impl Container {
    /// Goes by the extension, in either case.
    pub fn of(path: &Path) -> Self {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "" | "wav" | "wave" | "bwf" | "rf64" => Self::Wav,
            "flac" => Self::Flac,
            _ => Self::Other,
        }
    }
}

enum Sink {
    Wav(Pending),
    Flac(Box<Flac>),
    Ffmpeg(Box<Encoding>),
}

impl Sink {
    fn write(&mut self, samples: &[u8]) -> Result<()> {
        match self {
            Self::Wav(output) => Ok(output.write_all(samples)?),
            Self::Flac(flac) => flac.write(samples),
            Self::Ffmpeg(encoding) => encoding.write(samples),
        }
    }
}

/// Writes sound in blocks.
pub struct Writer {
    name: String,
    sink: Sink,
    format: Format,
    encoder: Encoder,
    frames: u64,
}

impl Writer {
    /// Starts a file, or standard output for `-`. A pipe gets a header with unfilled sizes.
    ///
    /// FLAC has no floats, and gets 24 bits in their place.
    pub fn create(path: &Path, mut format: Format) -> Result<Self> {
        ensure!(
            (1..=MOST_CHANNELS).contains(&format.channels),
            "cannot write {}: it would have {} channels; use 1 to {MOST_CHANNELS}",
            path.display(),
            format.channels
        );
        let output = Pending::create(path)?;
        output.refuse_terminal()?;
        let container = Container::of(path);
        let mut sink = match container {
            Container::Wav => Sink::Wav(output),
            Container::Flac => {
                if format.depth == Depth::Float32 {
                    format.depth = Depth::Int24;
                }
                Sink::Flac(Box::new(Flac::new(output, &format)?))
            }
            Container::Other => Sink::Ffmpeg(Box::new(Encoding::start(path, format.depth, output)?)),
        };
        if container != Container::Flac {
            sink.write(&format.header(None))?;
        }
        let encoder = Encoder::new(format.depth, BLOCK_FRAMES * format.channels);
        Ok(Self { name: path.display().to_string(), sink, encoder, format, frames: 0 })
    }

    /// Whether an output at this path will be a WAV file, whose comment can be revised.
    pub fn can_revise(path: &Path) -> bool {
        path != Path::new("-") && Container::of(path) == Container::Wav && (path.is_file() || !path.exists())
    }

    /// Replaces the comment by one of the same length.
    pub fn revise_comment(&mut self, comment: String) -> Result<()> {
        let is_file = matches!(&self.sink, Sink::Wav(output) if output.can_rewind());
        ensure!(
            is_file && comment.len() == self.format.comment.len(),
            "cannot complete the output's comment; name a .wav file that no other program changes"
        );
        self.format.comment = comment;
        Ok(())
    }

    /// Appends frames. How they are split into calls makes no difference to the file.
    ///
    /// # Panics
    ///
    /// Unless there is one slice for each channel, all of one length.
    pub fn write(&mut self, channels: &[&[f32]]) -> Result<()> {
        assert_eq!(channels.len(), self.format.channels, "one slice for each channel");
        let frames = channels[0].len();
        assert!(channels.iter().all(|channel| channel.len() == frames), "channels of one length");
        let mut done = self.encoder.push(channels, 0..frames);
        while done < frames {
            self.sink.write(self.encoder.drain())?;
            done += self.encoder.push(channels, done..frames);
        }
        self.frames += frames as u64;
        Ok(())
    }

    /// Completes the file, but leaves it to be put in place. A full disk shows here, and so does clipping.
    pub fn finish(mut self) -> Result<Pending> {
        self.sink.write(self.encoder.drain())?;
        ensure!(
            self.encoder.peak() <= 1.0,
            "cannot write {}: it would clip; lower --gain by {:.1} dB, or write a .wav file of 32 bits",
            self.name,
            (200.0 * self.encoder.peak().log10()).ceil() / 10.0
        );
        let mut output = match self.sink {
            Sink::Flac(flac) => flac.finish()?,
            Sink::Ffmpeg(encoding) => encoding.finish()?,
            Sink::Wav(mut output) if output.can_rewind() => {
                if self.frames * self.format.frame_bytes() % 2 == 1 {
                    output.write_all(&[0])?;
                }
                output.rewind()?;
                output.write_all(&self.format.header(Some(self.frames)))?;
                output
            }
            Sink::Wav(pipe) => pipe,
        };
        output.flush()?;
        Ok(output)
    }
}
