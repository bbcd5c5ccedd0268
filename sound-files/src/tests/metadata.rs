//! Metadata from an input into WAV and FLAC, and FLAC's sound against WAV's.

use std::fs;

use super::super::{Container, Depth, Format, Metadata, Writer};
use super::writing::{contains, format};
use super::{Via, decode};

const IXML: &str = "<BWFXML><SCENE>A &amp; B</SCENE><SPEED><NOTE>slow</NOTE><AUDIO_BIT_DEPTH>8</AUDIO_BIT_DEPTH>\
    </SPEED><NOTE>wind</NOTE><LOUDNESS>-9</LOUDNESS><TRACK_LIST><TRACK_COUNT>3</TRACK_COUNT>\
    <TRACK><INTERLEAVE_INDEX>1</INTERLEAVE_INDEX><NAME>Boom</NAME></TRACK>\
    <TRACK><INTERLEAVE_INDEX>3</INTERLEAVE_INDEX><NAME>Ear L</NAME></TRACK>\
    <TRACK><INTERLEAVE_INDEX>2</INTERLEAVE_INDEX><NAME>Ear R</NAME></TRACK></TRACK_LIST></BWFXML>";
/// One point, with the id 1, at frame 72 000.
const CUE: &[u8] = b"\x01\0\0\0\x01\0\0\0\x40\x19\x01\0data\0\0\0\0\0\0\0\0\x40\x19\x01\0";
const LABELS: &[u8] = b"adtllabl\x09\0\0\0\x01\0\0\0door\0\0";

fn chunk(name: &[u8], contents: &[u8]) -> Vec<u8> {
    [name, &(contents.len() as u32).to_le_bytes(), contents, &[0][..contents.len() % 2]].concat()
}

fn bext() -> Vec<u8> {
    let mut bext = [&b"sTAKE=3"[..], &[0; 595], b"A=ANALOGUE\r\n"].concat();
    bext[320..348].copy_from_slice(b"2024-05-0612:00:00\x02\0\0\0\x01\0\0\0\x02\0");
    bext
}

fn wav(before: &[u8], after: &[u8]) -> Vec<u8> {
    let format = chunk(b"fmt ", b"\x01\0\x03\0\x80\xBB\0\0\x80\x32\x02\0\x03\0\x08\0");
    chunk(b"RIFF", &[b"WAVE", &format[..], before, &chunk(b"data", &[128; 9]), after].concat())
}

fn take() -> Vec<u8> {
    let info = [&b"INFO"[..], &chunk(b"INAM", b"Caf\xE9\0"), &chunk(b"ICMT", b"rain\0"), &chunk(b"ISFT", b"Other\0")];
    let after = [chunk(b"iXML", IXML.as_bytes()), chunk(b"cue ", CUE), chunk(b"LIST", LABELS)];
    wav(&[chunk(b"bext", &bext()), chunk(b"LIST", &info.concat())].concat(), &after.concat())
}

pub fn metadata(file: &[u8]) -> Metadata {
    decode(file, Via::File).unwrap().0.metadata().clone()
}

fn written(name: &str, format: Format, sound: &[&[f32]]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let mut writer = Writer::create(&path, format).unwrap();
    writer.write(sound).unwrap();
    writer.finish().unwrap().commit().unwrap();
    fs::read(path).unwrap()
}

pub fn carried(name: &str, input: &[u8], channels: &[usize]) -> Vec<u8> {
    let metadata = metadata(input).for_mix_from(channels, 2);
    written(name, Format { metadata, comment: "ours".into(), ..format(2, Depth::Int16) }, &[&[0.0; 99], &[0.0; 99]])
}

pub fn assert_holds(file: &[u8], parts: &[&[u8]]) {
    for part in parts {
        assert!(contains(file, part), "{} is not in {}", part.escape_ascii(), file.escape_ascii());
    }
}

#[test]
fn chunks_before_and_after_the_sound_arrive_corrected() {
    let file = carried("out.wav", &take(), &[2, 1]);
    let unmeasured = [&bext()[..412], &[0xFF, 0x7F].repeat(5)].concat();
    let tracks = b"<TRACK_COUNT>2</TRACK_COUNT><TRACK><INTERLEAVE_INDEX>1</INTERLEAVE_INDEX><NAME>Ear L</NAME></TRACK>\
        <TRACK><INTERLEAVE_INDEX>2</INTERLEAVE_INDEX><NAME>Ear R</NAME></TRACK></TRACK_LIST>";
    assert_holds(&file, &[&unmeasured, b"A=ANALOGUE\r\nA=PCM,F=48000,W=16,M=stereo,T=Earspan "]);
    assert_holds(&file, &[tracks, b"<AUDIO_BIT_DEPTH>16<", b"<SCENE>A &amp; B<"]);
    assert_holds(
        &file,
        &[&chunk(b"cue ", CUE), &chunk(b"LIST", LABELS), &chunk(b"INAM", b"Caf\xE9\0"), b"ours\nrain\0"],
    );
    assert!(!contains(&file, b"Other") && !contains(&file, b"LOUDNESS") && !contains(&file, b"Boom"));

    let mixed = carried("out.wav", &take(), &[0, 1, 2]);
    assert_holds(&mixed, &[b"<NAME>Left<", b"<NAME>Right<"]);
    assert!(!contains(&mixed, b"Ear L"));
}

#[test]
fn flac_has_it_all_as_tags_and_gives_it_back() {
    let flac = carried("out.FLAC", &take(), &[2, 1]);
    assert!(flac.starts_with(b"fLaC"));
    assert_holds(&flac, &["TITLE=Café".as_bytes(), b"COMMENT=ours\nrain", b"SCENE=A & B", b"NOTE=wind"]);
    assert_holds(&flac, &[b"TIME_REFERENCE=4294967298", b"CHAPTER001=00:00:01.500", b"CHAPTER001NAME=door"]);
    let back = carried("out.wav", &flac, &[0, 1]);
    assert_holds(&back, &[&bext()[..346], &chunk(b"cue ", CUE), &chunk(b"LIST", LABELS), b"<NAME>Ear L<"]);
    assert_holds(&back, &[&chunk(b"INAM", "Café\0".as_bytes()), b"ours\nours\nrain\nSCENE=A & B"]);
}

#[test]
fn an_oversized_chunk_is_left_out_and_the_rest_arrives() {
    let input = wav(&chunk(b"iXML", &vec![b' '; 5 << 20]), &chunk(b"cue ", CUE));
    assert_eq!(metadata(&input).left_out_of(Container::Wav), ["what is too large"]);
    assert_eq!(metadata(&take()).left_out_of(Container::Flac), [""; 0]);
    assert_eq!(metadata(&take()).left_out_of(Container::Other), ["LIST", "bext", "cue", "iXML"]);
    let file = carried("out.wav", &input, &[]);
    assert!(file.len() < 1000 && contains(&file, CUE));
}

#[test]
fn damaged_metadata_can_always_be_written() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..500 {
        let mut input = take();
        for _ in 0..8 {
            let index = random.usize(36..input.len());
            input[index] = random.u8(..);
        }
        let Ok((reader, _)) = decode(&input, Via::File) else { continue };
        let metadata = reader.metadata().for_mix_from(&[1, 0], 2);
        assert!(metadata.to_comments(48000, 24, "ours").iter().all(|comment| comment.contains('=')));
        let header = Format { metadata, ..format(2, Depth::Int24) }.header(Some(0));
        assert_eq!(decode(&header, Via::File).unwrap().0.channels(), 2);
    }
}

#[test]
fn flac_holds_the_samples_that_wav_does() {
    let mut random = fastrand::Rng::with_seed(3);
    for (depth, as_wav) in [(Depth::Int16, Depth::Int16), (Depth::Float32, Depth::Int24)] {
        for frames in [1, 15, 4096, 8193, 20_001] {
            let mut noise = || (0..frames).map(|_| (2.2 * random.f32() - 1.1).clamp(-1.0, 1.0)).collect::<Vec<_>>();
            let sound = [&noise()[..], &noise()[..]];
            let (reader, flac) = decode(&written("out.flac", format(2, depth), &sound), Via::File).unwrap();
            assert!(flac == decode(&written("out.wav", format(2, as_wav), &sound), Via::File).unwrap().1, "{frames}");
            assert_eq!((reader.frames(), reader.warning()), (Some(frames), None));
        }
    }
}

#[test]
fn no_frames_give_a_flac_file_of_only_a_header() {
    let file = written("out.flac", format(2, Depth::Int16), &[&[], &[]]);
    let header = flac_codec::metadata::read_info(&file[..]).unwrap();
    assert_eq!((header.sample_rate, header.total_samples), (48000, None));
}

#[test]
fn a_title_in_a_code_page_reaches_flac_as_it_was_typed() {
    for (title, bytes) in [
        ("Überfahrt 録音", &b"\xC3\x9Cberfahrt \xE9\x8C\xB2\xE9\x9F\xB3"[..]),
        ("Straße – Köln", b"Stra\xDFe \x96 K\xF6ln"),
        ("Запись в зале", b"\xC7\xE0\xEF\xE8\xF1\xFC \xE2 \xE7\xE0\xEB\xE5"),
        ("会議の録音です", b"\x89\xEF\x8Bc\x82\xCC\x98^\x89\xB9\x82\xC5\x82\xB7"),
    ] {
        let input = wav(&chunk(b"LIST", &[&b"INFO"[..], &chunk(b"INAM", bytes)].concat()), &[]);
        assert_holds(&carried("out.flac", &input, &[0, 1]), &[format!("TITLE={title}").as_bytes()]);
    }
}
