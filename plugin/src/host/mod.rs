//! The plugin as a host sees it: the formats' shells, the audio callback and the parameters.

mod formats;
pub mod parameters;
mod processor;

pub use self::processor::Earspan;
