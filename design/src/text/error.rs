//! The limits of a table, and why one was refused.

/// The most rows that a table may have below its header.
pub const MAX_ROWS: usize = 1_000_000;
/// The largest table, in bytes.
pub const MAX_BYTES: usize = 256 << 20;

/// Why a table or one of its cells was refused. The messages leave the file's name to the caller.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TableError {
    /// The file is beyond [`MAX_BYTES`].
    #[error("it is larger than {} MiB, the limit for a table; use fewer rows", MAX_BYTES >> 20)]
    TooLarge,
    /// The table is beyond [`MAX_ROWS`].
    #[error("row {line}: a table may have at most {MAX_ROWS} rows; use fewer")]
    TooManyRows {
        /// The first line beyond the limit.
        line: usize,
    },
    /// The file is a workbook or other binary data.
    #[error("it is not a text table; if it is a spreadsheet, save it as CSV")]
    NotText,
    /// No row holds a known name.
    #[error("no row names the columns; add a header, separated by commas, with names from: {known}")]
    NoHeader {
        /// The names that are allowed, as a list.
        known: String,
    },
    /// The header has a name that is nearly a known one.
    #[error("row {line}: there is no column '{name}'; did you mean '{nearest}'? The columns are: {known}")]
    UnknownColumn {
        /// The header's line.
        line: usize,
        /// The name as it was written.
        name: String,
        /// The known name that is most like it.
        nearest: String,
        /// The names that are allowed, as a list.
        known: String,
    },
    /// The header has a name twice.
    #[error("row {line}: the column '{column}' appears twice; remove or rename one. The columns are: {known}")]
    RepeatedColumn {
        /// The header's line.
        line: usize,
        /// The repeated name.
        column: String,
        /// The names that are allowed, as a list.
        known: String,
    },
    /// The header gives a unit that is not the column's.
    #[error("row {line}: '{column}' takes {expected}, not '{unit}'; convert the values, and correct the header")]
    WrongUnit {
        /// The header's line.
        line: usize,
        /// The column's name.
        column: String,
        /// The unit as it was written.
        unit: String,
        /// The unit that the column has.
        expected: &'static str,
    },
    /// A later header has the same names in another order.
    #[error("row {line}: the header appears again in another order; use one order throughout")]
    ChangedHeader {
        /// The later header's line.
        line: usize,
    },
    /// A row has a value under no name.
    #[error(
        "row {line}: '{text}' is in cell {position}, which has no name in the header; name the column or remove the \
         value, and write decimals with a point if commas separate the cells"
    )]
    ExtraCell {
        /// The row's line.
        line: usize,
        /// The cell's place in the row, from 1.
        position: usize,
        /// The start of the cell.
        text: String,
    },
    /// A quoted cell does not end, or goes on after its closing quote.
    #[error("row {line}: a cell opens with a quote but does not end with one; close it, and double any quote inside")]
    UnclosedQuote {
        /// The row's line.
        line: usize,
    },
    /// A cell is not a finite number.
    #[error("row {line}: '{text}' under '{column}' is not a number; write one such as -1.5")]
    NotANumber {
        /// The row's line.
        line: usize,
        /// The column's name.
        column: String,
        /// The start of the cell.
        text: String,
    },
    /// A number's one mark could set off decimals or thousands.
    #[error(
        "row {line}: '{text}' under '{column}' could have decimals or thousands; write thousands without a mark, or \
         add a 0 to the decimals"
    )]
    AmbiguousNumber {
        /// The row's line.
        line: usize,
        /// The column's name.
        column: String,
        /// The cell.
        text: String,
    },
    /// A cell that must hold a number is empty.
    #[error("row {line}: there is no value under '{column}'; fill it in, or remove the row")]
    EmptyCell {
        /// The row's line.
        line: usize,
        /// The column's name.
        column: String,
    },
    /// A column that is needed is not in the header.
    #[error("the header has no column '{column}'; add it")]
    MissingColumn {
        /// The column's name.
        column: String,
    },
}

/// As much of a cell as a message should quote.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 40;
    let mut shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(LONGEST).is_some() {
        shown.push('…');
    }
    shown
}
