//! Picking, joining and flipping channels.

use std::io::Cursor;

use anyhow::Result;

use super::reading::{FLAC, chunk, format, wav};
use super::{Reader, Via, decode};
use crate::{Routing, Take};

/// A file whose every sample is the number of its channel, counted from 1.
fn numbered(channels: u16, rate_hz: u32, frames: usize) -> Vec<u8> {
    let frame: Vec<u8> = (1..=channels).flat_map(|number| f32::from(number).to_le_bytes()).collect();
    wav(&format(3, channels, rate_hz, 32), &[chunk(b"data", &frame.repeat(frames))])
}

fn read(files: &[&[u8]], channels: &[usize], inverted: &[usize]) -> Result<(Take, Vec<Vec<f32>>)> {
    let readers = files.iter().map(|file| Reader::from_media("take", Box::new(Cursor::new(file.to_vec()))).unwrap());
    let mut take = Take::new(
        readers.collect(),
        &Routing { channels: channels.into(), inverted: inverted.into(), sound_track: None },
    )?;
    let mut block = vec![Vec::new(); take.channels()];
    let mut sound = block.clone();
    while take.read(&mut block)? > 0 {
        sound.iter_mut().zip(&block).for_each(|(sound, block)| sound.extend(block));
    }
    Ok((take, sound))
}

#[test]
fn channels_are_picked_in_order_and_then_flipped() {
    let (take, sound) = read(&[&numbered(64, 8000, 5000)], &[63, 2, 2], &[1]).unwrap();
    assert_eq!(sound, [[64.0; 5000], [-3.0; 5000], [3.0; 5000]]);
    assert!(take.warnings().is_empty());
}

#[test]
fn joined_files_stay_in_step_and_silence_follows_the_shorter() {
    let (take, sound) = read(&[FLAC, &numbered(1, 8000, 5000)], &[2, 1], &[]).unwrap();
    let right = decode(FLAC, Via::File).unwrap().1.remove(1);
    assert_eq!(sound, [vec![1.0; 5000], [right, vec![0.0; 2000]].concat()]);
    assert_eq!(take.frames(), Some(5000));
    assert!(take.warnings()[0].contains("lengths differ"));
}

#[test]
fn what_cannot_be_routed_is_named() {
    let message = |result: Result<_>| result.err().unwrap().to_string();
    assert!(message(read(&[FLAC], &[0, 2], &[])).contains("--channels names channel 3, and the last is 2"));
    assert!(message(read(&[FLAC], &[1], &[1])).contains("--invert names channel 2, and the last is 1"));
    assert!(message(read(&[FLAC, &numbered(1, 48000, 9)], &[], &[])).contains("48000 Hz"));
}
