//! Tables as text: from bytes, through cells and a header, to named numbers.

mod cells;
mod choice;
mod header;
mod number;
mod table;
#[cfg(test)]
mod tests;
mod value;

pub use cells::trim;
pub use choice::{name_of, named};
pub use header::key;
pub use table::{MAX_BYTES, Row, Table};
pub use value::{typed, typed_precisely};
