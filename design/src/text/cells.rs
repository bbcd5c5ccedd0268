//! From the bytes of a table to its lines and their cells.

use std::borrow::Cow;
use std::collections::VecDeque;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use csv::{Reader, ReaderBuilder, StringRecord};
use encoding_rs::Encoding;

use crate::error::Error;

/// The text of a table, in whichever encoding it has.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    /// Past the first byte that is not ASCII, the detector is slow, and a preset may go on for 256 MiB.
    const SAMPLE_BYTES: usize = 1 << 16;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let sample = &bytes[..bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE_BYTES)];
    detector.feed(sample, sample.len() == bytes.len());
    let text = detector.guess(None, Utf8Detection::Allow).decode(bytes).0;
    if text.trim_end_matches('\0').contains('\0') {
        return Err(Error::Table("it is not a text table; save it as CSV, in UTF-8".into()));
    }
    Ok(text)
}

/// Removes space from both ends, with the invisible characters that copying and joining files leave.
pub fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

/// Whether a character shows nothing.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\0' | '\u{1A}' | '\u{200B}'..='\u{200F}' | '\u{FEFF}')
}

/// The lines that hold anything, each after its number from 1.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    // Writing CRLF through a text stream on Windows doubles the CR. A table from Markdown may have its code fence.
    let lines = text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..).zip(lines).filter(|(_, line)| !trim(line).is_empty() && !line.starts_with("```"))
}

/// What follows the `#` that makes a line a comment, if it is one.
pub fn comment(line: &str) -> Option<&str> {
    // Spreadsheets write errors such as #N/A and #DIV/0! into cells, and those rows must not vanish.
    let errors = ["#N/A", "#NV", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    let line = line.trim_start_matches(|c| is_blank(c) && c != '\t');
    let line = line.strip_prefix('"').unwrap_or(line);
    line.strip_prefix('#').filter(|_| !errors.iter().any(|error| line.starts_with(error)))
}

/// Splits one line at a time, so that an unclosed quote cannot swallow the rows below it.
pub struct Splitter {
    separator: char,
    reader: Reader<VecDeque<u8>>,
    record: StringRecord,
}

impl Splitter {
    pub fn new(separator: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        let reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(VecDeque::new());
        Self { separator: separator.into(), reader, record: StringRecord::new() }
    }

    /// The cells of a line that is not blank, without the space around them.
    pub fn split(&mut self, line: &str) -> Result<Vec<&str>, &'static str> {
        /// Twice the width of a spreadsheet. It bounds the memory.
        const MOST_CELLS: usize = 32_768;
        if line.matches(self.separator).nth(MOST_CELLS).is_some() {
            return Err("it has more cells than a spreadsheet; check that its lines end");
        }
        for (index, piece) in line.split_inclusive('"').enumerate() {
            // People type a space before an opening quote, which `csv` would then take for a part of the cell.
            let unquoted = piece.strip_suffix('"').filter(|_| index % 2 == 0).map(|text| text.trim_end_matches(' '));
            let before_cell = unquoted.filter(|text| text.ends_with(self.separator) || index + text.len() == 0);
            for part in before_cell.map_or([piece, ""], |text| [text, "\""]) {
                self.reader.get_mut().extend(part.as_bytes());
            }
        }
        self.reader.get_mut().push_back(b'\n');
        if self.reader.read_record(&mut self.record).is_err() || self.record.as_slice().contains('\n') {
            return Err(
                "a cell opens with a quote that its line does not close; close it, and keep each cell on one line",
            );
        }
        Ok(self.record.iter().map(trim).collect())
    }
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
