//! The bytes of written WAV files, and their dither.

use std::fs;

use super::super::{Depth, Format, Metadata, Writer};
use super::{Reader, Via, decode, read_all};

pub fn format(channels: usize, depth: Depth) -> Format {
    Format { rate_hz: 48000, channels, depth, frames: None, metadata: Metadata::default(), comment: String::new() }
}

/// The file made from these channels, written `block` frames at a time.
fn written(format: Format, channels: &[&[f32]], block: usize) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Überfahrt 録音.wav");
    let mut writer = Writer::create(&path, format).unwrap();
    for start in (0..channels[0].len()).step_by(block) {
        let parts: Vec<_> = channels.iter().map(|channel| &channel[start..channel.len().min(start + block)]).collect();
        writer.write(&parts).unwrap();
    }
    writer.finish().unwrap().commit().unwrap();
    fs::read(path).unwrap()
}

pub fn contains(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

#[test]
fn a_float_file_has_the_bytes_of_the_specification() {
    let mut metadata = Metadata::default();
    metadata.read_chunk(*b"bext", 346, &[&[0; 338][..], &(1u64 << 33).to_le_bytes()].concat()[..]).unwrap();
    let format = Format { metadata, comment: "factor 2".into(), ..format(2, Depth::Float32) };
    let bytes = written(format, &[&[1.0], &[-2.0]], 1);
    assert_eq!(bytes[..16], [b"RIFF", &(bytes.len() as u32 - 8).to_le_bytes(), b"WAVE", b"JUNK"].map(|b| *b).concat());
    assert!(contains(
        &bytes,
        b"fmt \x12\0\0\0\x03\0\x02\0\x80\xBB\0\0\0\xDC\x05\0\x08\0\x20\0\0\0fact\x04\0\0\0\x01\0\0\0"
    ));
    assert!(contains(&bytes, b"ICMT\x09\0\0\0factor 2\0\0"));
    assert!(contains(&bytes, concat!("\0Earspan ", env!("CARGO_PKG_VERSION"), "\0").as_bytes()));
    assert!(bytes.ends_with(b"data\x08\0\0\0\0\0\x80\x3F\0\0\0\xC0"));
    assert_eq!(decode(&bytes, Via::Pipe).unwrap().0.metadata().time_reference(), Some(1 << 33));
}

#[test]
fn every_depth_and_layout_reads_back_whatever_the_blocks() {
    let mut random = fastrand::Rng::with_seed(2);
    for (depth, step) in [(Depth::Float32, 0.0), (Depth::Int24, 2f32.powi(-23)), (Depth::Int16, 2f32.powi(-15))] {
        for count in [1, 2, 5] {
            let sound: Vec<Vec<f32>> = (0..count).map(|_| (0..20_001).map(|_| random.f32() - 0.5).collect()).collect();
            let channels: Vec<_> = sound.iter().map(Vec::as_slice).collect();
            let bytes = written(format(count, depth), &channels, 20_001);
            assert!(bytes == written(format(count, depth), &channels, 37) && bytes.len().is_multiple_of(2));
            let back = decode(&bytes, Via::File).unwrap().1.concat();
            assert_eq!(back.len(), count * 20_001);
            assert!(back.iter().zip(sound.concat()).all(|(back, sample)| (back - sample).abs() <= 1.5 * step));
        }
    }
}

#[test]
fn dither_leaves_an_error_with_no_mean_and_a_power_of_a_quarter() {
    for level in [0.0, 0.25, -0.5] {
        let steady = [level / 32768.0; 50_000];
        let sound = decode(&written(format(2, Depth::Int16), &[&steady, &steady], 4096), Via::File).unwrap().1;
        let errors = || sound[0].iter().zip(&sound[1]).map(|(left, right)| [left, right].map(|x| x * 32768.0 - level));
        let mean = |term: fn([f32; 2]) -> f32| errors().map(term).sum::<f32>() / 50_000.0;
        assert!(mean(|[left, _]| left).abs() < 0.01);
        assert!((mean(|[left, _]| left * left) - 0.25).abs() < 0.01);
        assert!(mean(|[left, right]| left * right).abs() < 0.01, "the ears' dither is independent");
    }
}

#[test]
fn full_scale_does_not_wrap_and_more_is_refused() {
    let sound = decode(&written(format(1, Depth::Int16), &[&[1.0, -1.0, f32::NAN]], 9), Via::File).unwrap().1.concat();
    assert!(sound.iter().zip([1.0, -1.0, 0.0]).all(|(sample, wanted)| (sample - wanted).abs() <= 1.0 / 32768.0));
    let folder = tempfile::tempdir().unwrap();
    let mut writer = Writer::create(&folder.path().join("out.flac"), format(1, Depth::Float32)).unwrap();
    writer.write(&[&[&[1.5, -2.0][..], &[0.0; 20_000]].concat()]).unwrap();
    assert!(writer.finish().err().unwrap().to_string().contains("lower --gain by 6.1 dB"));
}

#[test]
fn the_header_turns_into_rf64_at_four_gibibytes_and_keeps_its_length() {
    let format = format(2, Depth::Float32);
    let length = format.header(None).len() as u64;
    let most_frames = (u64::from(u32::MAX) - 1 - (length - 8)) / 8;
    assert!(format.header(Some(most_frames)).starts_with(b"RIFF"));
    let frames = most_frames + 1;
    let header = format.header(Some(frames));
    assert_eq!(header.len() as u64, length);
    assert!(header.starts_with(b"RF64\xFF\xFF\xFF\xFFWAVEds64\x1C\0\0\0") && header.ends_with(b"data\xFF\xFF\xFF\xFF"));
    assert_eq!(header[20..44], [length - 8 + frames * 8, frames * 8, frames].map(u64::to_le_bytes).concat());
    assert_eq!(decode(&header, Via::Pipe).unwrap().0.frames(), Some(frames));
}

#[test]
fn a_stream_has_unfilled_sizes() {
    for (frames, start) in [(10, b"RIFF\xFF\xFF\xFF\xFF"), (1 << 30, b"RF64\xFF\xFF\xFF\xFF")] {
        let header = Format { frames: Some(frames), ..format(1, Depth::Float32) }.header(None);
        assert!(header.starts_with(start) && header.ends_with(b"data\xFF\xFF\xFF\xFF"));
        let (reader, sound) = decode(&[header, 0.5f32.to_le_bytes().to_vec()].concat(), Via::Pipe).unwrap();
        assert_eq!((reader.frames(), reader.warning(), sound), (None, None, vec![vec![0.5]]));
    }
}

#[test]
fn the_input_can_be_the_output() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.wav");
    fs::write(&path, written(format(1, Depth::Float32), &[&[0.25; 30_000]], 999)).unwrap();
    let reader = Reader::open(&path).unwrap();
    let mut writer = Writer::create(&path, format(2, Depth::Float32)).unwrap();
    let sound = read_all(reader).unwrap().1;
    writer.write(&[&sound[0], &sound[0]]).unwrap();
    writer.finish().unwrap().commit().unwrap();
    assert_eq!(read_all(Reader::open(&path).unwrap()).unwrap().1, [[0.25; 30_000]; 2]);
}
