//! What the reader and the writer of presets agree on.

use earspan_dsp::{Control, Unit};

use crate::error::{Error, within};
use crate::text::{Row, trim};

/// The format that is written. Every earlier one must stay readable.
pub(super) const FORMAT: u32 = 4;
pub(super) const COLUMNS: [&str; 9] = ["setting", "value", "x", "y", "from", "to", "weight", "pattern", "aim"];
pub(super) const BUILT_IN: &str = "built-in";
/// Starts each run of base64, which a spreadsheet might otherwise take for a formula or a number.
pub(super) const DATA_MARK: &str = "base64:";

/// A control's value in a cell: a number in its range, or on or off for a switch. An empty cell has none.
pub fn control_value(row: &Row<'_>, column: &str, control: Control) -> Result<Option<f32>, Error> {
    let (spec, range) = (control.spec(), automated_range(control));
    let value = match spec.unit {
        Unit::Switch if !row.text(column).is_empty() => Some(f64::from(switch(row, column)?)),
        _ => row.quantity(column, spec.id)?,
    };
    value.map(|value| within(spec.id, value, range).map_err(|error| Error::in_row(row.line(), error))).transpose()
}

/// A control's range over time. A placed source may circle the head, and the head may turn, any number of times.
pub fn automated_range(control: Control) -> [f32; 2] {
    if control.wraps() { [-1e7, 1e7] } else { [control.spec().min, control.spec().max] }
}

pub(super) fn switch(row: &Row<'_>, column: &str) -> Result<bool, Error> {
    match row.text(column).to_lowercase().as_str() {
        "on" | "true" | "yes" | "1" | "1.0" | "1,0" => Ok(true),
        "off" | "false" | "no" | "0" | "0.0" | "0,0" => Ok(false),
        other => Err(Error::in_row(row.line(), format!("'{other}' is no state of a switch; write on or off"))),
    }
}

/// Whether a spreadsheet would take a text for a formula, were it not for any apostrophes before it.
fn is_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@'])
}

/// A cell that stays this text in a spreadsheet: behind an apostrophe if it looks like a formula, and in quotes if it
/// holds any separator.
pub(super) fn text_cell(text: &str) -> String {
    let text = text.replace(char::is_control, "_");
    let text = trim(&text);
    let guarded = if is_like_formula(text) { format!("'{text}") } else { text.into() };
    if guarded.contains([',', ';', '|', '"']) { format!("\"{}\"", guarded.replace('"', "\"\"")) } else { guarded }
}

/// A text without the apostrophe that [`text_cell`] gave it.
pub(super) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_like_formula(rest)).unwrap_or(cell)
}
