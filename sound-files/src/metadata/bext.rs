//! The fields of a broadcast WAV's `bext` chunk (EBU Tech 3285). Every chunk here has at least [`FIXED_BYTES`].

use std::ops::Range;

use super::text::{SOFTWARE, until_zero};

/// The length without the coding history, which follows.
pub const FIXED_BYTES: usize = 602;
/// The text fields, under the names that they have as tags.
pub const TEXTS: [(&str, Range<usize>); 5] = [
    ("DESCRIPTION", 0..256),
    ("ORIGINATOR", 256..288),
    ("ORIGINATOR_REFERENCE", 288..320),
    ("ORIGINATION_DATE", 320..330),
    ("ORIGINATION_TIME", 330..338),
];
pub const TIME_REFERENCE: Range<usize> = 338..346;
const VERSION: usize = 346;
/// The unique material identifier (SMPTE ST 330), which came with version 1.
const UMID: Range<usize> = 348..412;
/// What begins a basic one for audio, whose material number is a UUID: its label, its length and no instance.
const UMID_START: [u8; 16] = [0x06, 0x0A, 0x2B, 0x34, 1, 1, 1, 5, 1, 1, 0x09, 0x20, 0x13, 0, 0, 0];
/// Five 16-bit measures of loudness, which came with version 2.
const LOUDNESS: Range<usize> = 412..422;
const NOT_MEASURED: [u8; 2] = i16::MAX.to_le_bytes();

pub fn time_reference(chunk: &[u8]) -> u64 {
    u64::from_le_bytes(chunk[TIME_REFERENCE].try_into().expect("eight bytes"))
}

/// The chunk for processed sound: its loudness is unknown, and its coding history has one more line.
pub fn processed(chunk: &[u8], rate_hz: u32, bits: usize, is_multitrack: bool) -> Vec<u8> {
    let (fixed, history) = chunk.split_at(FIXED_BYTES);
    let mut bytes = fixed.to_vec();
    if bytes[VERSION] >= 2 {
        bytes[LOUDNESS].as_chunks_mut().0.fill(NOT_MEASURED);
    }
    let history = until_zero(history).trim_ascii_end();
    if !history.is_empty() {
        bytes.extend(history);
        bytes.extend(b"\r\n");
    }
    let mode = if is_multitrack { "multitrack" } else { "stereo" };
    bytes.extend(format!("A=PCM,F={rate_hz},W={bits},M={mode},T={SOFTWARE}\r\n").bytes());
    bytes
}

/// The identifier of the material with this UUID.
pub fn umid(uuid: u128) -> Vec<u8> {
    [&UMID_START[..], &uuid.to_be_bytes(), &[0; 32]].concat()
}

/// The chunk with another identifier.
pub fn with_umid(chunk: &[u8], umid: &[u8]) -> Vec<u8> {
    let mut bytes = chunk.to_vec();
    bytes[VERSION] = bytes[VERSION].max(1);
    bytes[UMID].copy_from_slice(umid);
    bytes
}
