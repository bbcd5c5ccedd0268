//! Outputs that appear whole or not at all: written beside their place, then renamed into it.
//!
//! Nothing is synced to the disk, which would take longer than the processing. The promise therefore covers errors
//! and signals, but not a loss of power.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::temporary::Temporary;

/// As many symbolic links as Linux follows.
const MOST_LINKS: usize = 40;
/// Windows' error for a file that another program has open.
const SHARING_VIOLATION: i32 = 32;

/// A buffered output that takes its place on [`Pending::commit`], and otherwise leaves no trace.
///
/// Standard output, pipes and devices cannot be replaced, so they are written to directly.
pub struct Pending {
    name: String,
    /// `None` is standard output. It is declared before `replacement` so that it closes before the file is deleted.
    file: Option<BufWriter<File>>,
    replacement: Option<(Temporary, PathBuf)>,
}

impl Pending {
    /// Starts a file, or standard output for `-`.
    pub fn create(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self { name: "standard output".into(), file: None, replacement: None });
        }
        let name = path.display().to_string();
        let is_folder = path.is_dir() || name.ends_with(std::path::is_separator);
        ensure!(!is_folder, "cannot write {name}: it is a folder; name a file in it");
        let (file, replacement) = open(path).map_err(|error| explain(&name, &error))?;
        Ok(Self { name, file: Some(BufWriter::new(file)), replacement })
    }

    /// Where the file is while it is written, and where it will be. Pipes and devices have neither.
    pub fn paths(&self) -> Option<(&Path, &Path)> {
        self.replacement.as_ref().map(|(temporary, target)| (temporary.path(), target.as_path()))
    }

    /// Puts the file in place of whatever has its name.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        drop(self.file);
        let Some((temporary, target)) = self.replacement else { return Ok(()) };
        Ok(temporary.rename(&target).map_err(|error| explain(&self.name, &error))?)
    }

    /// Fails if the output is a terminal, which binary data would garble.
    pub(super) fn refuse_terminal(&self) -> Result<()> {
        let is_terminal = self.file.as_ref().map_or(io::stdout().is_terminal(), |file| file.get_ref().is_terminal());
        ensure!(!is_terminal, "cannot write sound to {}: it is a terminal; redirect it, or name a file", self.name);
        Ok(())
    }

    /// Whether what was written can be overwritten.
    pub(super) fn can_rewind(&self) -> bool {
        self.replacement.is_some()
    }

    /// Goes back to the start of the file.
    pub(super) fn rewind(&mut self) -> io::Result<()> {
        let result = self.file.as_mut().map_or(Err(ErrorKind::NotSeekable.into()), Seek::rewind);
        result.map_err(|error| explain(&self.name, &error))
    }

    fn with_output<T>(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let result = match &mut self.file {
            Some(file) => action(file),
            None => action(&mut io::stdout()),
        };
        result.map_err(|error| explain(&self.name, &error))
    }
}

impl Write for Pending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with_output(|output| output.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with_output(|output| output.flush())
    }
}

/// Opens the file to write to and, unless that is a pipe or a device, says what it will replace.
fn open(path: &Path) -> io::Result<(File, Option<(Temporary, PathBuf)>)> {
    // Opening an earlier file changes nothing in it, and fails if it is protected.
    let permissions = match File::options().write(true).open(path) {
        Ok(earlier) => match earlier.metadata() {
            Ok(metadata) if metadata.is_file() => Some(metadata.permissions()),
            _ => return Ok((earlier, None)),
        },
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    #[cfg(windows)]
    refuse_if_open(path)?;
    let target = follow_links(path);
    let (file, temporary) = Temporary::create(target.parent().ok_or(ErrorKind::NotFound)?)?;
    if let Some(permissions) = permissions {
        // Memory cards and some network drives have no permissions to set.
        file.set_permissions(permissions).ok();
    }
    Ok((file, Some((temporary, target))))
}

/// A program that lets others write to its file may still forbid replacing it. The rename would find that out only
/// after all the work, and would report a protected file.
#[cfg(windows)]
fn refuse_if_open(path: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    /// The right to delete or replace a file. Asking for it changes nothing.
    const DELETE: u32 = 0x0001_0000;
    match File::options().access_mode(DELETE).open(path) {
        Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => Err(error),
        _ => Ok(()),
    }
}

/// Where a path leads. Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(link) = fs::read_link(&path) else { break };
        path.pop();
        path.push(link);
    }
    path
}

/// Adds the file's name and a remedy to an error, and keeps its kind.
fn explain(name: &str, error: &io::Error) -> io::Error {
    let cause = match error.kind() {
        _ if cfg!(windows) && error.raw_os_error() == Some(SHARING_VIOLATION) => {
            "another program has it open; close it there, or choose another name"
        }
        ErrorKind::NotFound => "its folder does not exist; create it, or choose another",
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "it or its folder is protected; allow writing, or choose another place"
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            "the disk is full; free some space, or choose another disk"
        }
        ErrorKind::FileTooLarge => "it is larger than a file may be there; choose another disk, or fewer bits",
        ErrorKind::BrokenPipe => "the program that read it has stopped; check that program's messages",
        _ => &format!("{error}; check the path and the disk"),
    };
    io::Error::new(error.kind(), format!("cannot write {name}: {cause}"))
}
