//! Turns the interleaved samples of an uncompressed file into channels of floats.

use std::io::{self, ErrorKind, Read};

use anyhow::{Result, bail};

use super::decoder::{BLOCK_FRAMES, CONVERT, Decoder, Description, cut_off};
use super::source::Source;

/// The kind of number that a sample is.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    Unsigned,
    Signed,
    Float,
}

/// The order of a sample's bytes.
#[derive(Clone, Copy)]
pub enum Endian {
    Little,
    Big,
}

/// Where the spare bytes lie in a little-endian container that its sample does not fill.
#[derive(Clone, Copy)]
enum Padding {
    /// Below the sample, as the formats prescribe, or nowhere.
    Below,
    /// Above it, as ALSA's programs write.
    Above { bytes: usize },
    /// The first sound will tell.
    Unknown { bytes: usize },
}

/// How samples are stored.
#[derive(Clone, Copy)]
pub struct Encoding {
    sample_bytes: usize,
    padding: Padding,
    convert: fn(&[u8], &mut [Vec<f32>]),
}

/// An integer in the top bits of 32, over 2³¹.
fn fraction(sample: i32) -> f32 {
    sample as f32 * (1.0 / 2_147_483_648.0)
}

impl Encoding {
    /// Chooses the conversion for samples of this kind, if there is one.
    pub fn new(number: Number, sample_bytes: usize, endian: Endian) -> Result<Self> {
        use {Endian::*, Number::*};
        let convert: fn(&[u8], &mut [Vec<f32>]) = match (number, sample_bytes, endian) {
            (Unsigned, 1, _) => |from, to| split(from, to, |[a]| (f32::from(a) - 128.0) / 128.0),
            (Signed, 1, _) => |from, to| split(from, to, |[a]| f32::from(a.cast_signed()) / 128.0),
            (Signed, 2, Little) => |from, to| split(from, to, |s| f32::from(i16::from_le_bytes(s)) / 32768.0),
            (Signed, 2, Big) => |from, to| split(from, to, |s| f32::from(i16::from_be_bytes(s)) / 32768.0),
            (Signed, 3, Little) => |from, to| split(from, to, |[a, b, c]| fraction(i32::from_le_bytes([0, a, b, c]))),
            (Signed, 3, Big) => |from, to| split(from, to, |[a, b, c]| fraction(i32::from_be_bytes([a, b, c, 0]))),
            (Signed, 4, Little) => |from, to| split(from, to, |s| fraction(i32::from_le_bytes(s))),
            (Signed, 4, Big) => |from, to| split(from, to, |s| fraction(i32::from_be_bytes(s))),
            (Float, 4, Little) => |from, to| split(from, to, f32::from_le_bytes),
            (Float, 4, Big) => |from, to| split(from, to, f32::from_be_bytes),
            (Float, 8, Little) => |from, to| split(from, to, |s| f64::from_le_bytes(s) as f32),
            (Float, 8, Big) => |from, to| split(from, to, |s| f64::from_be_bytes(s) as f32),
            _ => bail!("its samples have {sample_bytes} bytes each, which is not supported; {CONVERT}"),
        };
        Ok(Self { sample_bytes, padding: Padding::Below, convert })
    }

    /// Says that little-endian integers have only so many bits, at either end of their containers.
    pub fn with_bits(mut self, bits: usize) -> Self {
        if (1..self.sample_bytes).contains(&bits.div_ceil(8)) {
            self.padding = Padding::Unknown { bytes: self.sample_bytes - bits.div_ceil(8) };
        }
        self
    }

    /// Moves samples to the top of their containers, if they are not there.
    fn align(&mut self, block: &mut [u8]) {
        let size = self.sample_bytes;
        if let Padding::Unknown { bytes } = self.padding
            && block.iter().any(|&byte| byte != 0)
        {
            let is_bottom_used = |sample: &[u8]| sample[..bytes].iter().any(|&byte| byte != 0);
            let is_top_spare = |sample: &[u8]| {
                let sign = if sample[size - bytes - 1] < 0x80 { 0 } else { 0xFF };
                sample[size - bytes..].iter().all(|&byte| byte == 0 || byte == sign)
            };
            let lies_low = block.chunks_exact(size).any(is_bottom_used) && block.chunks_exact(size).all(is_top_spare);
            self.padding = if lies_low { Padding::Above { bytes } } else { Padding::Below };
        }
        if let Padding::Above { bytes } = self.padding {
            for sample in block.chunks_exact_mut(size) {
                sample.copy_within(..size - bytes, bytes);
                sample[..bytes].fill(0);
            }
        }
    }
}

/// Deals interleaved samples out to channels that already have the right length.
fn split<const N: usize>(bytes: &[u8], channels: &mut [Vec<f32>], decode: impl Fn([u8; N]) -> f32) {
    let samples = bytes.as_chunks::<N>().0;
    // A stride that is known when compiling lets the loop vectorise.
    if let [left, right] = channels {
        for ((left, right), frame) in left.iter_mut().zip(right.iter_mut()).zip(samples.as_chunks::<2>().0) {
            (*left, *right) = (decode(frame[0]), decode(frame[1]));
        }
        return;
    }
    let count = channels.len();
    for (index, channel) in channels.iter_mut().enumerate() {
        for (sample, frame) in channel.iter_mut().zip(samples.chunks_exact(count)) {
            *sample = decode(frame[index]);
        }
    }
}

/// What a header says about the samples that follow it.
pub struct Layout {
    pub description: Description,
    pub encoding: Encoding,
    /// `None` if the size was never filled in: the samples then run to the end of the stream.
    pub data_bytes: Option<u64>,
}

/// Reads uncompressed samples.
pub struct Pcm {
    samples: io::Take<Source>,
    layout: Layout,
    block: Vec<u8>,
    frames_read: u64,
    is_cut_off: bool,
}

impl Pcm {
    /// Takes a source that stands at the first sample.
    pub fn new(source: Source, mut layout: Layout) -> io::Result<Self> {
        let source = if layout.data_bytes.is_none() { source.without_trailer()? } else { source };
        let frame_bytes = layout.encoding.sample_bytes * layout.description.channels;
        let held = source.length().map(|length| length.saturating_sub(source.position()));
        let bytes = [held, layout.data_bytes].into_iter().flatten().min();
        layout.description.frames = bytes.map(|bytes| bytes / frame_bytes as u64);
        let samples = source.take(layout.data_bytes.unwrap_or(u64::MAX));
        Ok(Self { samples, layout, block: vec![0; BLOCK_FRAMES * frame_bytes], frames_read: 0, is_cut_off: false })
    }

    /// Fills the block, short only at the end, and returns the number of bytes.
    fn fill(&mut self) -> io::Result<usize> {
        let mut filled = 0;
        while filled < self.block.len() {
            match self.samples.read(&mut self.block[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }
}

impl Decoder for Pcm {
    fn description(&self) -> Description {
        self.layout.description
    }

    fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        let filled = self.fill()?;
        let frame_bytes = self.block.len() / BLOCK_FRAMES;
        if filled < self.block.len() {
            self.is_cut_off |= match self.layout.data_bytes {
                Some(_) => self.samples.limit() > 0,
                // One byte more is the padding after an odd size.
                None => filled % frame_bytes > 1,
            };
        }
        let frames = filled / frame_bytes;
        for channel in &mut *channels {
            channel.resize(frames, 0.0);
        }
        self.layout.encoding.align(&mut self.block[..filled]);
        (self.layout.encoding.convert)(&self.block[..filled], channels);
        self.frames_read += frames as u64;
        Ok(frames)
    }

    fn damage(&self) -> Option<String> {
        self.is_cut_off.then(|| cut_off(self.frames_read, self.layout.description.rate_hz))
    }
}
