//! Step 1, analyse: for each bin of a short frame, its shares among the lateral angles.
//!
//! `analyser` takes the spectra, `spatial` matches them with each direction's covariance, `ambience` tells sources from
//! sound that comes from everywhere, and `mismatch` learns how the microphones' gains differ. That is all in Live. In Studio,
//! `learned` puts the shares of a trained `network` in their place, unless the recording is dry.

mod ambience;
pub(crate) mod analyser;
pub(crate) mod block;
mod learned;
pub(crate) mod level;
mod mismatch;
pub mod network;
pub(crate) mod precisions;
pub(crate) mod scene;
mod spatial;
