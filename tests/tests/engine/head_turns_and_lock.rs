//! A listener who turns, a talker who walks past Lock, and Expand's switch.

use earspan_design::Setup;
use earspan_dsp::Control::*;
use earspan_dsp::Settings;
use earspan_tests::engine::render;
use earspan_tests::sound::*;
use earspan_tests::studies::moving_image::placed;
use earspan_tests::studies::room::Scene;
use earspan_tests::studies::separation::{focused, gain_db};

fn unexpanded() -> Settings {
    Settings::paper().with(Expand, 0.0)
}

#[test]
fn a_recordings_talkers_stay_where_they_are_dry_and_in_a_room() {
    for scene in [Scene::dry, Scene::in_room].map(|scene| scene(&[30.0, -15.0], &[10.0, -35.0])) {
        let outcome = scene.processed(unexpanded().with(Yaw, 20.0));
        let shares = outcome.shares.unwrap();
        assert!((0.8..1.2).contains(&shares.itd) && (0.6..1.3).contains(&shares.ild), "{outcome:?}");
        assert!(outcome.loudness_lu.abs() < 0.5, "{outcome:?}");
    }
}

/// A head that starts to turn at 180° a second after 0.5 s, from 45° on the right.
fn turning(seconds: f32) -> f32 {
    -45.0 + 180.0 * (seconds - 0.5).max(0.0)
}

#[test]
fn a_quick_turn_is_followed_within_30_ms() {
    let (setup, hiss) = (Setup::default(), noise(1, SECOND));
    for (sound, still) in [(heard(&hiss, 0.0, 0.0), unexpanded()), (vec![hiss.clone()], placed(0.0, 0.0))] {
        let out = render(&setup, &sound, |seconds| still.with(Yaw, turning(seconds)));
        // The head faces the source at 0.75 s. Before the sound does, the left ear leads.
        let lead = |ms: usize| itd_us(&part(&out, (ms - 25) * SECOND / 1000..(ms + 25) * SECOND / 1000));
        // The render has had the latency of 2.7 ms taken out, which a listener would wait for too.
        assert!(lead(745) > 0.0 && lead(777) < 0.0, "{:?}", [745, 760, 770, 777].map(lead));
    }
}

#[test]
fn a_quick_turn_does_not_click() {
    let setup = Setup::default();
    for hertz in [500.0, 3000.0] {
        let source = tone(hertz, 0.0, 3 * SECOND);
        for (sound, still) in [(heard(&source, 10.0, 0.0), unexpanded()), (vec![source.clone()], placed(10.0, 0.0))] {
            let out = render(&setup, &sound, |seconds| still.with(Yaw, 180.0 * (seconds - 0.5).max(0.0)));
            let click = click_db(&part(&out, 8000..3 * SECOND - 2000), hertz);
            assert!(click < SMOOTH_DB, "{hertz} Hz, {} channels: {click}", sound.len());
        }
    }
}

/// A talker on a path, who is silent within some seconds, and another who stands still.
fn walker(path: fn(f32) -> f32, pause: std::ops::Range<usize>, other: f32) -> [Sound; 2] {
    let (setup, mut voice) = (Setup::default(), talker(0, 8 * SECOND));
    voice[pause.start * SECOND..pause.end * SECOND].fill(0.0);
    let walking = render(&setup, &vec![voice], |seconds| placed(path(seconds), 0.0));
    [walking, render(&setup, &vec![talker(1, 8 * SECOND)], |_| placed(other, 0.0))]
}

#[test]
fn lock_keeps_a_talker_who_walks_pauses_or_passes_another() {
    type Walk = fn(f32) -> f32;
    let cases: [(Walk, _, _); 3] = [
        (|seconds| -10.0 + 9.0 * seconds, 0..0, -50.0),
        (|seconds| 10.0 + 5.0 * seconds, 2..5, -20.0),
        (|seconds| -50.0 + 14.0 * seconds, 0..0, 0.0),
    ];
    for (path, pause, other) in cases {
        let voices = walker(path, pause, other);
        let gain = |lock| {
            let out = render(&Setup::default(), &mix(&voices), |_| focused(path(0.0)).with(Lock, lock));
            gain_db(&voices[0], &mix(&voices), &out, 13 * SECOND / 2..8 * SECOND)
        };
        let [locked, left] = [1.0, 0.0].map(gain);
        assert!(locked > 10.0 && left < 3.0, "beside {other}°: {locked} dB with Lock, {left} dB without");
    }
}

#[test]
fn the_engine_tells_where_lock_is() {
    let mut engine = earspan_dsp::Engine::new(&Setup::default().design(RATE_HZ).unwrap());
    for (lock, wanted) in [(1.0, Some(30.0)), (0.0, None)] {
        engine.set(&focused(18.0).with(Lock, lock));
        let mut sound = heard(&talker(0, SECOND), 30.0, 0.0);
        engine.process(&mut sound.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        assert_eq!(engine.locked_azimuth().map(|azimuth| 3.0 * (azimuth / 3.0).round()), wanted);
    }
}

#[test]
fn moving_the_azimuth_points_lock_anew() {
    let voices = talkers_in_room(&[30.0, -30.0], 6 * SECOND);
    let settings = |seconds: f32| focused(if seconds < 3.0 { 22.0 } else { -38.0 }).with(Lock, 1.0);
    let out = render(&Setup::default(), &mix(&voices), settings);
    let gains = [(0, 1), (1, 4)]
        .map(|(it, from)| gain_db(&voices[it], &mix(&voices), &out, from * SECOND..(from + 2) * SECOND));
    assert!(gains.iter().all(|&gain| gain > 2.5), "{gains:?}");
}

#[test]
fn expands_switch_includes_follow_and_does_not_click() {
    let (setup, sound) = (Setup::default(), heard(&tone(500.0, 0.0, SECOND), 15.0, 0.0));
    for follow in [0.0, 1.0] {
        let on = Settings::paper().with(Factor, 3.0).with(Follow, follow);
        assert!(error_db(&sound, &render(&setup, &sound, |_| on.with(Expand, 0.0))) < -120.0);
        let out = render(&setup, &sound, |seconds| on.with(Expand, f32::from(!(0.3..0.6).contains(&seconds))));
        assert!(error_db(&part(&sound, 16_000..26_000), &part(&out, 16_000..26_000)) < -120.0);
        assert!(click_db(&part(&out, 8000..40_000), 500.0) < SMOOTH_DB);
    }
}
