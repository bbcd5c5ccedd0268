//! Writes a FLAC file with `flac-codec`, a block at a time.

use std::cell::RefCell;
use std::io::{self, Seek, SeekFrom, Write};
use std::rc::Rc;

use anyhow::Result;
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::VorbisComment;

use super::metadata::SOFTWARE;
use super::pending::Pending;
use super::wav_header::Format;

/// Compresses samples into an output.
pub struct Flac {
    encoder: FlacSampleWriter<Loan>,
    output: Rc<RefCell<Pending>>,
    sample_bytes: usize,
    samples: Vec<i32>,
}

impl Flac {
    /// Writes the header. The depth must be one of integers.
    pub fn new(output: Pending, format: &Format) -> Result<Self> {
        let bits = format.depth.bits();
        let fields = format.metadata.to_comments(format.rate_hz, bits, &format.comment);
        let options = Options::default().comment(VorbisComment { vendor_string: SOFTWARE.into(), fields });
        let output = Rc::new(RefCell::new(output));
        let loan = Loan { output: Rc::clone(&output), is_closed: false };
        let encoder = FlacSampleWriter::new(loan, options, format.rate_hz, bits as u32, format.channels as u8, None);
        Ok(Self { encoder: encoder.map_err(plain)?, output, sample_bytes: bits / 8, samples: Vec::new() })
    }

    /// Appends samples, given as a WAV file has them.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.samples.clear();
        if self.sample_bytes == 2 {
            self.samples.extend(bytes.as_chunks().0.iter().map(|&sample| i32::from(i16::from_le_bytes(sample))));
        } else {
            self.samples.extend(bytes.as_chunks().0.iter().map(|&[a, b, c]| i32::from_le_bytes([0, a, b, c]) >> 8));
        }
        self.encoder.write(&self.samples).map_err(plain)
    }

    /// Completes the file, and gives the output back.
    pub fn finish(self) -> Result<Pending> {
        match self.encoder.finalize() {
            // FLAC cannot state a length of zero, so the first header, which states none, is the right one.
            Ok(()) | Err(flac_codec::Error::NoSamples) => {}
            Err(error) => return Err(plain(error)),
        }
        Ok(Rc::into_inner(self.output).expect("the encoder has gone").into_inner())
    }
}

/// An output's own errors already name the file and a remedy.
fn plain(error: flac_codec::Error) -> anyhow::Error {
    match error {
        flac_codec::Error::Io(error) => error.into(),
        error => anyhow::anyhow!("cannot write FLAC: {error}; name a .wav file instead"),
    }
}

/// The encoder's share of the output, which it would not give back if it owned it.
struct Loan {
    output: Rc<RefCell<Pending>>,
    /// A pipe keeps its first header, which states no length, so the revised one is dropped.
    is_closed: bool,
}

impl Write for Loan {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_closed { Ok(bytes.len()) } else { self.output.borrow_mut().write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.borrow_mut().flush()
    }
}

/// The encoder asks for its position before it writes, and goes back there to revise the header.
impl Seek for Loan {
    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(0)
    }

    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        let mut output = self.output.borrow_mut();
        match position {
            SeekFrom::Start(0) if output.can_rewind() => output.rewind()?,
            SeekFrom::Start(0) => self.is_closed = true,
            _ => return Err(io::ErrorKind::NotSeekable.into()),
        }
        Ok(0)
    }
}
