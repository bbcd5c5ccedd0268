//! Long frames, which take parts and give better parts.
//!
//! In a frame as long as a room's tail, a talker has nearly one fixed set of gains in each bin, echoes included, and a
//! filter across the inputs can cancel it. The short frames say roughly who owns what, `fine` splits each of their bins
//! again along time, and `model` divides the sound there. Studio learns the gains as the sound plays, in `running`.

pub mod fine;
mod memory;
pub mod model;
mod refiner;
pub mod running;
