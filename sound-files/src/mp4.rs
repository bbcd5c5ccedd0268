//! Reads which part of an MP4 or QuickTime file's sound is meant to be heard, and when.
//!
//! Symphonia 0.6.1 gives the packets of these files, but heeds neither their edit lists (ISO/IEC 14496-12, 8.6.6) nor
//! the `iTunSMPB` tag, which is where they state the encoder's delay and the sound's place against the picture.

use std::io::Read;

use anyhow::{Result, bail, ensure};

use super::decoder::{CONVERT, REPLACE};
use super::edit::Cut;
use super::opening::SoundTrack;
use super::patched::Patch;
use super::source::{Source, number};

/// A day of video has an index of about this size.
const MAX_INDEX_BYTES: u64 = 256 << 20;
const MAX_TRACKS: usize = 256;
const MAX_EDITS: usize = 10_000;
/// The speed of an edit that plays as recorded, in 16.16 fixed point.
const NORMAL_SPEED: u64 = 1 << 16;

/// The `moov` box.
pub struct Index {
    contents: Vec<u8>,
    /// Where the contents lie in the file.
    offset: u64,
}

impl Index {
    /// Finds the index in a file that stands at its start.
    pub fn read(source: &mut Source) -> Result<Self> {
        loop {
            let start = source.position();
            let Some(header) = Header::parse(source.peek(16)?) else {
                bail!("it has no index, as when a recording or a copy is interrupted; {REPLACE}");
            };
            if &header.name == b"moov" {
                let mut contents = Vec::new();
                let offset = start + header.bytes as u64;
                source.go_to(offset)?;
                source.take(header.content_bytes.min(MAX_INDEX_BYTES + 1)).read_to_end(&mut contents)?;
                ensure!(contents.len() as u64 <= MAX_INDEX_BYTES, "its index is larger than 256 MiB; {CONVERT}");
                return Ok(Self { contents, offset });
            }
            source.go_to((start + header.bytes as u64).saturating_add(header.content_bytes))?;
        }
    }

    /// Whether sound follows that the index does not count.
    pub fn is_fragmented(&self) -> bool {
        find(&self.contents, &[b"mvex"]).is_some()
    }

    /// The sound tracks. A player plays those that are enabled, so they are the default.
    pub fn sound_tracks(&self) -> Vec<SoundTrack> {
        let is_sound = |track| find(track, &[b"mdia", b"hdlr"]).and_then(|it| it.get(8..12)) == Some(b"soun");
        let listed = |track| {
            let is_default = find(track, &[b"tkhd"])?.get(3)? & 1 != 0;
            Some(SoundTrack { id: id_of(track)?, is_default })
        };
        self.tracks().filter(|&track| is_sound(track)).filter_map(listed).collect()
    }

    /// The contents of a track's box.
    pub fn track(&self, id: u32) -> Option<&[u8]> {
        self.tracks().find(|track| id_of(track) == Some(id))
    }

    /// A file that has this one's tags, and no tracks.
    pub fn tags_alone(&self) -> Vec<u8> {
        let boxed =
            |name: &[u8; 4], contents: &[u8]| [&(contents.len() as u32 + 8).to_be_bytes(), name, contents].concat();
        let kept = boxes(&self.contents).filter(|(name, _)| matches!(name, b"mvhd" | b"udta" | b"meta"));
        let index: Vec<u8> = kept.flat_map(|(name, contents)| boxed(&name, contents)).collect();
        [boxed(b"ftyp", b"isom\0\0\0\0isom"), boxed(b"moov", &index), boxed(b"mdat", &[0; 16])].concat()
    }

    /// Keeps Symphonia from all tracks but one. It refuses a whole file for a header that it dislikes, such as x265's,
    /// and would read every picture.
    pub fn hide_other_tracks(&self, id: u32) -> impl Iterator<Item = Patch> {
        let is_fragmented = self.is_fragmented();
        self.tracks().filter(move |track| id_of(track) != Some(id)).filter_map(move |track| {
            // Fragments refer to every track, so there only the name of its encoding is hidden.
            let hidden = match is_fragmented {
                true => find(track, &[b"mdia", b"minf", b"stbl", b"stsd"])?.get(16..)?,
                false => track,
            };
            // A box's name comes just before its contents.
            let name_offset = hidden.as_ptr().addr() - self.contents.as_ptr().addr() - 4;
            Some(Patch { offset: self.offset + name_offset as u64, word: *b"free" })
        })
    }

    fn tracks(&self) -> impl Iterator<Item = &[u8]> {
        boxes(&self.contents).filter(|(name, _)| name == b"trak").map(|(_, track)| track).take(MAX_TRACKS)
    }

    /// What to play of a track.
    pub fn cuts(&self, track_id: u32, rate_hz: u32) -> Result<Vec<Cut>> {
        let edits = self.edits(track_id, rate_hz).unwrap_or_default();
        ensure!(edits.len() <= MAX_EDITS, "it has more than {MAX_EDITS} edits; {CONVERT}");
        let Some(cuts) = edits.into_iter().collect::<Option<Vec<Cut>>>() else {
            bail!("it is edited to play at another speed; {CONVERT}");
        };
        Ok(match cuts[..] {
            [] => vec![self.gapless_tag().unwrap_or(Cut::WHOLE)],
            [only @ Cut::Sound { start: 0, .. }] => vec![self.gapless_tag().unwrap_or(only)],
            _ => cuts,
        })
    }

    /// A track's edit list, with `None` for an edit at another speed.
    fn edits(&self, track_id: u32, rate_hz: u32) -> Option<Vec<Option<Cut>>> {
        let track = self.track(track_id)?;
        let movie_hz = after_dates(find(&self.contents, &[b"mvhd"])?)?;
        let media_hz = after_dates(find(track, &[b"mdia", b"mdhd"])?)?;
        let frames = |ticks: u64, hz: u64| (ticks as f64 * f64::from(rate_hz) / hz.max(1) as f64).round() as u64;
        let list = find(track, &[b"edts", b"elst"])?;
        let width = if *list.first()? == 1 { 8 } else { 4 };
        let count = usize::try_from(number(list.get(4..8)?)).ok()?;
        let cut = |entry: &[u8]| {
            let length = frames(number(&entry[..width]), movie_hz);
            let start = &entry[width..2 * width];
            if start[0] >= 0x80 {
                return Some(Cut::Silence { frames: length });
            }
            // A file that was written in one pass could not know its length.
            let length = if length == 0 { u64::MAX } else { length };
            let cut = Cut::Sound { start: frames(number(start), media_hz), frames: length };
            [0, NORMAL_SPEED].contains(&number(&entry[2 * width..])).then_some(cut)
        };
        Some(list[8..].chunks_exact(2 * width + 4).take(count.min(MAX_EDITS + 1)).map(cut).collect())
    }

    /// The tag is hexadecimal text: a zero, then the delay, the padding and the length in frames.
    fn gapless_tag(&self) -> Option<Cut> {
        let tags = find(find(&self.contents, &[b"udta", b"meta"])?.get(4..)?, &[b"ilst"])?;
        let is_wanted = |tag: &&[u8]| find(tag, &[b"name"]).is_some_and(|name| name.ends_with(b"iTunSMPB"));
        let tag = boxes(tags).map(|(_, tag)| tag).find(is_wanted)?;
        let text = str::from_utf8(find(tag, &[b"data"])?.get(8..)?).ok()?;
        let field = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
        Some(Cut::Sound { start: field(1)?, frames: field(3).filter(|&frames| frames > 0).unwrap_or(u64::MAX) })
    }
}

/// Says that sound which is cut off runs to the file's end, since Symphonia would give none of it. The source stands at a
/// box.
pub fn repair_cut_off_data(source: &mut Source) -> Result<Option<Patch>> {
    while let Some(header) = Header::parse(source.peek(16)?) {
        let start = source.position();
        let end = (start + header.bytes as u64).saturating_add(header.content_bytes);
        source.go_to(end)?;
        if source.position() < end && &header.name == b"mdat" {
            return Ok(Some(Patch { offset: start, word: [0; 4] }));
        }
    }
    Ok(None)
}

/// The start of a box.
struct Header {
    name: [u8; 4],
    bytes: usize,
    content_bytes: u64,
}

impl Header {
    fn parse(start: &[u8]) -> Option<Self> {
        let name = start.get(4..8)?.try_into().ok()?;
        let (bytes, size) = match number(&start[..4]) {
            0 => (8, u64::MAX),
            1 => (16, number(start.get(8..16)?)),
            size => (8, size),
        };
        Some(Self { name, bytes, content_bytes: size.checked_sub(bytes as u64)? })
    }
}

/// The names and contents of boxes that lie end to end.
pub fn boxes(mut bytes: &[u8]) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    std::iter::from_fn(move || {
        let header = Header::parse(bytes)?;
        let rest = &bytes[header.bytes..];
        let (contents, rest) = rest.split_at(header.content_bytes.min(rest.len() as u64) as usize);
        bytes = rest;
        Some((header.name, contents))
    })
}

/// The contents of the first box at a path.
pub fn find<'a>(bytes: &'a [u8], path: &[&[u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(bytes, |bytes, &wanted| Some(boxes(bytes).find(|(name, _)| name == wanted)?.1))
}

/// The field after a header box's two dates: a track's id, or the ticks in a second of a movie or a medium.
pub fn after_dates(header: &[u8]) -> Option<u64> {
    let offset = if *header.first()? == 1 { 20 } else { 12 };
    header.get(offset..offset + 4).map(number)
}

fn id_of(track: &[u8]) -> Option<u32> {
    find(track, &[b"tkhd"]).and_then(after_dates).map(|id| id as u32)
}
