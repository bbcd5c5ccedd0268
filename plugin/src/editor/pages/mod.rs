//! The pages, and the bar, the strip and the footer around them.
//!
//! Each borrows only what it draws. It holds controls through `Gestures`, and sends `Commands` for everything else.

mod axes;
pub mod bar;
pub mod colours;
mod controls;
pub mod footer;
pub mod map;
pub mod osc;
pub mod recording;
pub mod research;
pub mod strip;
