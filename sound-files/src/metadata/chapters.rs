//! The chapters in a FLAC file's comments, which Symphonia 0.6.1 parses and then discards.

use std::collections::BTreeMap;
use std::io;

use super::super::source::Source;
use super::cues::Marker;
use super::store::{MOST_BYTES, Metadata};

const SIGNATURE: &[u8] = b"fLaC";
/// Where the 20 bits of the sample rate begin.
const RATE_OFFSET: usize = 18;
const COMMENT_BLOCK: u8 = 4;
const LAST_BLOCK: u8 = 0x80;

impl Metadata {
    /// Takes the chapters of a source that stands at its start, if it is FLAC, and does not move it.
    pub(in super::super) fn peek_flac_chapters(&mut self, source: &mut Source) -> io::Result<()> {
        if source.peek(SIGNATURE.len())? != SIGNATURE {
            return Ok(());
        }
        let Some(&[a, b, c]) = source.peek(RATE_OFFSET + 3)?.get(RATE_OFFSET..) else { return Ok(()) };
        let rate_hz = u32::from_be_bytes([0, a, b, c]) >> 4;
        let mut end = SIGNATURE.len();
        while let Some(&[kind, a, b, c]) = source.peek(end + 4)?.get(end..) {
            let start = end + 4;
            end = start + u32::from_be_bytes([0, a, b, c]) as usize;
            if end > MOST_BYTES {
                break;
            }
            if kind & !LAST_BLOCK == COMMENT_BLOCK {
                self.add_markers(markers(&source.peek(end)?[start..], rate_hz));
            }
            if kind & LAST_BLOCK != 0 {
                break;
            }
        }
        Ok(())
    }
}

/// Splits off a text that opens with its length.
fn take_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = u32::from_le_bytes(*bytes.split_off(..4)?.first_chunk()?);
    bytes.split_off(..length as usize)
}

/// Pairs each `CHAPTER001=00:01:02.500` with its `CHAPTER001NAME=`.
fn markers(mut block: &[u8], rate_hz: u32) -> impl Iterator<Item = Marker> {
    let _vendor = take_text(&mut block);
    let _count = block.split_off(..4);
    let comments = std::iter::from_fn(|| take_text(&mut block));
    let fields = comments.filter_map(|comment| str::from_utf8(comment).ok()?.split_once('='));
    let chapters: BTreeMap<String, &str> = fields
        .map(|(name, value)| (name.to_ascii_uppercase(), value))
        .filter(|(name, _)| name.starts_with("CHAPTER"))
        .collect();
    let marker = |(name, time): (&String, &&str)| {
        name.strip_prefix("CHAPTER")?.parse::<u32>().ok()?;
        let seconds = time.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?))?;
        let frame = ((seconds * f64::from(rate_hz)).round() as u64).try_into().ok()?;
        let label = chapters.get(&format!("{name}NAME")).copied().unwrap_or_default().to_owned();
        Some(Marker { frame, label })
    };
    chapters.iter().filter_map(marker).collect::<Vec<_>>().into_iter()
}
