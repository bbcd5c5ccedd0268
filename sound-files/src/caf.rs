//! Reads the header of an uncompressed Core Audio Format file.
//!
//! Symphonia 0.6.1 reads CAF only from a whole file that it can seek in. It gives nothing of a pipe or a cut-off file,
//! and refuses the unfilled size that ffmpeg writes to a pipe.

use anyhow::{Result, ensure};

use super::decoder::{Description, REPLACE, needs_ffmpeg};
use super::metadata::{CafNotes, Metadata};
use super::pcm::{Encoding, Endian, Layout, Number};
use super::source::Source;

const DESCRIPTION_OFFSET: u64 = 20;
const FLOAT_FLAG: u32 = 1;
const LITTLE_ENDIAN_FLAG: u32 = 2;

/// Reads the header, and leaves the source at the first sample.
pub fn read_header(source: &mut Source, metadata: &mut Metadata) -> Result<Layout> {
    source.go_to(DESCRIPTION_OFFSET)?;
    let rate_hz = f64::from_be_bytes(source.array()?);
    let name = source.array()?;
    ensure!(&name == b"lpcm", needs_ffmpeg(format!("it is a compressed CAF file ({})", name.escape_ascii())));
    let flags = u32::from_be_bytes(source.array()?);
    let frame_bytes = u32::from_be_bytes(source.array()?) as usize;
    let _frames_per_packet: [u8; 4] = source.array()?;
    let channels = u32::from_be_bytes(source.array()?) as usize;
    let _bits: [u8; 4] = source.array()?;

    let description = Description::new(rate_hz.round() as u32, channels)?;
    let number = if flags & FLOAT_FLAG == 0 { Number::Signed } else { Number::Float };
    let endian = if flags & LITTLE_ENDIAN_FLAG == 0 { Endian::Big } else { Endian::Little };
    let encoding = Encoding::new(number, frame_bytes / channels, endian)?;
    let mut notes = CafNotes::default();
    let data_bytes = loop {
        let name = source.array()?;
        let size = u64::from_be_bytes(source.array()?);
        if &name == b"data" {
            let edit_count: [u8; 4] = source.array()?;
            break size.checked_sub(edit_count.len() as u64).filter(|_| size != u64::MAX);
        }
        ensure!(name != [0; 4], "its header is damaged; {REPLACE}");
        let end = source.position().saturating_add(size);
        notes.read(metadata, name, size, &mut *source)?;
        source.go_to(end)?;
    };
    if let (Some(size), Some(_)) = (data_bytes, source.length()) {
        let first_sample = source.position();
        source.go_to(first_sample.saturating_add(size))?;
        // No damage after the sound is a reason to refuse the file.
        read_to_end(source, &mut notes, metadata).ok();
        source.go_to(first_sample)?;
    }
    notes.finish(metadata, description.rate_hz);
    Ok(Layout { description, encoding, data_bytes })
}

fn read_to_end(source: &mut Source, notes: &mut CafNotes, metadata: &mut Metadata) -> Result<()> {
    while source.at_chunk()? {
        let name = source.array()?;
        let size = u64::from_be_bytes(source.array()?);
        let end = source.position().saturating_add(size);
        notes.read(metadata, name, size, &mut *source)?;
        source.go_to(end)?;
    }
    Ok(())
}
