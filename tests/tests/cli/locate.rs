//! `locate`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use earspan_locate::pan_label;
use earspan_tests::command::Desk;
use earspan_tests::conversation::Conversation;
use earspan_tests::sound::*;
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

#[test]
fn a_source_above_and_behind_is_found_with_its_level_and_delay() {
    let sound = heard(&noise(1, SECOND), -120.0, 30.0);
    let found = locate(&desk(), &sound, "");
    assert_near(&sorted(&found, "azimuth"), &[-120.0], 1.0);
    assert_near(&sorted(&found, "elevation"), &[30.0], 1.0);
    assert_near(&sorted(&found, "level_db"), &[decibels(energy(&sound) / 2.0 / SECOND as f64)], 1.0);
    assert_near(&sorted(&found, "itd_us"), &[itd_us(&sound).into()], 30.0);
    assert_near(&sorted(&found, "confidence"), &[1.0], 0.05);
    // sin(lateral) = sin(azimuth) cos(elevation) = −0.75.
    assert_near(&sorted(&found, "lateral"), &[-48.59], 1.0);
    assert!(sorted(&found, "lateral_sd")[0] < 2.0);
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
    let expanded = desk.process("expand --fixed", &sound);
    assert_near(&sorted(&locate(&desk, &expanded, "--sources 1"), "itd_us"), &[itd_us(&expanded).into()], 25.0);
    assert_near(&sorted(&locate(&desk, &expanded, "--below 1250"), "azimuth"), &[30.0], 4.0);
    for (number, azimuth) in [(1, 15.0), (2, 25.0), (0, -25.0)] {
        let expanded = desk.process("expand --fixed", &heard(&talker(number, 2 * SECOND), azimuth, 0.0));
        let found = sorted(&locate(&desk, &expanded, "--below 1250"), "azimuth");
        assert!(found.len() == 1 && (1.5..2.2).contains(&(found[0] / f64::from(azimuth))), "{found:?} from {azimuth}");
    }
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
                && table.starts_with("time,source,azimuth,elevation,confidence,lateral,lateral_sd,front_back_known\n")
                && table.lines().count() > 70
        );
        for line in table.lines().skip(1) {
            let row: Vec<f32> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
            assert!(row[1] == 1.0 && (row[2] - (40.0 * row[0] - 80.0)).abs() < 5.0, "{line}");
            assert!((row[5] - (40.0 * row[0] - 80.0)).abs() < 5.0 && (0.1..10.0).contains(&row[6]), "{line}");
        }
    }
}

#[derive(Clone, Copy)]
struct Microphone {
    x: f64,
    y: f64,
    omni_share: f64,
    aim: f64,
}

fn pair(spacing_m: f64, omni_share: f64, aim: f64) -> Vec<Microphone> {
    [1.0, -1.0].map(|side| Microphone { x: 0.0, y: 0.5 * side * spacing_m, omni_share, aim: side * aim }).into()
}

/// Microphones that face outward on a circle, whose table is put on the desk as ring.csv.
fn ring(desk: &Desk, count: u8, radius_m: f64, pattern: &str) -> Vec<Microphone> {
    let omni_share = if pattern == "omni" { 1.0 } else { 0.5 };
    let at = |aim: f64| Microphone {
        x: radius_m * aim.to_radians().cos(),
        y: radius_m * aim.to_radians().sin(),
        omni_share,
        aim,
    };
    let ring: Vec<_> = (0..count).map(|index| at(360.0 * f64::from(index) / f64::from(count))).collect();
    let rows: Vec<_> = ring.iter().map(|it| format!("{:.4},{:.4},{pattern},{}", it.x, it.y, it.aim)).collect();
    desk.put("ring.csv", format!("x,y,pattern,aim\n{}", rows.join("\n")));
    ring
}

/// A plane wave, with each microphone's delay as a windowed sinc.
fn picked_up(source: &[f32], microphones: &[Microphone], azimuth: f64) -> Sound {
    use std::f64::consts::PI;
    let (left, forward) = azimuth.to_radians().sin_cos();
    let channel = |it: &Microphone| {
        let gain = it.omni_share + (1.0 - it.omni_share) * (azimuth - it.aim).to_radians().cos();
        let delay = 48.0 - (it.x * forward + it.y * left) / 343.0 * SECOND as f64;
        let tap = |time: f64| gain * (PI * time).sin() / (PI * time) * (-(time / 12.0).powi(2)).exp();
        convolve(source, &(0..96).map(|frame| tap(f64::from(frame) - delay + 1e-6) as f32).collect::<Vec<_>>())
    };
    microphones.iter().map(channel).collect()
}

fn voices(azimuths: &[f64], place: impl Fn(&[f32], f64) -> Sound) -> Vec<Sound> {
    azimuths.iter().enumerate().map(|(number, &azimuth)| place(&talker(number, 4 * SECOND), azimuth)).collect()
}

#[test]
fn panned_talkers_are_counted_and_levelled_out_to_the_edges() {
    for azimuths in [[-50.0, 0.0, 35.0], [-90.0, 10.0, 90.0]] {
        let mut voices = voices(&azimuths, panned);
        voices[0] = scaled(&voices[0], 2.0);
        let mut found = locate(&desk(), &mix(&voices), "--stereo --map map.png");
        assert_near(&sorted(&found, "azimuth"), &azimuths, 2.0);
        found.sort_by_key(|source| source["azimuth"].as_f64().unwrap() as i32);
        for (source, voice) in found.chunks(1).zip(&voices) {
            assert_near(&sorted(source, "level_db"), &[decibels(energy(voice) / 2.0 / voice[0].len() as f64)], 1.5);
        }
    }
}

#[test]
fn each_talker_of_a_mix_keeps_one_track_at_its_own_place() {
    let (desk, azimuths) = (desk(), [22.0, -4.0, -25.0]);
    let mut voices = voices(&azimuths, panned);
    voices[1] = scaled(&voices[1], 2.0);
    locate(&desk, &mix(&voices), "--stereo --track track.csv");
    let table = std::fs::read_to_string(desk.path("track.csv")).unwrap();
    let mut talkers = std::collections::BTreeMap::new();
    for line in table.lines().skip(1) {
        let row: Vec<&str> = line.split(',').collect();
        // Three who talk without a pause share so many bins that a spurious track may start between them.
        if row[1] == "4" {
            continue;
        }
        let lateral: f64 = row[5].parse().unwrap();
        let talker = azimuths.iter().position(|azimuth| (azimuth - lateral).abs() < 8.0).expect(line);
        assert_eq!(*talkers.entry(talker).or_insert(row[1]), row[1], "{line}");
    }
    assert_eq!(talkers.len(), 3);
}

#[test]
fn held_tones_are_found_from_the_bass_to_the_treble_of_a_mix() {
    let tones = mix(&[panned(&tone(70.0, 0.0, SECOND), -30.0), panned(&tone(12_000.0, 0.0, SECOND), 20.0)]);
    assert_near(&sorted(&locate(&desk(), &tones, "--stereo"), "azimuth"), &[-30.0, 20.0], 1.0);
}

#[test]
fn reverberation_in_a_mix_is_no_source() {
    let (desk, voice) = (desk(), talker(0, 4 * SECOND));
    let tail = |seed: u64| {
        let decay = |(frame, sample): (usize, f32)| sample * f32::from(frame > 500) * (frame as f32 / -3000.0).exp();
        convolve(&voice, &noise(seed, SECOND / 3).into_iter().enumerate().map(decay).collect::<Vec<_>>())
    };
    let (dry, wet) = (panned(&voice, 25.0), vec![tail(1), tail(2)]);
    let wet = scaled(&wet, (0.25 * energy(&dry) / energy(&wet)).sqrt() as f32);
    assert_near(&sorted(&locate(&desk, &mix(&[dry, wet]), "--stereo"), "azimuth"), &[25.0], 3.0);
    for sound in [vec![vec![0.0; SECOND]; 2], vec![noise(1, 3 * SECOND), noise(2, 3 * SECOND)]] {
        assert_eq!(locate(&desk, &sound, "--stereo --map map.png"), [] as [Value; 0]);
    }
}

#[test]
fn pairs_give_true_azimuths_also_in_a_rear_lobe() {
    let azimuths = [-70.0, 5.0, 40.0];
    for (name, pair) in
        [("ortf", pair(0.17, 0.5, 55.0)), ("xy", pair(0.0, 0.5, 45.0)), ("blumlein", pair(0.0, 0.0, 45.0))]
    {
        let sound = mix(&voices(&azimuths, |voice, azimuth| picked_up(voice, &pair, azimuth)));
        assert_near(&sorted(&locate(&desk(), &sound, &format!("--pair {name}")), "azimuth"), &azimuths, 2.0);
    }
}

#[test]
fn a_mix_is_listed_by_pan_and_refused_by_the_methods_of_delay() {
    let desk = desk();
    desk.put_sound("mix.wav", &panned(&noise(1, SECOND), 20.0));
    assert!(desk.run("locate mix.wav --stereo").contains("34 L     20.0° L"));
    assert_eq!([0.1, -90.0].map(pan_label), ["C", "100 R"]);
    for flags in ["--stereo --method correlation", "--pair xy --method two-source"] {
        desk.assert_refused(&format!("locate mix.wav {flags}"), "measures delays");
    }
}

#[test]
fn arrays_hear_all_the_way_round() {
    let (desk, azimuths) = (desk(), [-100.0, 30.0, 140.0]);
    for (count, radius_m, pattern, method) in [
        (4, 0.032, "omni", "likelihood"),
        (3, 0.1, "omni", "likelihood"),
        (4, 0.1, "omni", "correlation"),
        (4, 0.1, "cardioid", "likelihood"),
        (3, 0.0, "cardioid", "likelihood"),
    ] {
        let ring = ring(&desk, count, radius_m, pattern);
        let sound = mix(&voices(&azimuths, |voice, azimuth| picked_up(voice, &ring, azimuth)));
        let found = locate(&desk, &sound, &format!("--mics ring.csv --method {method}"));
        assert_near(&sorted(&found, "azimuth"), &azimuths, 4.0);
    }
}

#[test]
fn one_track_follows_a_source_past_the_side_and_the_back_of_an_array() {
    let desk = desk();
    let ring = ring(&desk, 4, 0.05, "omni");
    // From 60° to 220°, at 40° a second.
    let step = |step: u8| picked_up(&noise(step.into(), SECOND / 20), &ring, 61.0 + 2.0 * f64::from(step));
    let steps: Vec<Sound> = (0..80).map(|index| part(&step(index), 0..SECOND / 20)).collect();
    let sound = (0..4).map(|channel| steps.iter().flat_map(|step| step[channel].clone()).collect()).collect();
    assert_near(&sorted(&locate(&desk, &sound, "--mics ring.csv --track track.csv"), "azimuth"), &[140.0], 8.0);
    let table = std::fs::read_to_string(desk.path("track.csv")).unwrap();
    assert!(table.lines().count() > 70);
    for line in table.lines().skip(1) {
        let row: Vec<f32> = line.split(',').take(3).map(|cell| cell.parse().unwrap()).collect();
        assert!(row[1] == 1.0 && (row[2].rem_euclid(360.0) - 60.0 - 40.0 * row[0]).abs() < 5.0, "{line}");
    }
}

const SEATS: [f32; 3] = [0.0, 20.0, -40.0];

static MEETING: LazyLock<Conversation> = LazyLock::new(|| Conversation::new(&SEATS, 60, 0.3..1.5));

#[test]
fn seated_talkers_keep_their_numbers_and_places_and_have_rows_only_while_they_speak() {
    let desk = desk();
    desk.put_sound("meeting.wav", &MEETING.sound);
    desk.run("locate meeting.wav --track track.csv");
    let table = std::fs::read_to_string(desk.path("track.csv")).unwrap();
    let mut rows_by_turn = BTreeMap::new();
    for line in table.lines().skip(1) {
        let row: Vec<f32> = line.split(',').take(6).map(|cell| cell.parse().unwrap()).collect();
        let (frame, who) = ((row[0] * SECOND as f32) as usize, row[1] as usize - 1);
        assert!((row[5] - SEATS[who]).abs() < 5.0, "{line}");
        let is_then = |(speaker, span): &(usize, std::ops::Range<usize>)| {
            *speaker == who && (span.start..span.end + SECOND / 2).contains(&frame)
        };
        *rows_by_turn.entry(MEETING.turns.iter().position(is_then).expect(line)).or_insert(0) += 1;
    }
    assert_eq!(rows_by_turn.values().filter(|&&rows| rows > 10).count(), MEETING.turns.len());
}

#[test]
fn a_square_of_microphones_finds_a_source_above_its_plane_among_others() {
    let corners = [[0.032, 0.0], [0.0, 0.032], [-0.032, 0.0], [0.0, -0.032]];
    let at = |(number, [azimuth, elevation]): (usize, [f32; 2])| -> Sound {
        let [forward, left, _] = earspan_dsp::direction::Direction::from_degrees(azimuth, elevation).0;
        let microphone = |[x, y]: [f32; 2]| {
            let delay = 16.0 - (x * forward + y * left) / 343.0 * RATE_HZ as f32;
            let taps: Vec<f32> =
                (0..33).map(|tap| earspan_dsp::signal::windowed_sinc(tap as f32 - delay, 11.0, 6.0)).collect();
            convolve(&talker(number, 4 * SECOND), &taps)
        };
        corners.map(microphone).into()
    };
    let desk = desk();
    desk.put("square.csv", corners.iter().fold(String::from("x,y\n"), |table, [x, y]| format!("{table}{x},{y}\n")));
    desk.put_sound(
        "in.wav",
        &mix(&[[-91.0, 49.0], [20.0, 0.0], [150.0, 10.0]].into_iter().enumerate().map(at).collect::<Vec<_>>()),
    );
    let printed: serde_json::Value = serde_json::from_str(&desk.run("locate in.wav --json --mics square.csv")).unwrap();
    let mut found: Vec<f64> =
        printed["sources"].as_array().unwrap().iter().map(|it| it["azimuth"].as_f64().unwrap()).collect();
    found.sort_by(f64::total_cmp);
    assert_near(&found, &[-91.0, 20.0, 150.0], 5.0);
}
