//! Long frames.

pub mod fine;
pub mod frames;
pub mod lengths;
pub mod memory;
pub mod model;
pub mod refiner;
pub mod tone;
