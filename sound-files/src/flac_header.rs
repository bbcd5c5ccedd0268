//! Repairs the block sizes that a FLAC file states.
//!
//! Symphonia 0.6.1 takes equal least and greatest sizes to mean that blocks are of one size, and refuses a file that
//! states none or disagrees. Every frame says so itself (RFC 9639, 9.1), so the first frame's value is used.

use std::io;

use super::source::Source;
use super::trailer::id3_bytes;

/// How far the first frame is looked for, past tags and pictures.
const MAX_METADATA_BYTES: usize = 64 << 20;
/// Where the two sizes lie after the signature's start.
const SIZES_OFFSET: usize = 8;
const LEAST_BLOCK: u16 = 16;

/// Corrects what will be read of a source that stands at its start. Anything but FLAC is left alone.
pub fn repair_block_sizes(source: &mut Source) -> io::Result<()> {
    let start = id3_bytes(source.peek(10)?).unwrap_or(0);
    if word_at(source, start)? != Some(*b"fLaC") {
        return Ok(());
    }
    let mut offset = start + 4;
    loop {
        let Some([kind, a, b, c]) = word_at(source, offset)? else { return Ok(()) };
        offset += 4 + u32::from_be_bytes([0, a, b, c]) as usize;
        if kind & 0x80 != 0 {
            break;
        }
    }
    let Some([_, _, a, b]) = word_at(source, start + SIZES_OFFSET)? else { return Ok(()) };
    let stated_greatest = u16::from_be_bytes([a, b]);
    let (least, greatest) = match word_at(source, offset)? {
        Some([0xFF, 0xF8, code, _]) => {
            let [_frame_number, a, b, _] = word_at(source, offset + 4)?.unwrap_or_default();
            let size = match code >> 4 {
                _ if stated_greatest >= LEAST_BLOCK => stated_greatest,
                0 | 1 => 192,
                code @ 2..=5 => 144 << code,
                6 => u16::from(a) + 1,
                7 => u16::from_be_bytes([a, b]).saturating_add(1),
                code => 1 << code,
            };
            (size.max(LEAST_BLOCK), size.max(LEAST_BLOCK))
        }
        Some([0xFF, 0xF9, ..]) => (LEAST_BLOCK, if stated_greatest > LEAST_BLOCK { stated_greatest } else { u16::MAX }),
        _ => return Ok(()),
    };
    source.amend(start + SIZES_OFFSET, &[least, greatest].map(u16::to_be_bytes).concat());
    Ok(())
}

fn word_at(source: &mut Source, offset: usize) -> io::Result<Option<[u8; 4]>> {
    if offset > MAX_METADATA_BYTES {
        return Ok(None);
    }
    Ok(source.peek(offset + 4)?.get(offset..).and_then(|word| word.try_into().ok()))
}
