//! Lists the sound tracks of a Matroska file (RFC 9559).
//!
//! A track is a default one unless it says otherwise, so writers mark only the others. Symphonia 0.6.1 takes a missing
//! mark for the opposite.

use anyhow::{Result, ensure};

use super::decoder::CONVERT;
use super::opening::SoundTrack;
use super::source::{Source, number};

const SEGMENT: u64 = 0x1853_8067;
const TRACKS: u64 = 0x1654_AE6B;
const CLUSTER: u64 = 0x1F43_B675;
const TRACK: u64 = 0xAE;
const NUMBER: u64 = 0xD7;
const KIND: u64 = 0x83;
const IS_DEFAULT: u64 = 0x88;
const SOUND: u64 = 2;
/// A track has some twenty elements.
const MAX_ELEMENTS: usize = 1 << 16;

/// Reads a file that stands at its start, up to its first sound or picture.
pub fn sound_tracks(source: &mut Source) -> Result<Vec<SoundTrack>> {
    let mut tracks: Vec<(SoundTrack, u64)> = Vec::new();
    let mut elements = 0;
    while let Some((id, size, header_bytes)) = header(source.peek(16)?).filter(|&(id, ..)| id != CLUSTER) {
        elements += 1;
        ensure!(elements <= MAX_ELEMENTS, "its header has more than {MAX_ELEMENTS} elements; {CONVERT}");
        source.go_to(source.position() + header_bytes as u64)?;
        let value = number(source.peek(size.min(8) as usize)?);
        match (id, tracks.last_mut()) {
            (SEGMENT | TRACKS, _) => continue,
            (TRACK, _) => {
                tracks.push((SoundTrack { id: 0, is_default: true }, 0));
                continue;
            }
            (NUMBER, Some((track, _))) => track.id = value as u32,
            (KIND, Some((_, kind))) => *kind = value,
            (IS_DEFAULT, Some((track, _))) => track.is_default = size == 0 || value != 0,
            _ => {}
        }
        source.go_to(source.position().saturating_add(size))?;
    }
    Ok(tracks.into_iter().filter(|&(_, kind)| kind == SOUND).map(|(track, _)| track).collect())
}

/// An element's id, the size of its contents, and the length of those two. Each opens with a zero bit for every further
/// byte.
fn header(bytes: &[u8]) -> Option<(u64, u64, usize)> {
    let width = |offset: usize| Some(bytes.get(offset)?.leading_zeros() as usize + 1).filter(|&width| width <= 8);
    let id_bytes = width(0)?;
    let size_bytes = width(id_bytes)?;
    let size = number(bytes.get(id_bytes..id_bytes + size_bytes)?) & ((1 << (7 * size_bytes)) - 1);
    Some((number(&bytes[..id_bytes]), size, id_bytes + size_bytes))
}
