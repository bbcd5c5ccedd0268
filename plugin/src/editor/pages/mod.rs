//! The pages, and the bar, the strip and the footer around them.

pub mod audition;
mod axes;
pub mod bar;
mod colours;
mod controls;
pub mod curve;
pub mod footer;
pub mod hints;
pub mod judging;
pub mod map;
pub mod osc;
pub mod recording;
pub mod research;
pub mod strip;
