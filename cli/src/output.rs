//! Puts every file that a command writes in its place, by one rule: only an untouched result of the same input is ever
//! replaced or deleted. Anything else is kept under another name, unless `--overwrite` is given.
//!
//! A command makes one [`Outputs`], writes each file as a [`Pending`], and hands them all to [`Outputs::commit`].

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use earspan_sound_files::{Depth, Format, Metadata, Pending, Writer, uninterrupted};

use crate::input::ensure_not_read;
use crate::provenance::InputHashes;
use crate::receipts::Receipt;

/// What results are made from. The flags are no part of it.
enum Origin {
    Files(InputHashes),
    /// A pipe may never give the same again.
    Pipe,
    Command(&'static str),
}

/// The files that are made from one input.
pub struct Outputs {
    origin: Origin,
    overwrite: bool,
}

impl Outputs {
    /// The results of a take, which is known by the bytes of its files.
    pub fn of_take(inputs: &[PathBuf], overwrite: bool) -> Self {
        Self { origin: InputHashes::new(inputs).map_or(Origin::Pipe, Origin::Files), overwrite }
    }

    /// The results of a command that reads no take.
    pub fn of_command(name: &'static str, overwrite: bool) -> Self {
        Self { origin: Origin::Command(name), overwrite }
    }

    pub fn input_hashes(&self) -> Option<&InputHashes> {
        if let Origin::Files(hashes) = &self.origin { Some(hashes) } else { None }
    }

    /// Puts files in place together, and clears away the `outdated` ones of an earlier run.
    ///
    /// What has their names is judged only now, since it may have been edited during the work.
    pub fn commit(&self, mut files: Vec<Pending>, outdated: &[PathBuf]) -> Result<()> {
        files.iter_mut().try_for_each(Write::flush)?;
        let (parts, targets): (Vec<&Path>, Vec<&Path>) = files.iter().filter_map(Pending::paths).unzip();
        let origin = match &self.origin {
            Origin::Files(hashes) if !parts.is_empty() || !outdated.is_empty() => hashes.wait()?,
            Origin::Command(name) => name.to_string(),
            _ => String::new(),
        };
        let receipt = |path: &Path| Receipt::new(&origin, path).ok();
        let receipts: Vec<Receipt> = parts.into_iter().filter_map(receipt).collect();
        // Nothing is lost with an empty file, or with one that is written again byte for byte.
        let may_go = |path: &Path| {
            self.overwrite
                || path.metadata().is_ok_and(|file| file.len() == 0)
                || receipt(path).is_some_and(|earlier| receipts.contains(&earlier) || earlier.is_stored())
        };
        let names = targets.into_iter().chain(outdated.iter().map(PathBuf::as_path)).map(Path::to_owned);
        let (results, others): (Vec<_>, Vec<_>) = names.partition(|path| may_go(path));
        uninterrupted(|| {
            let others: Vec<_> = others.into_iter().filter(|path| path.exists()).collect();
            if !others.is_empty() {
                set_aside(&others, &results)?;
            }
            for path in outdated.iter().filter(|path| path.exists()) {
                let advice =
                    || format!("cannot delete the earlier {}; delete it, or choose another folder", path.display());
                fs::remove_file(path).with_context(advice)?;
            }
            if !matches!(self.origin, Origin::Pipe) {
                // A result without a receipt is kept when it need not be, which is no reason to fail.
                receipts.iter().for_each(|receipt| drop(receipt.store()));
            }
            files.into_iter().try_for_each(Pending::commit)
        })
    }

    /// Writes and commits a table or a picture.
    pub fn write(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.commit(vec![pending(path, bytes)?], &[])
    }

    /// Writes and commits sound that is held in memory, as floats.
    pub fn write_sound(&self, path: &Path, sound: &[Vec<f32>], rate_hz: u32, comment: &str) -> Result<()> {
        ensure_not_read(path)?;
        let format = Format {
            rate_hz,
            channels: sound.len(),
            depth: Depth::Float32,
            frames: Some(sound[0].len() as u64),
            metadata: Metadata::default(),
            comment: comment.into(),
        };
        let mut writer = Writer::create(path, format)?;
        writer.write(&sound.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
        self.commit(vec![writer.finish()?], &[])
    }
}

/// A table or a picture that is still to be committed.
pub fn pending(path: &Path, bytes: &[u8]) -> Result<Pending> {
    ensure_not_read(path)?;
    let mut file = Pending::create(path)?;
    file.write_all(bytes)?;
    Ok(file)
}

/// Renames files, as `take.kept.wav` or `take.kept-2.wav`. Stems add up only as a set, so the untouched `results` beside
/// the `others` are kept too, and all get one number.
fn set_aside(others: &[PathBuf], results: &[PathBuf]) -> Result<()> {
    let paths = others.iter().chain(results).filter(|path| path.exists());
    let mut number = 1;
    while paths.clone().any(|path| kept_name(path, number).symlink_metadata().is_ok()) {
        number += 1;
    }
    for path in paths {
        let kept = kept_name(path, number);
        let (name, kept_as) = (path.display(), kept.display());
        // Making the file first fails if another process has just taken the name.
        File::create_new(&kept)
            .map(drop)
            .and_then(|()| fs::rename(path, &kept).inspect_err(|_| drop(fs::remove_file(&kept))))
            .with_context(|| format!("cannot keep {name} as {kept_as}; name another output"))?;
        let reason =
            if others.contains(path) { "was not an untouched result of this input" } else { "is of the same set" };
        // A closed standard error must not stop the files halfway.
        writeln!(std::io::stderr(), "warning: {name} {reason}, so it is kept as {kept_as}").ok();
    }
    Ok(())
}

fn kept_name(path: &Path, number: usize) -> PathBuf {
    let mark = if number == 1 { "kept".into() } else { format!("kept-{number}") };
    path.with_extension(mark).with_added_extension(path.extension().unwrap_or_default())
}

/// Refuses, before any work, outputs that have the name of an input, of a file of settings, or of each other.
pub fn ensure_apart<'a>(outputs: impl IntoIterator<Item = &'a Path>, inputs: &[PathBuf]) -> Result<()> {
    let inputs: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    let mut earlier = Vec::new();
    for output in outputs {
        ensure_not_read(output)?;
        let (name, place) = (output.display(), output.canonicalize().or_else(|_| std::path::absolute(output))?);
        ensure!(!inputs.contains(&place), "{name} is an input, and would be replaced; name another output");
        let is_device = output.exists() && !output.is_file();
        ensure!(is_device || !earlier.contains(&place), "{name} is the name of two outputs; give each its own");
        earlier.push(place);
    }
    Ok(())
}

pub fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("{}: cannot make this folder; choose another", folder.display()))
}
