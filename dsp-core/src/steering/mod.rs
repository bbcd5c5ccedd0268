//! Focus, Move, Follow and Yaw: analysis on the side that steers the one lattice. No sound passes through here.
//!
//! A hop goes through `scene` (where each bin is from), `ambience` (whether it is a source's at all), `wiener` or
//! `two_source` (each class's part of it), `routes` and `repan` (what the ears should get), `makeup` (at what level), `solver` (the
//! lattice that gives that) and `taps`. `listener` runs the first of them, and `analyser` the rest. `lock` aims the next hop.

mod ambience;
pub mod analyser;
pub mod bin;
pub mod demand;
pub mod level;
pub mod listener;
mod lock;
pub mod makeup;
pub mod repan;
pub mod routes;
mod scene;
pub mod shapes;
pub mod solver;
pub mod tables;
pub mod taps;
mod trims;
mod turn;
mod two_source;
mod wiener;
