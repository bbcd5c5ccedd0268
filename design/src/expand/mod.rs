//! Expand's filters: least-squares magnification of the interaural delay (J. Acoust. Soc. Am. 90(1), 1991).
//!
//! For a wave that reaches the inputs as d(ω, θ) and should reach the ears as t(ω, θ), the lattice W minimises the
//! mean of |t − W d|² over the sector. `paper` solves that as published. `bank` and `fit` solve it for the product,
//! where the rest of the spectrum must stay as it is and the gain must stay low. `matrix` solves it for
//! coincident channels, where no frequency differs from another.

mod assess;
mod bank;
mod export;
mod fit;
mod goal;
mod matrix;
mod paper;
pub(crate) mod warp;

pub use assess::{Assessment, Assessor, Curves, Trace};
pub(crate) use bank::design_bank;
pub(crate) use fit::{FADE, correction_share};
pub use goal::Goal;
pub use paper::{ExactFilters, PaperDesign, unconstrained};

pub use warp::Warp;
