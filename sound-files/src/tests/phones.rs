//! The sound of m4a files and videos.

use super::reading::error_db;
use super::{BOTH_WAYS, Via, decode, mangled};

const AAC: &[u8] = include_bytes!("../fixtures/aac.m4a");
const ALAC: &[u8] = include_bytes!("../fixtures/alac.m4a");
const MP4: &[u8] = include_bytes!("../fixtures/aac.mp4");
const LATE: &[u8] = include_bytes!("../fixtures/late.mov");

/// Each fixture's name, bytes, most frames of padding and largest error in dBFS. One frame's shift gives −16.
const FIXTURES: [(&str, &[u8], usize, f64); 6] = [
    ("AAC", AAC, 0, -28.0),
    ("ALAC", ALAC, 0, -98.0),
    ("MP4", MP4, 0, -28.0),
    ("fragments", include_bytes!("../fixtures/fragments.mp4"), 1023, -28.0),
    ("AAC in Matroska", include_bytes!("../fixtures/aac.mkv"), 1023, -28.0),
    ("Vorbis in Matroska", include_bytes!("../fixtures/vorbis.mkv"), 1023, -28.0),
];

pub fn boxed(name: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [&(contents.len() as u32 + 8).to_be_bytes(), name, contents].concat()
}

fn offset_of(bytes: &[u8], name: &[u8; 4]) -> usize {
    bytes.windows(4).rposition(|word| word == name).unwrap() - 4
}

/// A file whose index comes last, with the innermost box of a path replaced.
pub fn with_box(bytes: &[u8], parents: &[&[u8; 4]], name: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    let size_at = |offset: usize| u32::from_be_bytes(*bytes[offset..].first_chunk().unwrap()) as usize;
    let start = offset_of(bytes, name);
    let mut changed = [&bytes[..start], &boxed(name, contents), &bytes[start + size_at(start)..]].concat();
    for offset in parents.iter().map(|parent| offset_of(bytes, parent)) {
        let size = (size_at(offset) + changed.len() - bytes.len()) as u32;
        changed[offset..offset + 4].copy_from_slice(&size.to_be_bytes());
    }
    changed
}

/// Each edit is a length in frames, and a first frame or −1 for silence.
fn with_edits(bytes: &[u8], edits: &[(i32, i32)]) -> Vec<u8> {
    let entries = edits.iter().flat_map(|&(length, start)| [length, start, 1 << 16]);
    let list: Vec<u8> = [0, edits.len() as i32].into_iter().chain(entries).flat_map(i32::to_be_bytes).collect();
    with_box(bytes, &[b"moov", b"trak", b"edts"], b"elst", &list)
}

#[test]
fn every_form_gives_the_signal_without_the_encoders_delay() {
    for (name, bytes, padding, limit_db) in FIXTURES {
        for via in BOTH_WAYS {
            let (reader, mut sound) = decode(bytes, via).unwrap();
            assert!((3000..=3000 + padding).contains(&sound[0].len()), "{name} {via:?}: {}", sound[0].len());
            assert!(reader.frames().is_none_or(|stated| stated == sound[0].len() as u64), "{name} {via:?}");
            sound.iter_mut().for_each(|channel| channel.truncate(3000));
            assert!(error_db(&sound, 0) < limit_db, "{name} {via:?}: {} dB", error_db(&sound, 0));
            assert_eq!(reader.warning(), None, "{name} {via:?}");
        }
    }
}

#[test]
fn sound_that_begins_after_the_picture_waits_for_it() {
    let mut sound = decode(LATE, Via::File).unwrap().1;
    assert_eq!(sound[0].len(), 2100);
    assert!(sound.iter_mut().all(|channel| channel.drain(..2000).all(|sample| sample == 0.0)));
    assert!(error_db(&sound, 0) < -135.0);
}

#[test]
fn edits_are_played_in_order() {
    let whole = decode(ALAC, Via::File).unwrap().1.remove(0);
    let (reader, sound) = decode(&with_edits(ALAC, &[(400, 7), (80, -1), (800, 2000)]), Via::File).unwrap();
    assert!(sound[0] == [&whole[7..407], &[0.0; 80], &whole[2000..2800]].concat());
    assert_eq!(reader.frames(), Some(1280));
}

#[test]
fn the_gapless_tag_gives_the_delay_and_the_length() {
    let text = b"\0\0\0\x01\0\0\0\0 00000000 00000400 00000448 00000000000007D0";
    let fields =
        [boxed(b"mean", b"\0\0\0\0com.apple.iTunes"), boxed(b"name", b"\0\0\0\0iTunSMPB"), boxed(b"data", text)];
    let tag = boxed(b"----", &fields.concat());
    let bytes = with_box(&with_edits(AAC, &[(4024, 0)]), &[b"moov", b"udta", b"meta"], b"ilst", &tag);
    assert_eq!(decode(&bytes, Via::File).unwrap().1[0], decode(AAC, Via::File).unwrap().1[0][..2000]);
}

#[test]
fn a_cut_off_video_gives_what_it_holds() {
    let (reader, sound) = decode(&MP4[..MP4.len() - 600], Via::File).unwrap();
    assert!(
        (1000..3000).contains(&sound[0].len()) && error_db(&sound, 0) < -28.0,
        "{} {}",
        sound[0].len(),
        error_db(&sound, 0)
    );
    assert!(reader.warning().unwrap().contains("cut off"));
}

#[test]
fn refusals_name_their_cause() {
    for (bytes, cause) in [
        (include_bytes!("../fixtures/fragments.mov").to_vec(), "big-endian and in fragments"),
        (AAC[..1000].to_vec(), "no index"),
        (with_edits(ALAC, &[(100, 2000), (100, 0)]), "out of order"),
        (with_edits(ALAC, &[(i32::MAX, -1), (100, 0)]), "an hour of silence"),
    ] {
        let message = decode(&bytes, Via::File).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn mangled_files_give_sound_or_an_error() {
    let mut random = fastrand::Rng::with_seed(1);
    for bytes in FIXTURES.map(|(_, bytes, ..)| bytes).into_iter().chain([LATE]) {
        for _ in 0..300 {
            decode(&mangled(bytes, bytes.len(), &mut random), Via::File).ok();
        }
    }
}
