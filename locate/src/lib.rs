//! Locate: where the sources of a recording are.
//!
//! Each method turns short stretches of sound into votes for directions. Peaks of the votes are the sources, and a
//! tracker follows them. On a head, the likelihood method then fits each source's own onsets over the whole sphere.
//!
//! ```
//! use earspan_design::{Microphones, Setup};
//! use earspan_locate::{Locator, Method};
//!
//! let mut setup = Setup::default();
//! setup.microphones = Microphones::Line { spacing_m: 0.343, count: 2 };
//! let mut locator = Locator::new(&setup, 48_000, Method::Likelihood)?;
//!
//! // A click that reaches the left microphone half a millisecond early comes from 30° on the left.
//! let (mut left, mut right) = (vec![0.0; 9600], vec![0.0; 9600]);
//! (left[1000], right[1024]) = (0.5, 0.5);
//! locator.hear(&[&left, &right]);
//! assert!((locator.sources(None)[0].azimuth - 30.0).abs() < 1.0);
//! # Ok::<(), earspan_design::Error>(())
//! ```
//!
//! The names in this example keep working in later releases. The rest serves Earspan's other crates, and may change.

mod axis;
mod balance;
mod bins;
mod cues;
mod delays;
mod detection;
mod faults;
mod fit;
mod histogram;
mod history;
mod levels;
mod likelihood;
mod locator;
mod observer;
mod pairs;
mod pan;
mod patterns;
mod source;
mod sphere;
mod templates;
mod uncertainty;
mod voter;
mod voting;
mod window;

pub use cues::{Cues, mean_cues};
pub use earspan_dsp::sources::{LATERAL_CELLS, cell_of_lateral, lateral_of_cell};
pub use fit::MAP_RANGE;
pub use history::PAUSE_SECONDS;
pub use likelihood::Likelihood;
pub use locator::{Locator, Stretches};
pub use pan::{PAN_BANDS, PAN_RANGE_HZ, pan_label};
pub use source::{Method, Sighting, Source};
pub use templates::{GRID, grid_direction};
