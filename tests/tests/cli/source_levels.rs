//! The levels that `locate` gives, against the powers of the sources as they were before they were mixed.

use earspan_tests::conversation::Conversation;
use earspan_tests::sound::*;
use serde_json::Value;

use crate::desk;

const FRAMES: usize = 12 * SECOND;

/// From right to left.
fn locate(sound: &Sound, flags: &str) -> Vec<Value> {
    let desk = desk();
    desk.put_sound("in.wav", sound);
    let printed: Value = serde_json::from_str(&desk.run(&format!("locate in.wav --json {flags}"))).unwrap();
    let mut sources = printed["sources"].as_array().unwrap().clone();
    sources.sort_by_key(|source| source["lateral"].as_f64().unwrap() as i32);
    sources
}

fn level_db(sound: &Sound) -> f64 {
    decibels(energy(sound) / (sound.len() * sound[0].len()) as f64)
}

fn at_level(sound: &Sound, wanted_db: f64) -> Sound {
    scaled(sound, 10f64.powf((wanted_db - level_db(sound)) / 20.0) as f32)
}

#[track_caller]
fn assert_near(source: &Value, field: &str, wanted: f64, tolerance: f64) {
    assert!((source[field].as_f64().unwrap() - wanted).abs() < tolerance, "{field} is not {wanted}: {source}");
}

fn fan() -> Vec<f32> {
    convolve(&noise(1, FRAMES), &[0.25; 4])
}

/// A talker who speaks for the first 3 s of every 6.
fn turns() -> Vec<f32> {
    let spoken = |(frame, sample): (usize, f32)| sample * f32::from(frame % (6 * SECOND) < 3 * SECOND);
    talker(0, FRAMES).into_iter().enumerate().map(spoken).collect()
}

fn through(source: &[f32], gains: [f32; 2]) -> Sound {
    gains.map(|gain| source.iter().map(|sample| gain * sample).collect()).into()
}

#[test]
fn a_fan_and_a_talker_each_have_their_own_level() {
    let (fan, turns) = (fan(), turns());
    for (fan, talker, flags) in [
        (heard(&fan, -40.0, 0.0), heard(&turns, 30.0, 0.0), ""),
        (heard(&fan, -40.0, 0.0), heard_in_room(&turns, 30.0), ""),
        (heard(&fan, -40.0, 0.0), heard(&turns, 30.0, 0.0), "--method correlation"),
        (through(&fan, [0.3, 1.0]), through(&turns, [1.0, 0.4]), "--stereo"),
        (through(&fan, [0.3, 1.0]), through(&turns, [1.0, 0.4]), "--pair xy"),
        (on_line(&fan, 4, -8), on_line(&turns, 4, 6), "--spacing 0.1"),
    ] {
        for talker_db in [-25.0, -45.0] {
            let sound = mix(&[at_level(&fan, -50.0), at_level(&talker, talker_db)]);
            let [fan, talker] = &locate(&sound, &format!("--sources 2 {flags}"))[..] else { panic!("{flags}") };
            assert_near(fan, "level_db", -50.0, 1.5);
            assert_near(fan, "heard_seconds", 12.0, 0.5);
            assert_near(talker, "level_db", talker_db, 1.5);
            assert_near(talker, "heard_level_db", talker_db + 3.0, 2.0);
            assert_near(talker, "heard_seconds", 6.0, 1.5);
            assert!(fan["steady"] == true && talker["steady"] == false, "{flags}: {fan}, {talker}");
        }
    }
}

#[test]
fn an_offset_rumble_and_room_tone_are_nobodys() {
    let talker = at_level(&heard(&turns(), 30.0, 0.0), -45.0);
    let rumble = (0..3).fold(noise(2, FRAMES), |rumble, _| convolve(&rumble, &[1e-3; 1000]));
    for other in [vec![vec![0.3; FRAMES]; 2], at_level(&vec![rumble; 2], -25.0), at_level(&ambience(1, FRAMES), -48.0)]
    {
        for method in ["likelihood", "correlation", "two-source"] {
            let found = locate(&mix(&[talker.clone(), other.clone()]), &format!("--sources 1 --method {method}"));
            assert_near(&found[0], "level_db", -45.0, 2.0);
        }
    }
}

#[test]
fn each_talker_of_a_conversation_has_a_level_and_a_time() {
    let meeting = Conversation::new(&[-40.0, 0.0, 20.0], 30, 0.3..1.5);
    let found = locate(&meeting.sound, "");
    assert_eq!(found.len(), 3);
    for (number, (source, voice)) in found.iter().zip(&meeting.voices).enumerate() {
        let frames: usize = meeting.turns.iter().filter(|(who, _)| *who == number).map(|(_, span)| span.len()).sum();
        let seconds = frames as f64 / SECOND as f64;
        assert_near(source, "level_db", level_db(voice), 1.0);
        assert_near(source, "heard_seconds", seconds, 0.2 * seconds);
        assert_near(source, "heard_level_db", level_db(voice) + decibels(30.0 / seconds), 1.5);
    }
}

#[test]
fn a_source_that_is_not_asked_for_adds_nothing() {
    let voices = talkers(&[-45.0, 40.0], 6 * SECOND);
    let found = &locate(&mix(&voices), "--sources 1")[0];
    assert_near(found, "level_db", level_db(&voices[usize::from(found["lateral"].as_f64().unwrap() > 0.0)]), 1.0);
}

#[test]
fn the_table_has_the_time_and_says_what_is_steady() {
    let desk = desk();
    desk.put_sound("in.wav", &at_level(&heard(&fan()[..3 * SECOND], -40.0, 0.0), -50.0));
    let table = desk.run("locate in.wav");
    let words: Vec<&str> = table.lines().nth(1).unwrap().split_whitespace().rev().collect();
    assert_eq!([words[0], words[4]], ["yes", "3.0"], "{table}");
    assert!((words[2].parse::<f64>().unwrap() + 50.0).abs() < 0.5, "{table}");
}
