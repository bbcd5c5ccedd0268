//! The stages put together, and what keeps every change of them smooth.

pub mod chain;
pub mod coefficients;
pub mod hot_swap;
mod late;
mod ramp;
