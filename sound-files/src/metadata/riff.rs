//! Metadata as the chunks of a WAV file.

use std::io::{self, Read};

use super::store::{COMMENT, Chunk, Metadata, Tag};
use super::text::{SOFTWARE, until_zero};
use super::{bext, ixml};

/// Chunks that say nothing about channels or levels: markers, their order of play, loops, tempo and pitch, ID3 and XMP
/// tags, a radio cart's data, a wildlife recorder's GUANO notes, and XML.
const UNCHANGED: [&[u8; 4]; 11] =
    [b"cue ", b"plst", b"smpl", b"acid", b"inst", b"id3 ", b"ID3 ", b"_PMX", b"cart", b"guan", b"axml"];
/// Chunks whose loss is none: padding, and what a program works out from the sound, such as peaks.
const DISPENSABLE: [&[u8; 4]; 14] = [
    b"JUNK", b"junk", b"PAD ", b"FLLR", b"filr", b"free", b"elm1", b"fact", b"ds64", b"FVER", b"PEAK", b"peak",
    b"levl", b"ovwf",
];
/// XML with this element assigns the input's channels to objects and loudspeakers (ITU-R BS.2076).
const AUDIO_DEFINITION: &[u8] = b"audioFormatExtended";

/// A chunk with its name, size and padding.
pub fn chunk(name: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [name, &(contents.len() as u32).to_le_bytes(), contents, &[0][..contents.len() % 2]].concat()
}

/// A chunk whose size counts its padding, since some readers forget to skip that.
fn even_chunk(name: &[u8; 4], mut contents: Vec<u8>, padding: u8) -> Vec<u8> {
    contents.resize(contents.len().next_multiple_of(2), padding);
    chunk(name, &contents)
}

/// The names and contents of the chunks in a list, as far as they are whole.
pub fn items(mut list: &[u8]) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    std::iter::from_fn(move || {
        let (name, contents, rest) = first_item(list)?;
        // Some programs forget the padding, and others fill it with garbage.
        let is_item =
            |bytes| first_item(bytes).is_some_and(|(name, ..)| name.iter().all(|it| (b' '..=b'~').contains(it)));
        let is_padded = contents.len() % 2 == 1 && !rest.is_empty() && (is_item(&rest[1..]) || !is_item(rest));
        list = &rest[usize::from(is_padded)..];
        Some((name, contents))
    })
}

/// A list's first name, its contents, and what follows them.
fn first_item(list: &[u8]) -> Option<([u8; 4], &[u8], &[u8])> {
    let (name, rest) = list.split_first_chunk()?;
    let (size, rest) = rest.split_first_chunk()?;
    let (contents, rest) = rest.split_at_checked(u32::from_le_bytes(*size) as usize)?;
    Some((*name, contents, rest))
}

impl Metadata {
    /// The contents of a chunk, if there is room for them and they are whole.
    pub(super) fn contents(&mut self, name: [u8; 4], size: u64, source: impl Read) -> io::Result<Option<Vec<u8>>> {
        if !self.admit(size.try_into().unwrap_or(usize::MAX)) {
            return Ok(None);
        }
        let mut contents = Vec::new();
        source.take(size).read_to_end(&mut contents)?;
        if (contents.len() as u64) < size {
            self.leave_out(name.trim_ascii().escape_ascii());
            return Ok(None);
        }
        Ok(Some(contents))
    }

    /// Reads the contents of a chunk, if it is one that is carried and there is room for it.
    pub(in super::super) fn read_chunk(&mut self, name: [u8; 4], size: u64, source: impl Read) -> io::Result<()> {
        if !matches!(&name, b"bext" | b"iXML" | b"LIST") && !UNCHANGED.contains(&&name) {
            if size > 0 && !DISPENSABLE.contains(&&name) {
                self.leave_out(name.trim_ascii().escape_ascii());
            }
            return Ok(());
        }
        let Some(mut contents) = self.contents(name, size, source)? else { return Ok(()) };
        match &name {
            b"bext" => {
                contents.resize(contents.len().max(bext::FIXED_BYTES), 0);
                self.bext = Some(contents);
            }
            b"iXML" => self.ixml = Some(until_zero(&contents).to_vec()),
            b"LIST" if contents.starts_with(b"INFO") => {
                items(&contents[4..]).for_each(|(id, value)| self.add_tag(Tag::from_info(id, until_zero(value))));
            }
            b"LIST" if !contents.starts_with(b"adtl") => self.leave_out("LIST"),
            b"axml" if contents.windows(AUDIO_DEFINITION.len()).any(|it| it == AUDIO_DEFINITION) => {
                self.leave_out("axml")
            }
            _ => self.chunks.push(Chunk { name, contents }),
        }
        Ok(())
    }

    /// The chunks for an output. Its comment is `comment`, then the input's, then any tags that WAV has no place for.
    pub(in super::super) fn to_chunks(&self, rate_hz: u32, bits: usize, comment: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        if let Some(contents) = &self.bext {
            bytes.extend(even_chunk(b"bext", bext::processed(contents, rate_hz, bits, self.is_multitrack), 0));
        }
        if let Some(xml) = &self.ixml {
            bytes.extend(even_chunk(b"iXML", ixml::processed(xml, bits), b' '));
        }
        for Chunk { name, contents } in &self.chunks {
            bytes.extend(even_chunk(name, contents.clone(), 0));
        }
        bytes.extend(chunk(b"LIST", &self.info_list(comment)));
        bytes
    }

    fn info_list(&self, comment: &str) -> Vec<u8> {
        let item = |id: &[u8; 4], value: &[u8]| chunk(id, &[value, &[0]].concat());
        let mut list = [&b"INFO"[..], &item(b"ISFT", SOFTWARE.as_bytes())].concat();
        let mut lines = vec![comment.as_bytes().to_vec()];
        for tag in &self.tags {
            match tag.info_id {
                _ if tag.name == COMMENT => lines.push(tag.value.clone()),
                Some(id) => list.extend(item(&id, &tag.value)),
                None => lines.push([tag.name.as_bytes(), b"=", &tag.value].concat()),
            }
        }
        lines.retain(|line| !line.is_empty());
        if !lines.is_empty() {
            list.extend(item(b"ICMT", &lines.join(&b'\n')));
        }
        list
    }
}
