//! Focus, Move, Follow and Yaw: analysis on the side that steers the one lattice. No sound passes through here.
//!
//! A hop goes through `scene` (where each bin is from), `ambience` (whether it is a source's at all), `wiener` or
//! `two_source` (each class's part of it), `routes` and `repan` (what the ears should get), `makeup` (at what level), `solver` (the
//! lattice that gives that) and `taps`. `listener` runs the first of them, and `analyser` the rest. `lock` aims the next hop.

mod ambience;
pub mod analyser;
mod bin;
pub mod demand;
mod level;
mod listener;
mod lock;
mod makeup;
mod repan;
mod routes;
mod scene;
pub mod shapes;
mod solver;
pub mod tables;
mod taps;
mod trims;
mod turn;
mod two_source;
mod wiener;
