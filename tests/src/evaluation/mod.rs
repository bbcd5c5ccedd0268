//! The headline figures, which `cargo xtask evaluate` prints: separation, noise and direction, on any rooms and speech.
//!
//! The command is run as a user runs it, and is not told of the head. Focus is told its talker's angle. `split` and
//! `locate` are told nothing.

pub mod corpus;
pub mod rooms;
pub mod scenes;
pub mod scores;
#[cfg(test)]
mod tests;
