//! What Earspan precomputes: heads, warps, least-squares filters and direction templates.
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

mod cache;
mod demo;
mod error;
mod expand;
mod locate;
mod place;
mod preset;
mod recording;
mod setup;
mod signal;
mod steering;
mod text;

pub use error::Error;
pub use expand::warp::{WarpCurve, WarpPoint};
pub use locate::{Cues, Locator, Method, Source};
pub use place::{Interpolation, Room};
pub use preset::Preset;
pub use recording::capsule::{Capsule, Pair, Pattern};
pub use recording::ends::HeardAs;
pub use recording::head::{Head, MeasuredRoom};
pub use recording::microphones::Microphones;
pub use setup::Setup;

/// What Earspan's own crates share, by the folder that it lives in. It is no part of the public interface, and may
/// change in any version.
#[doc(hidden)]
pub mod internal {
    pub mod demo {
        pub use crate::demo::{VOICES, in_room, mix, recorded_with, speech};
    }
    pub mod error {
        pub use crate::error::{read_file, within};
    }
    pub mod expand {
        pub use crate::expand::warp::Warp;
        pub use crate::expand::{Assessment, Assessor, Curves, ExactFilters, PaperDesign, Trace, unconstrained};
    }
    pub mod locate {
        pub use crate::locate::{
            GRID, LATERAL_CELLS, Likelihood, MAP_RANGE, PAN_BANDS, PAN_RANGE_HZ, PAUSE_SECONDS, Sighting, Stretches,
            cell_of_lateral, grid_direction, lateral_of_cell, mean_cues, pan_label,
        };
    }
    pub mod place {
        pub use crate::place::equalised;
    }
    pub mod preset {
        pub use crate::preset::{automated_range, control_value};
    }
    pub mod recording {
        pub use crate::recording::measure::{Measured, measure_itd_us, measurements, thinned};
        pub use crate::recording::microphones::SPACING_M;
        pub use crate::recording::recognition::{Kind, LEAST_SECONDS, Misfit, Recogniser, Surroundings};
        pub use crate::recording::room::{Acoustics, Room, diffuse_field};
    }
    pub mod setup {
        pub use crate::setup::{BAND_HZ, DEFAULT_BAND_HZ};
    }
    pub mod signal {
        pub use crate::signal::resample::Resampler;
    }
    pub mod text {
        pub use crate::text::{MAX_BYTES as MAX_TABLE_BYTES, Row, Table, typed};
    }
}
