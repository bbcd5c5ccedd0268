//! Opens the sound of the containers that can hold a picture: MP4 (with m4a and QuickTime) and Matroska (with WebM).

use anyhow::Result;

use super::compressed::Compressed;
use super::decoder::Decoder;
use super::edit::{Cut, Edited};
use super::metadata::Metadata;
use super::mp4::{self, Index};
use super::patched::Patched;
use super::source::Source;

/// The delays in frames of the common AAC and MP3 encoders.
const ENCODER_DELAYS: [u64; 4] = [1024, 1105, 2048, 2112];

/// Opens an MP4 file. Its index may come last, so a pipe is first copied to a temporary file.
pub fn open_mp4(source: Source, metadata: &mut Metadata) -> Result<Edited<Compressed>> {
    let mut source = source.into_file()?;
    let index = Index::read(&mut source)?;
    let patches = index.hide_other_tracks().chain(mp4::repair_cut_off_data(&mut source)?).collect();
    let mut sound = Compressed::open(Box::new(Patched::new(source.into_seekable()?, patches)), metadata)?;
    if index.is_fragmented() {
        sound.forget_length();
    }
    let cuts = index.cuts(sound.track_id(), sound.description().rate_hz)?;
    Edited::new(sound, cuts)
}

/// Opens a Matroska file, whose first packet's time says where the sound lies against the picture.
pub fn open_matroska(source: Source, metadata: &mut Metadata) -> Result<Edited<Compressed>> {
    let mut sound = Compressed::open(source.into_file()?.into_seekable()?, metadata)?;
    let first_frame = sound.first_frame()?;
    let cuts = if first_frame >= 0 {
        vec![Cut::Silence { frames: first_frame.unsigned_abs() }, Cut::WHOLE]
    } else {
        // Times are rounded to milliseconds.
        let millisecond = u64::from(sound.description().rate_hz / 1000);
        let stated = first_frame.unsigned_abs();
        let exact = ENCODER_DELAYS.into_iter().find(|delay| delay.abs_diff(stated) <= millisecond);
        vec![Cut::Sound { start: exact.unwrap_or(stated), frames: u64::MAX }]
    };
    Edited::new(sound, cuts)
}
