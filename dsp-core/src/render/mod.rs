//! Step 5: the ears' sound.

pub mod makeup;
pub mod repan;
pub mod resynthesis;
pub mod solver;
pub mod synthesis;
pub mod taps;
pub mod turn;
