//! Makes the header of a WAV file. Its length never changes, so the final one can overwrite the first.

use super::metadata::{Metadata, chunk};
use super::wav::{ENDLESS_BYTES, EXTENSIBLE, FLOAT, INTEGER, UNFILLED};

/// What follows the format tag in an extensible file's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];
const DS64_BYTES: usize = 28;

/// How an output's samples are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// 32-bit floats, which never clip.
    Float32,
    /// 24-bit integers, with dither.
    Int24,
    /// 16-bit integers, with dither.
    Int16,
}

impl Depth {
    pub(super) fn bits(self) -> usize {
        8 * self.sample_bytes()
    }

    pub(super) fn sample_bytes(self) -> usize {
        match self {
            Self::Float32 => 4,
            Self::Int24 => 3,
            Self::Int16 => 2,
        }
    }
}

/// What kind of sound file to write.
#[derive(Clone, Debug)]
pub struct Format {
    /// The sample rate.
    pub rate_hz: u32,
    /// The number of channels, from 1 to 16.
    pub channels: usize,
    /// How the samples are stored.
    pub depth: Depth,
    /// The expected length. It only decides whether a pipe, whose header cannot be revised, gets RF64.
    pub frames: Option<u64>,
    /// What is carried over from the input.
    pub metadata: Metadata,
    /// Free text for the file's metadata.
    pub comment: String,
}

impl Format {
    pub(super) fn frame_bytes(&self) -> u64 {
        (self.channels * self.depth.sample_bytes()) as u64
    }

    /// Everything before the first sample, for a file of so many frames or a stream of unknown length.
    pub(super) fn header(&self, frames: Option<u64>) -> Vec<u8> {
        let short = |size: Option<u64>| size.and_then(|size| size.try_into().ok()).unwrap_or(UNFILLED).to_le_bytes();
        let mut chunks = chunk(b"fmt ", &self.format_chunk());
        if self.depth == Depth::Float32 {
            chunks.extend(chunk(b"fact", &short(frames)));
        }
        chunks.extend(self.metadata.to_chunks(self.rate_hz, self.depth.bits(), &self.comment));

        let overhead = ("WAVE".len() + 8 + DS64_BYTES + chunks.len() + 8) as u64;
        let riff_size = |data_bytes: u64| overhead.saturating_add(data_bytes).saturating_add(data_bytes % 2);
        let data_bytes = frames.map(|frames| frames * self.frame_bytes());
        let expected_bytes = frames.or(self.frames).unwrap_or(0).saturating_mul(self.frame_bytes());
        let (name, riff_bytes, first_chunk, data_bytes) = if riff_size(expected_bytes) < UNFILLED.into() {
            (b"RIFF", data_bytes.map(riff_size), chunk(b"JUNK", &[0; DS64_BYTES]), data_bytes)
        } else {
            let data_bytes = data_bytes.unwrap_or(ENDLESS_BYTES);
            let sizes = [riff_size(data_bytes), data_bytes, data_bytes / self.frame_bytes()];
            let mut sizes = sizes.map(u64::to_le_bytes).concat();
            sizes.resize(DS64_BYTES, 0);
            (b"RF64", None, chunk(b"ds64", &sizes), None)
        };
        [&name[..], &short(riff_bytes), b"WAVE", &first_chunk, &chunks, b"data", &short(data_bytes)].concat()
    }

    fn format_chunk(&self) -> Vec<u8> {
        let tag = if self.depth == Depth::Float32 { FLOAT } else { INTEGER };
        let bits = (8 * self.depth.sample_bytes() as u16).to_le_bytes();
        let is_extensible = self.channels > 2;
        let mut bytes = Vec::new();
        bytes.extend(if is_extensible { EXTENSIBLE } else { tag }.to_le_bytes());
        bytes.extend((self.channels as u16).to_le_bytes());
        bytes.extend(self.rate_hz.to_le_bytes());
        bytes.extend(self.rate_hz.saturating_mul(self.frame_bytes() as u32).to_le_bytes());
        bytes.extend((self.frame_bytes() as u16).to_le_bytes());
        bytes.extend(bits);
        if is_extensible {
            // The channels are not loudspeakers, so the mask of positions is empty.
            let extension = [&bits[..], &[0; 4], &tag.to_le_bytes(), &GUID_TAIL].concat();
            bytes.extend((extension.len() as u16).to_le_bytes());
            bytes.extend(extension);
        } else if tag == FLOAT {
            bytes.extend(0u16.to_le_bytes());
        }
        bytes
    }
}
