//! The built VST3 in a host: its sound, its automation and its tail.

use std::sync::atomic::Ordering::Relaxed;

use earspan_dsp::Control::*;
use earspan_tests::editors::Editor;
use earspan_tests::host::{Plugin, library_beside_test, with_field};
use earspan_tests::sound::*;
use earspan_tests::vst3::Vst3;

use crate::{desk, scene};

pub fn active() -> Vst3 {
    let vst3 = Vst3::load(&library_beside_test());
    vst3.restore(&Plugin::beside_test().with_paper_settings().save()[8..]);
    vst3.activate(RATE_HZ);
    vst3
}

#[test]
fn the_vst3_sounds_like_earspan_expand() {
    assert!(error_db(&desk().process("expand --fixed", &scene()), &active().bounce(&scene(), 512, &[])) < -120.0);
}

/// As the specification has it, a host sends each corner of the curve, and its value at the end of each block.
#[test]
fn automation_runs_straight_between_points_in_any_blocks() {
    let desk = desk();
    desk.put("moves.csv", "time,factor\n0,1\n0.5,4\n0.75,2\n");
    let wanted = desk.process("expand --fixed --automation moves.csv", &scene());
    let factor = |time: f32| if time < 0.5 { 1.0 + 6.0 * time } else { 8.0 - 8.0 * time.min(0.75) };
    for block in [4096, 1000, 37] {
        let ends = (block - 1..2 * SECOND).step_by(block);
        let mut frames: Vec<usize> = ends.chain([0, SECOND / 2, SECOND * 3 / 4]).collect();
        frames.sort();
        let points: Vec<_> =
            frames.iter().map(|&frame| (frame, Factor, factor(frame as f32 / SECOND as f32))).collect();
        let error = error_db(&wanted, &active().bounce(&scene(), block, &points));
        assert!(error < -100.0, "{error} dB in blocks of {block}");
    }
}

#[test]
fn a_switch_changes_at_its_point_and_an_azimuth_takes_the_short_way() {
    let sound = vec![noise(1, SECOND / 4); 2];
    let start = [(0, Place, 1.0), (0, PlaceAzimuth, 179.0)];
    let played = |last| active().bounce(&sound, 4096, &[start[0], start[1], last]);
    let before = |sound: Sound| part(&sound, 0..7800);
    let still = || before(played((8000, Mix, 100.0)));
    assert!(before(played((8000, Place, 0.0))) == still());
    assert!(error_db(&still(), &before(played((8000, PlaceAzimuth, -179.0)))) < -10.0);
}

#[test]
fn the_vst3_has_a_tail_before_its_first_block() {
    let [after_setup, after_activation] = Vst3::load(&library_beside_test()).activate(RATE_HZ);
    let mut clap = crate::active();
    clap.play(&vec![noise(1, 256); 2], &[256], &[]);
    assert!(after_setup == after_activation && after_activation >= clap.tail() && clap.tail() > 0);
}

#[test]
fn a_longer_tail_is_told_to_a_clap_host_and_restarts_no_vst3() {
    let (mut clap, mut vst3, sound) = (crate::active(), active(), vec![noise(1, 256); 2]);
    // Place has a head's long responses for a head, and none for a mix.
    let state = clap.save();
    let of_mix = with_field(&state, "setup", "setting,value\nstereo,on");
    assert!(clap.restore(&of_mix));
    vst3.restore(&of_mix[8..]);
    vst3.activate(RATE_HZ);
    clap.activate(RATE_HZ).play(&sound, &[256], &[]);
    let (tail, latency) = (clap.tail(), clap.latency());
    clap.requests.is_tail_changed.store(false, Relaxed);
    clap.play(&sound, &[256], &[]);
    assert!(!clap.requests.is_tail_changed.load(Relaxed));
    let before = (vst3.serve().restarts.load(Relaxed), vst3.tail());

    assert!(clap.restore(&state));
    clap.play(&sound, &[256], &[]);
    assert!(clap.requests.is_tail_changed.load(Relaxed) && clap.tail() > tail && clap.latency() == latency);
    vst3.restore(&state[8..]);
    assert_eq!((vst3.serve().restarts.load(Relaxed), vst3.tail()), before);
}
