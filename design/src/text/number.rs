//! Reads numbers with either decimal mark.
//!
//! Only a form such as `1,250` or `1.250` is ambiguous. The table's other numbers decide it, and failing those its
//! separator: spreadsheets use semicolons where the comma marks decimals.

/// No number is longer, so longer cells need not be looked at.
const LONGEST_BYTES: usize = 400;

/// Why a cell has no value.
pub enum Fault {
    NotANumber,
    Ambiguous,
}

/// What a table has shown about its decimal mark.
#[derive(Clone, Debug)]
pub struct Marks {
    has_decimal_point: bool,
    has_decimal_comma: bool,
    has_semicolons: bool,
}

impl Marks {
    /// For a text whose decimal mark is the point.
    pub const POINT: Self = Self { has_decimal_point: true, has_decimal_comma: false, has_semicolons: false };

    /// Starts with what the separator shows.
    pub fn new(separator: u8) -> Self {
        Self { has_decimal_point: false, has_decimal_comma: false, has_semicolons: separator == b';' }
    }

    /// Learns from a cell, if it is a number whose decimal mark is unambiguous.
    pub fn observe(&mut self, cell: &str) {
        let is_news = |mark, seen: bool| !seen && cell.len() <= LONGEST_BYTES && cell.contains::<char>(mark);
        if is_news('.', self.has_decimal_point) || is_news(',', self.has_decimal_comma) {
            match (value(cell, '.'), value(cell, ',')) {
                (Some(_), None) => self.has_decimal_point = true,
                (None, Some(_)) => self.has_decimal_comma = true,
                _ => {}
            }
        }
    }

    /// The finite number in a cell.
    pub fn parse(&self, cell: &str) -> Result<f64, Fault> {
        match (value(cell, '.'), value(cell, ',')) {
            (None, None) => Err(Fault::NotANumber),
            (Some(with_point), Some(with_comma)) if with_point != with_comma => {
                let (points, commas) = match (self.has_decimal_point, self.has_decimal_comma) {
                    (false, false) => (!self.has_semicolons, self.has_semicolons),
                    seen => seen,
                };
                // A lone mark is never taken for thousands: a typo would scale the value by 1000.
                match (cell.contains('.'), points, commas) {
                    (true, true, false) => Ok(with_point),
                    (false, false, true) => Ok(with_comma),
                    _ => Err(Fault::Ambiguous),
                }
            }
            (Some(number), _) | (_, Some(number)) => Ok(number),
        }
    }
}

/// The value of a cell if `decimal` is its decimal mark. Any other mark must set off thousands.
fn value(cell: &str, decimal: char) -> Option<f64> {
    let (sign, digits) = match cell.strip_prefix(['-', '−', '–', '‐', '‑']) {
        Some(digits) => (-1.0, digits.trim_start()),
        None => (1.0, cell.strip_prefix('+').unwrap_or(cell)),
    };
    if cell.len() > LONGEST_BYTES || !digits.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let is_group_mark = |c: char| matches!(c, '.' | ',' | '\'' | '’') || c.is_whitespace();
    let number: f64 = if whole.contains(is_group_mark) {
        let mut groups = whole.split(is_group_mark);
        let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let leads = groups.next().is_some_and(|first| first.len() <= 3 && is_digits(first) && !first.starts_with('0'));
        if !leads || !groups.all(|group| group.len() == 3 && is_digits(group)) {
            return None;
        }
        format!("{}.{fraction}", whole.replace(is_group_mark, "")).parse().ok()?
    } else if decimal == ',' && whole.len() < digits.len() {
        format!("{whole}.{fraction}").parse().ok()?
    } else {
        digits.parse().ok()?
    };
    number.is_finite().then_some(sign * number)
}
