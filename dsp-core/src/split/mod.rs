//! A stem for each source: Studio's model with a long stretch of the take in hand, fitted over and over.
//!
//! It is not for the audio thread, and allocates. `splitter` hears the take in short frames and gives the stems back,
//! `seats` says where the sources are, and `band` refines one block of bins, whatever happens in the others.

mod band;
mod fit;
mod seats;
mod spectrogram;
mod splitter;
mod tone;

pub use splitter::{Splitter, Task, splitter};
