//! Tags under the names that FLAC gives them, and those of compressed files as Symphonia finds them.

use symphonia::core::formats::FormatReader;
use symphonia::core::meta::{self, ChapterGroupItem, RawValue, StandardTag};

use super::cues::Marker;
use super::store::{COMMENT, Metadata, Tag};

/// The tags that a WAV file's `INFO` list has an id for.
const INFO_IDS: [(&str, &[u8; 4]); 12] = [
    ("TITLE", b"INAM"),
    ("ARTIST", b"IART"),
    ("ALBUM", b"IPRD"),
    ("DATE", b"ICRD"),
    ("GENRE", b"IGNR"),
    ("TRACKNUMBER", b"ITRK"),
    ("COPYRIGHT", b"ICOP"),
    ("ENGINEER", b"IENG"),
    ("KEYWORDS", b"IKEY"),
    ("SUBJECT", b"ISBJ"),
    ("ENCODER", b"ISFT"),
    (COMMENT, b"ICMT"),
];
/// How the names begin of tags that describe the old encoding, level or channels.
const OUTDATED: [&str; 9] = [
    "ENCODER",
    "REPLAYGAIN_",
    "R128_",
    "MP3GAIN_",
    "ITUN",
    "WAVEFORMATEXTENSIBLE_",
    "MAJOR_BRAND",
    "MINOR_VERSION",
    "COMPATIBLE_BRANDS",
];

impl Tag {
    pub fn new(name: &str, value: &[u8]) -> Self {
        let is_allowed = |sign: &char| (' '..='}').contains(sign) && *sign != '=';
        let name = name.chars().filter(is_allowed).collect::<String>().to_ascii_uppercase();
        let info_id = INFO_IDS.iter().find(|(known, _)| *known == name).map(|(_, id)| **id);
        Self { name, info_id, value: value.to_vec() }
    }

    pub fn from_info(id: [u8; 4], value: &[u8]) -> Self {
        let name = INFO_IDS.iter().find(|(_, known)| **known == id).map(|(name, _)| *name);
        Self { info_id: Some(id), ..Self::new(name.unwrap_or(&String::from_utf8_lossy(&id)), value) }
    }

    fn from_symphonia(tag: &meta::Tag) -> Option<Self> {
        use StandardTag::*;
        let (name, value) = match &tag.std {
            Some(TrackTitle(text) | MovieTitle(text)) => ("TITLE", text.to_string()),
            Some(Artist(text)) => ("ARTIST", text.to_string()),
            Some(Album(text)) => ("ALBUM", text.to_string()),
            Some(AlbumArtist(text)) => ("ALBUMARTIST", text.to_string()),
            Some(Composer(text)) => ("COMPOSER", text.to_string()),
            Some(RecordingDate(text) | ReleaseDate(text)) => ("DATE", text.to_string()),
            Some(RecordingYear(year) | ReleaseYear(year)) => ("DATE", year.to_string()),
            Some(RecordingLocation(text)) => ("LOCATION", text.to_string()),
            Some(Genre(text)) => ("GENRE", text.to_string()),
            Some(TrackNumber(number)) => ("TRACKNUMBER", number.to_string()),
            Some(Copyright(text)) => ("COPYRIGHT", text.to_string()),
            Some(Description(text)) => ("DESCRIPTION", text.to_string()),
            Some(Comment(text)) if !own_name(tag).starts_with("iTun") => (COMMENT, text.to_string()),
            Some(Encoder(_) | EncoderSettings(_)) => return None,
            _ => match &tag.raw.value {
                RawValue::String(text) => (own_name(tag), text.to_string()),
                RawValue::StringList(texts) => (own_name(tag), texts.join("; ")),
                _ => return None,
            },
        };
        Some(Self::new(name, value.as_bytes()))
    }
}

/// The name that the file gives a tag. ID3 has that of a free one in a field, and MP4 after its maker's.
fn own_name(tag: &meta::Tag) -> &str {
    let mut fields = tag.raw.sub_fields.iter().flatten();
    match fields.find(|field| field.field.contains("DESCRIPTION")).map(|field| &field.value) {
        Some(RawValue::String(name)) if !name.is_empty() => name,
        _ => tag.raw.key.rsplit(':').next().unwrap_or_default(),
    }
}

impl Metadata {
    pub(super) fn add_tag(&mut self, tag: Tag) {
        let is_outdated = OUTDATED.iter().any(|start| tag.name.starts_with(start));
        let is_empty = tag.name.is_empty() || tag.value.is_empty();
        if !is_outdated && !is_empty && self.admit(tag.name.len() + tag.value.len()) && !self.tags.contains(&tag) {
            self.tags.push(tag);
        }
    }

    /// Takes the tags and chapters of a container whose header has been read.
    pub(in super::super) fn read_container(&mut self, container: &mut dyn FormatReader, rate_hz: u32) {
        let mut log = container.metadata();
        while let Some(revision) = log.current() {
            let of_tracks = revision.per_track.iter().flat_map(|track| &track.metadata.tags);
            let tags = revision.media.tags.iter().chain(of_tracks);
            tags.filter_map(Tag::from_symphonia).for_each(|tag| self.add_tag(tag));
            if log.pop().is_none() {
                break;
            }
        }
        self.restore_chunks();
        let items = container.chapters().into_iter().flat_map(|group| &group.items);
        self.add_markers(items.filter_map(|item| {
            let ChapterGroupItem::Chapter(chapter) = item else { return None };
            let frame = (chapter.start_time.as_secs_f64() * f64::from(rate_hz)).round() as u64;
            let title = chapter.tags.iter().find_map(|tag| match &tag.std {
                Some(StandardTag::ChapterTitle(title) | StandardTag::TrackTitle(title)) => Some(title.to_string()),
                _ => None,
            });
            Some(Marker { frame: frame.try_into().ok()?, label: title.unwrap_or_default() })
        }));
    }
}
