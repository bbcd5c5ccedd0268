//! Step 5, render: the ears' sound, from a frame's parts and the plan for them.
//!
//! `repan` works out the target spectrum. In Live, `lattice` fits short filters to that, with `solver` and `taps`, and no
//! sound passes through here. In Studio, `resynthesis` plays the target itself.

mod fixed;
mod known;
pub mod lattice;
mod makeup;
mod ratio;
mod repan;
pub mod resynthesis;
mod solver;
pub mod synthesis;
mod taps;

use crate::signal::lanes::Real;

/// What lies above the analysed bins goes with so many blocks below it.
const TOP_BLOCKS: usize = 4;

/// An ear's gain above the analysed bins, from the power that it was given in those blocks and that of its own input.
/// It is never raised.
#[inline(always)]
fn top_gain(given: Real, own: Real) -> f32 {
    (given.sum() / own.sum()).clamp(0.0, 1.0).sqrt()
}
