//! What cameras, editors and messengers write: uncompressed videos, Wave64, Opus, surround, and several tracks.

use std::f64::consts::TAU;
use std::io::Cursor;

use super::super::codecs::he_aac;
use super::metadata::{assert_holds, carried};
use super::phones::{boxed, with_box};
use super::reading::{FLAC, error_db};
use super::{BOTH_WAYS, Reader, Via, decode, mangled, read_all};

macro_rules! fixtures {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("../fixtures/", $name)).as_slice())),*] };
}

const UNCOMPRESSED: [(&str, &[u8]); 5] = fixtures!("s24be.mov", "s32be.mov", "f32be.mov", "f64le.mov", "int24.w64");
const OPUS: [(&str, &[u8]); 3] = fixtures!("tones.opus", "opus.webm", "opus.mp4");
const SURROUND: [(&str, &[u8]); 3] = fixtures!("surround.ogg", "surround.mkv", "surround.opus");
const TWO_TRACKS: [(&str, &[u8]); 2] = fixtures!("two.mp4", "two.mkv");
const EIGHT: &[u8] = include_bytes!("../fixtures/eight.mov");

/// The error against a tone at 48 kHz, in dB of that tone, away from the ends.
fn tone_error_db(channel: &[f32], level: f64, hz: f64) -> f64 {
    let error = |frame: usize| f64::from(channel[frame]) - level * (TAU * hz * frame as f64 / 48_000.0).sin();
    10.0 * ((2400..7200).map(|frame| error(frame).powi(2)).sum::<f64>() / (2400.0 * level * level)).log10()
}

#[test]
fn uncompressed_sound_is_exact_in_either_order_of_bytes() {
    for (name, bytes) in UNCOMPRESSED {
        for via in BOTH_WAYS {
            let (reader, sound) = decode(bytes, via).unwrap();
            assert_eq!((sound[0].len(), reader.frames(), reader.warning()), (100, Some(100), None), "{name}");
            assert!(error_db(&sound, 0) < -135.0, "{name}: {} dB", error_db(&sound, 0));
        }
    }
    assert!(error_db(&decode(include_bytes!("../fixtures/s8.mov"), Via::File).unwrap().1, 0) < -44.0);
}

#[test]
fn eight_channels_keep_their_order_and_their_tags() {
    let sound = decode(EIGHT, Via::File).unwrap().1;
    assert!(sound[..6] == [[0.0; 100]; 6] && error_db(&sound[6..], 0) < -135.0);
    let tags = boxed(b"ilst", &boxed(b"\xA9nam", &boxed(b"data", b"\0\0\0\x01\0\0\0\0Dawn")));
    let tagged = with_box(EIGHT, &[b"moov"], b"udta", &boxed(b"meta", &[&[0; 4], &tags[..]].concat()));
    assert_holds(&carried("out.flac", &tagged, &[6, 7]), &[b"TITLE=Dawn"]);
}

#[test]
fn opus_comes_in_time_and_at_its_length() {
    for (name, bytes) in OPUS {
        for via in BOTH_WAYS {
            let (reader, sound) = decode(bytes, via).unwrap();
            let padding = if name == "opus.webm" { 959 } else { 0 };
            assert!((18_000..=18_000 + padding).contains(&sound[0].len()), "{name}: {}", sound[0].len());
            assert!(reader.frames().is_none_or(|stated| stated == sound[0].len() as u64), "{name}");
            assert_eq!((reader.rate_hz(), reader.warning()), (48_000, None), "{name}");
            // One frame's shift gives −25 and −18 dB.
            let errors = [tone_error_db(&sound[0], 0.5, 440.0), tone_error_db(&sound[1], 0.25, 1000.0)];
            assert!(errors.iter().all(|&error| error < -28.0), "{name}: {errors:?}");
        }
    }
}

#[test]
fn opus_is_in_time_when_only_its_own_header_states_the_delay() {
    let [_, (_, webm), (_, mp4)] = OPUS;
    let replaced = |bytes: &[u8], old: &[u8], new: &[u8]| {
        let at = bytes.windows(old.len()).position(|it| it == old).unwrap();
        [&bytes[..at], new, &bytes[at + new.len()..]].concat()
    };
    // Padding takes the place of Matroska's CodecDelay, and of the edit list.
    let forms = [(webm, replaced(webm, b"\x56\xAA\x83", b"\xEC\x84")), (mp4, replaced(mp4, b"edts", b"free"))];
    for (stated, unstated) in forms {
        let [wanted, sound] = [stated, &unstated].map(|bytes| decode(bytes, Via::File).unwrap().1);
        assert!(sound[0][..18_000] == wanted[0][..18_000]);
    }
}

#[test]
fn an_ogg_file_may_begin_at_a_later_time() {
    for ((name, late), (_, plain)) in
        fixtures!("late.ogg", "late.opus").into_iter().zip(fixtures!("tones.ogg", "tones.opus"))
    {
        let [(reader, sound), (_, wanted)] = [late, plain].map(|bytes| decode(bytes, Via::File).unwrap());
        assert_eq!((reader.frames(), reader.warning()), (Some(wanted[0].len() as u64), None), "{name}");
        assert!(sound == wanted, "{name}");
    }
}

#[test]
fn surround_has_each_loudspeaker_in_the_order_of_wav() {
    for (name, bytes) in SURROUND {
        let (reader, sound) = decode(bytes, Via::File).unwrap();
        assert_eq!((sound.len(), reader.warning()), (6, None), "{name}");
        assert!(name == "surround.mkv" || sound[0].len() == 9600, "{name}: {}", sound[0].len());
        for (channel, hz) in sound.iter().zip([300.0, 500.0, 700.0, 60.0, 900.0, 1100.0]) {
            // Encoders spend least on the subwoofer.
            let limit_db = if hz == 60.0 { -10.0 } else { -15.0 };
            assert!(tone_error_db(channel, 0.2, hz) < limit_db, "{name} {hz}: {}", tone_error_db(channel, 0.2, hz));
        }
    }
}

#[test]
fn the_default_track_is_read_and_named_unless_another_is_chosen() {
    let open = |bytes: &[u8], track| Reader::from_track("take", Box::new(Cursor::new(bytes.to_vec())), track, None);
    for (name, bytes) in TWO_TRACKS {
        let (reader, sound) = decode(bytes, Via::File).unwrap();
        assert!(error_db(&sound, 0) < -90.0, "{name}");
        assert!(reader.notes()[0].starts_with("take has 2 sound tracks, and track 2 is used, the default"), "{name}");
        let (reader, sound) = read_all(open(bytes, Some(0)).unwrap()).unwrap();
        assert!(reader.notes().is_empty() && sound == [[0.0; 100]; 2], "{name}");
        assert!(open(bytes, Some(2)).err().unwrap().to_string().contains("track 3, and the last is 2"));
    }
    for bytes in [FLAC, UNCOMPRESSED[4].1] {
        assert!(open(bytes, Some(0)).is_ok() && open(bytes, Some(1)).is_err());
    }
}

#[test]
fn he_aac_is_told_by_its_fill_elements() {
    let packet = |elements: &[&str]| -> Vec<u8> {
        let bits = format!("0010000100010{}111", elements.concat());
        bits.as_bytes()
            .chunks(8)
            .map(|byte| (0..8).map(|bit| (byte.get(bit).unwrap_or(&0) & 1) << (7 - bit)).sum())
            .collect()
    };
    let is_found = |elements: &[&str]| he_aac::is_in([&packet(elements)[..]; 8].into_iter());
    let (short, padding) = ("11000101101000000000000", "11000100001000010100101");
    let long = format!("110111100000110{}{}", "1110", "0".repeat(20 * 8 - 4));
    assert!(is_found(&[short]) && is_found(&[&long]) && is_found(&[short, padding, "1100000"]));
    assert!(!is_found(&[]) && !is_found(&[padding]));
    for (name, bytes) in fixtures!("aac.m4a", "aac.mkv", "fragments.mp4") {
        assert!(decode(bytes, Via::File).is_ok(), "{name}");
    }
}

#[test]
fn he_aac_is_not_read_by_half() {
    // Each packet of plain AAC gets the end of one of HE-AAC: a fill element with an upper half.
    let mut bytes = include_bytes!("../fixtures/aac.m4a").to_vec();
    let after = |name: &[u8; 4]| bytes.windows(4).rposition(|word| word == name).unwrap() + 4;
    let (mut end, table) = (after(b"mdat"), after(b"stsz") + 8);
    let words: Vec<u32> = bytes[table..].as_chunks().0.iter().map(|&word| u32::from_be_bytes(word)).collect();
    for &size in &words[1..=words[0] as usize] {
        end += size as usize;
        bytes[end - 4..end].copy_from_slice(&0xC5A0_01C0_u32.to_be_bytes());
    }
    assert!(decode(&bytes, Via::File).err().unwrap().to_string().contains("is HE-AAC, and that needs ffmpeg"));
}

#[test]
fn mangled_files_give_sound_or_an_error() {
    let mut random = fastrand::Rng::with_seed(1);
    for (_, bytes) in [&UNCOMPRESSED[..], &OPUS, &SURROUND[1..], &TWO_TRACKS, &[("", EIGHT)]].concat() {
        for _ in 0..60 {
            decode(&mangled(bytes, bytes.len(), &mut random), Via::File).ok();
        }
    }
}
