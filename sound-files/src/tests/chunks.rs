//! Sizes, padding and tags that could cost sound or metadata, and the metadata of AIFF and CAF.

use super::super::Container;
use super::metadata::{assert_holds, carried, metadata};
use super::reading::{chunk, format, wav, wav_stating};
use super::writing::contains;
use super::{BOTH_WAYS, decode};

fn with_chunks(chunks: &[Vec<u8>]) -> Vec<u8> {
    wav(&format(1, 2, 8000, 16), &[&[chunk(b"data", &[0; 40])], chunks].concat())
}

#[test]
fn the_long_size_of_an_rf64_file_counts_whatever_the_short_one_is() {
    let plain = include_bytes!("../fixtures/rf64.wav");
    let size = plain.windows(4).position(|word| word == b"data").unwrap() + 4;
    for stated in [0u32, 60, 0x00FF_FFFF] {
        let odd = [&plain[..size], &stated.to_le_bytes(), &plain[size + 4..]].concat();
        for via in BOTH_WAYS {
            let (reader, sound) = decode(&odd, via).unwrap();
            assert_eq!((sound[0].len(), reader.warning()), (100, None), "{stated}");
        }
    }
}

#[test]
fn a_long_tag_in_a_pipe_is_not_sound_unless_sound_follows() {
    let plain = wav_stating(u32::MAX, u32::MAX, 50_000);
    let id3 = [&b"ID3\x03\0\0\0\x10\0\0"[..], &vec![9; 1 << 18]].concat();
    for tag in [id3, [chunk(b"iXML", &vec![9; 100_000]), chunk(b"LIST", &[9; 20_000])].concat()] {
        for via in BOTH_WAYS {
            assert!(decode(&[&plain[..], &tag].concat(), via).unwrap().1 == [[0.5; 50_000]]);
            let sound = decode(&[&plain[..], &tag, &[1; 20_000]].concat(), via).unwrap().1;
            assert_eq!(sound[0].len(), 60_000 + tag.len() / 2);
        }
    }
}

#[test]
fn any_byte_may_be_padding() {
    for padding in 0..=255 {
        let odd = |name, contents: &[u8]| [&chunk(name, contents)[..8 + contents.len()], &[padding]].concat();
        let info = [b"INFO".to_vec(), odd(b"INAM", b"Dawn\0"), chunk(b"IART", b"Ann\0")].concat();
        let input = with_chunks(&[odd(b"iXML", b"<BWFXML/>"), chunk(b"LIST", &info)]);
        assert!(metadata(&input).to_comments(8000, 16, "").contains(&"ARTIST=Ann".into()), "{padding}");
        assert!(metadata(&input).left_out_of(Container::Wav).is_empty(), "{padding}");
    }
}

#[test]
fn what_stays_true_is_carried_and_the_rest_is_named() {
    let true_ones = [chunk(b"guan", b"GUANO|Version:1.0\n"), chunk(b"axml", b"<ISRC>1</ISRC>")];
    let others = [chunk(b"axml", b"<audioFormatExtended/>"), chunk(b"chna", &[1; 4]), chunk(b"dbmd", &[1; 4])];
    let input = with_chunks(&[&true_ones[..], &others, &[chunk(b"JUNK", &[0; 8])]].concat());
    let output = carried("out.wav", &input, &[0, 1]);
    assert_holds(&output, &[&true_ones[0], &true_ones[1]]);
    assert!(others.iter().all(|chunk| !contains(&output, chunk)));
    assert_eq!(metadata(&input).left_out_of(Container::Wav), ["axml", "chna", "dbmd"]);
    assert_eq!(metadata(&with_chunks(&true_ones)).left_out_of(Container::Flac), ["axml", "guan"]);
    assert_eq!(metadata(&with_chunks(&[vec![1; 20]])).left_out_of(Container::Wav), ["damaged chunks after the sound"]);
}

#[test]
fn aiff_gives_its_markers_texts_and_time_stamp() {
    let markers = b"MARK\0\0\0\x24\0\x02\0\x01\0\0\0\x50\x04door\0\0\x02\0\0\0\0\x0FTimestamp: 9000";
    let input = [include_bytes!("../fixtures/int24.aiff"), &markers[..], b"NAME\0\0\0\x04Dawn"].concat();
    assert_eq!(metadata(&input).time_reference(), Some(9000));
    let comments = metadata(&input).to_comments(8000, 16, "").join("|");
    assert!(comments.contains("TITLE=Dawn") && comments.ends_with("CHAPTER001=00:00:00.010|CHAPTER001NAME=door"));
}

#[test]
fn caf_gives_its_markers_texts_and_timecode() {
    let chunk = |name: &[u8], contents: &[u8]| [name, &(contents.len() as u64).to_be_bytes(), contents].concat();
    // One hour and 5 of 25 pictures; and ten minutes of drop-frame timecode, which are 17 982 pictures at 29.97 Hz.
    for (kind, timecode, frames) in [(2, [1, 0, 0, 5], 28_801_600), (6, [0, 10, 0, 0], 4_799_995)] {
        let marker =
            [&[0, 0, 0, kind, 0, 0, 0, 1, 0, 0, 0, 0][..], &80f64.to_be_bytes(), &[0, 0, 0, 7], &timecode, &[0; 8]];
        let input = [
            include_bytes!("../fixtures/int16.caf").to_vec(),
            chunk(b"mark", &marker.concat()),
            chunk(b"strg", b"\0\0\0\x01\0\0\0\x07\0\0\0\0\0\0\0\x02x\0door\0"),
            chunk(b"info", b"\0\0\0\x01title\0Dawn\0"),
        ];
        let metadata = metadata(&input.concat());
        assert_eq!(metadata.time_reference(), Some(frames - 80));
        let comments = metadata.to_comments(8000, 16, "").join("|");
        assert!(comments.contains("TITLE=Dawn") && comments.ends_with("CHAPTER001=00:00:00.010|CHAPTER001NAME=door"));
    }
}
