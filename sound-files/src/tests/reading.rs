//! Every format, from a file and from a pipe, whole and damaged.

use std::f64::consts::TAU;
use std::io::{self, Cursor, Read};
use std::path::Path;

use symphonia::core::io::ReadOnlySource;

use super::{BOTH_WAYS, Reader, Via, decode, mangled};

pub const FLAC: &[u8] = include_bytes!("../fixtures/tones.flac");
pub const MP3: &[u8] = include_bytes!("../fixtures/tones.mp3");
pub const OGG: &[u8] = include_bytes!("../fixtures/tones.ogg");
const CAF: &[u8] = include_bytes!("../fixtures/int16.caf");
const RF64: &[u8] = include_bytes!("../fixtures/rf64.wav");

/// Each fixture's name, bytes, frames and largest error in dBFS.
const FIXTURES: [(&str, &[u8], usize, f64); 9] = [
    ("FLAC", FLAC, 3000, -98.0),
    ("MP3", MP3, 3000, -33.0),
    ("Vorbis", OGG, 3000, -33.0),
    ("RF64", RF64, 100, -135.0),
    ("24-bit AIFF", include_bytes!("../fixtures/int24.aiff"), 100, -135.0),
    ("float AIFF", include_bytes!("../fixtures/float32.aiff"), 100, -150.0),
    ("piped AIFF", include_bytes!("../fixtures/piped.aiff"), 100, -98.0),
    ("16-bit CAF", CAF, 100, -98.0),
    ("piped CAF", include_bytes!("../fixtures/piped.caf"), 100, -150.0),
];

/// The level in dBFS of the difference from the fixtures' signal, from frame `start` on.
pub fn error_db(sound: &[Vec<f32>], start: usize) -> f64 {
    let mut energy = 0.0;
    for (channel, (level, hz)) in sound.iter().zip([(0.5, 440.0), (0.25, 1000.0)]) {
        for (frame, &sample) in channel.iter().enumerate().skip(start) {
            energy += (f64::from(sample) - level * (TAU * hz * frame as f64 / 8000.0).sin()).powi(2);
        }
    }
    10.0 * (energy / (2 * (sound[0].len() - start)) as f64).log10()
}

pub fn chunk(name: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [name, &(contents.len() as u32).to_le_bytes(), contents, &[0][..contents.len() % 2]].concat()
}

pub fn format(tag: u16, channels: u16, rate_hz: u32, bits: u16) -> Vec<u8> {
    let frame_bytes = channels * bits.div_ceil(8);
    let rates = [rate_hz, rate_hz * u32::from(frame_bytes)].map(u32::to_le_bytes).concat();
    [[tag, channels].map(u16::to_le_bytes).concat(), rates, [frame_bytes, bits].map(u16::to_le_bytes).concat()].concat()
}

pub fn wav(format: &[u8], chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE".to_vec(), chunk(b"fmt ", format), chunks.concat()].concat())
}

/// A mono 16-bit file of `frames` samples of ½, which states these sizes.
pub fn wav_stating(riff_size: u32, data_size: u32, frames: usize) -> Vec<u8> {
    let mut bytes = wav(&format(1, 1, 8000, 16), &[chunk(b"data", &[0, 0x40].repeat(frames))]);
    bytes[4..8].copy_from_slice(&riff_size.to_le_bytes());
    bytes[40..44].copy_from_slice(&data_size.to_le_bytes());
    bytes
}

#[test]
fn every_format_gives_the_signal_in_time_and_at_its_length() {
    for (name, bytes, frames, limit_db) in FIXTURES {
        for via in BOTH_WAYS {
            let (reader, sound) = decode(bytes, via).unwrap();
            assert_eq!((reader.rate_hz(), sound.len(), sound[0].len()), (8000, 2, frames), "{name} {via:?}");
            assert!(reader.frames().is_none_or(|stated| stated == frames as u64), "{name} {via:?}");
            assert!(error_db(&sound, 0) < limit_db, "{name} {via:?}: {} dB", error_db(&sound, 0));
            assert_eq!(reader.warning(), None, "{name} {via:?}");
        }
    }
}

#[test]
fn every_wav_encoding_has_the_same_scale() {
    let encodings = [
        (1, 8, vec![0, 0xC0]),
        (1, 16, vec![0, 0x80, 0, 0x40]),
        (1, 20, vec![0, 0, 0x80, 0, 0, 0x40]),
        (1, 24, vec![0, 0, 0x80, 0, 0, 0x40]),
        (1, 32, vec![0, 0, 0, 0x80, 0, 0, 0, 0x40]),
        (3, 32, [-1.0, 0.5].map(f32::to_le_bytes).concat()),
        (3, 64, [-1.0, 0.5].map(f64::to_le_bytes).concat()),
    ];
    for (tag, bits, pair) in encodings {
        let data = [chunk(b"data", &pair.repeat(3))];
        let stereo = wav(&format(tag, 2, 48000, bits), &data);
        assert_eq!(decode(&stereo, Via::File).unwrap().1, [[-1.0; 3], [0.5; 3]], "{bits} bits");
        let extension = [&[22, 0, bits as u8, 0, 7, 0, 0, 0, tag as u8, 0][..], &[0; 14]].concat();
        let three = wav(&[format(0xFFFE, 3, 48000, bits), extension].concat(), &data);
        assert_eq!(decode(&three, Via::Pipe).unwrap().1, [[-1.0, 0.5], [0.5, -1.0], [-1.0, 0.5]], "{bits} bits");
    }
}

#[test]
fn floats_pass_unchanged() {
    let data = chunk(b"data", &[f32::INFINITY, 40.0, f32::NAN].map(f32::to_le_bytes).concat());
    let sound = decode(&wav(&format(3, 1, 8000, 32), &[data]), Via::File).unwrap().1;
    assert!(sound[0][..2] == [f32::INFINITY, 40.0] && sound[0][2].is_nan());
}

#[test]
fn a_time_stamp_is_found_among_odd_chunks() {
    let bext = chunk(b"bext", &[&[b'x'; 338][..], &0x1_0000_0002u64.to_le_bytes(), &[0; 257]].concat());
    let padded = chunk(b"iXML", b"odd");
    let data = chunk(b"data", &[0xC0]);
    let unpadded = padded[..11].to_vec();
    let before = wav(&format(1, 1, 8000, 8), &[padded.clone(), unpadded, bext.clone(), data.clone(), padded]);
    let after = wav(&format(1, 1, 8000, 8), &[data, bext]);
    for (bytes, via) in [(&before, Via::File), (&before, Via::Pipe), (&after, Via::File)] {
        let (reader, sound) = decode(bytes, via).unwrap();
        assert_eq!((reader.metadata().time_reference(), sound), (Some(0x1_0000_0002), vec![vec![0.5]]));
    }
    assert_eq!(decode(RF64, Via::Pipe).unwrap().0.metadata().time_reference(), Some(5_000_000_000));
}

#[test]
fn unfilled_sizes_run_to_the_end() {
    for (riff_size, data_size) in [(0, 0), (36, 0), (u32::MAX, u32::MAX), (u32::MAX, 0), (0x7FFF_F024, 0x7FFF_F000)] {
        for via in BOTH_WAYS {
            let (reader, sound) = decode(&wav_stating(riff_size, data_size, 5000), via).unwrap();
            assert_eq!((reader.warning(), sound), (None, vec![vec![0.5; 5000]]), "{riff_size} {data_size}");
        }
    }
}

#[test]
fn sound_after_a_stale_size_is_kept_and_a_tag_is_not() {
    assert_eq!(decode(&wav_stating(236, 200, 5000), Via::File).unwrap().1, [[0.5; 5000]]);
    let tagged = [&wav_stating(236, 200, 100)[..], b"ID3\x03", &[9; 9000]].concat();
    assert_eq!(decode(&tagged, Via::File).unwrap().1, [[0.5; 100]]);
}

#[test]
fn a_pipe_runs_past_four_gibibytes() {
    const FRAMES: u64 = (1 << 32) / 64 + 10;
    let header = [&wav(&format(3, 8, 48000, 64), &[])[..], b"data\xFF\xFF\xFF\xFF"].concat();
    let pipe = Cursor::new(header).chain(io::repeat(0).take(FRAMES * 64));
    let mut reader = Reader::from_media("pipe", Box::new(ReadOnlySource::new(pipe))).unwrap();
    let mut block = vec![Vec::new(); 8];
    let reads = std::iter::repeat_with(|| reader.read(&mut block).unwrap() as u64);
    assert_eq!(reads.take_while(|&frames| frames > 0).sum::<u64>(), FRAMES);
}

#[test]
fn no_frames_is_no_error() {
    for after in [vec![], chunk(b"LIST", b"INFO")] {
        for via in BOTH_WAYS {
            let (reader, sound) =
                decode(&wav(&format(1, 2, 8000, 16), &[chunk(b"data", &[]), after.clone()]), via).unwrap();
            assert_eq!((reader.warning(), sound), (None, vec![vec![]; 2]));
        }
    }
}

#[test]
fn a_cut_off_file_gives_what_it_holds_with_a_warning() {
    for (name, bytes, frames, limit_db) in FIXTURES {
        for via in BOTH_WAYS {
            let (reader, sound) = decode(&bytes[..bytes.len() * 9 / 10 / 4 * 4 + 1], via).unwrap();
            assert!((frames / 4..frames).contains(&sound[0].len()), "{name} {via:?}: {}", sound[0].len());
            assert!(error_db(&sound, 0) < limit_db, "{name} {via:?}");
            let warning = reader.warning().unwrap_or_default();
            assert!(warning.starts_with("take is cut off") || name.starts_with("piped"), "{name} {via:?}");
        }
    }
}

#[test]
fn sound_after_damage_stays_in_time() {
    let mut bytes = FLAC.to_vec();
    bytes[FLAC.len() / 4] ^= 0x55;
    let (reader, sound) = decode(&bytes, Via::File).unwrap();
    assert_eq!(sound[0].len(), 3000);
    assert_eq!(sound[0][512..1024], [0.0; 512]);
    assert!(error_db(&sound, 1024) < -98.0);
    assert!(reader.warning().unwrap().starts_with("take is damaged, first at 0.064 s"));
}

#[test]
fn files_joined_end_to_end_are_read_to_the_end() {
    for bytes in [MP3, OGG] {
        let (reader, sound) = decode(&bytes.repeat(2), Via::File).unwrap();
        assert!(sound[0].len() >= 6000 && reader.warning().is_none(), "{}", sound[0].len());
    }
}

#[test]
fn refusals_name_the_file_the_cause_and_the_remedy() {
    let with_format = |format: Vec<u8>| wav(&format, &[chunk(b"data", &[0; 64])]);
    let cases = [
        (vec![], "it is empty"),
        (b"not audio\n".repeat(20), "needs ffmpeg"),
        (b"\0\0\0\x20ftypM4A ".to_vec(), "no index"),
        (with_format(format(1, 65, 48000, 16)), "65 channels"),
        (with_format(format(1, 0, 48000, 16)), "0 channels"),
        (with_format(format(1, 2, 768_000, 16)), "768000 Hz"),
        (with_format(format(2, 2, 48000, 4)), "compressed WAV"),
        (RF64[..60].to_vec(), "ends before its sound"),
        ([&CAF[..28], b"aac ", &CAF[32..]].concat(), "compressed CAF"),
    ];
    for (bytes, cause) in cases {
        let message = decode(&bytes, Via::Pipe).err().unwrap().to_string();
        assert!(
            message.starts_with("cannot read take: ") && message.contains(cause) && message.contains("; "),
            "{message}"
        );
    }
    let message = Reader::open(Path::new("absent.wav")).err().unwrap().to_string();
    assert!(message.contains("absent.wav: there is no such file"), "{message}");
}

#[test]
fn mangled_files_never_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    for (_, bytes, ..) in FIXTURES {
        for round in 0..300 {
            let reach = if round % 3 == 0 { bytes.len() } else { 120 };
            decode(&mangled(bytes, reach, &mut random), BOTH_WAYS[round % 2]).ok();
        }
    }
}
