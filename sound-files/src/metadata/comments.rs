//! Metadata as the comments of a FLAC file, where the fields of a WAV file's chunks become tags, and the way back.

use super::store::{COMMENT, Metadata};
use super::text::text;
use super::{bext, ixml};

pub const TIME_REFERENCE: &str = "TIME_REFERENCE";
const CODING_HISTORY: &str = "CODING_HISTORY";
const IXML: &str = "IXML";
/// A longer field of the slate is left to the iXML that holds it, so that the comments fit into their block.
const LONGEST_SLATE_FIELD: usize = 1 << 16;

impl Metadata {
    /// The comments for an output, each as `NAME=value`. The first is `comment`, followed by the input's.
    pub(in super::super) fn to_comments(&self, rate_hz: u32, bits: usize, comment: &str) -> Vec<String> {
        let (remarks, others): (Vec<_>, Vec<_>) = self.tags.iter().partition(|tag| tag.name == COMMENT);
        let lines: Vec<_> = [comment.into()].into_iter().chain(remarks.iter().map(|tag| text(&tag.value))).collect();
        let mut fields = vec![(COMMENT, lines.join("\n"))];
        fields.extend(others.iter().map(|tag| (tag.name.as_str(), text(&tag.value))));

        let mut derived = Vec::new();
        if let Some(chunk) = &self.bext {
            let chunk = bext::processed(chunk, rate_hz, bits, self.is_multitrack);
            derived.extend(bext::TEXTS.map(|(name, place)| (name, text(&chunk[place]))));
            derived.push((CODING_HISTORY, text(&chunk[bext::FIXED_BYTES..])));
        }
        derived.extend(self.time_reference().map(|frames| (TIME_REFERENCE, frames.to_string())));
        if let Some(xml) = &self.ixml {
            derived.extend(ixml::slate(xml).into_iter().filter(|(_, value)| value.len() <= LONGEST_SLATE_FIELD));
            derived.push((IXML, text(ixml::processed(xml, bits).trim_ascii_end())));
        }
        derived.retain(|field| !fields.contains(field));
        fields.extend(derived);
        fields.retain(|(_, value)| !value.is_empty());

        let mut comments: Vec<_> = fields.iter().map(|(name, value)| format!("{name}={value}")).collect();
        for (number, marker) in (1..).zip(self.markers()) {
            let ms = (u64::from(marker.frame) * 1000 + u64::from(rate_hz / 2)) / u64::from(rate_hz);
            let time = format!("{:02}:{:02}:{:02}.{:03}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60, ms % 1000);
            comments.push(format!("CHAPTER{number:03}={time}"));
            comments.push(format!("CHAPTER{number:03}NAME={}", marker.label));
        }
        comments
    }

    /// Turns the tags that stand for iXML and for a broadcast chunk into those again.
    pub(super) fn restore_chunks(&mut self) {
        self.ixml = self.ixml.take().or_else(|| self.take_tag(IXML, usize::MAX));
        let stamp = self.tags.iter().find(|tag| tag.name == TIME_REFERENCE).filter(|_| self.bext.is_none());
        let Some(frames) = stamp.and_then(|tag| text(&tag.value).parse::<u64>().ok()) else { return };
        self.take_tag(TIME_REFERENCE, usize::MAX);
        let mut chunk = vec![0; bext::FIXED_BYTES];
        chunk[bext::TIME_REFERENCE].copy_from_slice(&frames.to_le_bytes());
        for (name, place) in bext::TEXTS {
            let value = self.take_tag(name, place.len()).unwrap_or_default();
            chunk[place][..value.len()].copy_from_slice(&value);
        }
        chunk.extend(self.take_tag(CODING_HISTORY, usize::MAX).unwrap_or_default());
        self.bext = Some(chunk);
    }

    fn take_tag(&mut self, name: &str, most_bytes: usize) -> Option<Vec<u8>> {
        let index = self.tags.iter().position(|tag| tag.name == name && tag.value.len() <= most_bytes)?;
        Some(self.tags.remove(index).value)
    }
}
