//! `focus`, Remove, Yaw and Studio through their flags.

use earspan_design::{Preset, Setup};
use earspan_tests::engine::render;
use earspan_tests::measures::direct_cues;
use earspan_tests::sound::*;
use earspan_tests::studies::separation::{focused, gain_db};

use crate::desk;

const FRAMES: usize = 3 * SECOND;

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
fn a_placed_source_stays_where_it_is_in_the_room() {
    let (desk, hiss) = (desk(), vec![noise(1, SECOND / 4)]);
    for (turned, heard_at) in [
        ("--azimuth 170 --yaw=-40", "--azimuth=-150"),
        ("--elevation 10 --pitch 40", "--elevation=-30"),
        ("--azimuth=-90 --roll 30", "--azimuth=-90 --elevation 30"),
        // Turned to the left and lying on the right ear, a listener has the zenith on their left.
        ("--elevation 90 --yaw 90 --roll 90", "--azimuth 90"),
        ("--azimuth 90 --yaw 90 --pitch 30 --roll 90", "--azimuth=-30"),
    ] {
        let [got, wanted] = [turned, heard_at].map(|flags| desk.process(&format!("place {flags}"), &hiss));
        assert!(error_db(&wanted, &got) < -60.0, "{turned}");
    }
}

#[test]
fn yaw_comes_after_expand_and_mirrors_what_passes_an_ear() {
    let (desk, dry) = (desk(), vec![talker(0, 2 * SECOND)]);
    for (flags, azimuth) in [("--fixed --yaw 50", -20.0), ("--follow --yaw 50", -20.0), ("--factor 1 --yaw=-135", 30.0)]
    {
        let out = desk.process(&format!("expand {flags}"), &heard(&dry[0], 15.0, 0.0));
        let [got, wanted] = [out, heard(&dry[0], azimuth, 0.0)].map(|sound| direct_cues(&dry, &sound)[0].itd_us);
        assert!((got - wanted).abs() < 40.0, "{flags}: {got} for {wanted} µs");
    }
}

#[test]
fn remove_lowers_the_focus_by_the_depth_and_keeps_the_rest() {
    let (desk, voices) = (desk(), talkers(&[30.0, -30.0], 3 * SECOND));
    let settled = |sound: &Sound| part(sound, SECOND..3 * SECOND);
    let out = desk.process("focus --azimuth 30 --remove --depth 12", &voices[0]);
    assert!((decibels(energy(&settled(&out)) / energy(&settled(&voices[0]))) + 12.0).abs() < 0.5);
    let out = desk.process("focus --azimuth 30 --remove", &mix(&voices));
    assert!(gain_db(&voices[1], &mix(&voices), &out, SECOND..3 * SECOND) > 16.0);
}

#[test]
fn focus_finds_a_source_between_its_directions_on_omnis_a_metre_apart() {
    // These delays are 38° and 23°, each some 100 µs from the nearest direction: a whole period at 10 kHz.
    for (delay, azimuth) in [(79, 38), (50, 23)] {
        let (desk, source) = (desk(), on_line(&noise(1, 2 * SECOND), 2, delay));
        let level = |azimuth: i32| {
            let out = desk.process(&format!("focus --spacing 1 --azimuth={azimuth}"), &source);
            let [out, source] = [&out, &source].map(|sound| energy(&part(sound, SECOND / 2..2 * SECOND)));
            decibels(out / source)
        };
        let levels = [azimuth, -40].map(level);
        assert!(levels[0] > -3.0 && levels[1] < -20.0, "from {azimuth}°: {levels:?}");
    }
}

fn studio() -> Setup {
    Setup { studio: true, ..Setup::default() }
}

#[test]
fn the_flag_and_the_preset_give_the_engines_sound() {
    let (desk, sound) = (desk(), mix(&talkers(&[30.0, -15.0], SECOND)));
    let table = Preset::new(studio(), focused(30.0)).to_table();
    assert!(table.contains("\nstudio,on,"));
    desk.put("preset.csv", table);
    for command in ["focus --azimuth 30 --studio", "render --preset preset.csv"] {
        assert!(error_db(&render(&studio(), &sound, |_| focused(30.0)), &desk.process(command, &sound)) < -100.0);
    }
}
