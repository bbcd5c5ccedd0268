//! The markers, texts and time stamp of an AIFF file.

use std::io::{self, Read};

use super::comments::TIME_REFERENCE;
use super::cues::Marker;
use super::store::{COMMENT, Metadata, Tag};
use super::text::{text, until_zero};

const TEXTS: [(&[u8; 4], &str); 4] =
    [(b"NAME", "TITLE"), (b"AUTH", "ARTIST"), (b"(c) ", "COPYRIGHT"), (b"ANNO", COMMENT)];
/// AIFF has no field for a time stamp. Logic states it in frames, in the name of a marker.
const TIME_STAMP: &str = "Timestamp:";

impl Metadata {
    /// Reads the contents of a chunk. Recorders also put a WAV file's chunks here, such as iXML.
    pub(in super::super) fn read_aiff_chunk(&mut self, name: [u8; 4], size: u64, source: impl Read) -> io::Result<()> {
        let tag = TEXTS.iter().find(|(id, _)| **id == name).map(|(_, tag)| *tag);
        if tag.is_none() && !matches!(&name, b"MARK" | b"COMT") {
            return self.read_chunk(name, size, source);
        }
        let Some(contents) = self.contents(name, size, source)? else { return Ok(()) };
        let mut entries = contents.get(2..).unwrap_or_default();
        if let Some(tag) = tag {
            self.add_tag(Tag::new(tag, until_zero(&contents)));
        } else if &name == b"COMT" {
            while let Some(comment) = take_comment(&mut entries) {
                self.add_tag(Tag::new(COMMENT, until_zero(comment)));
            }
        } else {
            let markers = std::iter::from_fn(|| take_marker(&mut entries));
            let (stamps, markers): (Vec<_>, Vec<_>) = markers.partition(|marker| time_stamp(marker).is_some());
            if let Some(frames) = stamps.first().and_then(time_stamp) {
                self.add_tag(Tag::new(TIME_REFERENCE, frames.to_string().as_bytes()));
                self.restore_chunks();
            }
            self.add_markers(markers.into_iter());
        }
        Ok(())
    }
}

fn time_stamp(marker: &Marker) -> Option<u64> {
    marker.label.strip_prefix(TIME_STAMP)?.trim().parse().ok()
}

/// An id, a frame, and a name after its length, padded to an even size.
fn take_marker(bytes: &mut &[u8]) -> Option<Marker> {
    let &[_, _, a, b, c, d, length] = bytes.split_off(..7)?.first_chunk()?;
    let label = text(bytes.split_off(..usize::from(length))?);
    let _padding = bytes.split_off(..usize::from(length % 2 == 0));
    Some(Marker { frame: u32::from_be_bytes([a, b, c, d]), label })
}

/// A date, a marker's id, and a text after its length, padded to an even size.
fn take_comment<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::from(u16::from_be_bytes(*bytes.split_off(..8)?.last_chunk()?));
    let comment = bytes.split_off(..length)?;
    let _padding = bytes.split_off(..length % 2);
    Some(comment)
}
