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

mod controls;
mod direction;
mod engine;
mod expand;
mod hearing;
mod mixer;
mod place;
mod room;
mod signal;
mod split;
mod stages;
mod steering;
mod studio;
#[cfg(test)]
mod testing;
mod timing;
mod tracking;
mod wiring;

pub use controls::{Control, Settings, Spec, Unit};
pub use engine::chain::Engine;
pub use engine::coefficients::Coefficients;
pub use signal::filters::{Ear, Filters};
pub use steering::tables::FocusMethod;

/// What Earspan's own crates share, by the folder that it lives in. It is no part of the public interface, and may
/// change in any version.
#[doc(hidden)]
pub mod internal {
    pub mod controls {
        pub use crate::controls::wrap_degrees;
    }
    pub mod direction {
        pub use crate::direction::Direction;
    }
    pub mod engine {
        pub use crate::engine::chain::mix_down;
        pub use crate::engine::hot_swap::HotSwap;
    }
    pub mod expand {
        pub use crate::expand::bank::{BANK_AXES, Bank, MAX_SHAPES, neighbours};
        pub use crate::expand::warp::Magnification;
    }
    pub mod hearing {
        pub use crate::hearing::*;
    }
    pub mod mixer {
        pub use crate::mixer::{OFF_DB, SEAT_REACH_DEGREES, STRIPS, are_too_close, nearest_seat};
    }
    pub mod place {
        pub use crate::place::interpolation::{DELAY_REACH, HeadMesh, Listener, Microphone, PlaceTables, Triangle};
    }
    pub mod room {
        pub use crate::room::shoebox::{Image, Shoebox};
        pub use crate::room::tables::{REFERENCE_METRES, RoomTables, Taps};
    }
    pub mod signal {
        pub use crate::signal::fft::{Fourier, unpack};
        pub use crate::signal::history::sanitise;
        pub use crate::signal::lanes::{LANES, Real, keep_lanes};
        pub use crate::signal::lattice::Lattice;
        pub use crate::signal::peak::{peak_position, vertex};
        pub use crate::signal::simd::{Isa, dot, ln, multiply_add};
        pub use crate::signal::sinc::windowed_sinc;
        pub use crate::signal::spectra::{Spectra, hann};
        pub use crate::signal::weighted::{add_rows, add_weighted};
    }
    pub mod split {
        pub use crate::split::{Splitter, Task, splitter};
        pub use crate::steering::bin::SEATS;
    }
    pub mod stages {
        pub use crate::stages::Stage;
    }
    pub mod steering {
        pub use crate::steering::shapes::invert_shapes;
        pub use crate::steering::tables::{DIRECTIONS, Grid, Polar, Responses, SteeringTables, direction_degrees};
    }
    pub mod timing {
        pub use crate::timing::{MAX_CHANNELS, RATES_HZ, Timing};
    }
    pub mod tracking {
        pub use crate::tracking::*;
    }
    pub mod wiring {
        pub use crate::wiring::Wiring;
    }
}
