//! `earspan._native`, the compiled part of the Python package. The package's own files hold its public interface.
//!
//! Settings arrive as a dictionary of the keywords that were given. Arrays travel as bytes, since the stable interface
//! of Python 3.10 has no buffers; and bytes cannot change while the interpreter runs other threads.

#![cfg(feature = "extension")]

mod analysis;
mod arrays;
mod keywords;
mod lattice;
mod loaded;
mod messages;
mod render;
mod splitting;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::analysis::{cues, locate};
    #[pymodule_export]
    use crate::keywords::{choices, controls};
    #[pymodule_export]
    use crate::lattice::design;
    #[pymodule_export]
    use crate::loaded::{Head, Preset, Room};
    #[pymodule_export]
    use crate::render::{Processor, expand_components, render};
    #[pymodule_export]
    use crate::splitting::{balance, split};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_CHANNELS: usize = earspan_dsp::timing::MAX_CHANNELS;
}
