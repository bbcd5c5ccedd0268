//! Step 3, separate: a part of each bin for each source, and for the rest.
//!
//! `partition` sums a bin's shares over each part's directions. `wiener` or `two_source` then divides the short frame,
//! and `long` refines those parts where there is time for it.

pub mod frame;
pub mod long;
mod partition;
pub mod separator;
mod two_source;
mod wiener;
