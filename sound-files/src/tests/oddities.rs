//! Usable files that deviate from their formats give the same sound, without a warning.

use super::reading::{FLAC, MP3, OGG, chunk, format, wav, wav_stating};
use super::{BOTH_WAYS, Via, decode};

fn assert_reads_as(odd: &[u8], plain: &[u8], name: &str) {
    for via in BOTH_WAYS {
        let (reader, sound) = decode(odd, via).unwrap_or_else(|error| panic!("{name} {via:?}: {error}"));
        assert!(sound == decode(plain, Via::File).unwrap().1, "{name} {via:?}");
        assert!(reader.frames().is_none_or(|stated| stated == sound[0].len() as u64), "{name} {via:?}");
        assert_eq!(reader.warning(), None, "{name} {via:?}");
    }
}

#[test]
fn tags_at_the_end_are_not_sound() {
    let id3v1 = [&b"TAG"[..], &[b'x'; 125]].concat();
    let id3v2 = [&b"ID3\x03\0\0\0\0\x01\x02"[..], &[0; 130]].concat();
    let ape = [&[7; 20][..], b"APETAGEX", &[2000, 52, 1, 0, 0, 0].map(u32::to_le_bytes).concat()].concat();
    let streamed = wav_stating(u32::MAX, u32::MAX, 50_000);
    let alac = include_bytes!("../fixtures/alac.m4a");
    for (name, plain) in [("FLAC", FLAC), ("MP3", MP3), ("Vorbis", OGG), ("WAV", &streamed), ("ALAC", alac)] {
        for tag in [&id3v1, &id3v2, &ape, &[&ape[..], &id3v1].concat()] {
            assert_reads_as(&[plain, tag].concat(), plain, &format!("{name} with {} bytes", tag.len()));
        }
    }
}

#[test]
fn chunks_after_unsized_sound_are_not_sound() {
    for size in [0, u32::MAX] {
        let plain = wav_stating(size, size, 5000);
        let odd = [plain.clone(), chunk(b"LIST", b"INFOodd"), chunk(b"cue ", &[0; 4])].concat();
        assert_reads_as(&odd, &plain, "WAV");
    }
    let plain = include_bytes!("../fixtures/piped.aiff");
    assert_reads_as(&[plain, &b"NAME\0\0\0\x04take"[..]].concat(), plain, "AIFF");
}

#[test]
fn a_flac_file_need_not_state_its_block_sizes() {
    for sizes in [[0, 512], [0, 0], [16, 512], [440, 512]] {
        let odd = [&FLAC[..8], &sizes.map(u16::to_be_bytes).concat(), &FLAC[12..]].concat();
        assert_reads_as(&odd, FLAC, &format!("{sizes:?}"));
    }
}

#[test]
fn samples_may_lie_at_either_end_of_their_containers() {
    let samples = [vec![0; 5000], vec![0x40_0001, -0x40_0001, 256, -1]].concat();
    let file = |bits: u8, place: fn(i32) -> i32| {
        let mut format = format(1, 1, 8000, 32);
        format[14] = bits;
        wav(&format, &[chunk(b"data", &samples.iter().flat_map(|&it| place(it).to_le_bytes()).collect::<Vec<_>>())])
    };
    let plain = file(32, |sample| sample << 8);
    assert_reads_as(&file(24, |sample| sample << 8), &plain, "at the top");
    assert_reads_as(&file(24, |sample| sample), &plain, "under its sign");
    assert_reads_as(&file(24, |sample| sample & 0xFF_FFFF), &plain, "under zeros");
}
