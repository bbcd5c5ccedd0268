//! The bytes of a file or a pipe, and the chunks that WAV, AIFF and CAF divide them into.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::trailer::{FILE_TAIL_BYTES, WithoutTrailer, is_chunk_name, trailer_bytes};

/// The length of a chunk's start in WAV and AIFF: a name and a 32-bit size.
pub const CHUNK_HEADER_BYTES: u64 = 8;

/// A stream of bytes that knows its position, and can be looked into even if it is a pipe.
pub struct Source {
    media: Box<dyn MediaSource>,
    /// Bytes that were taken from `media` but not yet read.
    ahead: Vec<u8>,
    position: u64,
    length: Option<u64>,
}

impl Source {
    /// Wraps a stream that stands at its start.
    pub fn new(media: Box<dyn MediaSource>) -> Self {
        let length = media.byte_len().filter(|_| media.is_seekable());
        Self { media, ahead: Vec::new(), position: 0, length }
    }

    /// The offset of the next byte.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The length of a file. A pipe has none.
    pub fn length(&self) -> Option<u64> {
        self.length
    }

    /// The next `count` bytes, or as many as there are, without moving on.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let missing = count.saturating_sub(self.ahead.len());
        self.media.by_ref().take(missing as u64).read_to_end(&mut self.ahead)?;
        Ok(&self.ahead[..count.min(self.ahead.len())])
    }

    /// Replaces bytes that have been peeked at, `offset` from here.
    pub fn amend(&mut self, offset: usize, bytes: &[u8]) {
        self.ahead[offset..][..bytes.len()].copy_from_slice(bytes);
    }

    /// Reads exactly `N` bytes.
    pub fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Moves to an offset, or to the end if that comes first. A pipe only moves forward.
    pub fn go_to(&mut self, offset: u64) -> io::Result<()> {
        if let Some(length) = self.length {
            self.ahead.clear();
            self.position = self.media.seek(SeekFrom::Start(offset.min(length)))?;
        } else {
            let distance = offset.saturating_sub(self.position);
            io::copy(&mut self.by_ref().take(distance), &mut io::sink())?;
        }
        Ok(())
    }

    /// Whether the next bytes could start a WAV or AIFF chunk.
    pub fn at_chunk(&mut self) -> io::Result<bool> {
        let header = self.peek(CHUNK_HEADER_BYTES as usize)?;
        Ok(header.len() == CHUNK_HEADER_BYTES as usize && header[..4].iter().all(|byte| (b' '..=b'~').contains(byte)))
    }

    /// Moves past a chunk whose contents end at `end`. An odd `size` calls for a byte of padding, which some programs
    /// forget and others fill with garbage.
    pub fn leave_chunk(&mut self, end: u64, size: u64) -> io::Result<()> {
        self.go_to(end)?;
        if size % 2 == 1 && self.at_padding()? {
            self.go_to(end.saturating_add(1))?;
        }
        Ok(())
    }

    /// If a name could begin both here and one byte on, the format is believed, unless the one here is well known.
    fn at_padding(&mut self) -> io::Result<bool> {
        if !self.at_chunk()? {
            return Ok(true);
        }
        let next = self.peek(5)?;
        let is_known = matches!(&next[..4], b"fmt " | b"data" | b"COMM" | b"SSND") || is_chunk_name(&next[..4]);
        Ok(next[0] == b' ' || (!is_known && (b' '..=b'~').contains(&next[4])))
    }

    /// The rest of the stream, up to any tags and chunks at its end. It can only be read on, not moved in.
    pub fn without_trailer(mut self) -> io::Result<Self> {
        let position = self.position;
        let Some(length) = self.length else {
            let media = Box::new(ReadOnlySource::new(WithoutTrailer::new(self.into_pipe())));
            return Ok(Self { media, ahead: Vec::new(), position, length: None });
        };
        self.go_to(length.saturating_sub(FILE_TAIL_BYTES).max(position))?;
        let end = length.saturating_sub(trailer_bytes(self.peek(FILE_TAIL_BYTES as usize)?) as u64);
        self.go_to(position)?;
        let media = Box::new(ReadOnlySource::new(self.media.take(end.saturating_sub(position))));
        Ok(Self { media, ahead: Vec::new(), position, length: Some(end) })
    }

    /// The same stream as a file. A pipe, of which nothing may have been read, is copied to a temporary one.
    pub fn into_file(mut self) -> io::Result<Self> {
        if self.length.is_some() {
            return Ok(self);
        }
        let mut file = tempfile::tempfile()?;
        io::copy(&mut self, &mut file)?;
        file.rewind()?;
        Ok(Self::new(Box::new(file)))
    }

    /// The whole stream, for a decoder that seeks in it if it can. Nothing may have been read of a pipe.
    pub fn into_seekable(mut self) -> io::Result<Box<dyn MediaSource>> {
        if self.length.is_none() {
            return Ok(self.without_trailer()?.into_pipe());
        }
        self.media.rewind()?;
        Ok(self.media)
    }

    /// The rest of the stream, for a decoder that must not seek in it.
    pub fn into_pipe(self) -> Box<dyn MediaSource> {
        Box::new(ReadOnlySource::new(Cursor::new(self.ahead).chain(self.media)))
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = if self.ahead.is_empty() {
            self.media.read(buffer)?
        } else {
            let count = self.ahead.as_slice().read(buffer)?;
            self.ahead.drain(..count);
            count
        };
        self.position += count as u64;
        Ok(count)
    }
}

/// The number that up to eight bytes spell.
pub fn number(big_endian: &[u8]) -> u64 {
    big_endian.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
