//! Tables with named columns, as people and spreadsheets save them.
//!
//! The encoding, the separator and the decimal mark are found from the content. Titles above the header, empty rows
//! and `#` comments are skipped. What could be read in two ways is refused, with its row.

use super::cells::Lines;
use super::encoding;
use super::error::{self, MAX_BYTES, MAX_ROWS, TableError};
use super::header::Header;
use super::number::{self, Marks};
use super::value;

/// A table's columns of known names.
#[derive(Clone, Debug)]
pub struct Table {
    columns: Vec<String>,
    /// Every cell, end to end, row by row.
    text: String,
    /// Where each cell starts in `text`, and where the last one ends.
    bounds: Vec<usize>,
    /// The line of the file on which each row starts.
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
    pub fn parse(bytes: &[u8], known: &[&str]) -> Result<Self, TableError> {
        if bytes.len() > MAX_BYTES {
            return Err(TableError::TooLarge);
        }
        let text = encoding::decode(bytes)?;
        let (header, mut lines) = Header::find(Lines::new(&text), known)?;
        let mut table = Self {
            columns: header.columns.iter().map(|(_, name)| name.clone()).collect(),
            text: String::new(),
            bounds: vec![0],
            lines: Vec::new(),
            unused: header.unused.iter().map(|(_, name)| name.clone()).collect(),
            marks: Marks::new(header.separator),
        };
        let mut cells = Vec::new();
        while let Some(line) = lines.next_row(header.separator, &mut cells)? {
            if cells.iter().all(|cell| cell.is_empty()) || header.is_repeated(&cells, line)? {
                continue;
            }
            header.check_fit(&cells, line)?;
            if table.lines.len() == MAX_ROWS {
                return Err(TableError::TooManyRows { line });
            }
            table.lines.push(line);
            for (position, _) in &header.columns {
                let cell = cells.get(*position).map_or("", |cell| cell);
                table.marks.observe(value::split(cell)[1]);
                table.text.push_str(cell);
                table.bounds.push(table.text.len());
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
    /// The line of the file on which the row starts, counted from 1.
    pub fn line(&self) -> usize {
        self.table.lines[self.index]
    }

    /// A cell without the space around it. It is empty if the row or the table lacks the column.
    pub fn text(&self, column: &str) -> &'a str {
        let Table { columns, text, bounds, .. } = self.table;
        columns.iter().position(|name| name == column).map_or("", |position| {
            let cell = self.index * columns.len() + position;
            &text[bounds[cell]..bounds[cell + 1]]
        })
    }

    /// A cell as a finite number, or `None` if it is empty or absent.
    ///
    /// # Errors
    ///
    /// If the cell holds anything else, or a number that could be read in two ways.
    pub fn number(&self, column: &str) -> Result<Option<f64>, TableError> {
        self.quantity(column, column)
    }

    /// The same for a cell that holds the setting of another name than its column's.
    pub fn quantity(&self, column: &str, name: &str) -> Result<Option<f64>, TableError> {
        let text = self.text(column);
        if text.is_empty() {
            return Ok(None);
        }
        value::read(name, text, &self.table.marks).map(Some).map_err(|fault| {
            let (line, column, text) = (self.line(), column.to_owned(), error::excerpt(text));
            match fault {
                number::Fault::NotANumber => TableError::NotANumber { line, column, text },
                number::Fault::Ambiguous => TableError::AmbiguousNumber { line, column, text },
            }
        })
    }

    /// A cell as a finite number.
    ///
    /// # Errors
    ///
    /// As [`Row::number`], and if the cell is empty or absent.
    pub fn required(&self, column: &str) -> Result<f64, TableError> {
        self.required_quantity(column, column)
    }

    /// The same for a cell that holds the setting of another name than its column's.
    pub fn required_quantity(&self, column: &str, name: &str) -> Result<f64, TableError> {
        self.quantity(column, name)?.ok_or_else(|| {
            let column = column.to_owned();
            if self.table.has(&column) {
                TableError::EmptyCell { line: self.line(), column }
            } else {
                TableError::MissingColumn { column }
            }
        })
    }
}
