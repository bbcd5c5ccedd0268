//! The pipeline with the whole take in hand, for `split` and `balance`. It is not for the audio thread, and allocates.
//!
//! In a first pass, `survey` has the network hear the take, so that the sources can be counted. In the second, `rough`
//! parts the short frames, `band` fits the long ones of a stretch over and over, and `output` renders the parts.

mod band;
mod fit;
mod output;
mod rough;
mod spectrogram;
mod splitter;
mod survey;

pub use output::{Activity, Output, Played, Sound};
pub use splitter::{Brief, Estimates, ShareOut, Splitter, Task, splitter};
pub use survey::{Glance, Packed, Surveyor};
