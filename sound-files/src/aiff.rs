//! Reads the header of an AIFF or an uncompressed AIFF-C file.
//!
//! Symphonia 0.6.1 refuses the unfilled sizes that ffmpeg writes to a pipe. It gives nothing of a cut-off file that it
//! can seek in, and a damaged format chunk can overflow its arithmetic, which panics in a debug build.

use anyhow::{Result, bail, ensure};

use super::decoder::{Description, REPLACE, needs_ffmpeg};
use super::metadata::Metadata;
use super::pcm::{Encoding, Endian, Layout, Number};
use super::source::Source;

/// The offset and the block size that open the sound chunk.
const SOUND_PREFIX_BYTES: u64 = 8;

/// Reads the header, and leaves the source at the first sample.
pub fn read_header(source: &mut Source, metadata: &mut Metadata) -> Result<Layout> {
    let names_encoding = source.array::<12>()?.ends_with(b"AIFC");
    let mut format = None;
    let mut sound = None;
    loop {
        let name = source.array()?;
        let size = u64::from(u32::from_be_bytes(source.array()?));
        let start = source.position();
        match &name {
            b"COMM" => format = Some(read_format(source, names_encoding)?),
            b"SSND" => {
                let skipped = SOUND_PREFIX_BYTES + u64::from(u32::from_be_bytes(source.array()?));
                // A stream of unknown length states 0, or the largest size.
                sound = Some((start + skipped, size.checked_sub(skipped).filter(|_| size < u32::MAX.into())));
            }
            [0, 0, 0, 0] => bail!("its header is damaged; {REPLACE}"),
            _ => metadata.read_aiff_chunk(name, size, &mut *source)?,
        }
        if let (Some((description, encoding)), Some((first_sample, data_bytes))) = (format, sound) {
            if data_bytes.is_some() && source.length().is_some() {
                source.leave_chunk(start + size, size)?;
                // No damage after the sound is a reason to refuse the file.
                read_to_end(source, metadata).ok();
            }
            source.go_to(first_sample)?;
            return Ok(Layout { description, encoding, data_bytes });
        }
        ensure!(
            sound.is_none() || source.length().is_some(),
            "its format comes after its sound, so it cannot be piped; name the file instead"
        );
        source.leave_chunk(start + size, size)?;
    }
}

fn read_to_end(source: &mut Source, metadata: &mut Metadata) -> Result<()> {
    while source.at_chunk()? {
        let name = source.array()?;
        let size = u64::from(u32::from_be_bytes(source.array()?));
        let end = source.position() + size;
        metadata.read_aiff_chunk(name, size, &mut *source)?;
        source.leave_chunk(end, size)?;
    }
    Ok(())
}

fn read_format(source: &mut Source, names_encoding: bool) -> Result<(Description, Encoding)> {
    let channels = u16::from_be_bytes(source.array()?);
    let _frames: [u8; 4] = source.array()?;
    let stated_bytes = usize::from(u16::from_be_bytes(source.array()?)).div_ceil(8);
    // The rate is an 80-bit float: a biased exponent, then 64 bits with the point after the first.
    let exponent = i32::from(u16::from_be_bytes(source.array()?)) - 16383 - 63;
    let rate_hz = u64::from_be_bytes(source.array()?) as f64 * 2f64.powi(exponent);
    let name = if names_encoding { source.array()? } else { *b"NONE" };
    let (number, sample_bytes, endian) = match &name {
        b"NONE" | b"twos" => (Number::Signed, stated_bytes, Endian::Big),
        b"sowt" => (Number::Signed, stated_bytes, Endian::Little),
        b"raw " => (Number::Unsigned, 1, Endian::Big),
        b"in24" => (Number::Signed, 3, Endian::Big),
        b"in32" => (Number::Signed, 4, Endian::Big),
        b"42ni" | b"42n1" => (Number::Signed, 3, Endian::Little),
        b"23ni" => (Number::Signed, 4, Endian::Little),
        b"fl32" | b"FL32" => (Number::Float, 4, Endian::Big),
        b"fl64" | b"FL64" => (Number::Float, 8, Endian::Big),
        _ => bail!(needs_ffmpeg(format!("it is a compressed AIFF file ({})", name.escape_ascii()))),
    };
    Ok((Description::new(rate_hz.round() as u32, channels.into())?, Encoding::new(number, sample_bytes, endian)?))
}
