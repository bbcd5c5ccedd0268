//! Finds the tags and chunks after sound that runs to the end of its file, which would pass for noise or for damage.

use std::io::{self, Read};

/// How much of a file's end is searched: enough for a tag with a picture.
pub const FILE_TAIL_BYTES: u64 = 4 << 20;
/// How much of a pipe is held back. More would delay live sound, and less would miss a recorder's notes.
const PIPE_TAIL_BYTES: usize = 8 << 10;
const REFILL_BYTES: usize = 64 << 10;
const MAX_TAGS: usize = 32;

const ID3V1_BYTES: usize = 128;
const APE_FOOTER_BYTES: usize = 32;
/// Sound could spell any name by chance, but hardly one of these with the size that leads to the end.
const CHUNK_NAMES: [&[u8; 4]; 20] = [
    b"LIST", b"id3 ", b"ID3 ", b"cue ", b"bext", b"iXML", b"axml", b"_PMX", b"JUNK", b"PAD ", b"smpl", b"acid",
    b"fact", b"PEAK", b"NAME", b"AUTH", b"ANNO", b"COMT", b"MARK", b"APPL",
];

/// How many of the last bytes of a stream are not sound.
pub fn trailer_bytes(tail: &[u8]) -> usize {
    let starts = std::iter::successors(Some(tail.len()), |&end| last_tag_start(&tail[..end]));
    tail.len() - starts.take(MAX_TAGS + 1).last().unwrap_or(tail.len())
}

/// The whole length of the ID3v2 tag that these bytes begin with.
pub fn id3_bytes(bytes: &[u8]) -> Option<usize> {
    let [b'I', b'D', b'3', 2..=4, _, flags, a, b, c, d, ..] = *bytes else { return None };
    let footer = if flags & 0x10 == 0 { 0 } else { 10 };
    Some(10 + footer + [a, b, c, d].into_iter().fold(0, |size, byte| size << 7 | usize::from(byte & 0x7F)))
}

fn last_tag_start(bytes: &[u8]) -> Option<usize> {
    let id3v1 = || bytes.len().checked_sub(ID3V1_BYTES).filter(|&start| bytes[start..].starts_with(b"TAG"));
    ape_start(bytes).or_else(|| (0..bytes.len()).rfind(|&start| is_one_tag(&bytes[start..]))).or_else(id3v1)
}

fn ape_start(bytes: &[u8]) -> Option<usize> {
    let footer = bytes.last_chunk::<APE_FOOTER_BYTES>().filter(|footer| footer.starts_with(b"APETAGEX"))?;
    let size = u32::from_le_bytes(*footer[12..].first_chunk()?) as usize;
    let header = if footer[23] & 0x80 == 0 { 0 } else { APE_FOOTER_BYTES };
    bytes.len().checked_sub(size.max(APE_FOOTER_BYTES))?.checked_sub(header)
}

/// Whether these bytes are exactly a WAV chunk, an AIFF chunk or an ID3v2 tag.
fn is_one_tag(bytes: &[u8]) -> bool {
    let [a, b, c, d, e, f, g, h, ref contents @ ..] = *bytes else { return false };
    let fits = |size: u32| [u64::from(size), u64::from(size).next_multiple_of(2)].contains(&(contents.len() as u64));
    let has_size = fits(u32::from_le_bytes([e, f, g, h])) || fits(u32::from_be_bytes([e, f, g, h]));
    (has_size && CHUNK_NAMES.contains(&&[a, b, c, d])) || id3_bytes(bytes) == Some(bytes.len())
}

/// A pipe without its trailer.
pub struct WithoutTrailer<R> {
    pipe: R,
    held: Vec<u8>,
    /// How much of `held` has been passed on.
    passed: usize,
    has_ended: bool,
}

impl<R: Read> WithoutTrailer<R> {
    pub fn new(pipe: R) -> Self {
        Self { pipe, held: Vec::new(), passed: 0, has_ended: false }
    }
}

impl<R: Read> Read for WithoutTrailer<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.has_ended && self.held.len() - self.passed <= PIPE_TAIL_BYTES {
            self.held.drain(..std::mem::take(&mut self.passed));
            let kept = self.held.len();
            self.held.extend_from_slice(&[0; REFILL_BYTES]);
            let count = self.pipe.read(&mut self.held[kept..]);
            self.held.truncate(kept + count.as_ref().unwrap_or(&0));
            if count? == 0 {
                self.has_ended = true;
                self.held.truncate(kept - trailer_bytes(&self.held));
            }
        }
        let end = self.held.len() - if self.has_ended { 0 } else { PIPE_TAIL_BYTES };
        let count = (&self.held[self.passed..end]).read(buffer)?;
        self.passed += count;
        Ok(count)
    }
}
