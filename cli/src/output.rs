//! Writes the command's files, and warns when a recording had to be renamed for one.

use std::path::Path;

use anyhow::Result;
use earspan_sound_files::{Depth, Foreign, Format, Kept, Metadata, Writer};

pub fn warn_of(kept: Option<Kept>) {
    if let Some(kept) = kept {
        eprintln!("warning: {kept}");
    }
}

/// Writes a table or a picture.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    earspan_sound_files::write_whole(path, bytes).map(warn_of)
}

/// Writes sound that is held in memory, as floats.
pub fn write_sound(path: &Path, foreign: Foreign, sound: &[Vec<f32>], rate_hz: u32, comment: &str) -> Result<()> {
    let format = Format {
        rate_hz,
        channels: sound.len(),
        depth: Depth::Float32,
        frames: Some(sound[0].len() as u64),
        metadata: Metadata::default(),
        comment: comment.into(),
    };
    let mut writer = Writer::create(path, format, foreign)?;
    writer.write(&sound.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    warn_of(writer.finish()?.kept);
    Ok(())
}
