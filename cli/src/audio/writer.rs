//! Writes a WAV file, which becomes RF64 when it passes 4 GiB.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};

use super::encode::Encoder;
use super::pending::Pending;
use super::wav_header::Format;

const MOST_CHANNELS: usize = 16;
const BLOCK_FRAMES: usize = 8192;

/// Writes sound in blocks. Nothing appears at the path until [`Writer::finish`].
pub struct Writer {
    output: Pending,
    format: Format,
    encoder: Encoder,
    frames: u64,
}

impl Writer {
    /// Starts a file, or standard output for `-`. A pipe gets a header with unfilled sizes.
    pub fn create(path: &Path, format: Format) -> Result<Self> {
        ensure!(
            (1..=MOST_CHANNELS).contains(&format.channels),
            "cannot write {}: it would have {} channels; use 1 to {MOST_CHANNELS}",
            path.display(),
            format.channels
        );
        let mut output = Pending::create(path)?;
        output.refuse_terminal()?;
        output.write_all(&format.header(None))?;
        Ok(Self { output, encoder: Encoder::new(format.depth, BLOCK_FRAMES * format.channels), format, frames: 0 })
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
            self.output.write_all(self.encoder.drain())?;
            done += self.encoder.push(channels, done..frames);
        }
        self.frames += frames as u64;
        Ok(())
    }

    /// Completes the file and puts it in place. Returns the number of samples that clipped.
    pub fn finish(mut self) -> Result<u64> {
        self.output.write_all(self.encoder.drain())?;
        if self.output.can_rewind() {
            if self.frames * self.format.frame_bytes() % 2 == 1 {
                self.output.write_all(&[0])?;
            }
            self.output.rewind()?;
            self.output.write_all(&self.format.header(Some(self.frames)))?;
        }
        self.output.commit()?;
        Ok(self.encoder.clipped())
    }
}
