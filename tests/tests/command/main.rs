//! The command, through files and flags.

mod any_level;
mod channels;
mod conversation;
mod counting;
mod expand;
mod faulty;
mod ffmpeg;
mod files;
mod focus;
mod follow;
mod front_back;
mod hints;
mod keeping;
mod levels;
mod live;
mod locate;
mod mixer;
mod place;
mod room;
mod split;
mod steering;
mod stereo;
mod studio;
mod takes;
mod threads;

use earspan_tests::command::Desk;

fn desk() -> Desk {
    Desk::new(env!("CARGO_BIN_EXE_earspan-tested"))
}

#[test]
fn the_reference_has_every_controls_range_and_default() {
    let page = include_str!("../../../docs/reference.md");
    for spec in earspan_dsp::Control::ALL.iter().map(|control| control.spec()) {
        let row = page.lines().find(|row| row.starts_with(&format!("| {} | `{}` |", spec.name, spec.id))).unwrap();
        let values = format!("| {} to {} | {} |", spec.min, spec.max, spec.default);
        let states = format!("| off or on | {} |", if spec.default > 0.0 { "on" } else { "off" });
        assert!(row.ends_with(if spec.unit == earspan_dsp::Unit::Switch { &states } else { &values }), "{row}");
    }
}
