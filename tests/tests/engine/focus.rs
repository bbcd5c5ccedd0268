//! Focus and Move, and what Follow shares with them.

use earspan_design::Setup;
use earspan_dsp::Control::{self, *};
use earspan_dsp::FocusMethod;
use earspan_tests::engine::render;
use earspan_tests::sound::*;
use earspan_tests::studies::moving_image::placed;
use earspan_tests::studies::separation::{self, focused, gain_db};

use crate::desk;

const FRAMES: usize = 3 * SECOND;

#[test]
fn each_method_parts_what_it_is_for() {
    let gains: Vec<[f64; 2]> = separation::table().into_iter().map(|(_, gains)| gains).collect();
    assert!(gains[0][1] > 12.0 && gains[2][0] > 16.0 && gains[3][0] > 10.0 && gains[4][0] > 6.0, "{gains:?}");
}

#[test]
fn what_is_inside_the_width_stays_and_the_rest_drops_by_the_depth() {
    let (desk, alone) = (desk(), heard(&talker(0, 2 * SECOND), 30.0, 0.0));
    assert!(error_db(&settled(&alone), &settled(&desk.process("focus --azimuth 10 --width 50", &alone))) < -25.0);
    for (azimuth, depth) in [(10, 0.0), (10, 12.0), (10, 25.0), (-20, 40.0)] {
        let out = desk.process(&format!("focus --azimuth {azimuth} --width 25 --depth {depth}"), &alone);
        let level = decibels(energy(&settled(&out)) / energy(&settled(&alone)));
        assert!((level + depth).abs() < 1.0, "{level} dB at a depth of {depth}");
    }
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
fn move_gives_the_cues_of_the_new_direction() {
    let [here, there] = [40.0, -50.0].map(|azimuth| heard(&noise(1, SECOND), azimuth, 0.0));
    let out = settled(&desk().process("focus --azimuth 35 --depth 0 --move-to -50", &here));
    assert!((itd_us(&out) - itd_us(&there)).abs() < 40.0 && (high_ild_db(&out) - high_ild_db(&there)).abs() < 2.0);
    let other = heard(&noise(2, SECOND), -10.0, 0.0);
    assert!(
        error_db(&settled(&other), &settled(&desk().process("focus --azimuth 35 --depth 0 --move-to -50", &other)))
            < -25.0
    );
}

#[test]
fn follow_adds_the_level_difference_that_the_fixed_lattice_cannot() {
    let (desk, [near, far]) = (desk(), [15.0, 30.0].map(|azimuth| heard(&noise(1, SECOND), azimuth, 0.0)));
    desk.put("warp.csv", "from,to\n0,0\n20,40");
    let share = |arguments| {
        (high_ild_db(&settled(&desk.process(arguments, &near))) - high_ild_db(&near))
            / (high_ild_db(&far) - high_ild_db(&near))
    };
    let shares = ["expand --fixed", "expand --follow", "expand --follow --warp warp.csv"].map(share);
    assert!(shares[0].abs() < 0.05 && shares[1..].iter().all(|share| (0.8..1.3).contains(share)), "{shares:?}");
}

#[test]
fn more_microphones_part_three_talkers_better() {
    let gain = |count: usize| {
        let voices: Vec<Sound> = [0, 10, -10]
            .into_iter()
            .zip(0..)
            .map(|(step, number)| on_line(&talker(number, FRAMES), count, step))
            .collect();
        let ears = |sound: &Sound| sound[count / 2 - 1..=count / 2].to_vec();
        gain_db(
            &ears(&voices[0]),
            &ears(&mix(&voices)),
            &desk().process("focus --spacing 0.14", &mix(&voices)),
            SECOND..FRAMES,
        )
    };
    let gains = [2, 3, 8].map(gain);
    assert!(gains[0] > 2.0 && gains.windows(2).all(|pair| pair[1] > pair[0] + 2.0), "{gains:?}");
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
