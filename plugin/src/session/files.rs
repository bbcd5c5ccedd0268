//! Reading and writing the user's files on the worker, with a notice for whatever goes wrong.

use std::borrow::Cow;
use std::path::Path;

use earspan_design::{Error, Setup};

use super::setup_store::SetupStore;

pub fn name(path: &Path) -> Cow<'_, str> {
    path.file_name().unwrap_or_default().to_string_lossy()
}

pub fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

pub fn not_loaded(path: &Path, error: &Error) -> String {
    format!("{} was not loaded: {error}", name(path))
}

pub fn warn(store: &SetupStore, path: &Path, warnings: &[String]) {
    if !warnings.is_empty() {
        store.set_notice(Some(format!("{} was loaded, but {}", name(path), warnings.join("; and "))));
    }
}

/// Changes the setup by what a file holds.
pub fn load<T>(
    store: &SetupStore,
    path: &Path,
    read: impl FnOnce(&Path, &mut Vec<String>) -> Result<T, Error>,
    apply: impl FnOnce(&mut Setup, T),
) {
    let mut warnings = Vec::new();
    let is_loaded = store.edit(|mut setup| {
        apply(&mut setup, read(path, &mut warnings).map_err(|error| not_loaded(path, &error))?);
        Ok(setup)
    });
    if is_loaded {
        warn(store, path, &warnings);
    }
}

/// Writes beside the file and then renames, so that a full disk leaves an earlier file whole. Says whether it worked.
pub fn write(store: &SetupStore, path: &Path, bytes: &[u8]) -> bool {
    let partial = path.with_added_extension("earspan-partial");
    let outcome = std::fs::write(&partial, bytes).and_then(|()| std::fs::rename(&partial, path));
    store.set_notice(outcome.as_ref().err().map(|error| {
        std::fs::remove_file(&partial).ok();
        format!("{} was not saved: {error}; choose another folder", path.display())
    }));
    outcome.is_ok()
}
