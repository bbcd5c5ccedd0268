//! Tables with named columns, as people and spreadsheets save them.
//!
//! The encoding, the separator and the decimal mark are found from the content. Titles above the header, empty rows
//! and `#` comments are skipped. What could be read in two ways is refused, with its row.

use csv::StringRecord;

use super::cells::{self, Splitter, excerpt};
use super::header::Header;
use super::number::{Fault, Marks};
use super::value;
use crate::error::Error;

/// The most rows that a table may have below its header.
pub const MAX_ROWS: usize = 1_000_000;
/// The largest table, in bytes.
pub const MAX_BYTES: usize = 256 << 20;

/// A table's columns of known names.
#[derive(Clone, Debug)]
pub struct Table {
    columns: Vec<String>,
    /// Every cell, row by row.
    cells: StringRecord,
    /// The line of the file that each row is on.
    lines: Vec<usize>,
    marks: Marks,
    /// The other columns, by their names as written.
    unused: Vec<String>,
}

impl Table {
    /// Reads a table. `known` holds the names that its columns may have, in the form that `key` gives.
    ///
    /// The header is the first row that holds a known name. A name may be followed by its unit, as in `Time (s)`.
    ///
    /// # Errors
    ///
    /// If the bytes are no table or beyond the limits, a column is misspelt, repeated or in another unit, or a row
    /// has a value outside the header's columns.
    pub fn parse(bytes: &[u8], known: &[&str]) -> Result<Self, Error> {
        if bytes.len() > MAX_BYTES {
            let limit = MAX_BYTES >> 20;
            return Err(Error::Table(format!("it is larger than {limit} MiB, the limit for a table; use fewer rows")));
        }
        let text = cells::decode(bytes)?;
        let header = Header::find(&text, known)?;
        let mut table = Self {
            columns: header.columns.iter().map(|(_, name)| name.clone()).collect(),
            cells: StringRecord::new(),
            lines: Vec::new(),
            unused: header.unused.iter().map(|(_, name)| name.clone()).collect(),
            marks: Marks::new(header.separator),
        };
        let mut splitter = Splitter::new(header.separator);
        for (line, text) in
            cells::lines(&text).filter(|&(line, text)| line > header.line && cells::comment(text).is_none())
        {
            let cells = splitter.split(text).map_err(|cause| Error::in_row(line, cause))?;
            if cells.iter().all(|cell| cell.is_empty()) || header.is_repeated(&cells, line)? {
                continue;
            }
            header.check_fit(&cells, line)?;
            if table.lines.len() == MAX_ROWS {
                return Err(Error::in_row(line, format!("a table may have at most {MAX_ROWS} rows; use fewer")));
            }
            table.lines.push(line);
            for (position, _) in &header.columns {
                let cell = cells.get(*position).map_or("", |cell| cell);
                table.marks.observe(value::split(cell)[1]);
                table.cells.push_field(cell);
            }
        }
        Ok(table)
    }

    /// What to tell the user if some columns were ignored.
    pub fn warning(&self) -> Option<String> {
        /// More names would only fill the screen.
        const NAMED: usize = 8;
        let names: Vec<_> = self.unused.iter().take(NAMED).map(|name| format!("'{name}'")).collect();
        let more = if self.unused.len() > NAMED { " and more" } else { "" };
        match &names[..] {
            [] => None,
            [name] => Some(format!("the column {name} is not used here, and is ignored")),
            names => Some(format!("the columns {}{more} are not used here, and are ignored", names.join(", "))),
        }
    }

    /// Whether the header has this column.
    pub fn has(&self, column: &str) -> bool {
        self.columns.iter().any(|name| name == column)
    }

    /// The rows below the header that hold anything.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.lines.len()).map(|index| Row { table: self, index })
    }
}

/// One row of a [`Table`].
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    table: &'a Table,
    index: usize,
}

impl<'a> Row<'a> {
    /// The line of the file that the row is on, counted from 1.
    pub fn line(&self) -> usize {
        self.table.lines[self.index]
    }

    /// A cell without the space around it. It is empty if the row or the table lacks the column.
    pub fn text(&self, column: &str) -> &'a str {
        let Table { columns, cells, .. } = self.table;
        let position = columns.iter().position(|name| name == column);
        position.map_or("", |position| &cells[self.index * columns.len() + position])
    }

    /// A cell as a finite number, or `None` if it is empty or absent.
    ///
    /// # Errors
    ///
    /// If the cell holds anything else, or a number that could be read in two ways.
    pub fn number(&self, column: &str) -> Result<Option<f64>, Error> {
        self.quantity(column, column)
    }

    /// The same for a cell that holds the setting of another name than its column's.
    pub fn quantity(&self, column: &str, name: &str) -> Result<Option<f64>, Error> {
        let text = self.text(column);
        if text.is_empty() {
            return Ok(None);
        }
        value::read(name, text, &self.table.marks).map(Some).map_err(|fault| {
            let cause = match fault {
                Fault::NotANumber => match value::spellings(name).first() {
                    Some(unit) => &format!("is not a number; write it in {unit}, such as 1.5"),
                    None => "is not a number; write one such as 1.5",
                },
                Fault::Ambiguous => {
                    "could have decimals or thousands; write thousands without a mark, or add a 0 to the decimals"
                }
            };
            Error::in_row(self.line(), format!("'{}' under '{column}' {cause}", excerpt(text)))
        })
    }

    /// A cell as a finite number.
    ///
    /// # Errors
    ///
    /// As [`Row::number`], and if the cell is empty or absent.
    pub fn required(&self, column: &str) -> Result<f64, Error> {
        self.required_quantity(column, column)
    }

    /// The same for a cell that holds the setting of another name than its column's.
    pub fn required_quantity(&self, column: &str, name: &str) -> Result<f64, Error> {
        self.quantity(column, name)?.ok_or_else(|| {
            if self.table.has(column) {
                Error::in_row(self.line(), format!("there is no value under '{column}'; fill it in, or remove the row"))
            } else {
                Error::Table(format!("the header has no column '{column}'; add it"))
            }
        })
    }
}
