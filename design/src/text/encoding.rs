//! Turns the bytes of a table into text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::TableError;

/// How much of the start shows whether text without a byte-order mark is UTF-16.
const SAMPLE_BYTES: usize = 4096;

/// Decodes UTF-8, UTF-16 or a legacy code page.
///
/// Every code page is read as Windows-1252. They agree on ASCII, which is all that names and numbers need.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, TableError> {
    let (encoding, mark_bytes) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = encoding.decode_without_bom_handling(&bytes[mark_bytes..]).0;
    let is_zip_archive = bytes.starts_with(b"PK\x03\x04");
    if is_zip_archive || text.trim_end_matches('\0').contains('\0') { Err(TableError::NotText) } else { Ok(text) }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>().0;
    // In UTF-16, an ASCII character is one zero byte and one other.
    let little = pairs.iter().filter(|[low, high]| *low != 0 && *high == 0).count();
    let big = pairs.iter().filter(|[high, low]| *low != 0 && *high == 0).count();
    if little.max(big) > pairs.len() / 4 {
        if little > big { UTF_16LE } else { UTF_16BE }
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Whether the bytes are UTF-8, but for a few invalid ones.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid_beyond_ascii = |text: &str| text.chars().filter(|c| !c.is_ascii()).count();
    str::from_utf8(bytes).is_ok()
        || bytes.utf8_chunks().map(|chunk| valid_beyond_ascii(chunk.valid())).sum::<usize>()
            > bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum()
}

/// Removes space from both ends, with the invisible characters that copying and joining files leave.
pub fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

/// Whether a character shows nothing.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\0' | '\u{1A}' | '\u{200B}'..='\u{200F}' | '\u{FEFF}')
}
