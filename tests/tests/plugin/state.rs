//! What a project saves, and what happens when it is loaded.

use earspan_dsp::Control::*;
use earspan_tests::sound::{SECOND, click_db, error_db, part, tone};

use crate::{active, desk, scene};

const PAIR: &str = "setting,value\nspacing,0.3\nband,700";

#[test]
fn a_state_loaded_while_active_sounds_from_the_first_frame() {
    let mut original = active();
    original.restore_setup(PAIR);
    original.play(&scene(), &[512], &[(0, Factor, 3.5), (0, Sector, 30.0)]);
    let mut restored = active();
    assert!(restored.restore(&original.save()));
    let wanted = desk().process("expand --spacing 0.3 --band 700 --factor 3.5 --sector 30", &scene());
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
    let wanted = desk().process("expand --spacing 0.3 --band 700", &sound);
    assert!(error_db(&part(&wanted, settled - latency..SECOND - latency), &part(&out, settled..SECOND)) < -100.0);
}
