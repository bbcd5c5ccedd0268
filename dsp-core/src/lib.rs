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
//! engine.set(&Settings::default().with(Control::Factor, 3.0));
//!
//! let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
//! left[0] = 1.0;
//! engine.process(&mut [&mut left, &mut right]);
//! assert!(left[coefficients.latency()] > 1.0);
//! # Ok::<(), earspan_design::Error>(())
//! ```
//!
//! Azimuth is in degrees and positive to the left, elevation is positive up, and channel 0 is the left ear.

mod bank;
mod controls;
mod convolve;
mod direction;
mod engine;
mod filters;
mod fourier;
mod hearing;
mod history;
mod place;
mod placement;
mod ramp;
mod relay;
mod simd;
mod sinc;
mod spectra;
mod steering;
#[cfg(test)]
mod testing;
mod timing;
mod warp;

pub use controls::{Control, Settings, Spec, Unit};
pub use engine::{Coefficients, Engine};
pub use filters::{Ear, Filters};
pub use steering::FocusMethod;

/// What Earspan's own crates share. It is no part of the public interface, and may change in any version.
#[doc(hidden)]
pub mod internal {
    pub use crate::bank::{BANK_AXES, Bank, MAX_SHAPES, neighbours};
    pub use crate::controls::wrap_degrees;
    pub use crate::convolve::Lattice;
    pub use crate::direction::Direction;
    pub use crate::engine::mix_down;
    pub use crate::fourier::{Fourier, unpack};
    pub use crate::hearing::*;
    pub use crate::history::sanitise;
    pub use crate::placement::{DELAY_REACH, HeadMesh, Placement, Receivers, Triangle};
    pub use crate::relay::Relay;
    pub use crate::simd::{Isa, add_weighted, dot, ln, multiply_add};
    pub use crate::sinc::windowed_sinc;
    pub use crate::spectra::{Spectra, hann};
    pub use crate::steering::{DIRECTIONS, Grid, Guide, LANES, Real, Responses, direction_degrees};
    pub use crate::timing::{MAX_CHANNELS, RATES_HZ, Timing};
    pub use crate::warp::Magnification;
}
