//! What a recorder or an editor wrote about a take, on its way from an input to the output.
//!
//! The output has the input's rate and is in time with it, so time stamps and markers stay true as they are. What
//! describes the channels, the depth or the loudness is corrected. Nothing here is a reason to refuse a file.

mod bext;
mod chapters;
mod comments;
mod cues;
mod ixml;
mod riff;
mod store;
mod tags;
mod text;

pub use riff::chunk;
pub use store::Metadata;
pub use text::SOFTWARE;
