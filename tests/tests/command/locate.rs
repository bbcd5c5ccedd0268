//! `locate`.

use earspan_design::Cues;
use earspan_tests::command::Desk;
use earspan_tests::sound::*;
use earspan_tests::studies::blur;
use serde_json::Value;

use crate::desk;

fn locate(desk: &Desk, sound: &Sound, flags: &str) -> Vec<Value> {
    desk.put_sound("heard.wav", sound);
    let printed: Value = serde_json::from_str(&desk.run(&format!("locate heard.wav --json {flags}"))).unwrap();
    printed["sources"].as_array().unwrap().clone()
}

fn sorted(sources: &[Value], field: &str) -> Vec<f64> {
    let mut values: Vec<f64> = sources.iter().map(|source| source[field].as_f64().unwrap()).collect();
    values.sort_by(f64::total_cmp);
    values
}

#[track_caller]
fn assert_near(found: &[f64], wanted: &[f64], tolerance: f64) {
    let is_near = found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} for {wanted:?}");
}

#[test]
fn the_thesis_table_5_1_is_met_between_measured_directions_and_nearly_at_them() {
    for row in blur::table() {
        let [[lateral, _], [elevation, _]] = row.ours;
        if row.is_unseen || row.cues == Cues::Delay {
            assert!(lateral < row.thesis[0][0] && elevation < row.thesis[1][0], "{row:?}");
        } else {
            // The thesis's mean great-circle error at its training directions.
            assert!(lateral.hypot(elevation) < 0.66, "{row:?}");
        }
    }
}

#[test]
fn a_source_above_and_behind_is_found_with_its_level_and_delay() {
    let sound = heard(&noise(1, SECOND), -120.0, 30.0);
    let found = locate(&desk(), &sound, "");
    assert_near(&sorted(&found, "azimuth"), &[-120.0], 1.0);
    assert_near(&sorted(&found, "elevation"), &[30.0], 1.0);
    assert_near(&sorted(&found, "level_db"), &[decibels(energy(&sound) / 2.0 / SECOND as f64)], 1.0);
    assert_near(&sorted(&found, "itd_us"), &[crate::expand::itd_us(&sound).into()], 30.0);
    assert_near(&sorted(&found, "confidence"), &[1.0], 0.05);
}

#[test]
fn talkers_are_counted_and_listed_strongest_first() {
    let mut voices = talkers(&[-45.0, 5.0, 40.0], 5 * SECOND);
    voices[2] = scaled(&voices[2], 2.0);
    let found = locate(&desk(), &mix(&voices), "");
    assert_near(&sorted(&found, "azimuth"), &[-45.0, 5.0, 40.0], 3.0);
    assert_near(&sorted(&found[..1], "azimuth"), &[40.0], 3.0);
}

#[test]
fn the_median_plane_is_reported_as_the_front_with_little_confidence() {
    let found = locate(&desk(), &heard(&noise(1, SECOND), 180.0, 40.0), "");
    assert_near(&sorted(&found, "azimuth"), &[0.0], 1.0);
    assert!(sorted(&found, "confidence")[0] < 0.4);
}

#[test]
fn an_echo_does_not_move_a_click() {
    let clicks = |late: usize| (0..SECOND).map(|frame| f32::from(frame % 8820 == 1000 + late)).collect::<Vec<_>>();
    for late in [88, 176, 353] {
        let sound = mix(&[heard(&clicks(0), 40.0, 0.0), heard(&clicks(late), -40.0, 0.0)]);
        let found = &locate(&desk(), &sound, "--sources 1")[0];
        assert!(found["itd_us"].as_f64().unwrap() > 350.0, "{found}");
    }
}

#[test]
fn silence_and_diffuse_noise_hold_no_source() {
    let around: Vec<Sound> = (0..36).map(|step| heard(&noise(step, 2 * SECOND), 10.0 * step as f32, 0.0)).collect();
    for sound in [vec![vec![0.0; SECOND]; 2], vec![vec![]; 2], vec![noise(1, SECOND), noise(2, SECOND)], mix(&around)] {
        assert_eq!(locate(&desk(), &sound, "--map map.png --blur blur.png --image image.png"), [] as [Value; 0]);
    }
}

#[test]
fn bare_microphones_give_the_lateral_angle_alone_by_every_method() {
    // Samples of delay at 0.343 m, where a millisecond is 90°.
    let angle = |samples: f64| (samples / 44.1).asin().to_degrees();
    let voices = |count| mix(&[on_line(&talker(0, 3 * SECOND), count, 12), on_line(&talker(1, 3 * SECOND), count, -8)]);
    let tones = mix(&[on_line(&tone(400.0, 0.0, SECOND), 2, 12), on_line(&tone(435.0, 0.0, SECOND), 2, -8)]);
    for (sound, method) in
        [(voices(2), "likelihood"), (voices(4), "likelihood"), (voices(2), "correlation"), (tones, "two-source")]
    {
        let found = locate(&desk(), &sound, &format!("--spacing 0.343 --method {method}"));
        assert_near(&sorted(&found, "azimuth"), &[angle(-8.0), angle(12.0)], 1.5);
        assert_near(&sorted(&found, "itd_us"), &[-8e6 / 44_100.0, 12e6 / 44_100.0], 25.0);
        assert!(found.iter().all(|source| source["elevation"].is_null()));
    }
}

#[test]
fn the_delay_that_expand_gives_is_measured_and_found_below_its_band() {
    let (desk, sound) = (desk(), heard(&talker(0, 2 * SECOND), 15.0, 0.0));
    let expanded = desk.process("expand", &sound);
    assert_near(
        &sorted(&locate(&desk, &expanded, "--sources 1"), "itd_us"),
        &[crate::expand::itd_us(&expanded).into()],
        25.0,
    );
    assert_near(&sorted(&locate(&desk, &expanded, "--below 1250"), "azimuth"), &[30.0], 4.0);
}

#[test]
fn the_track_follows_a_source_that_place_moves() {
    let desk = desk();
    desk.put("walk.csv", "time,azimuth\n0,-80\n4,80");
    for source in [noise(1, 4 * SECOND), talker(0, 4 * SECOND)] {
        let found = locate(&desk, &desk.process("place --automation walk.csv", &vec![source]), "--track track.csv");
        let table = std::fs::read_to_string(desk.path("track.csv")).unwrap();
        assert!(
            found.len() == 1
                && table.starts_with("time,source,azimuth,elevation,confidence\n")
                && table.lines().count() > 70
        );
        for line in table.lines().skip(1) {
            let row: Vec<f32> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
            assert!(row[1] == 1.0 && (row[2] - (40.0 * row[0] - 80.0)).abs() < 5.0, "{line}");
        }
    }
}
