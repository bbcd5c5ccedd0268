//! Studio: Focus, Move, Follow and Yaw with 450 ms in hand, by resynthesis.
//!
//! In a frame as long as a room's tail, a talker has nearly one fixed set of gains in each bin, echoes included, and a
//! filter across the inputs can cancel it. Steering's short frames say roughly who owns what, `fine` splits each of their
//! bins again along time, and `model` learns each seat's gains there. `renderer` then re-pans the short frames.

pub mod fine;
mod frames;
pub mod lengths;
mod memory;
pub mod model;
pub mod processor;
mod refiner;
mod renderer;
mod seating;
pub mod synthesis;
mod tone;
