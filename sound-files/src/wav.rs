//! Reads the header of a WAV file: plain, extensible, broadcast (EBU Tech 3285) or RF64 (EBU Tech 3306).

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};

use super::decoder::{Description, REPLACE, needs_ffmpeg};
use super::metadata::Metadata;
use super::pcm::{Encoding, Endian, Layout, Number};
use super::source::{CHUNK_HEADER_BYTES, Source};

/// The format tag of integer samples.
pub const INTEGER: u16 = 1;
/// The format tag of floating-point samples.
pub const FLOAT: u16 = 3;
/// The format tag that defers to a GUID, whose first two bytes are the real tag.
pub const EXTENSIBLE: u16 = 0xFFFE;
/// A 32-bit size that is unknown, or given in the `ds64` chunk.
pub const UNFILLED: u32 = u32::MAX;
/// The size that an RF64 stream of unknown length states: beyond any real one, and safe to add to.
pub const ENDLESS_BYTES: u64 = 1 << 48;

/// Sizes near 2 GiB, which programs such as SoX and arecord put in a stream of unknown length.
const PLACEHOLDERS: RangeInclusive<u64> = 0x7FFF_0000..=0x8000_0000;
/// The most bytes after the sound that can pass for padding or a tag.
const STRAY_BYTES: u64 = 4096;

/// What the chunks read so far have said.
#[derive(Default)]
struct Chunks {
    format: Option<(Description, Encoding)>,
    metadata: Metadata,
    long_data_bytes: Option<u64>,
}

/// Reads the header, and leaves the source at the first sample.
pub fn read_header(source: &mut Source, metadata: &mut Metadata) -> Result<Layout> {
    source.go_to(4)?;
    let riff_end = u64::from(u32::from_le_bytes(source.array()?)) + CHUNK_HEADER_BYTES;
    source.go_to(12)?;
    let mut chunks = Chunks::default();
    let stated = loop {
        let name = source.array()?;
        let size = u32::from_le_bytes(source.array()?);
        if &name == b"data" {
            break size;
        }
        chunks.read(source, name, size.into())?;
    };
    let (description, encoding) =
        chunks.format.with_context(|| format!("no format chunk comes before its sound; {REPLACE}"))?;
    let start = source.position();
    let data_bytes = match chunks.long_data_bytes {
        Some(0) if [UNFILLED, UNFILLED >> 8].contains(&stated) => source.at_chunk()?.then_some(0),
        // The short size should be unfilled, but recorders leave other values there.
        Some(size @ 1..) => (size < ENDLESS_BYTES).then_some(size),
        _ => short_data_bytes(source, stated, riff_end)?,
    };
    if let (Some(size), Some(_)) = (data_bytes, source.length()) {
        source.leave_chunk(start.saturating_add(size), size)?;
        // Metadata may follow the sound, and no damage there is a reason to refuse the file.
        chunks.read_to_end(source).ok();
        let is_inside = source.position() + CHUNK_HEADER_BYTES <= riff_end;
        let rest = source.peek(CHUNK_HEADER_BYTES as usize)?;
        if is_inside && rest.len() == CHUNK_HEADER_BYTES as usize && rest.iter().any(|&byte| byte != 0) {
            chunks.metadata.leave_out("damaged chunks after the sound");
        }
        source.go_to(start)?;
    }
    *metadata = chunks.metadata;
    Ok(Layout { description, encoding, data_bytes })
}

/// The true size of the sound whose 32-bit size is `stated`, or `None` if it runs to the end. The source stands at it.
fn short_data_bytes(source: &mut Source, stated: u32, riff_end: u64) -> Result<Option<u64>> {
    let start = source.position();
    let size = u64::from(stated);
    let is_last_chunk = riff_end <= start + size + 1;
    if stated == UNFILLED || (is_last_chunk && PLACEHOLDERS.contains(&size)) {
        return Ok(None);
    }
    if size == 0 {
        let is_riff_filled = riff_end != u64::from(UNFILLED) + CHUNK_HEADER_BYTES;
        return Ok((!is_last_chunk && is_riff_filled && source.at_chunk()?).then_some(0));
    }
    let Some(length) = source.length() else { return Ok(Some(size)) };
    // Some programs write past 4 GiB and let the size wrap round.
    let size = size + (length.saturating_sub(start + size) >> 32 << 32);
    if !is_last_chunk || length <= start + size + STRAY_BYTES {
        return Ok(Some(size));
    }
    // A recorder that updates its header now and then, and loses power, leaves sound after the stated end.
    source.leave_chunk(start + size, size)?;
    let room = length - source.position();
    let is_stale = match *source.peek(CHUNK_HEADER_BYTES as usize)? {
        [b'I', b'D', b'3', ..] | [b'A', b'P', b'E', b'T', ..] | [0, 0, 0, 0, 0, 0, 0, 0] => false,
        [.., a, b, c, d] => u64::from(u32::from_le_bytes([a, b, c, d])) > room || !source.at_chunk()?,
        _ => false,
    };
    source.go_to(start)?;
    Ok((!is_stale).then_some(size))
}

impl Chunks {
    /// Reads or skips the contents of one chunk.
    fn read(&mut self, source: &mut Source, name: [u8; 4], size: u64) -> Result<()> {
        ensure!(name != [0; 4], "its header is damaged; {REPLACE}");
        let start = source.position();
        match &name {
            b"fmt " => self.format = Some(read_format(source, size)?),
            b"ds64" if size >= 16 => {
                source.go_to(start + 8)?;
                self.long_data_bytes = Some(u64::from_le_bytes(source.array()?));
            }
            _ => self.metadata.read_chunk(name, size, &mut *source)?,
        }
        Ok(source.leave_chunk(start + size, size)?)
    }

    fn read_to_end(&mut self, source: &mut Source) -> Result<()> {
        while source.at_chunk()? {
            let name = source.array()?;
            let size = u32::from_le_bytes(source.array()?);
            self.read(source, name, size.into())?;
        }
        Ok(())
    }
}

/// Reads the contents of a format chunk.
pub fn read_format(source: &mut Source, size: u64) -> Result<(Description, Encoding)> {
    ensure!(size >= 16, "its format chunk is damaged; {REPLACE}");
    let mut tag = u16::from_le_bytes(source.array()?);
    let channels = usize::from(u16::from_le_bytes(source.array()?));
    let rate_hz = u32::from_le_bytes(source.array()?);
    let _bytes_per_second: [u8; 4] = source.array()?;
    let frame_bytes = usize::from(u16::from_le_bytes(source.array()?));
    let bits = usize::from(u16::from_le_bytes(source.array()?));
    if tag == EXTENSIBLE && size >= 26 {
        let _valid_bits_and_speakers: [u8; 8] = source.array()?;
        tag = u16::from_le_bytes(source.array()?);
    }
    let description = Description::new(rate_hz, channels)?;
    // Samples may lie in a wider container, and some programs state too small a frame.
    let sample_bytes = bits.div_ceil(8).max(frame_bytes / channels);
    let number = match tag {
        INTEGER if sample_bytes == 1 => Number::Unsigned,
        INTEGER => Number::Signed,
        FLOAT => Number::Float,
        _ => bail!(needs_ffmpeg(format!("it is a compressed WAV file (format {tag:#06x})"))),
    };
    let encoding = Encoding::new(number, sample_bytes, Endian::Little)?;
    Ok((description, if tag == INTEGER { encoding.with_bits(bits) } else { encoding }))
}
