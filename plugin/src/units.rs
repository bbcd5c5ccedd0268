//! Values as people read and type them, in the command's units.

use earspan_dsp::internal::mixer::OFF_DB;
use earspan_dsp::{Control, Unit};

/// An azimuth with its side, since a sign is easily misread.
pub fn side(azimuth: f32, decimals: usize) -> String {
    let size = format!("{:.decimals$}", azimuth.abs());
    match size.parse::<f32>() {
        Ok(0.0 | 180.0) => format!("{size}°"),
        _ => format!("{size}° {}", if azimuth > 0.0 { 'L' } else { 'R' }),
    }
}

pub fn show(unit: Unit, value: f32) -> String {
    // Adding zero turns a rounded −0 into 0.
    let tenths = (value * 10.0).round() / 10.0 + 0.0;
    match unit {
        Unit::Azimuth if value <= -179.95 => "180.0° R".into(),
        Unit::Azimuth => side(value, 1),
        Unit::Degrees => format!("{tenths:.1}°"),
        Unit::Decibels => format!("{tenths:.1} dB"),
        Unit::Percent => format!("{value:.0} %"),
        Unit::Metres => format!("{value:.2} m"),
        _ => format!("{value:.2} ×"),
    }
}

/// A control's value. The lowest level of a strip is silence.
pub fn show_for(control: Control, value: f32) -> String {
    if control.is_of_mixer() && value <= OFF_DB { "off".into() } else { show(control.spec().unit, value) }
}

/// What was typed for a control. Depth is a cut, which engineers write with a minus as often as without.
pub fn parse_for(control: Control, text: &str) -> Option<f32> {
    if control.is_of_mixer() && ["off", "-inf"].iter().any(|word| text.trim().to_lowercase().starts_with(word)) {
        return Some(OFF_DB);
    }
    let value = parse(control.spec().unit, text)?;
    Some(if control == Control::FocusDepth { value.abs() } else { value })
}

/// A number with or without its unit. An azimuth is positive to the left, or has L or R before or after it.
fn parse(unit: Unit, text: &str) -> Option<f32> {
    let text = text.to_lowercase().replace(',', ".").replace('−', "-");
    let is_numeric = |letter: char| letter.is_ascii_digit() || "+-.".contains(letter);
    let value: f32 = text.trim_matches(|letter| !is_numeric(letter)).parse().ok()?;
    let has = |words: [&str; 2]| text.split(|letter: char| !letter.is_alphabetic()).any(|word| words.contains(&word));
    let value = match unit {
        Unit::Azimuth if has(["r", "right"]) => -value.abs(),
        Unit::Azimuth if has(["l", "left"]) => value.abs(),
        _ => value,
    };
    value.is_finite().then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_values_are_in_the_commands_units() {
        for (text, value) in [("-30", -30.0), ("30 R", -30.0), ("r30", -30.0), ("12,5° L", 12.5), ("30 degrees", 30.0)]
        {
            assert_eq!(parse(Unit::Azimuth, text), Some(value), "{text}");
        }
        assert_eq!(parse(Unit::Decibels, "−6 dB"), Some(-6.0));
        assert_eq!(parse(Unit::Times, "nan"), None);
    }

    #[test]
    fn only_a_strip_is_off() {
        assert_eq!([-60.0, -59.0].map(|db| show_for(Control::Seat3Level, db)), ["off", "-59.0 dB"]);
        assert_eq!([Control::RestLevel, Control::Output].map(|it| parse_for(it, " Off")), [Some(-60.0), None]);
    }

    #[test]
    fn what_is_shown_can_be_typed() {
        for spec in Control::ALL.iter().map(|control| control.spec()) {
            for value in [spec.min, spec.default, spec.max] {
                assert_eq!(parse(spec.unit, &show(spec.unit, value)), Some(value), "{}", spec.name);
            }
        }
    }
}
