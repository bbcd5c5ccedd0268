//! What a recording was made with, and how sound from each direction reaches it.

pub mod capsule;
pub mod ends;
pub mod head;
pub mod measure;
pub mod microphones;
mod mid_side;
pub mod receivers;
pub mod recognition;
pub mod room;
