//! What a recorder or an editor wrote about a take, on its way from an input to the output.
//!
//! The output has the input's rate and is in time with it, so time stamps and markers stay true as they are. What
//! describes the channels, the depth or the loudness is corrected. Nothing here is a reason to refuse a file.

mod aiff;
mod bext;
mod caf;
mod chapters;
mod comments;
mod cues;
mod ixml;
mod riff;
mod store;
mod tags;
mod text;

pub use caf::CafNotes;
pub use riff::chunk;
pub use store::Metadata;
pub use text::SOFTWARE;
