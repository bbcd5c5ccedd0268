//! Tables as text: from bytes, through cells and a header, to named numbers.

mod cells;
mod choice;
mod encoding;
mod error;
mod header;
mod number;
mod table;
#[cfg(test)]
mod tests;
mod value;

pub use choice::{name_of, named};
pub use encoding::trim;
pub use error::{MAX_BYTES, TableError};
pub use header::key;
pub use table::{Row, Table};
pub use value::typed;
