//! A file as a decoder should see it: with a few words replaced.

use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

/// Four bytes in place of those at an offset.
pub struct Patch {
    pub offset: u64,
    pub word: [u8; 4],
}

/// A file and its patches.
pub struct Patched {
    file: Box<dyn MediaSource>,
    patches: Vec<Patch>,
    position: u64,
}

impl Patched {
    /// Takes a file that stands at its start.
    pub fn new(file: Box<dyn MediaSource>, patches: Vec<Patch>) -> Self {
        Self { file, patches, position: 0 }
    }
}

impl Read for Patched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        let read = self.position..self.position + count as u64;
        for (offset, byte) in self.patches.iter().flat_map(|patch| (patch.offset..).zip(patch.word)) {
            if read.contains(&offset) {
                buffer[(offset - read.start) as usize] = byte;
            }
        }
        self.position = read.end;
        Ok(count)
    }
}

impl Seek for Patched {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}

impl MediaSource for Patched {
    fn is_seekable(&self) -> bool {
        self.file.is_seekable()
    }

    fn byte_len(&self) -> Option<u64> {
        self.file.byte_len()
    }
}
