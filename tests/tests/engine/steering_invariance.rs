//! What steering's result must not depend on: the level, the frequency, a control's last digit, the microphones' gains.

use earspan_design::{Microphones, Setup};
use earspan_dsp::Control::{self, *};
use earspan_dsp::{Settings, Unit};
use earspan_tests::engine::render;
use earspan_tests::sound::*;
use earspan_tests::studies::separation::{focused, gain_db};

#[test]
fn the_result_is_the_same_at_any_level() {
    let sound = mix(&talkers_in_room(&[30.0, -15.0], 3 * SECOND));
    for settings in [focused(30.0).with(Lock, 1.0), Settings::paper().with(Follow, 1.0)] {
        let at = |gain: f32| scaled(&render(&Setup::default(), &scaled(&sound, gain), |_| settings), 1.0 / gain);
        let usual = at(1.0);
        for gain in [3e-3, 300.0, 1e5] {
            assert!(error_db(&usual, &at(gain)) < -40.0, "at {gain}: {}", error_db(&usual, &at(gain)));
        }
    }
}

#[test]
fn a_glitch_is_forgotten_within_a_second() {
    let voices = talkers(&[30.0, -30.0], 4 * SECOND);
    let mut sound = mix(&voices);
    sound[0][SECOND] = 1e6;
    let out = render(&Setup::default(), &sound, |_| focused(30.0));
    assert!(gain_db(&voices[0], &mix(&voices), &out, 2 * SECOND..4 * SECOND) > 12.0);
}

#[test]
fn a_removed_source_falls_up_to_the_highest_frequency() {
    let setup = Setup { microphones: Microphones::Stereo, ..Setup::default() };
    let centred = vec![noise(1, 2 * SECOND); 2];
    for (setup, sound) in [(setup, centred.clone()), (Setup::default(), heard(&centred[0], 0.0, 0.0))] {
        let out = render(&setup, &sound, |_| focused(0.0).with(Remove, 1.0));
        for hertz in [17_000.0, 19_000.0, 21_500.0] {
            let band = |sound: &Sound| {
                let taps = tone(hertz, 0.0, 256).into_iter().enumerate();
                let taps: Vec<_> =
                    taps.map(|(at, tap)| tap * (at as f32 * std::f32::consts::PI / 256.0).sin().powi(4)).collect();
                energy(&part(&sound.iter().map(|channel| convolve(channel, &taps)).collect(), SECOND..19 * SECOND / 10))
            };
            assert!(decibels(band(&out) / band(&sound)) < -20.0, "{} at {hertz} Hz", setup.describe());
        }
    }
}

#[test]
fn no_control_jumps_as_it_leaves_its_neutral_value() {
    let (setup, sound) = (Setup::default(), mix(&talkers(&[30.0, -15.0], SECOND / 2)));
    let _tables = setup.design(RATE_HZ);
    let neutral = Settings::paper().with(Factor, 1.0).with(FocusDepth, 0.0);
    let fixed = Settings::paper();
    for base in [neutral, fixed, neutral.with(Follow, 1.0), neutral.with(Focus, 1.0), neutral.with(Place, 1.0)] {
        let before = render(&setup, &sound, |_| base);
        for &control in Control::ALL.iter().filter(|control| control.spec().unit != Unit::Switch) {
            let step = if control == Mix {
                -1e-3
            } else if control == Factor {
                1e-5
            } else {
                1e-3
            };
            let error = error_db(&before, &render(&setup, &sound, |_| base.with(control, base.get(control) + step)));
            assert!(error < -60.0, "{control:?} from {base:?}: {error} dB");
        }
    }
}

#[test]
fn ears_that_differ_by_3_db_cost_focus_little() {
    let gain = |ears: [f32; 2]| {
        let uneven =
            |voice: &Sound| voice.iter().zip(ears).flat_map(|(ear, gain)| scaled(&vec![ear.clone()], gain)).collect();
        let voices: Vec<Sound> = talkers_in_room(&[15.0, -15.0], 7 * SECOND).iter().map(uneven).collect();
        let out = render(&Setup::default(), &mix(&voices), |_| focused(15.0));
        gain_db(&voices[0], &mix(&voices), &out, 3 * SECOND..7 * SECOND)
    };
    let gains = [[1.0, 1.0], [1.0, 0.71], [0.71, 1.0]].map(gain);
    assert!(gains[1].min(gains[2]) > gains[0] - 1.0, "{gains:?}");
}
