//! Opens a take, has it recognised, and warns of what will be lost of it or misread.

use std::path::{Path, PathBuf};

use anyhow::Result;
use earspan_design::recording::Mismatch;
use earspan_design::{Microphones, Setup};
use earspan_offline::{Intake, Listening, Remedy, Told};
use earspan_sound_files::{Container, Reader, Routing, Take};

use crate::{provenance, remedies};

/// The warnings come first, since they may explain a refusal.
pub fn open(inputs: &[PathBuf], routing: &Routing) -> Result<Take> {
    let take = Take::open(inputs, routing)?;
    take.readers().flat_map(Reader::notes).for_each(|note| eprintln!("warning: {note}"));
    Ok(take)
}

/// The setup and the alignment of an open take. Files are read ahead for those, and the user is told the outcome.
pub fn intake(take: &Take, inputs: &[PathBuf], routing: &Routing, setup: &Setup, told: Told) -> Result<Intake> {
    let has_directions = told.listening != Listening::Not;
    let mut intake = Intake::new(setup, told, take.first().rate_hz(), take.channels())
        .map_err(|error| remedies::of_take(error, take, setup, routing))?;
    if has_directions && provenance::are_files(inputs) {
        let mut ahead = Take::open(inputs, routing)?;
        intake.listen(|block| ahead.read(block))?;
    }
    intake.note(remedies::FLAGS).iter().for_each(|note| remedies::print("note", &inputs[0], note));
    if has_directions {
        warn_of_other_head(take, intake.setup());
    }
    Ok(intake)
}

/// What a result's comment says of a take's intake, beside its setup.
pub fn comment(intake: &Intake) -> impl Iterator<Item = String> {
    let alignment = intake.alignment().map(|it| Remedy::of(&Mismatch::Apart(it.clone()))).unwrap_or_default();
    let rows = alignment.into_iter().map(|it| (remedies::FLAGS.of)(&it)[2..].replacen(' ', "=", 1));
    let choice = intake.note(remedies::FLAGS).and(intake.choice());
    rows.chain(choice.map(|choice| format!("recognised={}", remedies::FLAGS.list(&choice))))
}

/// Warns if Earspan made the take with one head, and its directions are about to be read with another.
fn warn_of_other_head(take: &Take, setup: &Setup) {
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
