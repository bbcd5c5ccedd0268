//! `place`.

use earspan_design::recording::thinned;
use earspan_design::{Head, Microphones, Setup};
use earspan_tests::command::read_wav;
use earspan_tests::engine::render;
use earspan_tests::measures::colour;
use earspan_tests::sound::*;
use earspan_tests::studies::moving_image::{click, compare, placed, sdr_db};

use crate::desk;

#[test]
fn raw_gives_the_measured_response_at_a_measured_direction() {
    for (azimuth, elevation) in [(0.0, 0.0), (-180.0, 0.0), (90.0, -40.0), (-30.0, 80.0), (0.0, 90.0)] {
        let made = desk().process(&format!("place --raw --azimuth {azimuth} --elevation={elevation}"), &vec![click()]);
        assert!(sdr_db(&heard(&click(), azimuth, elevation), &made) > 45.0, "{azimuth}, {elevation}");
    }
}

#[test]
fn a_source_is_the_mean_of_the_channels_and_keeps_its_level_and_timing() {
    let (desk, voice) = (desk(), vec![talker(0, SECOND)]);
    let mono = desk.process("place", &voice);
    assert!(decibels(energy(&mono) / 2.0 / energy(&voice)).abs() < 2.0);
    for channels in [2, 5] {
        let mut sound = vec![vec![0.0; SECOND]; channels];
        sound[1] = scaled(&voice, channels as f32).remove(0);
        assert!(error_db(&mono, &desk.process("place", &sound)) < -100.0);
    }
    let response = &desk.process("place", &vec![click()])[0];
    let peak = (0..response.len()).max_by(|&a, &b| response[a].abs().total_cmp(&response[b].abs())).unwrap();
    assert!((100..=144).contains(&peak), "{peak}");
}

#[test]
fn from_a_15_degree_grid_aligned_beats_minimum_phase_and_a_crossfade_as_in_the_paper() {
    let [_, aligned, minimum_phase, crossfade] = compare();
    let means = [&aligned, &minimum_phase, &crossfade].map(|outcome| outcome.mean_sdr_db());
    assert!(means[0] > 18.0 && means[0] > means[1].max(means[2]) + 8.0, "{means:?}");
    let errors = [&aligned, &minimum_phase, &crossfade].map(|outcome| outcome.correlation_error_db);
    assert!(errors[0] < errors[1].min(errors[2]) - 3.0, "{errors:?}");
}

#[test]
fn regions_that_a_head_lacks_keep_the_delay_of_their_lateral_angle() {
    let ring = Setup {
        head: thinned(&Head::kemar(), |_, direction| direction.elevation().abs() < 1.0).unwrap(),
        ..Setup::default()
    };
    let hiss = vec![noise(1, SECOND / 4)];
    for (setup, elevation) in [(&ring, 60.0), (&ring, -60.0), (&Setup::default(), -60.0)] {
        let ratio = itd_us(&render(setup, &hiss, |_| placed(90.0, elevation))) / itd_us(&heard(&hiss[0], 30.0, 0.0));
        assert!((0.8..1.2).contains(&ratio), "{elevation}: {ratio}");
    }
}

#[test]
fn no_path_and_no_switch_clicks() {
    let (desk, sound) = (desk(), vec![tone(500.0, 0.0, SECOND); 2]);
    desk.put("preset.csv", "setting,value\nfactor,1\nplace,on\nplace-azimuth,70");
    for table in [
        "time,place-azimuth,place-elevation\n0,0,0\n1,720,0",
        "time,place-azimuth,place-elevation\n0,20,-90\n0.5,20,90\n0.5,-160,90\n1,-160,-90",
        "time,place-azimuth\n0.5,90\n0.5,-90",
        "time,place\n0,off\n0.3,on\n0.6,off\n0.605,on\n0.61,off",
    ] {
        desk.put("moves.csv", table);
        let out = desk.process("render --preset preset.csv --automation moves.csv", &sound);
        // A triangular window of 256 frames has corners of 2 / 256, or −42 dB, and the measure adds up to 12 dB to them.
        assert!(click_db(&part(&out, 4000..40_000), 500.0) < -30.0, "{table}");
    }
}

#[test]
fn bare_microphones_get_a_plane_wave() {
    let setup = Setup { microphones: Microphones::Line { spacing_m: 0.343, count: 3 }, ..Setup::default() };
    let out = render(&setup, &vec![noise(1, SECOND / 4)], |_| placed(150.0, 0.0));
    assert!((itd_us(&out) - 500.0).abs() < 3.0, "{}", itd_us(&out));
}

#[test]
fn the_bass_is_flat_to_20_hz_unless_the_head_is_raw() {
    let desk = desk();
    let gain_db = |flags: &str, hertz: f64| {
        let source = vec![tone(hertz, 0.0, SECOND)];
        let [out, source] =
            [desk.process(&format!("place {flags}"), &source), source].map(|it| part(&it, SECOND / 2..SECOND));
        decibels(energy(&out) / 2.0 / energy(&source))
    };
    for flags in ["", "--azimuth 100 --elevation 30", "--interpolation minimum-phase"] {
        let gains = [20.0, 50.0, 80.0, 150.0].map(|hertz| gain_db(flags, hertz));
        assert!(gains.iter().all(|gain| gain.abs() < 1.0), "{flags}: {gains:?}");
    }
    assert!(gain_db("--raw", 50.0) < gain_db("--raw", 400.0) - 10.0);
}

#[test]
fn above_300_hz_a_placed_source_sounds_as_it_was_released() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("saved");
    let [input, then] = ["input.wav", "format-1-placed.wav"].map(|name| read_wav(&folder.join(name)));
    let now = desk().process("place --azimuth 50 --elevation 10", &input);
    for ear in 0..2 {
        let changes = colour(&vec![then[ear].clone()], &vec![now[ear].clone()]);
        assert!(changes.iter().all(|band| band.hertz < 300.0 || band.change_db.abs() < 0.5), "{changes:?}");
    }
}

#[test]
fn a_ring_in_steps_of_60_degrees_has_delays_between_them() {
    let mut ring = Setup::default();
    let is_kept = |azimuth: f32| (azimuth / 60.0 - (azimuth / 60.0).round()).abs() < 0.01;
    ring.head = thinned(&Head::kemar(), |_, it| it.elevation().abs() < 1.0 && is_kept(it.azimuth())).unwrap();
    let hiss = vec![noise(1, SECOND / 4)];
    for azimuth in [15.0, -30.0, 140.0] {
        let miss = itd_us(&render(&ring, &hiss, |_| placed(azimuth, 0.0))) - itd_us(&heard(&hiss[0], azimuth, 0.0));
        assert!(miss.abs() < 90.0, "{azimuth}: {miss} µs");
    }
}
