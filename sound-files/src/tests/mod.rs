//! Reading and writing, against files that ffmpeg made (see `fixtures/make.sh`) or that are spelt out byte by byte.

mod cameras;
mod chunks;
mod metadata;
mod oddities;
mod pending;
mod phones;
mod reading;
mod takes;
mod writing;

use std::io::Cursor;

use anyhow::Result;
use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::reader::Reader;

#[derive(Clone, Copy, Debug)]
enum Via {
    File,
    Pipe,
}

const BOTH_WAYS: [Via; 2] = [Via::File, Via::Pipe];

/// Reads to the end, and returns the spent reader with its sound.
fn read_all(mut reader: Reader) -> Result<(Reader, Vec<Vec<f32>>)> {
    let mut block = vec![vec![7.0; 3]; reader.channels()];
    let mut sound = vec![Vec::new(); reader.channels()];
    while reader.read(&mut block)? > 0 {
        sound.iter_mut().zip(&block).for_each(|(sound, block)| sound.extend(block));
    }
    assert_eq!(reader.read(&mut block)?, 0, "the end lasts");
    Ok((reader, sound))
}

fn decode(bytes: &[u8], via: Via) -> Result<(Reader, Vec<Vec<f32>>)> {
    let cursor = Cursor::new(bytes.to_vec());
    let media: Box<dyn MediaSource> = match via {
        Via::File => Box::new(cursor),
        Via::Pipe => Box::new(ReadOnlySource::new(cursor)),
    };
    read_all(Reader::from_media("take", media)?)
}

/// A file with up to three of its first so many bytes changed.
fn mangled(bytes: &[u8], reach: usize, random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        let position = random.usize(..reach);
        bytes[position] = [0, 0xFF, random.u8(..)][random.usize(..3)];
    }
    bytes
}
