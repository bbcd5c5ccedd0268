//! Sound files in and out, a block at a time, and outputs that appear whole or not at all.
//!
//! Uncompressed sound (WAV, Wave64, AIFF, CAF, QuickTime) is read here, because Symphonia reads no RF64 and fails on many of these files
//! when they are piped or cut off: `aiff`, `caf` and `mp4_pcm` say how. Compressed sound is Symphonia's, but see `codecs`.
//! All other formats, in and out, are left to `ffmpeg`.
//!
//! This crate is shared between Earspan's command and its standalone. It is no part of the stable interface, and may
//! change in any version. It prints no message and handles no signal: warnings are returned.
//!
//! ```
//! use earspan_sound_files::{Depth, Format, Metadata, Reader, Writer};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("take.flac");
//! let (metadata, comment) = (Metadata::default(), String::new());
//! let format = Format { rate_hz: 48_000, channels: 1, depth: Depth::Int24, frames: None, metadata, comment };
//! let mut writer = Writer::create(&path, format)?;
//! writer.write(&[&[0.5; 100]])?;
//! writer.finish()?.commit()?;
//!
//! let mut block = [Vec::new()];
//! assert_eq!(Reader::open(&path)?.read(&mut block)?, 100);
//! assert!((block[0][99] - 0.5).abs() < 1e-6);
//! # Ok::<(), anyhow::Error>(())
//! ```

mod aiff;
mod caf;
mod codecs;
mod compressed;
mod decoder;
mod edit;
mod encode;
mod ffmpeg;
mod flac;
mod flac_header;
mod matroska;
mod metadata;
mod mp4;
mod mp4_pcm;
mod opening;
mod patched;
mod pcm;
mod pending;
mod reader;
mod source;
mod take;
mod temporary;
#[cfg(test)]
mod tests;
mod trailer;
mod video;
mod wav;
mod wav_header;
mod wave64;
mod writer;

pub use decoder::MAX_FILE_CHANNELS;
pub use metadata::Metadata;
pub use pending::Pending;
pub use reader::{Reader, read_start};
pub use take::{Routing, Take};
pub use temporary::{delete_temporary_files, try_to_delete_temporary_files, uninterrupted};
pub use wav_header::{Depth, Format};
pub use writer::{Container, Writer};
