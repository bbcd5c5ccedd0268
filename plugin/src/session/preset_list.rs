//! All presets in their order: the factory's, and then the files in the user's own folder.

use std::path::{Path, PathBuf};

use earspan_design::{Preset, Setup};

use super::current_preset::{CurrentPreset, Origin};
use super::factory_presets::{FACTORY, Factory};
use super::files;
use super::history::Snapshot;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Previous,
    Next,
}

#[derive(Clone)]
pub enum Entry {
    Factory(&'static Factory),
    File(PathBuf),
}

impl Entry {
    pub fn name(&self) -> String {
        match self {
            Self::Factory(factory) => factory.name.into(),
            Self::File(path) => path.file_stem().unwrap_or_default().to_string_lossy().into(),
        }
    }

    pub fn origin(&self) -> Origin {
        match self {
            Self::Factory(_) => Origin::Factory,
            Self::File(_) => Origin::File,
        }
    }

    pub fn is(&self, current: Option<&CurrentPreset>) -> bool {
        current.is_some_and(|current| current.origin == self.origin() && current.name == self.name())
    }

    pub fn read(&self, current: &Setup, warnings: &mut Vec<String>) -> Result<Preset, String> {
        match self {
            Self::Factory(factory) => Ok(factory.for_recording(current)),
            Self::File(path) => Preset::open(path, warnings).map_err(|error| files::not_loaded(path, &error)),
        }
    }
}

/// Where the user's own presets are kept on this system.
pub fn standard_folder() -> Option<PathBuf> {
    directories::BaseDirs::new().map(|folders| folders.data_dir().join("Earspan").join("Presets"))
}

/// The user's own presets, by name. A folder that is not there yet has none.
pub fn own(folder: Option<&Path>) -> Vec<Entry> {
    let listing = folder.and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let paths = listing.map(|entry| entry.path()).filter(|path| files::has_ending(path, "csv") && path.is_file());
    // macOS leaves a hidden twin beside each file on a foreign disk.
    let mut entries: Vec<_> = paths.map(Entry::File).filter(|entry| !entry.name().starts_with('.')).collect();
    entries.sort_by_cached_key(|entry| (entry.name().to_lowercase(), entry.name()));
    entries
}

/// The presets that an arrow comes to, nearest first and once round.
pub fn onward(now: &Snapshot, direction: Direction, folder: Option<&Path>) -> Vec<Entry> {
    let mut entries: Vec<_> = FACTORY.iter().map(Entry::Factory).chain(own(folder)).collect();
    if direction == Direction::Previous {
        entries.reverse();
    }
    if let Some(current) = entries.iter().position(|entry| entry.is(now.preset.as_ref())) {
        entries.rotate_left(current + 1);
    }
    entries.retain(|entry| match entry {
        Entry::Factory(factory) => factory.suits(&now.sound.setup),
        Entry::File(_) => true,
    });
    entries
}
