//! Finds a table's header and its separator, and matches its cells to known names and their units.

use std::borrow::Cow;

use super::cells::{Lines, Separator};
use super::encoding::{is_blank, trim};
use super::error::{TableError, excerpt};
use super::value::{is_unit, spellings};

/// In a tie the last one wins: with a single column that is the tab, which leaves decimal commas whole.
const SEPARATORS: [Separator; 4] = [Separator(b'|'), Separator(b';'), Separator(b','), Separator(b'\t')];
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
struct Candidate<'a> {
    line: usize,
    cells: Vec<Cow<'a, str>>,
    separator: Separator,
    known_names: usize,
    below: Lines<'a>,
}

impl<'a> Candidate<'a> {
    fn read(lines: Lines<'a>, separators: &[Separator], known: &[&str]) -> Option<Self> {
        lines.peek().filter(|line| line.len() <= LONGEST_HEADER_BYTES)?;
        let splits = separators.iter().filter_map(|&separator| {
            let (mut below, mut cells) = (lines, Vec::new());
            let line = below.next_row(separator, &mut cells).ok()??;
            let known_names = cells.iter().filter(|cell| known.contains(&name_and_unit(cell).0.as_str())).count();
            (known_names > 0).then_some(Self { line, cells, separator, known_names, below })
        });
        splits.max_by_key(|split| (split.known_names, split.cells.len()))
    }

    fn is_all_known(&self) -> bool {
        self.known_names == self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// The named columns of a table.
pub struct Header {
    pub separator: Separator,
    /// The position and name of each, from left to right.
    pub columns: Vec<(usize, String)>,
    /// The same for the unused columns, with their names as written.
    pub unused: Vec<(usize, String)>,
}

impl Header {
    /// Finds the header, and returns it with the lines below it.
    pub fn find<'a>(mut lines: Lines<'a>, known: &[&str]) -> Result<(Self, Lines<'a>), TableError> {
        let mut separators = SEPARATORS.to_vec();
        let (mut found, mut commented) = (None::<Candidate>, None);
        for _ in 0..MOST_LINES_ABOVE {
            let Some(line) = lines.peek() else { break };
            if let Some(separator) = declared_separator(line) {
                separators = vec![separator];
            } else if let Some(comment) = lines.uncommented() {
                // NumPy writes its header as a comment.
                if comment.uncommented().is_none() {
                    commented =
                        Candidate::read(comment, &separators, known).filter(Candidate::is_all_known).or(commented);
                }
            } else if line.contains(char::is_alphanumeric) {
                // A title may hold a known name, but the header below it then holds more.
                let names_so_far = found.as_ref().map_or(0, |found| found.known_names);
                match Candidate::read(lines, &separators, known) {
                    Some(better) if better.known_names > names_so_far => found = Some(better),
                    _ if found.is_some() => break,
                    _ => {}
                }
            }
            lines.skip_line();
        }
        let found = found.or(commented).ok_or_else(|| TableError::NoHeader { known: known.join(", ") })?;
        Ok((Self::new(&found, known)?, found.below))
    }

    fn new(found: &Candidate, known: &[&str]) -> Result<Self, TableError> {
        let line = found.line;
        let mut columns: Vec<(usize, String)> = Vec::new();
        let mut unused = Vec::new();
        for (position, cell) in found.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let (column, unit) = name_and_unit(cell);
            if !known.contains(&column.as_str()) {
                let Some(nearest) = misspelt(&excerpt(&column), known).map(str::to_owned) else {
                    unused.push((position, excerpt(cell)));
                    continue;
                };
                return Err(TableError::UnknownColumn { line, name: excerpt(cell), nearest, known: known.join(", ") });
            }
            if columns.iter().any(|(_, name)| *name == column) {
                return Err(TableError::RepeatedColumn { line, column, known: known.join(", ") });
            }
            check_unit(&column, unit, line)?;
            columns.push((position, column));
        }
        Ok(Self { separator: found.separator, columns, unused })
    }

    fn is_unused(&self, position: usize) -> bool {
        self.unused.binary_search_by_key(&position, |(unused, _)| *unused).is_ok()
    }

    /// Whether a row is the header again, as where two files were joined.
    pub fn is_repeated(&self, cells: &[Cow<str>], line: usize) -> Result<bool, TableError> {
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
            return Err(TableError::ChangedHeader { line });
        }
        for (position, column) in &self.columns {
            check_unit(column, name_and_unit(&cells[*position]).1, line)?;
        }
        Ok(true)
    }

    /// Fails if a row has a value under no name, as when commas mark both cells and decimals.
    pub fn check_fit(&self, cells: &[Cow<str>], line: usize) -> Result<(), TableError> {
        let is_named = |position| self.columns.iter().any(|(named, _)| *named == position) || self.is_unused(position);
        match cells.iter().enumerate().find(|(position, cell)| !cell.is_empty() && !is_named(*position)) {
            Some((position, cell)) => Err(TableError::ExtraCell { line, position: position + 1, text: excerpt(cell) }),
            None => Ok(()),
        }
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

fn check_unit(column: &str, unit: &str, line: usize) -> Result<(), TableError> {
    let spellings = spellings(column);
    if unit.is_empty() || spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(unit)) {
        return Ok(());
    }
    let expected = spellings.first().unwrap_or(&"no unit");
    Err(TableError::WrongUnit { line, column: column.to_owned(), unit: excerpt(unit), expected })
}

/// The separator that Excel's line `sep=;` names.
fn declared_separator(line: &str) -> Option<Separator> {
    match line.trim_matches('"').as_bytes().split_at_checked(4)? {
        (word, &[separator]) if word.eq_ignore_ascii_case(b"sep=") => Some(Separator(separator)),
        _ => None,
    }
}
