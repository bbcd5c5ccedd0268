//! Earspan as a VST3 and CLAP plugin: parameters, state, a worker and an editor around `earspan-dsp`'s engine.
//!
//! Hosts load it from the bundles that `cargo xtask bundle earspan-plugin --release` makes. Its interface is the
//! plugin ids, the parameter ids and the saved state:
//!
//! ```
//! use nice_plug::prelude::*;
//!
//! let parameters = earspan_plugin::Earspan::default().params().param_map();
//! assert_eq!(parameters[0].0, "factor");
//! ```

mod analysis;
mod editor;
mod host;
mod monitor;
mod osc;
mod session;
mod task;
mod units;

pub use host::Earspan;
pub use monitor::SoundFiles;
pub use osc::OscConfig;
