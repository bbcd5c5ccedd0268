//! Reads the header of a Sony Wave64 file: a WAV file with 16-byte names and 64-bit sizes, aligned to 8 bytes.

use anyhow::{Context, Result, ensure};

use super::decoder::REPLACE;
use super::metadata::Metadata;
use super::pcm::Layout;
use super::source::Source;
use super::wav::{ENDLESS_BYTES, read_format};

const FIRST_CHUNK: u64 = 40;
/// A chunk's size counts its name and itself.
const HEADER_BYTES: u64 = 24;
const MAX_CHUNKS: usize = 1 << 16;

/// Reads the header, and leaves the source at the first sample.
pub fn read_header(source: &mut Source, metadata: &mut Metadata) -> Result<Layout> {
    source.go_to(FIRST_CHUNK)?;
    let mut format = None;
    let mut chunks = 0;
    let data_bytes = loop {
        let (name, size) = chunk_header(source)?;
        if &name == b"data" {
            break size.filter(|size| (1..ENDLESS_BYTES).contains(size));
        }
        chunks += 1;
        ensure!(chunks <= MAX_CHUNKS, "more than {MAX_CHUNKS} chunks come before its sound; {REPLACE}");
        let (start, size) = (source.position(), size.with_context(|| format!("its header is damaged; {REPLACE}"))?);
        match &name {
            b"fmt " => format = Some(read_format(source, size)?),
            _ => metadata.read_chunk(name, size, &mut *source)?,
        }
        source.go_to(next_chunk(start, size))?;
    };
    let (description, encoding) =
        format.with_context(|| format!("no format chunk comes before its sound; {REPLACE}"))?;
    if let (Some(size), Some(_)) = (data_bytes, source.length()) {
        let first_sample = source.position();
        source.go_to(next_chunk(first_sample, size))?;
        for _ in 0..MAX_CHUNKS {
            let Ok((name, Some(size))) = chunk_header(source) else { break };
            let start = source.position();
            metadata.read_chunk(name, size, &mut *source)?;
            source.go_to(next_chunk(start, size))?;
        }
        source.go_to(first_sample)?;
    }
    Ok(Layout { description, encoding, data_bytes })
}

/// A chunk's name in WAV, with which its long name opens, and the size of its contents.
fn chunk_header(source: &mut Source) -> Result<([u8; 4], Option<u64>)> {
    let name = source.array()?;
    let _rest_of_name: [u8; 12] = source.array()?;
    Ok((name, u64::from_le_bytes(source.array()?).checked_sub(HEADER_BYTES)))
}

fn next_chunk(start: u64, size: u64) -> u64 {
    start.saturating_add(size).saturating_add(7) & !7
}
