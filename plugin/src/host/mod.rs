//! The plugin as a host sees it: the formats' shells, the audio callback and the parameters.

mod bounce;
mod daw;
mod fade_in;
mod formats;
mod parameters;
mod processor;
#[cfg(test)]
mod seat_tests;
#[cfg(test)]
mod tests;

pub use self::processor::Earspan;
