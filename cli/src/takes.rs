//! Opens a take, and warns of what will be lost of it or misread.

use std::path::{Path, PathBuf};

use anyhow::Result;
use earspan_design::{Microphones, Setup};
use earspan_sound_files::{Container, Reader, Routing, Take};

use crate::provenance;

/// The warnings come first, since they may explain a refusal.
pub fn open(inputs: &[PathBuf], routing: &Routing) -> Result<Take> {
    let take = Take::open(inputs, routing)?;
    take.readers().flat_map(Reader::notes).for_each(|note| eprintln!("warning: {note}"));
    Ok(take)
}

/// Warns if Earspan made the take with one head, and its directions are about to be read with another.
pub fn warn_of_other_head(take: &Take, setup: &Setup) {
    let comment = take.first().metadata().provenance().unwrap_or_default();
    if let Some((name, hash)) = provenance::head_of(&comment)
        && setup.microphones == Microphones::Ears
        && hash != setup.head.hash()
    {
        eprintln!(
            "warning: {} was made with another head ({name}) than this one ({}), so its directions will be misread; \
             choose the head that made it",
            take.name(),
            setup.head.name()
        );
    }
}

/// The warning about a take's metadata that an output of this name cannot hold, if there is any.
pub fn lost_metadata(take: &Take, output: &Path) -> Option<String> {
    let names = take.first().metadata().left_out_of(Container::of(output));
    (!names.is_empty())
        .then(|| format!("{}: some of its metadata was left out: {}", take.first().name(), names.join(", ")))
}
