//! What Earspan works out beforehand: heads, warps, least-squares filters and direction templates.
//!
//! A [`Setup`] says what was recorded, and designs the coefficients that `earspan-dsp` runs.
//!
//! ```
//! use earspan_design::{Microphones, Setup};
//! use earspan_dsp::{Ear, Settings};
//!
//! let mut setup = Setup::default();
//! setup.microphones = Microphones::Line { spacing_m: 0.17, count: 2 };
//! let filters = setup.design(48_000)?.expand_filters(&Settings::default());
//!
//! // To double small delays, each ear takes 1.5 of its own side at low frequencies, and −0.5 of the other.
//! let gain = |input| filters.taps(input, Ear::Left).iter().sum::<f32>();
//! assert!((gain(0) - 1.5).abs() < 0.02 && (gain(1) + 0.5).abs() < 0.02);
//! # Ok::<(), earspan_design::Error>(())
//! ```

mod cache;
mod error;
mod expand;
mod head;
mod locate;
mod measure;
mod microphones;
mod place;
mod preset;
mod receivers;
mod resample;
mod setup;
mod steering;
mod table;
mod warp;

pub use error::Error;
pub use head::Head;
pub use locate::{Cues, Locator, Method, Source};
pub use microphones::Microphones;
pub use place::Interpolation;
pub use preset::Preset;
pub use setup::Setup;
pub use warp::{WarpCurve, WarpPoint};

/// What Earspan's own crates share. It is no part of the public interface, and may change in any version.
#[doc(hidden)]
pub mod internal {
    pub use crate::error::{read_file, within};
    pub use crate::expand::{Assessment, Assessor, Curves, ExactFilters, PaperDesign, Trace, unconstrained};
    pub use crate::locate::{
        GRID, LATERAL_CELLS, Likelihood, MAP_RANGE, Sighting, cell_of_lateral, grid_direction, lateral_of_cell,
    };
    pub use crate::measure::{Measured, measure_itd_us, measurements, thinned};
    pub use crate::microphones::SPACING_M;
    pub use crate::preset::control_value;
    pub use crate::resample::Resampler;
    pub use crate::setup::{BAND_HZ, DEFAULT_BAND_HZ};
    pub use crate::table::{MAX_BYTES as MAX_TABLE_BYTES, Row, Table};
    pub use crate::warp::Warp;
}
