//! A recording on some channels of a poly file, or in a file for each channel.

use earspan_tests::command::{Desk, read_wav};
use earspan_tests::sound::*;

use crate::desk;

/// One pair as `pair.wav`, as channels 10 and 3 of `poly.wav` with the right inverted, and as two mono files.
fn desk_with_takes() -> Desk {
    let desk = desk();
    let pair = heard(&noise(1, 12_000), 30.0, 0.0);
    let mut poly = vec![noise(2, pair[0].len()); 12];
    poly[9] = pair[0].clone();
    poly[2] = scaled(&pair, -1.0).remove(1);
    desk.put_sound("pair.wav", &pair);
    desk.put_sound("poly.wav", &poly);
    desk.put_sound("four.wav", &poly[..4].to_vec());
    desk.put_sound("left.wav", &pair[..1].to_vec());
    desk.put_sound("right.wav", &pair[1..].to_vec());
    desk.put("preset.csv", "setting,value\nfactor,3");
    desk
}

const FORMS: [&str; 3] =
    ["poly.wav --channels 10,3 --invert 2", "left.wav right.wav --join", "right.wav left.wav --join --channels 2,1"];

#[test]
fn every_command_hears_the_same_pair_wherever_it_lies() {
    let desk = desk_with_takes();
    for command in ["expand", "focus", "place", "render --preset preset.csv"] {
        desk.run(&format!("{command} pair.wav wanted.wav"));
        for form in FORMS {
            let (inputs, flags) = form.split_once(" --").unwrap();
            desk.run(&format!("{command} {inputs} out.wav --{flags}"));
            let error = error_db(&read_wav(&desk.path("wanted.wav")), &read_wav(&desk.path("out.wav")));
            assert!(error < -100.0, "{command} {form}: {error} dB");
        }
    }
    for form in FORMS {
        assert_eq!(desk.run(&format!("locate {form}")), desk.run("locate pair.wav"), "{form}");
    }
}

#[test]
fn the_advice_names_the_flag_that_helps() {
    let desk = desk_with_takes();
    for (arguments, advice) in [
        ("expand four.wav out.wav", "--channels 3,4"),
        ("expand poly.wav out.wav --spacing 0.1", "--channels"),
        ("place poly.wav out.wav", "--channels"),
        ("locate four.wav", "--channels"),
        ("expand left.wav out.wav", "--join"),
        ("expand left.wav out.wav", "earspan place"),
        ("expand four.wav out.wav --channels 3", "name 2 channels"),
        ("expand four.wav out.wav --channels 4,5", "the last is 4"),
        ("locate left.wav right.wav", "--join"),
        ("expand left.wav right.wav --join", "and then the output"),
        ("expand left.wav right.wav left.wav --join", "would be replaced"),
    ] {
        desk.assert_refused(arguments, advice);
    }
}
