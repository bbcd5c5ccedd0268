//! What is held of a take's metadata, and the limit on it.

use std::collections::BTreeSet;

use super::super::Container;
use super::{bext, ixml};

/// The name of the tag that holds free text.
pub const COMMENT: &str = "COMMENT";
/// The most that is carried. Much less would drop a tag with a cover picture; much more would outgrow a FLAC block.
pub const MOST_BYTES: usize = 4 << 20;
/// What each item counts for beside its contents, so that a flood of empty ones is bounded too.
const ITEM_BYTES: usize = 256;
/// So many kinds of metadata are named as left out. More would not be read.
const MOST_NAMED: usize = 16;

/// A chunk of a WAV file that is carried as it is.
#[derive(Clone, Debug)]
pub struct Chunk {
    pub name: [u8; 4],
    pub contents: Vec<u8>,
}

/// A name in capitals, and text in whatever encoding the input had.
#[derive(Clone, Debug, PartialEq)]
pub struct Tag {
    pub name: String,
    pub info_id: Option<[u8; 4]>,
    pub value: Vec<u8>,
}

/// A take's broadcast chunk, iXML, markers and tags.
#[derive(Clone, Debug, Default)]
pub struct Metadata {
    pub(super) bext: Option<Vec<u8>>,
    pub(super) ixml: Option<Vec<u8>>,
    pub(super) chunks: Vec<Chunk>,
    pub(super) tags: Vec<Tag>,
    /// Whether the output has more than two channels.
    pub(super) is_multitrack: bool,
    bytes: usize,
    is_incomplete: bool,
    left_out: Vec<String>,
}

impl Metadata {
    /// The time stamp: the frames from midnight to the first one.
    pub fn time_reference(&self) -> Option<u64> {
        self.bext.as_deref().map(bext::time_reference)
    }

    /// The names of what an output will not hold of the input's metadata. FLAC has a place for markers, the broadcast
    /// chunk and iXML, and ffmpeg's formats only for tags.
    pub fn left_out_of(&self, container: Container) -> Vec<String> {
        let described = self.bext.iter().map(|_| b"bext").chain(self.ixml.iter().map(|_| b"iXML"));
        let is_left_out = |name: &&[u8; 4]| match container {
            Container::Wav => false,
            Container::Flac => !matches!(*name, b"bext" | b"iXML" | b"cue " | b"LIST"),
            Container::Other => true,
        };
        let chunks = self.chunks.iter().map(|chunk| &chunk.name).chain(described).filter(is_left_out);
        let names: BTreeSet<_> = chunks.map(|name| name.trim_ascii().escape_ascii().to_string()).collect();
        self.left_out
            .iter()
            .cloned()
            .chain(self.is_incomplete.then(|| "what is too large".into()))
            .chain(names)
            .collect()
    }

    /// Notes that something is not carried.
    pub(in super::super) fn leave_out(&mut self, name: impl ToString) {
        let name = name.to_string();
        if self.left_out.len() < MOST_NAMED && !self.left_out.contains(&name) {
            self.left_out.push(name);
        }
    }

    /// The metadata of a result with a `count` of one channel or two, which is made from these channels of the input, counted from 0.
    ///
    /// As many channels as that keep their names.
    pub fn for_mix_from(&self, channels: &[usize], count: usize) -> Self {
        Self { ixml: self.ixml.as_deref().map(|xml| ixml::with_tracks(xml, channels, count)), ..self.clone() }
    }

    /// The metadata of a stem with so many channels, of which the first are these of the input. Each call gives it
    /// other unique ids, or an editor would take all stems for one file.
    pub fn for_stem(&self, name: &str, count: usize, channels: &[usize]) -> Self {
        // The bits that mark a UUID as a random one.
        let uuid = fastrand::u128(..) & !(0xF << 76 | 0x3 << 62) | (0x4 << 76 | 0x2 << 62);
        let umid = bext::umid(uuid);
        Self {
            bext: self.bext.as_deref().map(|chunk| bext::with_umid(chunk, &umid)),
            ixml: self.ixml.as_deref().map(|xml| ixml::for_stem(xml, name, count, channels, uuid, &umid)),
            is_multitrack: count > 2,
            ..self.clone()
        }
    }

    /// The first line of the comment, in which Earspan says what made a file.
    pub fn provenance(&self) -> Option<String> {
        let comment = self.tags.iter().find(|tag| tag.name == COMMENT)?;
        String::from_utf8_lossy(&comment.value).lines().next().map(String::from)
    }

    /// Takes room for an item, if there is any.
    pub(super) fn admit(&mut self, size: usize) -> bool {
        let total = self.bytes.saturating_add(size).saturating_add(ITEM_BYTES);
        if total > MOST_BYTES {
            self.is_incomplete = true;
            return false;
        }
        self.bytes = total;
        true
    }
}
