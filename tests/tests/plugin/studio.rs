//! Studio in a host: the switch, the latency, the tail, and the command's sound.

use std::sync::atomic::Ordering::Relaxed;

use earspan_dsp::Control::*;
use earspan_tests::host::{Change, Plugin};
use earspan_tests::sound::*;

use crate::{active, desk, scene};

const LIVE: &str = "setting,value";
pub const STUDIO: &str = "setting,value\nformat,3\nstudio,on";
const FOCUSED: [Change; 3] = [(0, Expand, 0.0), (0, Focus, 1.0), (0, FocusAzimuth, 45.0)];

pub fn in_studio() -> Plugin {
    let mut plugin = Plugin::beside_test().with_paper_settings();
    plugin.restore_setup(STUDIO);
    plugin.activate(RATE_HZ);
    plugin
}

#[test]
fn a_running_instance_is_switched_both_ways_with_one_restart_each_and_no_step() {
    let (mut plugin, sound) = (active(), vec![tone(100.0, 0.002, SECOND); 2]);
    let steepest = |channel: &[f32]| channel.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    plugin.play(&sound, &[256], &[(0, Expand, 0.0)]);
    for (count, setup, seconds) in [(1, STUDIO, 0.35..0.45), (2, LIVE, 0.002..0.003)] {
        plugin.restore_setup(setup);
        let (out, latency) = (plugin.play(&sound, &[256], &[]), plugin.latency());
        assert!(seconds.contains(&(latency as f32 / SECOND as f32)) && plugin.requests.restarts.load(Relaxed) == count);
        assert!(error_db(&part(&sound, 1000..SECOND - latency), &part(&out, 1000 + latency..SECOND)) < -100.0);
        assert!(steepest(&out[0]) < 1.1 * steepest(&sound[0]));
    }
}

#[test]
fn a_host_that_never_restarts_keeps_the_mode_whose_latency_it_has() {
    let (mut plugin, mut untouched) = (active(), active());
    plugin.honours_restarts = false;
    for setup in [LIVE, STUDIO, &format!("{STUDIO}\nband,700"), LIVE] {
        plugin.restore_setup(setup);
        assert!(error_db(&untouched.play(&scene(), &[256], &[]), &plugin.play(&scene(), &[256], &[])) < -100.0);
    }
}

#[test]
fn studio_equals_the_command_in_any_blocks() {
    let sound = mix(&talkers_in_room(&[45.0, 0.0], 3 * SECOND));
    let played = in_studio().bounce(&sound, &[512], &FOCUSED);
    assert!(error_db(&desk().process("focus --azimuth 45 --studio", &sound), &played) < -100.0);
    assert!(error_db(&active().bounce(&sound, &[512], &FOCUSED), &played) > -30.0, "the mode has an effect");
    let mut loaded_while_active = active();
    loaded_while_active.restore_setup(STUDIO);
    assert!(played == loaded_while_active.bounce(&sound, &[1, 37, 4096, 64, 3], &FOCUSED));
}

#[test]
fn automated_bypass_mix_and_output_act_on_the_same_sound_as_in_live() {
    let changes = [(5000, Bypass, 1.0), (12_000, Bypass, 0.0), (20_000, Mix, 30.0), (30_000, Output, -6.0)];
    assert!(in_studio().bounce(&scene(), &[512], &changes) == active().bounce(&scene(), &[512], &changes));
}

#[test]
fn a_mute_holds_while_the_same_state_is_loaded_again() {
    let (mut plugin, sound) = (Plugin::beside_test(), heard_in_room(&talker(0, 4 * SECOND), 40.0));
    plugin.restore_setup("setting,value\nstudio,on\nseat-1,40\nseat-2,0");
    plugin.activate(RATE_HZ).play(&part(&sound, 0..2 * SECOND), &[256], &[(0, Seat1Mute, 1.0)]);
    let state = plugin.save();
    assert!(plugin.restore(&state));
    let level = decibels(energy(&plugin.play(&part(&sound, 2 * SECOND..4 * SECOND), &[256], &[])) / energy(&sound));
    assert!(level < -22.0, "{level} dB");
}

#[test]
fn a_mono_track_is_denoised_as_the_command_does_it() {
    let mono = mix(&[vec![talker(0, 2 * SECOND)], vec![ambience(1, 2 * SECOND).remove(0)]]);
    let mut plugin = Plugin::beside_test().with_layout(1, 1);
    plugin.restore_setup(STUDIO);
    let played = plugin.activate(RATE_HZ).bounce(&mono, &[512], &[(0, Denoise, 20.0), (0, Factor, 3.0)]);
    assert!(
        error_db(&desk().process("render --denoise 20", &mono), &played) < -100.0 && error_db(&mono, &played) > -10.0
    );
}

#[test]
fn it_sleeps_only_when_the_sound_has_ended() {
    let (mut plugin, silence) = (in_studio(), |frames| vec![vec![0.0; frames]; 2]);
    let tail = plugin.tail();
    plugin.play(&mix(&talkers_in_room(&[45.0, 0.0], 2 * SECOND)), &[256], &FOCUSED);
    assert!(energy(&plugin.play(&silence(tail - 1), &[256], &[])) > 0.1 && plugin.is_awake);
    assert!(energy(&plugin.play(&silence(SECOND / 2), &[256], &[])) < 1e-10 && !plugin.is_awake);
}

#[test]
fn an_edit_is_heard_after_the_latency() {
    let mut plugin = in_studio();
    plugin.play(&scene(), &[256], &[]);
    plugin.restore_setup(&format!("{STUDIO}\nband,700"));
    let (heard, wanted) = (SECOND / 10..SECOND, desk().process("expand --fixed --band 700", &scene()));
    assert!(error_db(&part(&wanted, heard.clone()), &part(&plugin.bounce(&scene(), &[256], &[]), heard)) < -100.0);
}
