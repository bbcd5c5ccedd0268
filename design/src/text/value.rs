//! Reads a value as people write it, in a table, on the command line or in the editor: `+6 dB`, `30 R`, `off`, `0:06.5`.

use earspan_dsp::mixer::OFF_DB;

use super::number::{Fault, Marks};

const DEGREES: &[&str] = &["degrees", "degree", "deg", "°", "º"];
/// The last words of the names of angles that have a left and a right.
const AZIMUTHS: &[&str] =
    &["azimuth", "azimuths", "positions", "lateral", "centre", "center", "from", "to", "aim", "yaw", "shift"];

/// The last words of the names that share a unit, and its spellings, with the one for messages first.
const UNITS: [(&[&str], &[&str]); 10] = [
    (&["time"], &["seconds", "second", "secs", "sec", "s"]),
    (&["offset"], &["milliseconds", "ms"]),
    (&["x", "y", "z", "spacing", "distance", "mics"], &["metres", "meters", "metre", "meter", "m"]),
    (AZIMUTHS, DEGREES),
    (&["elevation", "sector", "width", "pitch", "roll"], DEGREES),
    (&["band", "below"], &["Hz", "hertz"]),
    (&["loudness"], &["LUFS"]),
    (&["gain", "depth", "output", "level", "denoise", "dereverb"], &["dB", "decibels"]),
    (&["mix"], &["percent", "%"]),
    (&["factor"], &["plain numbers", "x", "×"]),
];

fn last_word(name: &str) -> &str {
    name.rsplit(['-', '_']).next().unwrap_or(name)
}

/// The spellings of the unit of a column or a setting.
pub(super) fn spellings(name: &str) -> &'static [&'static str] {
    UNITS.iter().find(|(words, _)| words.contains(&last_word(name))).map_or(&[], |(_, spellings)| spellings)
}

/// Whether a word is any unit.
pub(super) fn is_unit(word: &str) -> bool {
    UNITS.iter().any(|(_, spellings)| spellings.contains(&word))
}

/// The words before a number, the number, and the words after it.
pub(super) fn split(text: &str) -> [&str; 3] {
    let rest = text.trim_start_matches(|c: char| c.is_alphabetic() || c.is_whitespace());
    let number = rest.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
    [text[..text.len() - rest.len()].trim(), number, rest[number.len()..].trim()]
}

/// The value of the column or the setting of this name. Any unit but its own is refused.
pub(super) fn read(name: &str, text: &str, marks: &Marks) -> Result<f64, Fault> {
    let kind = last_word(name);
    if kind == "level" && ["off", "-inf", "−inf", "-∞", "−∞"].iter().any(|word| text.to_lowercase().starts_with(word))
    {
        return Ok(OFF_DB.into());
    }
    if ["denoise", "dereverb"].contains(&kind) && text.eq_ignore_ascii_case("off") {
        return Ok(0.0);
    }
    let [before, number, after] = split(text);
    let mut value = if kind == "time" && number.contains(':') { clock(number)? } else { marks.parse(number)? };
    let after = after.replace('°', "° ");
    for word in before.split_whitespace().chain(after.split_whitespace()) {
        match word.to_lowercase().as_str() {
            "l" | "left" if AZIMUTHS.contains(&kind) => value = value.abs(),
            "r" | "right" if AZIMUTHS.contains(&kind) => value = -value.abs(),
            _ if spellings(name).iter().any(|unit| unit.eq_ignore_ascii_case(word)) => {}
            _ => return Err(Fault::NotANumber),
        }
    }
    // These are cuts, which engineers write with a minus as often as without.
    Ok(if ["depth", "denoise", "dereverb"].contains(&kind) { value.abs() } else { value })
}

/// The seconds of `minutes:seconds` or `hours:minutes:seconds`.
fn clock(text: &str) -> Result<f64, Fault> {
    let (wholes, seconds) = text.rsplit_once(':').ok_or(Fault::NotANumber)?;
    let wholes: Result<Vec<u32>, _> = wholes.split(':').map(str::parse).collect();
    match (wholes.as_deref(), seconds.replace(',', ".").parse()) {
        (Ok(&[minutes]), Ok(seconds @ 0.0..60.0)) => Ok(60.0 * f64::from(minutes) + seconds),
        (Ok(&[hours, minutes @ 0..60]), Ok(seconds @ 0.0..60.0)) => {
            Ok(3600.0 * f64::from(hours) + 60.0 * f64::from(minutes) + seconds)
        }
        _ => Err(Fault::NotANumber),
    }
}

/// A single value that was typed for the setting of this name. A comma in it marks decimals.
pub fn typed(name: &str, text: &str) -> Option<f32> {
    Some(typed_precisely(name, text)? as f32).filter(|value| value.is_finite())
}

/// The same with enough digits for a time in a long take.
pub fn typed_precisely(name: &str, text: &str) -> Option<f64> {
    read(name, text.trim().replace(',', ".").as_str(), &Marks::POINT).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_as_people_write_them() {
        for (name, text, value) in [
            ("move-to", "-30", -30.0),
            ("azimuth", "30 R", -30.0),
            ("yaw", "r30", -30.0),
            ("centre", "12,5°L", 12.5),
            ("aim", "30 degrees", 30.0),
            ("output", "−6 dB", -6.0),
            ("seat-1-level", "+6dB", 6.0),
            ("rest-level", " Off", -60.0),
            ("focus-depth", "-20", 20.0),
            ("factor", "x2", 2.0),
            ("denoise", "Off", 0.0),
            ("offset", "-4.4 ms", -4.4),
            ("close_mics", "1.2 m", 1.2),
            ("positions", "40 R", -40.0),
            ("loudness", "-23 LUFS", -23.0),
            ("time", "0:06.500", 6.5),
            ("time", "1:02:03,25", 3723.25),
        ] {
            assert_eq!(typed(name, text), Some(value), "{text}");
        }
    }

    #[test]
    fn another_unit_is_refused() {
        let wrong = [("time", "500 ms"), ("yaw", "1 rad"), ("width", "30 R"), ("output", "off"), ("factor", "nan")];
        for (name, text) in wrong.into_iter().chain([("time", "0:75"), ("time", "0:00:06:12"), ("mix", "1:30")]) {
            assert_eq!(typed(name, text), None, "{text}");
        }
    }
}
