//! Step 1: each bin's shares among the lateral angles.

pub mod ambience;
pub mod bin;
pub mod level;
pub mod listener;
pub mod scene;
pub mod shapes;
pub mod trims;
