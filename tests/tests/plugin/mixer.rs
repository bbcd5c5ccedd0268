//! The mixer in both formats: the command's samples, and a project that is saved and opened again.

use earspan_dsp::Control::{self, *};
use earspan_tests::conversation::Conversation;
use earspan_tests::host::{Plugin, state_json};
use earspan_tests::sound::*;

use crate::{active, desk};

const SEATS: &str = "setting,value\nformat,3\nseat-1,35\nseat-1-name,\"Ann, the host\"\nseat-2,0\nseat-5,-40\n";
const STRIPS: [(Control, f32); 3] = [(Seat1Level, 6.0), (Seat5Mute, 1.0), (RestLevel, -6.0)];

#[test]
fn a_reopened_project_gives_the_samples_of_render_in_both_formats_and_both_modes() {
    let (desk, sound) = (desk(), Conversation::new(&[35.0, 0.0, -40.0], 9, -0.8..-0.3).sound);
    let changes = STRIPS.map(|(control, value)| (0, control, value));
    for mode in ["studio,off", "studio,on"] {
        desk.put("mix.csv", format!("{SEATS}{mode}\nseat-1-level,6\nseat-5-mute,on\nrest-level,-6\n"));
        let wanted = desk.process("render --preset mix.csv", &sound);
        assert!(error_db(&desk.process("expand --fixed", &sound), &wanted) > -10.0, "the strips have an effect");
        let mut first = active();
        first.restore_setup(&format!("{SEATS}{mode}"));
        assert!(error_db(&wanted, &first.bounce(&sound, &[512], &changes)) < -100.0, "{mode}");

        let (saved, mut clap, vst3) = (first.save(), Plugin::beside_test(), crate::vst3::active());
        assert!(clap.restore(&saved));
        assert!(error_db(&wanted, &clap.activate(RATE_HZ).bounce(&sound, &[1, 37, 4096], &[])) < -100.0, "{mode}");
        let setup = state_json(&clap.save())["fields"]["setup"].as_str().unwrap().to_owned();
        assert!(SEATS.lines().skip(2).all(|row| setup.contains(row)), "{setup}");
        vst3.restore(&saved[8..]);
        vst3.activate(RATE_HZ);
        assert!(error_db(&wanted, &vst3.bounce(&sound, 1000, &[])) < -100.0, "{mode}");
    }
}

#[test]
fn a_state_without_seats_takes_them_away() {
    let mut plugin = active();
    let plain = plugin.save();
    plugin.restore_setup(SEATS);
    assert!(plugin.restore(&plain));
    let setup = state_json(&plugin.save())["fields"]["setup"].as_str().unwrap().to_owned();
    assert!(!setup.contains("seat"));
    assert!(plugin.parse(Seat3Level, "off").is_some_and(|db| db == -60.0));
}
