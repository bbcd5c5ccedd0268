//! The strips' settings in presets and tables.

use earspan_tests::sound::*;

use crate::desk;

#[test]
fn a_table_takes_what_the_editor_takes() {
    let (desk, sound) = (desk(), mix(&talkers(&[40.0, -30.0], SECOND)));
    let rendered = |rows: &str, time: &str| {
        desk.put("preset.csv", format!("setting,value\nseat-1,40\n{rows}"));
        desk.put("moves.csv", format!("time,seat-2-mute\n{time},on"));
        desk.process("render --preset preset.csv --automation moves.csv", &sound)
    };
    let plain = rendered("seat-2,-30\nseat-1-level,-60\nrest-level,6", "0.5");
    assert!(plain != sound && plain == rendered("seat-2,30 R\nseat-1-level,off\nrest-level,+6 dB", "0:00.500"));
}

#[test]
fn a_strip_that_cannot_act_is_named() {
    let desk = desk();
    desk.put_sound("in.wav", &vec![noise(1, 100); 2]);
    for (rows, said) in [
        ("seat-1,40\nseat-2-mute,on", "warning: seat-2-mute has no effect: add the row seat-2 with its azimuth\n"),
        (
            "seat-1,40\nseat-1-level,3\nplace,on",
            "warning: seat-1-level has no effect: the mixer does not act while Place is on\n",
        ),
        ("seat-1,40\nseat-1-level,3", ""),
    ] {
        desk.put("preset.csv", format!("setting,value\n{rows}"));
        assert_eq!(String::from_utf8_lossy(&desk.attempt("render in.wav out.wav --preset preset.csv").stderr), said);
    }
}
