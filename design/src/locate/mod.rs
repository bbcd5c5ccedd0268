//! Locate: where the sources of a recording are.
//!
//! Each method turns short stretches of sound into votes for directions. Peaks of the votes are the sources, and a
//! tracker follows them. On a head, the likelihood method then fits each source's own onsets over the whole sphere.

mod axis;
mod balance;
mod census;
mod cues;
mod delays;
mod fit;
mod health;
mod histogram;
mod journeys;
mod levels;
mod likelihood;
mod lines;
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
pub use journeys::PAUSE_SECONDS;
pub use likelihood::Likelihood;
pub use locator::{Locator, Stretches};
pub use pan::{PAN_BANDS, PAN_RANGE_HZ, pan_label};
pub use source::{Method, Sighting, Source};
pub use templates::{GRID, grid_direction};
