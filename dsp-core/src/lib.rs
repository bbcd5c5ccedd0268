//! Earspan's real-time engine: what runs for every sample.
//!
//! An [`Engine`] is made from [`Coefficients`], which `earspan-design` works out, and is steered by [`Settings`]. It
//! allocates only when it is made, and gives the same output however the sound is cut into blocks.
//!
//! ```
//! use earspan_dsp::{Control, Engine, Settings};
//!
//! let coefficients = earspan_design::Setup::default().design(48_000)?;
//! let mut engine = Engine::new(&coefficients);
//! engine.set(&Settings::default().with(Control::Factor, 3.0).with(Control::Follow, 0.0));
//!
//! let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
//! left[0] = 1.0;
//! engine.process(&mut [&mut left, &mut right]);
//! assert!(left[coefficients.latency()] > 1.0);
//! # Ok::<(), earspan_design::Error>(())
//! ```
//!
//! Azimuth is in degrees and positive to the left, elevation is positive up, and channel 0 is the left ear.
//!
//! The names in this example keep working in later releases. The modules serve Earspan's other crates, and may change.

pub mod analyse;
pub mod controls;
pub mod direction;
pub mod engine;
pub mod expand;
pub mod hearing;
mod lengths;
pub mod mixer;
pub mod place;
pub mod remix;
mod render;
pub mod room;
mod separate;
pub mod signal;
pub mod sources;
pub mod split;
pub mod stages;
pub mod tables;
#[cfg(test)]
mod testing;
pub mod timing;
pub mod wiring;

pub use controls::{Control, Settings, Spec, Unit};
pub use engine::chain::Engine;
pub use engine::coefficients::Coefficients;
pub use signal::filters::{Ear, Filters};
pub use tables::FocusMethod;
