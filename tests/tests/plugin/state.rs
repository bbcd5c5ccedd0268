//! What a project saves, and what happens when it is loaded.

use earspan_design::Preset;
use earspan_dsp::Control::{self, *};
use earspan_tests::host::{Plugin, state_json};
use earspan_tests::sound::{RATE_HZ, SECOND, click_db, error_db, part, tone};

use crate::{active, desk, scene};

const PAIR: &str = "setting,value\nspacing,0.3\nband,700";

#[test]
fn a_state_loaded_while_active_sounds_from_the_first_frame() {
    let mut original = active();
    original.restore_setup(PAIR);
    original.play(&scene(), &[512], &[(0, Factor, 3.5), (0, Sector, 30.0)]);
    let mut restored = active();
    assert!(restored.restore(&original.save()));
    let wanted = desk().process("expand --fixed --spacing 0.3 --band 700 --factor 3.5 --sector 30", &scene());
    assert!(error_db(&wanted, &restored.bounce(&scene(), &[512], &[])) < -100.0);
}

#[test]
fn a_state_loaded_while_playing_fades_in_without_a_click() {
    let (sound, half) = (vec![tone(500.0, 2e-4, SECOND), tone(500.0, 0.0, SECOND)], SECOND / 2);
    let mut plugin = active();
    let before = plugin.play(&part(&sound, 0..half), &[100], &[]);
    plugin.restore_setup(PAIR);
    let after = plugin.play(&part(&sound, half..SECOND), &[100], &[]);
    let out = [0, 1].map(|ear| [&before[ear][..], &after[ear]].concat()).into();
    assert!(click_db(&part(&out, 4000..SECOND), 500.0) < -90.0);

    let (latency, settled) = (plugin.latency(), half + SECOND / 10);
    let wanted = desk().process("expand --fixed --spacing 0.3 --band 700", &sound);
    assert!(error_db(&part(&wanted, settled - latency..SECOND - latency), &part(&out, settled..SECOND)) < -100.0);
}

/// Each parameter that the first release lacked, away from its default.
const LATER: [(usize, Control, f32); 6] =
    [(0, Expand, 0.0), (0, Lock, 1.0), (0, Remove, 1.0), (0, Yaw, 90.0), (0, Pitch, 45.0), (0, Roll, -90.0)];

#[test]
fn an_old_state_resets_the_parameters_that_it_lacks() {
    for name in ["format-1-own-head", "format-1-steered", "format-1-two-talkers"] {
        let state = std::fs::read(format!("{}/saved/{name}/state.clap", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let [mut used, mut fresh] = [active(), active()];
        used.play(&scene(), &[512], &LATER);
        assert!(used.restore(&state) && fresh.restore(&state));
        assert!(state_json(&used.save()) == state_json(&fresh.save()), "{name}");
        used.reset();
        fresh.reset();
        assert!(error_db(&fresh.play(&scene(), &[512], &[]), &used.play(&scene(), &[512], &[])) < -100.0, "{name}");
    }
}

#[test]
fn a_new_instance_hands_its_input_through_to_the_bit() {
    for setup in ["format,4", "studio,on", "stereo,on"] {
        let mut plugin = Plugin::beside_test();
        plugin.restore_setup(&format!("setting,value\n{setup}"));
        assert!(plugin.activate(RATE_HZ).bounce(&scene(), &[512], &[]) == scene(), "{setup}");
    }
}

#[test]
fn what_a_preset_leaves_out_has_the_default_of_its_format() {
    for (row, factor, follow) in
        [("format,1", 2.0, 0.0), ("format,3", 2.0, 0.0), ("format,4", 1.0, 1.0), ("mix,100", 1.0, 1.0)]
    {
        let preset = Preset::from_table(format!("setting,value\n{row}").as_bytes()).unwrap();
        assert_eq!([Factor, Follow].map(|control| preset.settings.get(control)), [factor, follow], "{row}");
        assert!(preset.to_table().contains("\nformat,4,"));
    }
}
