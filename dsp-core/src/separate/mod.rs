//! Step 3: a part for each source.

pub mod long;
pub mod two_source;
pub mod wiener;
