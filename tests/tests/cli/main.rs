//! The command, through files and flags.

mod bad_input;
mod balance;
mod channels;
mod expand;
mod faulty_microphones;
mod ffmpeg;
mod focus;
mod front_back_ambiguity;
mod hints;
mod locate;
mod locate_at_any_level;
mod mixes_and_pairs;
mod overwriting;
mod place;
mod recognition;
mod source_levels;
mod split;
mod strips;
mod warnings_and_hashes;

use earspan_tests::command::Desk;

fn desk() -> Desk {
    Desk::new(env!("CARGO_BIN_EXE_earspan-tested"))
}

#[test]
fn the_reference_has_every_controls_range_and_default() {
    let page = include_str!("../../../docs/reference.md");
    for spec in earspan_dsp::Control::ALL.iter().map(|control| control.spec()) {
        // The six seats share a row.
        let start = format!("| {} |", spec.name.replace(|it: char| it.is_ascii_digit(), "N"));
        let row = page.lines().find(|row| row.starts_with(&start) && row.contains(&format!("`{}`", spec.id))).unwrap();
        let values = format!("| {} to {} | {} |", spec.min, spec.max, spec.default);
        let states = format!("| off or on | {} |", if spec.default > 0.0 { "on" } else { "off" });
        assert!(row.ends_with(if spec.unit == earspan_dsp::Unit::Switch { &states } else { &values }), "{row}");
    }
}
