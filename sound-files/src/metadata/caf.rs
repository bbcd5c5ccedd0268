//! The markers, texts and timecode of a Core Audio Format file.

use std::collections::HashMap;
use std::io::{self, Read};

use super::super::source::number;
use super::comments::TIME_REFERENCE;
use super::cues::Marker;
use super::store::{COMMENT, Metadata, Tag};
use super::text::text;

const MARKER_BYTES: usize = 28;
/// A longer label is cut, since any number of markers may share it.
const LONGEST_LABEL_BYTES: usize = 1024;

/// The chunks that refer to each other, and may come in any order.
#[derive(Default)]
pub struct CafNotes {
    /// Each with the kind of its timecode.
    markers: Vec<(u64, [u8; MARKER_BYTES])>,
    strings: Vec<u8>,
}

impl CafNotes {
    /// Reads the contents of a chunk.
    pub fn read(&mut self, metadata: &mut Metadata, name: [u8; 4], size: u64, source: impl Read) -> io::Result<()> {
        match &name {
            b"mark" | b"regn" | b"strg" | b"info" => {}
            // The layout is of the input's channels, and the other two describe its waveform and its packets.
            b"chan" | b"ovvw" | b"pakt" => return Ok(()),
            // These differ from the WAV chunks of their names.
            b"inst" | b"LIST" => {
                metadata.leave_out(name.escape_ascii());
                return Ok(());
            }
            _ => return metadata.read_chunk(name, size, source),
        }
        let Some(contents) = metadata.contents(name, size, source)? else { return Ok(()) };
        let timecode = contents.get(..4).map_or(0, number);
        let mut entries = contents.get(8..).unwrap_or_default();
        let mut add = |markers: &[u8]| self.markers.extend(markers.as_chunks().0.iter().map(|&it| (timecode, it)));
        match &name {
            b"mark" => add(entries),
            b"regn" => {
                while let Some(region) = entries.split_off(..12) {
                    let bytes = MARKER_BYTES.saturating_mul(number(&region[8..]) as usize);
                    add(entries.split_off(..bytes).unwrap_or_default());
                }
            }
            b"strg" => self.strings = contents,
            _ => {
                let mut texts = contents.get(4..).unwrap_or_default().split(|&byte| byte == 0);
                while let (Some(key), Some(value)) = (texts.next(), texts.next()) {
                    metadata.add_tag(Tag::new(tag_name(&text(key)), value));
                }
            }
        }
        Ok(())
    }

    /// After the last chunk: adds the markers, and the time stamp that their timecode gives.
    pub fn finish(self, metadata: &mut Metadata, rate_hz: u32) {
        let frame = |marker: &[u8; MARKER_BYTES]| f64::from_bits(number(&marker[4..12])).round();
        let stamp = self.markers.iter().find_map(|(kind, marker)| {
            let at_marker = seconds(*kind, &marker[16..20])? * f64::from(rate_hz) + number(&marker[20..24]) as f64;
            Some((at_marker - frame(marker)).round()).filter(|&frames| frames >= 0.0)
        });
        if let Some(frames) = stamp {
            metadata.add_tag(Tag::new(TIME_REFERENCE, (frames as u64).to_string().as_bytes()));
        }
        metadata.restore_chunks();

        let count = self.strings.get(..4).map_or(0, number) as usize;
        let table = self.strings.get(4..).and_then(|rest| rest.split_at_checked(count.saturating_mul(12)));
        let (table, texts) = table.unwrap_or_default();
        let offsets: HashMap<_, _> = table.chunks_exact(12).map(|it| (&it[..4], number(&it[4..]) as usize)).collect();
        metadata.add_markers(self.markers.iter().filter_map(|(_, marker)| {
            let label = offsets.get(&marker[12..16]).and_then(|&offset| texts.get(offset..)).unwrap_or_default();
            let label = text(&label[..label.len().min(LONGEST_LABEL_BYTES)]);
            Some(Marker { frame: (frame(marker) as u64).try_into().ok()?, label })
        }));
    }
}

fn tag_name(key: &str) -> &str {
    match key {
        "comments" => COMMENT,
        "recorded date" | "year" => "DATE",
        "track number" => "TRACKNUMBER",
        "encoding application" => "ENCODER",
        other => other,
    }
}

/// The time from midnight of a timecode's hours, minutes, seconds and pictures. None if it is not filled in.
fn seconds(kind: u64, timecode: &[u8]) -> Option<f64> {
    const SLOW: f64 = 1.001;
    // The pictures in a second of timecode, the numbers that nine minutes in ten skip, and that second's true length.
    let (rate, skipped, length) = match kind {
        1 => (24, 0, 1.0),
        2 => (25, 0, 1.0),
        3 => (30, 2, 1.0),
        4 => (30, 0, 1.0),
        5 => (30, 0, SLOW),
        6 => (30, 2, SLOW),
        7 => (60, 0, 1.0),
        8 => (60, 0, SLOW),
        _ => return None,
    };
    let &[hours @ 0..24, minutes @ 0..60, seconds @ 0..60, pictures @ 0..60] = timecode else { return None };
    let minutes = 60 * u32::from(hours) + u32::from(minutes);
    let pictures =
        (60 * minutes + u32::from(seconds)) * rate + u32::from(pictures) - skipped * (minutes - minutes / 10);
    Some(f64::from(pictures) * length / f64::from(rate))
}
