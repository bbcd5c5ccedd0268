//! Step 1, analyse: for each bin of a short frame, its shares among the lateral angles.
//!
//! `analyser` takes the spectra, `spatial` matches them with each direction's covariance, `ambience` tells sources from
//! sound that comes from everywhere, and `mismatch` learns how the microphones' gains differ.

mod ambience;
pub mod analyser;
pub mod block;
pub mod level;
mod mismatch;
pub mod network;
pub mod precisions;
pub mod scene;
mod spatial;
