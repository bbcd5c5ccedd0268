//! Reads the uncompressed sound of a QuickTime or MP4 file (ISO/IEC 23003-5).
//!
//! Symphonia 0.6.1 takes 24- and 32-bit samples for little-endian whatever the file says, and refuses more than two
//! channels, 8 bits with a sign, and `ipcm`.

use std::io::{self, Read};

use anyhow::{Context, Result, ensure};
use symphonia::core::io::ReadOnlySource;

use super::decoder::{CONVERT, Description, REPLACE};
use super::mp4::{after_dates, boxes, find};
use super::pcm::{Encoding, Endian, Layout, Number, Pcm};
use super::source::{Source, number};

/// A day of video with a chunk of sound for every picture has a third as many.
const MAX_CHUNKS: usize = 1 << 24;
const NAMES: [&[u8; 4]; 11] =
    [b"raw ", b"NONE", b"twos", b"sowt", b"in24", b"in32", b"fl32", b"fl64", b"lpcm", b"ipcm", b"fpcm"];

/// A track of uncompressed sound.
pub struct PcmTrack<'a> {
    tables: &'a [u8],
    description: Description,
    number: Number,
    sample_bytes: usize,
    endian: Endian,
}

impl<'a> PcmTrack<'a> {
    /// None if the track's sound is compressed.
    pub fn new(track: &'a [u8]) -> Result<Option<Self>> {
        let tables = find(track, &[b"mdia", b"minf", b"stbl"]).unwrap_or_default();
        let entries = find(tables, &[b"stsd"]).and_then(|list| list.get(8..)).unwrap_or_default();
        let Some((name, entry)) = boxes(entries).next().filter(|(name, _)| NAMES.contains(&name)) else {
            return Ok(None);
        };
        ensure!(boxes(entries).all(|other| other == (name, entry)), "its sound's format changes; {CONVERT}");
        let field = |offset: usize, bytes: usize| entry.get(offset..offset + bytes).map_or(0, number);
        let version = field(8, 2);
        let (rate_hz, channels, bits, extensions) = match version {
            2 => (f64::from_bits(field(32, 8)).round() as u64, field(40, 4), field(48, 4), 64),
            1 if !name.ends_with(b"pcm") => (field(24, 2), field(16, 2), field(18, 2), 44),
            _ => (field(24, 2), field(16, 2), field(18, 2), 28),
        };
        // These 16 bits cannot hold a high rate. The track's clock then has it.
        let clock_hz = find(track, &[b"mdia", b"mdhd"]).and_then(after_dates).unwrap_or(0);
        let is_overflow = version != 2 && (rate_hz == 0 || clock_hz & 0xFFFF == rate_hz || clock_hz == 2 * rate_hz);
        let rate_hz = if is_overflow && clock_hz > 0xFFFF { clock_hz } else { rate_hz };
        let description = Description::new(rate_hz as u32, channels as usize)?;

        let extensions = entry.get(extensions..).unwrap_or_default();
        let switch = find(extensions, &[b"wave", b"enda"]).or_else(|| find(extensions, &[b"enda"]));
        let is_little = switch.is_some_and(|switch| switch.iter().any(|&byte| byte != 0));
        let stated_bytes = bits.div_ceil(8) as usize;
        let (number, sample_bytes, is_little) = match (&name, find(extensions, &[b"pcmC"])) {
            (b"ipcm", Some(&[.., flags, bits])) => (Number::Signed, usize::from(bits / 8), flags & 1 != 0),
            (b"fpcm", Some(&[.., flags, bits])) => (Number::Float, usize::from(bits / 8), flags & 1 != 0),
            (b"lpcm", _) => {
                let flags = field(52, 4);
                let integer = if flags & 4 == 0 { Number::Unsigned } else { Number::Signed };
                let sample_bytes = stated_bytes.max((field(56, 4) / channels) as usize);
                (if flags & 1 == 0 { integer } else { Number::Float }, sample_bytes, flags & 2 == 0)
            }
            (b"raw " | b"NONE", _) if stated_bytes == 1 => (Number::Unsigned, 1, false),
            (b"in24", _) => (Number::Signed, 3, is_little),
            (b"in32", _) => (Number::Signed, 4, is_little),
            (b"fl32", _) => (Number::Float, 4, is_little),
            (b"fl64", _) => (Number::Float, 8, is_little),
            _ => {
                let packed_bytes = if version == 1 { field(32, 4) as usize } else { 0 };
                (Number::Signed, if packed_bytes > 0 { packed_bytes } else { stated_bytes }, &name == b"sowt")
            }
        };
        let endian = if is_little { Endian::Little } else { Endian::Big };
        Ok(Some(Self { tables, description, number, sample_bytes, endian }))
    }

    /// Whether Symphonia, which alone reads fragments, would get the order of its bytes wrong.
    pub fn is_wide_and_big_endian(&self) -> bool {
        self.sample_bytes > 2 && matches!(self.endian, Endian::Big)
    }

    /// Its sound, from the file that holds it.
    pub fn open(&self, file: Source) -> Result<Pcm> {
        let encoding = Encoding::new(self.number, self.sample_bytes, self.endian)?;
        let offsets = [(b"stco", 4), (b"co64", 8)].into_iter().find_map(|(name, width)| self.table(name, 8, width));
        let offsets = offsets.with_context(|| format!("its index is damaged; {REPLACE}"))?;
        ensure!(offsets.len() <= MAX_CHUNKS, "its sound lies in more than {MAX_CHUNKS} pieces; {CONVERT}");
        let chunks = self.chunks(offsets).with_context(|| format!("its index is damaged; {REPLACE}"))?;
        let length = file.length().unwrap_or(0);
        let total = |bytes: &dyn Fn(&Chunk) -> u64| chunks.iter().map(bytes).fold(0, u64::saturating_add);
        // Chunks that overlap could make endless sound of a small file.
        let held = total(&|chunk| chunk.bytes.min(length.saturating_sub(chunk.offset)));
        ensure!(held <= length, "its index is damaged; {REPLACE}");
        let data_bytes = Some(total(&|chunk| chunk.bytes));
        let samples = ReadOnlySource::new(Samples { file, chunks: chunks.into_iter(), left: 0 });
        Ok(Pcm::new(Source::new(Box::new(samples)), Layout { description: self.description, encoding, data_bytes })?)
    }

    /// The entries of a table, which follow their count at `start`.
    fn table(
        &self,
        name: &[u8; 4],
        start: usize,
        width: usize,
    ) -> Option<impl ExactSizeIterator<Item = &'a [u8]> + use<'a>> {
        let (header, entries) = find(self.tables, &[name])?.split_at_checked(start)?;
        Some(entries.chunks_exact(width).take(number(&header[start - 4..]) as usize))
    }

    fn chunks(&self, offsets: impl Iterator<Item = &'a [u8]>) -> Option<Vec<Chunk>> {
        let frame_bytes = (self.sample_bytes * self.description.channels) as u64;
        let common_size = number(find(self.tables, &[b"stsz"])?.get(4..8)?);
        let mut sizes = self.table(b"stsz", 12, 4)?.map(number);
        let mut runs = self.table(b"stsc", 8, 12)?.peekable();
        let mut samples = 0;
        let chunk = |(offset, index): (&[u8], u64)| {
            while let Some(run) = runs.next_if(|run| number(&run[..4]) <= index) {
                samples = number(&run[4..8]);
            }
            let bytes = match common_size {
                0 => sizes.by_ref().take(samples as usize).sum(),
                size if size % frame_bytes == 0 => samples * size,
                // QuickTime's old files state 1 for a frame of any size.
                _ => samples.saturating_mul(frame_bytes),
            };
            Chunk { offset: number(offset), bytes }
        };
        Some(offsets.zip(1..).map(chunk).collect())
    }
}

/// A run of samples between the pictures.
struct Chunk {
    offset: u64,
    bytes: u64,
}

/// A track's chunks end to end, up to the first that is cut off.
struct Samples {
    file: Source,
    chunks: std::vec::IntoIter<Chunk>,
    /// The unread bytes of the chunk at which the file stands.
    left: u64,
}

impl Read for Samples {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 {
            let Some(chunk) = self.chunks.next() else { return Ok(0) };
            self.file.go_to(chunk.offset)?;
            self.left = chunk.bytes;
        }
        let count = self.file.by_ref().take(self.left).read(buffer)?;
        self.left -= count as u64;
        Ok(count)
    }
}
