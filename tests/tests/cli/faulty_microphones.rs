//! `locate` on an array with a noisy or a dead microphone.

use earspan_tests::sound::*;
use serde_json::{Value, json};

use crate::desk;

const FRAMES: usize = 4 * SECOND;
/// At this spacing, a sample of delay is an eighth of the sine of the azimuth.
const LINE: &str = "--spacing 0.0622";

/// The report, and the hints.
fn located(sound: &Sound, flags: &str) -> (Value, String) {
    let desk = desk();
    desk.put("square.csv", "x,y\n0.0311,0.0311\n0.0311,-0.0311\n-0.0311,-0.0311\n-0.0311,0.0311");
    desk.put_sound("in.wav", sound);
    let output = desk.attempt(&format!("locate in.wav --json {flags}"));
    (serde_json::from_slice(&output.stdout).unwrap(), String::from_utf8_lossy(&output.stderr).into())
}

/// A talker at 60° on the left, whose sine is 7/8 and whose cosine is 4/8, with the flags that describe the array.
fn arrays() -> [(Sound, &'static str); 2] {
    let voice = talker(0, FRAMES);
    let delayed = |samples: usize| [&vec![0.0; samples], &voice[..FRAMES - samples]].concat();
    [([0, 7, 14, 21].map(delayed).into(), LINE), ([0, 7, 11, 4].map(delayed).into(), "--mics square.csv")]
}

#[test]
fn one_faulty_microphone_of_four_is_left_out_and_named() {
    for (sound, flags) in arrays() {
        let level_db = decibels(energy(&sound) / 4.0 / FRAMES as f64);
        // How much of the talker it keeps, the gain of its noise, and from which frame.
        for (channel, kept, gain, start) in
            [(0, 1.0, 3.0, 0), (1, 1.0, 30.0, 0), (2, 0.0, 0.0, 0), (3, 0.0, 10.0, 2 * SECOND)]
        {
            let mut sound = sound.clone();
            for (sample, noise) in sound[channel].iter_mut().zip(noise(1, FRAMES)).skip(start) {
                *sample = kept * *sample + gain * noise;
            }
            let (report, said) = located(&sound, flags);
            let [source] = &report["sources"].as_array().unwrap()[..] else { panic!("{flags}: {report}") };
            assert!((source["azimuth"].as_f64().unwrap() - 60.5).abs() < 2.0, "{flags}: {report}");
            assert!((source["level_db"].as_f64().unwrap() - level_db).abs() < 2.0, "{flags}: {report}");
            assert_eq!(report["faulty_microphones"], json!([channel + 1]), "{flags}");
            assert!(said.contains(&format!("microphone {} seems noisy or dead", channel + 1)), "{said}");
        }
    }
}

#[test]
fn unequal_gains_and_noise_in_all_microphones_are_no_fault() {
    for (mut sound, flags) in arrays() {
        sound[1].iter_mut().for_each(|sample| *sample *= 0.3);
        let hiss: Sound = (0..4).map(|seed| noise(seed, FRAMES)).collect();
        for sound in [sound.clone(), mix(&[sound, scaled(&hiss, 0.03)]), hiss] {
            let (report, said) = located(&sound, flags);
            assert_eq!((&report["faulty_microphones"], &said[..]), (&json!([]), ""), "{flags}");
        }
    }
}
