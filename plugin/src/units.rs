//! Values as people read and type them, in the command's units.

use earspan_design::text::typed;
use earspan_dsp::mixer::OFF_DB;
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
        Unit::Times | Unit::Switch => format!("{value:.2} ×"),
    }
}

/// A control's value. The lowest level of a strip is silence.
pub fn show_for(control: Control, value: f32) -> String {
    if control.is_level() && value <= OFF_DB { "off".into() } else { show(control.spec().unit, value) }
}

/// What was typed for a control.
pub fn parse_for(control: Control, text: &str) -> Option<f32> {
    typed(control.spec().id, text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_strip_is_off() {
        assert_eq!([-60.0, -59.0].map(|db| show_for(Control::Seat3Level, db)), ["off", "-59.0 dB"]);
        assert_eq!([Control::RestLevel, Control::Output].map(|it| parse_for(it, " Off")), [Some(-60.0), None]);
    }

    #[test]
    fn what_is_shown_can_be_typed() {
        for (control, spec) in Control::ALL.iter().map(|&control| (control, control.spec())) {
            for value in [spec.min, spec.default, spec.max].into_iter().filter(|_| spec.unit != Unit::Switch) {
                assert_eq!(parse_for(control, &show_for(control, value)), Some(value), "{}", spec.name);
            }
        }
    }
}
