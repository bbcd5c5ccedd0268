//! Finds a table's header and its separator, and matches its cells to known names and their units.

use super::cells::{Splitter, comment, excerpt, is_blank, lines, trim};
use super::value::{is_unit, spellings};
use crate::error::Error;

/// In a tie the last one wins: with a single column that is the tab, which leaves decimal commas whole.
const SEPARATORS: [u8; 4] = *b"|;,\t";
/// How far down a header may be, and how long. Both keep the refusal of a large file of another kind quick.
const MOST_LINES_ABOVE: usize = 10_000;
const LONGEST_HEADER_BYTES: usize = 65_536;

/// The form in which names are compared: lower case, with one hyphen between words and none around them.
///
/// `--move-to`, ` Move To ` and `MOVE_TO` all give `move-to`. A unit in brackets stays, since it has meaning.
pub fn key(text: &str) -> String {
    let words = text.split(|c| is_blank(c) || matches!(c, '_' | '-' | '‐'..='—' | '−'));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-").to_lowercase()
}

/// Splits `Time (s)` or `time [s]` into `time` and `s`.
fn name_and_unit(cell: &str) -> (String, &str) {
    let bracketed = cell.strip_suffix([')', ']']).and_then(|open| open.rsplit_once(['(', '[']));
    bracketed.map_or_else(|| (key(cell), ""), |(name, unit)| (key(name), trim(unit)))
}

/// A line that holds at least one known name, split in the way that gives the most.
struct Candidate {
    line: usize,
    cells: Vec<String>,
    separator: u8,
    known_names: usize,
}

impl Candidate {
    fn read(line: usize, text: &str, separators: &[u8], known: &[&str]) -> Option<Self> {
        let splits = separators.iter().filter(|_| text.len() <= LONGEST_HEADER_BYTES).filter_map(|&separator| {
            let cells: Vec<String> = Splitter::new(separator).split(text).ok()?.into_iter().map(Into::into).collect();
            let known_names = cells.iter().filter(|cell| known.contains(&name_and_unit(cell).0.as_str())).count();
            (known_names > 0).then_some(Self { line, cells, separator, known_names })
        });
        splits.max_by_key(|split| (split.known_names, split.cells.len()))
    }

    fn is_all_known(&self) -> bool {
        self.known_names == self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// The named columns of a table.
pub struct Header {
    pub line: usize,
    pub separator: u8,
    /// The position and name of each, from left to right.
    pub columns: Vec<(usize, String)>,
    /// The same for the unused columns, with their names as written.
    pub unused: Vec<(usize, String)>,
}

impl Header {
    pub fn find(table: &str, known: &[&str]) -> Result<Self, Error> {
        let mut separators = SEPARATORS.to_vec();
        let (mut found, mut commented) = (None::<Candidate>, None);
        for (line, text) in lines(table).take(MOST_LINES_ABOVE) {
            if let Some(separator) = declared_separator(text) {
                separators = vec![separator];
            } else if let Some(text) = comment(text) {
                // NumPy writes its header as a comment.
                commented =
                    Candidate::read(line, text, &separators, known).filter(Candidate::is_all_known).or(commented);
            } else if text.contains(char::is_alphanumeric) {
                // A title may hold a known name, but the header below it then holds more.
                let names_so_far = found.as_ref().map_or(0, |found| found.known_names);
                match Candidate::read(line, text, &separators, known) {
                    Some(better) if better.known_names > names_so_far => found = Some(better),
                    _ if found.is_some() => break,
                    _ => {}
                }
            }
        }
        let refusal = "no row names the columns; add a header, separated by commas, with names from";
        Self::new(&found.or(commented).ok_or_else(|| Error::Table(format!("{refusal}: {}", known.join(", "))))?, known)
    }

    fn new(found: &Candidate, known: &[&str]) -> Result<Self, Error> {
        let line = found.line;
        let refuse = |cause: String| Err(Error::in_row(line, format!("{cause} The columns are: {}", known.join(", "))));
        let mut columns: Vec<(usize, String)> = Vec::new();
        let mut unused = Vec::new();
        for (position, cell) in found.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let (column, unit) = name_and_unit(cell);
            if !known.contains(&column.as_str()) {
                let Some(nearest) = misspelt(&excerpt(&column), known) else {
                    unused.push((position, excerpt(cell)));
                    continue;
                };
                return refuse(format!("there is no column '{}'; did you mean '{nearest}'?", excerpt(cell)));
            }
            if columns.iter().any(|(_, name)| *name == column) {
                return refuse(format!("the column '{column}' appears twice; remove or rename one."));
            }
            check_unit(&column, unit, line)?;
            columns.push((position, column));
        }
        Ok(Self { line, separator: found.separator, columns, unused })
    }

    fn is_unused(&self, position: usize) -> bool {
        self.unused.binary_search_by_key(&position, |(unused, _)| *unused).is_ok()
    }

    /// Whether a row is the header again, as where two files were joined.
    pub fn is_repeated(&self, cells: &[&str], line: usize) -> Result<bool, Error> {
        let filled =
            || cells.iter().enumerate().filter(|&(position, cell)| !cell.is_empty() && !self.is_unused(position));
        let could_be_name = |cell: &str| cell.len() <= 100 && !cell.starts_with(|c: char| c.is_ascii_digit());
        if filled().count() != self.columns.len() || !filled().all(|(_, cell)| could_be_name(cell)) {
            return Ok(false);
        }
        let names: Vec<_> = filled().map(|(position, cell)| (position, name_and_unit(cell).0)).collect();
        if !self.columns.iter().all(|(_, column)| names.iter().any(|(_, name)| name == column)) {
            return Ok(false);
        }
        if names != self.columns {
            return Err(Error::in_row(line, "the header appears again in another order; use one order throughout"));
        }
        for (position, column) in &self.columns {
            check_unit(column, name_and_unit(cells[*position]).1, line)?;
        }
        Ok(true)
    }

    /// Fails if a row has a value under no name, as when commas mark both cells and decimals.
    pub fn check_fit(&self, cells: &[&str], line: usize) -> Result<(), Error> {
        let is_named = |position| self.columns.iter().any(|(named, _)| *named == position) || self.is_unused(position);
        let mut filled = cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
        let Some((position, cell)) = filled.find(|(position, _)| !is_named(*position)) else { return Ok(()) };
        let cause = format!(
            "'{}' is in cell {}, which has no name in the header; name the column or remove the value, and write \
             decimals with a point if commas separate the cells",
            excerpt(cell),
            position + 1
        );
        Err(Error::in_row(line, cause))
    }
}

/// The known name that an unknown one was probably meant to be: it is a typo or two away, or has a unit appended.
/// Names of a letter or two are all one edit apart, so they are never taken for each other.
fn misspelt<'a>(column: &str, known: &[&'a str]) -> Option<&'a str> {
    let edits = |name: &str| strsim::osa_distance(name, column);
    let nearest = known.iter().copied().min_by_key(|name| edits(name))?;
    let allowed = match column.chars().count() {
        ..3 => 0,
        3..6 => 1,
        _ => 2,
    };
    let with_unit = column.rsplit_once('-').filter(|(_, unit)| unit.len() <= 3 || is_unit(unit));
    let stem = with_unit.and_then(|(stem, _)| known.iter().copied().find(|&name| name == stem));
    (edits(nearest) <= allowed).then_some(nearest).or(stem)
}

fn check_unit(column: &str, unit: &str, line: usize) -> Result<(), Error> {
    let spellings = spellings(column);
    if unit.is_empty() || spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(unit)) {
        return Ok(());
    }
    let expected = spellings.first().unwrap_or(&"no unit");
    let cause = format!("'{column}' takes {expected}, not '{}'", excerpt(unit));
    Err(Error::in_row(line, format!("{cause}; convert the values, and correct the header")))
}

/// The separator that Excel's line `sep=;` names.
fn declared_separator(line: &str) -> Option<u8> {
    match line.trim_matches('"').as_bytes().split_at_checked(4)? {
        (word, &[separator]) if word.eq_ignore_ascii_case(b"sep=") => Some(separator),
        _ => None,
    }
}
