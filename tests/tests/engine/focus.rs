//! Focus and Move, and what Follow shares with them.

use earspan_design::Setup;
use earspan_dsp::Control::{self, *};
use earspan_dsp::FocusMethod;
use earspan_tests::engine::render;
use earspan_tests::sound::*;
use earspan_tests::studies::moving_image::placed;
use earspan_tests::studies::separation::{self, focused, gain_db};

const FRAMES: usize = 3 * SECOND;

#[test]
fn each_method_parts_what_it_is_for() {
    let gains: Vec<[f64; 2]> = separation::table().into_iter().map(|(_, gains)| gains).collect();
    assert!(gains[0][1] > 12.0 && gains[2][0] > 16.0 && gains[3][0] > 10.0 && gains[4][0] > 6.0, "{gains:?}");
}

#[test]
fn focus_settles_within_half_a_second_of_a_change() {
    let voices = talkers(&[30.0, -30.0], FRAMES);
    let out = render(&Setup::default(), &mix(&voices), |seconds| focused(if seconds < 1.5 { -30.0 } else { 30.0 }));
    let gain = gain_db(&voices[0], &mix(&voices), &out, 2 * SECOND..5 * SECOND / 2);
    assert!(gain > 12.0, "{gain}");
}

#[test]
fn talkers_may_start_late_and_move() {
    let (setup, mut voices) = (Setup::default(), talkers(&[30.0, -30.0], FRAMES));
    voices[0].iter_mut().for_each(|ear| ear[..3 * SECOND / 2].fill(0.0));
    let gain =
        gain_db(&voices[0], &mix(&voices), &render(&setup, &mix(&voices), |_| focused(30.0)), 3 * SECOND / 2..FRAMES);
    assert!(gain > 10.0, "a late start: {gain}");

    let azimuth = |seconds: f32| 15.0 + 15.0 * seconds;
    voices[0] = render(&setup, &vec![talker(0, FRAMES)], |seconds| placed(azimuth(seconds), 0.0));
    let out = render(&setup, &mix(&voices), |seconds| focused(azimuth(seconds)));
    let gain = gain_db(&voices[0], &mix(&voices), &out, SECOND / 2..FRAMES);
    assert!(gain > 8.0, "a move: {gain}");
}

#[test]
fn the_noise_floor_does_not_pump_in_a_pause() {
    let floor = scaled(&vec![noise(1, FRAMES), noise(2, FRAMES)], 1e-3);
    let mut voices = mix(&talkers(&[30.0, -30.0], FRAMES));
    voices.iter_mut().for_each(|ear| ear[SECOND..].fill(0.0));
    let out = render(&Setup::default(), &mix(&[voices, floor.clone()]), |_| focused(30.0));
    let level =
        |tenth: usize| [&out, &floor].map(|sound| energy(&part(sound, tenth * SECOND / 10..(tenth + 1) * SECOND / 10)));
    let levels: Vec<f64> = (12..29).map(level).map(|[out, floor]| decibels(out / floor)).collect();
    assert!(
        levels.iter().all(|&level| level < 0.0) && levels.windows(2).all(|it| (it[0] - it[1]).abs() < 3.0),
        "{levels:?}"
    );
}

#[test]
fn switching_does_not_click() {
    let (setup, sound) = (Setup::default(), heard(&tone(500.0, 0.0, SECOND), 30.0, 0.0));
    let high = heard(&tone(3000.0, 0.0, SECOND), 30.0, 0.0);
    for (switch, azimuth, sound, hertz) in
        [(Focus, -40.0, &sound, 500.0), (Move, 30.0, &sound, 500.0), (Follow, 30.0, &high, 3000.0)]
    {
        let state = |seconds: f32| f32::from((0.3..0.6).contains(&seconds) || (0.8..0.802).contains(&seconds));
        let base = focused(azimuth).with(MoveTo, -60.0).with(Factor, 2.0).with(Focus, f32::from(switch != Follow));
        let out = render(&setup, sound, |seconds| base.with(switch, state(seconds)));
        let click = click_db(&part(&out, 8000..40_000), hertz);
        assert!(click < SMOOTH_DB, "{switch:?}: {click}");
    }
}

#[test]
fn the_gain_is_bounded_on_any_input() {
    let (hiss, silence) = (noise(1, SECOND), vec![0.0; SECOND]);
    let square: Vec<f32> = tone(110.0, 0.0, SECOND).iter().map(|sample| sample.signum()).collect();
    let inputs: [Sound; 6] = [
        vec![hiss.clone(); 2],
        vec![hiss.clone(), silence.clone()],
        vec![hiss.clone(), hiss.iter().map(|sample| -sample).collect()],
        vec![vec![1.0; SECOND], vec![-0.5; SECOND]],
        vec![silence; 2],
        vec![square.clone(), square.iter().rev().copied().collect()],
    ];
    let all: [(Control, f32); 4] = [(Follow, 1.0), (Move, 1.0), (MoveTo, -90.0), (Factor, 4.0)];
    for method in [FocusMethod::Steered, FocusMethod::TwoSource] {
        let setup = Setup { focus_method: method, ..Setup::default() };
        let _shared_tables = setup.design(RATE_HZ);
        for (index, input) in inputs.iter().enumerate() {
            let settings = |seconds: f32| {
                all.iter().fold(focused(180.0 * seconds - 90.0), |all, &(control, value)| all.with(control, value))
            };
            let out = render(&setup, input, settings);
            assert!(energy(&out) <= 10f64.powf(1.8) * energy(input), "{method:?}, input {index}");
        }
    }
}
