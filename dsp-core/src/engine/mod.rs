//! The stages put together, and what keeps every change of them smooth.

pub(crate) mod chain;
pub(crate) mod coefficients;
pub(crate) mod hot_swap;
mod late;
mod live;
mod ramp;
mod studio;

pub use chain::mix_down;
pub use hot_swap::HotSwap;
