//! Opens the sound of the containers that can hold a picture: MP4 (with m4a and QuickTime) and Matroska (with WebM).

use std::io::Cursor;

use anyhow::{Context, Result, ensure};

use super::compressed::{self, Compressed};
use super::decoder::{Decoder, needs_ffmpeg};
use super::edit::{Cut, Edited};
use super::matroska;
use super::mp4::{self, Index};
use super::mp4_pcm::PcmTrack;
use super::opening::Opening;
use super::patched::Patched;
use super::source::Source;

/// The delays in frames of the common AAC and MP3 encoders.
const ENCODER_DELAYS: [u64; 4] = [1024, 1105, 2048, 2112];

/// Opens an MP4 file. Its index may come last, so a pipe is first copied to a temporary file.
pub fn open_mp4(source: Source, opening: &mut Opening) -> Result<Box<dyn Decoder>> {
    let mut source = source.into_file()?;
    let index = Index::read(&mut source)?;
    let id = opening.choose(&index.sound_tracks())?.context("it has no sound track; name another file")?;
    match PcmTrack::new(index.track(id).unwrap_or_default())? {
        Some(track) if index.is_fragmented() => {
            ensure!(!track.is_wide_and_big_endian(), needs_ffmpeg("its sound is big-endian and in fragments"));
        }
        Some(track) => {
            let sound = track.open(source)?;
            let rate_hz = sound.description().rate_hz;
            if let Ok(mut tags) = compressed::probe(Box::new(Cursor::new(index.tags_alone()))) {
                opening.metadata.read_container(tags.as_mut(), rate_hz);
            }
            return Ok(Box::new(Edited::new(sound, index.cuts(id, rate_hz)?)?));
        }
        None => {}
    }
    let patches = index.hide_other_tracks(id).chain(mp4::repair_cut_off_data(&mut source)?).collect();
    let mut sound = Compressed::open(Box::new(Patched::new(source.into_seekable()?, patches)), Some(id), opening)?;
    if index.is_fragmented() {
        sound.forget_length();
    }
    let mut cuts = index.cuts(id, sound.description().rate_hz)?;
    // Where the container states no delay, that in the encoding's own header holds.
    if let [Cut::Sound { start: start @ 0, .. }] = &mut cuts[..] {
        *start = sound.stated_delay().unwrap_or(0);
    }
    Ok(Box::new(Edited::new(sound, cuts)?))
}

/// Opens a Matroska file, whose first packet's time says where the sound lies against the picture.
pub fn open_matroska(source: Source, opening: &mut Opening) -> Result<Edited<Compressed>> {
    let mut source = source.into_file()?;
    let tracks = matroska::sound_tracks(&mut source)?;
    let id = if tracks.is_empty() { None } else { opening.choose(&tracks)? };
    let mut sound = Compressed::open(source.into_seekable()?, id, opening)?;
    let first_frame = sound.first_frame()?;
    let cuts = if first_frame > 0 {
        vec![Cut::Silence { frames: first_frame.unsigned_abs() }, Cut::WHOLE]
    } else if first_frame == 0 {
        vec![Cut::Sound { start: sound.stated_delay().unwrap_or(0), frames: u64::MAX }]
    } else {
        // Times are rounded to milliseconds.
        let millisecond = u64::from(sound.description().rate_hz / 1000);
        let stated = first_frame.unsigned_abs();
        let mut delays = sound.stated_delay().into_iter().chain(ENCODER_DELAYS);
        let exact = delays.find(|delay| delay.abs_diff(stated) <= millisecond);
        vec![Cut::Sound { start: exact.unwrap_or(stated), frames: u64::MAX }]
    };
    Edited::new(sound, cuts)
}
