//! `locate` and the hints, far above and far below the usual level, and with glitches.

use earspan_tests::sound::*;
use serde_json::Value;

use crate::desk;

const FRAMES: usize = 3 * SECOND;

/// The report, and the hints without the file's name.
fn located(sound: &Sound, flags: &str) -> (Value, String) {
    let desk = desk();
    desk.put_sound("in.wav", sound);
    let output = desk.attempt(&format!("locate in.wav --json {flags}"));
    let said = String::from_utf8_lossy(&output.stderr);
    (serde_json::from_slice(&output.stdout).unwrap(), said.lines().filter(|line| line.starts_with("hint")).collect())
}

#[track_caller]
fn assert_alike(usual: &(Value, String), other: &(Value, String), gain_db: f64, tolerance: f64) {
    let [wanted, found] = [usual, other].map(|(report, _)| report["sources"].as_array().unwrap());
    assert_eq!((wanted.len(), &usual.0["recording"], &usual.1), (found.len(), &other.0["recording"], &other.1));
    assert!(!wanted.is_empty());
    for (wanted, found) in wanted.iter().zip(found) {
        for (field, shift) in [("azimuth", 0.0), ("lateral_sd", 0.0), ("confidence", 0.0), ("level_db", gain_db)] {
            let miss = found[field].as_f64().unwrap() - shift - wanted[field].as_f64().unwrap();
            assert!(miss.abs() < tolerance, "{field}: {found} for {wanted}");
        }
    }
}

#[test]
fn the_level_changes_nothing_but_the_levels() {
    let head = mix(&talkers(&[140.0, -15.0], FRAMES));
    let tones = mix(&[on_line(&tone(400.0, 0.0, SECOND), 2, 12), on_line(&tone(600.0, 0.0, SECOND), 2, -8)]);
    for (sound, flags) in [
        (&head, ""),
        (&head, "--method correlation"),
        (&two_panned(FRAMES), "--stereo"),
        (&two_panned(FRAMES), "--spacing 0.3"),
        (&tones, "--spacing 0.343 --method two-source --sources 2"),
    ] {
        let usual = located(sound, flags);
        for gain_db in [80.0, -70.0] {
            assert_alike(&usual, &located(&scaled(sound, 10f32.powf(gain_db / 20.0)), flags), gain_db.into(), 0.1);
        }
    }
}

#[test]
fn a_lone_glitch_does_no_harm() {
    for (sound, flags) in
        [(mix(&talkers_in_room(&[45.0, -30.0], FRAMES)), ""), (scaled(&two_panned(FRAMES), 1e-3), "--stereo")]
    {
        let usual = located(&sound, flags);
        for glitch in [30.0, -1e4, 1e30, f32::NAN] {
            let mut faulty = sound.clone();
            faulty[0][SECOND] = glitch;
            assert_alike(&usual, &located(&faulty, flags), 0.0, 0.3);
        }
    }
}

#[test]
fn a_long_lead_in_of_dither_is_silence() {
    let dither = scaled(&vec![noise(1, 32 * SECOND), noise(2, 32 * SECOND)], 3e-4);
    let sound: Sound =
        dither.iter().zip(two_panned(FRAMES)).map(|(dither, mix)| [&dither[..], &mix].concat()).collect();
    assert_eq!(located(&sound, "--stereo").0["recording"], "stereo");
}
