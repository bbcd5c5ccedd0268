//! Markers as a WAV file has them: points in a `cue ` chunk, and their labels in an `adtl` list.

use std::collections::HashMap;

use super::riff::{chunk, items};
use super::store::{Chunk, Metadata};
use super::text::text;

const POINT_BYTES: usize = 24;
/// Where a point states its frame. It opens with its id.
const FRAME_OFFSET: usize = 20;
/// As many as FLAC's chapters have numbers for.
const MOST_MARKERS: usize = 999;

/// A named moment.
pub struct Marker {
    pub frame: u32,
    pub label: String,
}

impl Metadata {
    /// The markers, in the order of time.
    pub(super) fn markers(&self) -> Vec<Marker> {
        let contents = |name| self.chunks.iter().filter(move |chunk| chunk.name == name).map(|chunk| &chunk.contents);
        let notes = contents(*b"LIST").flat_map(|list| items(&list[4..]));
        let labels = notes.filter(|(name, _)| name == b"labl").filter_map(|(_, label)| label.split_first_chunk::<4>());
        let mut labels: HashMap<_, _> = labels.collect();
        let points = contents(*b"cue ").flat_map(|cue| cue.get(4..).unwrap_or_default().as_chunks::<POINT_BYTES>().0);
        let mut markers = Vec::new();
        for point in points.take(MOST_MARKERS) {
            let word = |offset: usize| *point[offset..].first_chunk::<4>().expect("it lies within the point");
            let label = labels.remove(&word(0)).map(text).unwrap_or_default();
            markers.push(Marker { frame: u32::from_le_bytes(word(FRAME_OFFSET)), label });
        }
        markers.sort_by_key(|marker| marker.frame);
        markers
    }

    /// Takes these markers, unless there are some already: a WAV file has one list of them.
    pub(super) fn add_markers(&mut self, markers: impl Iterator<Item = Marker>) {
        if self.chunks.iter().any(|chunk| &chunk.name == b"cue ") {
            return;
        }
        let mut points = Vec::new();
        let mut labels = b"adtl".to_vec();
        for (id, marker) in (1u32..).zip(markers) {
            if !self.admit(marker.label.len()) {
                break;
            }
            let id = id.to_le_bytes();
            let frame = marker.frame.to_le_bytes();
            points.extend([id, frame, *b"data", [0; 4], [0; 4], frame].concat());
            labels.extend(chunk(b"labl", &[&id, marker.label.as_bytes(), &[0]].concat()));
        }
        if !points.is_empty() {
            let count = (points.len() / POINT_BYTES) as u32;
            self.chunks.push(Chunk { name: *b"cue ", contents: [&count.to_le_bytes()[..], &points].concat() });
            self.chunks.push(Chunk { name: *b"LIST", contents: labels });
        }
    }
}
