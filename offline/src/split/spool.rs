//! Keeps the network's estimates from the first pass to the second: in memory, and for a long take in a temporary file.

use std::collections::VecDeque;
use std::io::{self, Read, Seek, Write};
use std::sync::{Arc, OnceLock};

use earspan_dsp::split::{Estimates, Packed};
use tempfile::SpooledTempFile;

/// About two minutes of estimates, or of a mix.
const MOST_BYTES_IN_MEMORY: usize = 32 << 20;

pub(super) struct Spool {
    file: SpooledTempFile,
    /// The bytes of each stretch.
    lengths: VecDeque<usize>,
}

pub(super) fn compress(estimates: &[Packed]) -> Vec<u8> {
    lz4_flex::block::compress_prepend_size(estimates.as_flattened().as_flattened())
}

/// It has no name, so nothing is left behind however the program ends.
pub(super) fn temporary_file() -> SpooledTempFile {
    tempfile::spooled_tempfile(MOST_BYTES_IN_MEMORY)
}

/// Names the temporary folder as the cause.
pub(super) fn in_temporary_folder(error: &io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    io::Error::new(
        error.kind(),
        format!(
            "cannot keep the work on the take in {}: {error}; make room there, or name another folder in TMPDIR",
            folder.display()
        ),
    )
}

impl Spool {
    pub fn new() -> Self {
        Self { file: temporary_file(), lengths: VecDeque::new() }
    }

    /// Appends a stretch that has been through [`compress`].
    pub fn write(&mut self, stretch: &[u8]) -> io::Result<()> {
        self.lengths.push_back(stretch.len());
        self.file.write_all(stretch).map_err(|error| in_temporary_folder(&error))
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes =
            vec![0; self.lengths.pop_front().ok_or(io::Error::other("the take has grown since it was read"))?];
        self.file.read_exact(&mut bytes)?;
        lz4_flex::block::decompress_size_prepended(&bytes).map_err(io::Error::other)
    }

    /// Gives the estimates back in order. A failure is left in `failure`.
    pub fn into_estimates(mut self, failure: Arc<OnceLock<io::Error>>) -> io::Result<Estimates> {
        self.file.rewind()?;
        let mut stretch = io::Cursor::new(Vec::new());
        Ok(Box::new(move |packed| {
            if stretch.position() == stretch.get_ref().len() as u64 {
                stretch = io::Cursor::new(self.read().map_err(|error| failure.set(error)).unwrap_or_default());
            }
            stretch.read_exact(packed.as_flattened_mut()).ok();
        }))
    }
}
