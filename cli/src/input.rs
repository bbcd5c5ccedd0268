//! Reads the heads, rooms, tables and presets that flags name, and names the file in every warning and error.
//!
//! It remembers them, so that no output takes the place of one.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, anyhow, ensure};
use earspan_design::error::read_file;
use earspan_design::text::MAX_BYTES;
use earspan_design::{Error, Head, Preset, Room};
use earspan_offline::rules::BUILT_IN;

static READ: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Refuses an output that is, under any name, a file that the settings came from.
pub fn ensure_not_read(output: &Path) -> Result<()> {
    let read = READ.lock().unwrap_or_else(PoisonError::into_inner);
    ensure!(
        !output.canonicalize().is_ok_and(|output| output.is_file() && read.contains(&output)),
        "{} holds settings of this command, and would be replaced; name another output",
        output.display()
    );
    Ok(())
}

fn read<T>(path: &Path, read: impl FnOnce(&mut Vec<String>) -> Result<T, Error>) -> Result<T> {
    READ.lock().unwrap_or_else(PoisonError::into_inner).extend(path.canonicalize());
    let mut warnings = Vec::new();
    let outcome = read(&mut warnings);
    warnings.iter().for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
    outcome.map_err(|error| anyhow!("{}: {error}", path.display()))
}

pub fn read_table<T>(path: &Path, parse: impl FnOnce(&[u8], &mut Vec<String>) -> Result<T, Error>) -> Result<T> {
    read(path, |warnings| parse(&read_file(path, MAX_BYTES)?, warnings))
}

pub fn open_head(path: &Path) -> Result<Head> {
    if path == Path::new(BUILT_IN) {
        return Ok(Head::kemar());
    }
    read(path, |warnings| Head::open(path).inspect(|head| warnings.extend(head.warning())))
}

pub fn open_room(name: &Path) -> Result<Room> {
    read(name, |warnings| Room::find(name).inspect(|room| warnings.extend(room.warning())))
}

pub fn open_preset(path: &Path) -> Result<Preset> {
    read(path, |warnings| Preset::open(path, warnings))
}
