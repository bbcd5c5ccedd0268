//! Whether `locate` says that front and back cannot be told apart.

use earspan_tests::sound::*;
use serde_json::Value;

use crate::desk;

#[test]
fn the_table_the_json_and_the_track_say_where_front_and_back_are_unknown() {
    let (desk, source) = (desk(), noise(1, 2 * SECOND));
    for (sound, flags, is_known) in [
        (heard(&source, 30.0, 0.0), "", true),
        (heard(&source, -150.0, 0.0), "", true),
        (heard(&source, 180.0, 0.0), "", false),
        (heard(&source, 150.0, 0.0), "--below 1250", false),
        (heard(&source, 150.0, 0.0), "--method correlation", false),
        // A delay without a shadow is no head that is known.
        (on_line(&source, 2, 12), "", false),
        (on_line(&source, 2, 12), "--spacing 0.3", false),
    ] {
        desk.put_sound("in.wav", &sound);
        let json = desk.run(&format!("locate in.wav --sources 1 --json --track track.csv {flags}"));
        assert_eq!(serde_json::from_str::<Value>(&json).unwrap()["sources"][0]["front_back_known"], is_known, "{json}");
        let table = desk.run(&format!("locate in.wav --sources 1 {flags}"));
        assert_eq!([table.contains("° or "), table.contains("cannot be told apart")], [!is_known; 2], "{table}");
        let track = std::fs::read_to_string(desk.path("track.csv")).unwrap();
        assert!(track.ends_with(if is_known { ",1\n" } else { ",0\n" }), "{track}");
    }
}

#[test]
fn a_track_is_still_an_automation_table() {
    let desk = desk();
    desk.put_sound("in.wav", &heard(&noise(1, SECOND), 30.0, 0.0));
    desk.run("locate in.wav --track track.csv");
    let output = desk.attempt("focus in.wav out.wav --automation track.csv");
    assert!(output.status.success() && !String::from_utf8_lossy(&output.stderr).contains("front"));
}
