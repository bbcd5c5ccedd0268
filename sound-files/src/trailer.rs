//! Finds the tags and chunks after sound that runs to the end of its file, which would pass for noise or for damage.

use std::io::{self, Read};
use std::ops::Range;

/// How much of a file's end is searched: enough for a tag with a picture.
pub const FILE_TAIL_BYTES: u64 = 4 << 20;
/// How much of a pipe is always held back, for tags that only their end gives away. More would delay live sound.
const PIPE_TAIL_BYTES: usize = 8 << 10;
const REFILL_BYTES: usize = 64 << 10;
const MAX_TAGS: usize = 32;

const ID3V1_BYTES: usize = 128;
const APE_FOOTER_BYTES: usize = 32;
/// Sound could spell any name by chance, but hardly one of these with the size that leads to the end.
const CHUNK_NAMES: [&[u8; 4]; 28] = [
    b"LIST", b"id3 ", b"ID3 ", b"cue ", b"bext", b"iXML", b"axml", b"_PMX", b"JUNK", b"PAD ", b"smpl", b"acid",
    b"fact", b"PEAK", b"NAME", b"AUTH", b"ANNO", b"COMT", b"MARK", b"APPL", b"guan", b"chna", b"dbmd", b"cart",
    b"inst", b"plst", b"levl", b"(c) ",
];

/// Whether this is the name of a well-known chunk of metadata.
pub fn is_chunk_name(name: &[u8]) -> bool {
    CHUNK_NAMES.iter().any(|known| known[..] == *name)
}

/// The length of the tag or the chunk that these bytes seem to begin, if it could be a trailer.
fn announced_bytes(bytes: &[u8; APE_FOOTER_BYTES]) -> Option<usize> {
    let word = |offset: usize| [0, 1, 2, 3].map(|index| bytes[offset + index]);
    let fits = |length: &usize| *length as u64 <= FILE_TAIL_BYTES;
    if is_chunk_name(&word(0)) {
        let sizes = [u32::from_le_bytes(word(4)), u32::from_be_bytes(word(4))];
        return sizes.into_iter().map(|size| (size as usize).saturating_add(8)).filter(fits).max();
    }
    let ape = || (u32::from_le_bytes(word(12)) as usize).saturating_add(APE_FOOTER_BYTES);
    id3_bytes(bytes).or_else(|| bytes.starts_with(b"APETAGEX").then(ape)).filter(fits)
}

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
    (has_size && is_chunk_name(&[a, b, c, d])) || id3_bytes(bytes) == Some(bytes.len())
}

/// A pipe without its trailer. What looks like the start of one waits until more follows it than it announced.
pub struct WithoutTrailer<R> {
    pipe: R,
    held: Vec<u8>,
    /// How much of `held` has been passed on, and how much has been searched for tags.
    passed: usize,
    searched: usize,
    /// The part of `held` that seems to be tags. It may reach past the end.
    suspect: Option<Range<usize>>,
    has_ended: bool,
}

impl<R: Read> WithoutTrailer<R> {
    pub fn new(pipe: R) -> Self {
        Self { pipe, held: Vec::new(), passed: 0, searched: 0, suspect: None, has_ended: false }
    }

    /// How much of `held` is surely sound.
    fn sound_end(&self) -> usize {
        if self.has_ended {
            return self.held.len().max(self.passed);
        }
        let end = self.held.len().saturating_sub(PIPE_TAIL_BYTES);
        self.suspect.as_ref().map_or(end, |tags| tags.start.min(end)).max(self.passed)
    }

    fn search(&mut self) {
        while let Some(bytes) = self.held[self.searched..].first_chunk() {
            let start = self.searched;
            // Every name opens with three signs of text, so one other byte rules out three places.
            if !(b'('..=b'z').contains(&bytes[2]) {
                self.searched += 3;
                continue;
            }
            self.searched += 1;
            let Some(length) = (b'('..=b'z').contains(&bytes[0]).then(|| announced_bytes(bytes)).flatten() else {
                continue;
            };
            let earlier =
                self.suspect.take().filter(|tags| start <= tags.end + PIPE_TAIL_BYTES).unwrap_or(start..start);
            self.suspect = Some(earlier.start..earlier.end.max(start + length));
        }
        let held = self.held.len();
        self.suspect.take_if(|tags| held > tags.end.min(tags.start + FILE_TAIL_BYTES as usize) + PIPE_TAIL_BYTES);
    }
}

impl<R: Read> Read for WithoutTrailer<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.has_ended && self.sound_end() == self.passed {
            let passed = std::mem::take(&mut self.passed);
            self.held.drain(..passed);
            self.searched -= passed;
            self.suspect = self.suspect.take().map(|tags| tags.start - passed..tags.end - passed);
            let kept = self.held.len();
            self.held.extend_from_slice(&[0; REFILL_BYTES]);
            let count = self.pipe.read(&mut self.held[kept..]);
            self.held.truncate(kept + count.as_ref().unwrap_or(&0));
            self.search();
            if count? == 0 {
                self.has_ended = true;
                self.held.truncate(kept - trailer_bytes(&self.held));
            }
        }
        let count = (&self.held[self.passed..self.sound_end()]).read(buffer)?;
        self.passed += count;
        Ok(count)
    }
}
