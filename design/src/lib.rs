//! What Earspan precomputes: heads, warps and least-squares filters.
//!
//! A [`Setup`] says what was recorded, and designs the coefficients that `earspan-dsp` runs.
//!
//! ```
//! use earspan_design::{Microphones, Setup};
//! use earspan_dsp::{Ear, Settings};
//!
//! let mut setup = Setup::default();
//! setup.microphones = Microphones::Line { spacing_m: 0.17, count: 2 };
//! let filters = setup.design(48_000)?.expand_filters(&Settings::paper());
//!
//! // To double small delays, each ear takes 1.5 of its own side at low frequencies, and −0.5 of the other.
//! let gain = |input| filters.taps(input, Ear::Left).iter().sum::<f32>();
//! assert!((gain(0) - 1.5).abs() < 0.02 && (gain(1) + 0.5).abs() < 0.02);
//! # Ok::<(), earspan_design::Error>(())
//! ```
//!
//! The names in this example keep working in later releases. The rest serves Earspan's other crates, and may change.

pub mod cache;
pub mod demo;
pub mod error;
pub mod expand;
pub mod place;
pub mod preset;
pub mod recording;
pub mod setup;
pub mod signal;
mod steering;
pub mod text;

pub use error::Error;
pub use expand::warp::{WarpCurve, WarpPoint};
pub use place::{Interpolation, Room};
pub use preset::Preset;
pub use recording::capsule::{Capsule, Pair, Pattern};
pub use recording::ends::HeardAs;
pub use recording::head::{Head, MeasuredRoom};
pub use recording::microphones::Microphones;
pub use setup::Setup;
