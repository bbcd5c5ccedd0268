//! A stem for each source: Studio's model with a long stretch of the take in hand, fitted over and over.
//!
//! It is not for the audio thread, and allocates. `rough` hears the take in short frames,
//! `band` refines one block of bins, whatever happens in the others, and `splitter` gives the stems back.

mod band;
mod fit;
mod rough;
mod spectrogram;
mod splitter;
mod tone;

pub use splitter::{Splitter, Task, splitter};
