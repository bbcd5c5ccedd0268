//! The stages put together, and what keeps every change of them smooth.

pub(crate) mod chain;
pub(crate) mod coefficients;
mod delay;
pub(crate) mod hot_swap;
mod pipeline;
mod ramp;

pub use chain::mix_down;
pub use hot_swap::HotSwap;
