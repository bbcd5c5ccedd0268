//! Temporary files that are deleted when they are dropped, or all at once before a signal ends the process.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Every temporary file that exists. Files are made, renamed and deleted under this lock, so a signal misses none.
static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn files() -> MutexGuard<'static, Vec<PathBuf>> {
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Held while several outputs take their places together.
static TOGETHER: Mutex<()> = Mutex::new(());

/// Does some quick work, such as putting a set of files in place, which a signal must not cut short.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _together = TOGETHER.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}

/// The name of a temporary file.
pub struct Temporary(PathBuf);

impl Temporary {
    /// Makes a hidden file in `folder`, with the permissions of any new file.
    pub fn create(folder: &Path) -> io::Result<(File, Self)> {
        Self::make(folder, |path| File::create_new(path))
    }

    /// Makes a hidden folder there, which is deleted with all that it holds.
    pub fn create_folder(folder: &Path) -> io::Result<Self> {
        Ok(Self::make(folder, |path| fs::create_dir(path))?.1)
    }

    fn make<T>(folder: &Path, make: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        let path = folder.join(format!(".earspan-{:016x}.part", fastrand::u64(..)));
        let mut files = files();
        let made = make(&path)?;
        files.push(path.clone());
        Ok((made, Self(path)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Gives the file its lasting name, in one step that replaces any file of that name.
    pub fn rename(self, target: &Path) -> io::Result<()> {
        let mut files = files();
        fs::rename(&self.0, target)?;
        files.retain(|path| *path != self.0);
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        files().extract_if(.., |path| *path == self.0).for_each(|path| delete(&path));
    }
}

fn delete(path: &Path) {
    fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)).ok();
}

/// Deletes every unfinished output, for a process that is about to exit.
///
/// From then on, any thread that starts, commits or drops an output blocks forever, so that no new file is left behind.
pub fn delete_temporary_files() {
    std::mem::forget(TOGETHER.lock());
    let files = files();
    files.iter().for_each(|path| delete(path));
    std::mem::forget(files);
}

/// The same for a thread that may itself be amid such work, and so must not wait for it.
pub fn try_to_delete_temporary_files() {
    if TOGETHER.try_lock().is_ok() && FILES.try_lock().is_ok() {
        delete_temporary_files();
    }
}
