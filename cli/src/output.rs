//! Writes the command's files, and warns when a recording had to be renamed for one.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use earspan_sound_files::{Depth, Foreign, Format, Kept, Metadata, Writer};

use crate::input::ensure_not_read;

pub fn warn_of(kept: Option<Kept>) {
    if let Some(kept) = kept {
        eprintln!("warning: {kept}");
    }
}

/// Writes a table or a picture.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    ensure_not_read(path)?;
    earspan_sound_files::write_whole(path, bytes).map(warn_of)
}

/// Writes sound that is held in memory, as floats.
pub fn write_sound(path: &Path, foreign: Foreign, sound: &[Vec<f32>], rate_hz: u32, comment: &str) -> Result<()> {
    ensure_not_read(path)?;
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

/// Whether an output is one of the inputs, under any name.
pub fn is_among(output: &Path, inputs: &[PathBuf]) -> bool {
    output
        .canonicalize()
        .is_ok_and(|output| inputs.iter().any(|input| input.canonicalize().is_ok_and(|it| it == output)))
}

pub fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)
        .with_context(|| format!("{}: cannot make this folder; choose another", folder.display()))
}
