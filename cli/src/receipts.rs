//! Remembers which files Earspan made from which input.
//!
//! A label track or a table has no place for such a mark, and a tag outlives an edit of the sound. So each result leaves
//! a receipt in the user's cache: one hash of its input and of its own bytes, which says nothing of names or contents.
//! Where the cache is emptied or cannot be written, results are no longer recognised, and so are kept.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use twox_hash::XxHash3_128;

#[derive(Clone, Copy, PartialEq)]
pub struct Receipt(u128);

impl Receipt {
    /// The receipt that a file has if it was made from this origin. Every result is read for it, so the hash is a fast one.
    pub fn new(origin: &str, path: &Path) -> io::Result<Self> {
        let mut hasher = XxHash3_128::new();
        let mut file = BufReader::with_capacity(1 << 17, File::open(path)?);
        while let block @ [_, ..] = file.fill_buf()? {
            hasher.write(block);
            let bytes = block.len();
            file.consume(bytes);
        }
        hasher.write(origin.as_bytes());
        Ok(Self(hasher.finish_128()))
    }

    /// Receipts are dealt out to 256 lists, so that each stays short.
    fn list(self) -> io::Result<PathBuf> {
        let folders = directories::BaseDirs::new().ok_or(io::ErrorKind::NotFound)?;
        Ok(folders.cache_dir().join("earspan").join("receipts").join(format!("{:02x}", self.0 as u8)))
    }

    fn line(self) -> String {
        format!("{:032x}\n", self.0)
    }

    pub fn is_stored(self) -> bool {
        self.list().and_then(fs::read_to_string).is_ok_and(|list| list.contains(&self.line()))
    }

    /// Appends it in one write, so that commands can run side by side.
    pub fn store(self) -> io::Result<()> {
        if self.is_stored() {
            return Ok(());
        }
        let list = self.list()?;
        list.parent().map(fs::create_dir_all).transpose()?;
        File::options().create(true).append(true).open(list)?.write_all(self.line().as_bytes())
    }
}
