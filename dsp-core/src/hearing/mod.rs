//! The front end of K. D. Martin's *A Computational Model of Spatial Hearing* (MIT, 1995), as a stream, the
//! two-source estimator on the same bands, and the detector of rooms.

mod correlator;
mod covariance;
mod filterbank;
mod front_end;
mod onsets;
mod room;
mod two_source;

pub use correlator::{ENVELOPE_BANDS, PHASE_BANDS, REACH_SECONDS};
pub use covariance::Covariance;
pub use filterbank::{BANDS, Bands, centre_hz};
pub use front_end::{FrontEnd, Onset};
pub use room::{CELL_FRAMES, RoomDetector, Surroundings};
pub use two_source::{BandSources, TwoSource, two_cross_powers};
