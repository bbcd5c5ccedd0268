//! Expand at run time: the warp of its controls, and its filters at any setting. `earspan-design` works them out.

pub(crate) mod bank;
pub(crate) mod warp;

pub use bank::{BANK_AXES, Bank, MAX_SHAPES, neighbours};
pub use warp::Magnification;
