//! `balance`.

use earspan_tests::command::{Desk, read_wav};
use earspan_tests::conversation::Conversation;
use earspan_tests::measures::loudness_lufs;
use earspan_tests::sound::*;
use ebur128::{EbuR128, Mode};
use serde_json::Value;

use crate::desk;

/// A conversation in which the guest on the right is 10 dB too quiet, and one person's turns in a sound of its length.
fn interview() -> (Sound, impl Fn(&Sound, usize) -> Sound) {
    let talk = Conversation::new(&[30.0, -30.0], 14, 0.8..1.2);
    let sound = mix(&[talk.voices[0].clone(), scaled(&talk.voices[1], 0.316), scaled(&ambience(1, 14 * SECOND), 0.1)]);
    let turns_of = move |sound: &Sound, who: usize| {
        let spans = talk.turns.iter().filter(|turn| turn.0 == who);
        sound.iter().map(|ear| spans.clone().flat_map(|turn| ear[turn.1.clone()].to_vec()).collect()).collect()
    };
    (sound, turns_of)
}

fn balance(desk: &Desk, sound: &Sound, flags: &str) -> (Sound, Value) {
    desk.put_sound("take.wav", sound);
    let printed = serde_json::from_str(&desk.run(&format!("balance take.wav out.wav --json {flags}"))).unwrap();
    (read_wav(&desk.path("out.wav")), printed)
}

/// The integrated loudness, and the true peak in dB.
fn metered(sound: &Sound) -> [f64; 2] {
    let mut meter = EbuR128::new(sound.len() as u32, RATE_HZ, Mode::I | Mode::TRUE_PEAK).unwrap();
    meter.add_frames_planar_f32(&sound.iter().map(Vec::as_slice).collect::<Vec<_>>()).unwrap();
    let peak = (0..sound.len() as u32).map(|channel| meter.true_peak(channel).unwrap()).fold(0.0, f64::max);
    [meter.loudness_global().unwrap(), 2.0 * decibels(peak)]
}

#[test]
fn a_quiet_guest_is_evened_out_and_the_preset_does_the_same_in_studio() {
    let (desk, (sound, turns_of)) = (desk(), interview());
    let (out, printed) = balance(&desk, &sound, "--save-preset preset.csv --labels turns.txt");
    let guest_against_host = |sound: &Sound| loudness_lufs(&turns_of(sound, 1)) - loudness_lufs(&turns_of(sound, 0));
    assert!(guest_against_host(&sound) < -8.0 && guest_against_host(&out).abs() < 1.5, "{}", guest_against_host(&out));
    let [lufs, peak] = metered(&out);
    assert!((lufs + 16.0).abs() < 0.1 && peak < -1.0 && out[0].len() == sound[0].len(), "{lufs} LUFS, {peak} dBTP");
    assert!(printed["sources"][1]["gain_db"].as_f64().unwrap() > 7.0 && printed["sources"][0]["gain_db"] == 0.0);
    assert!(std::fs::read_to_string(desk.path("turns.txt")).unwrap().contains("Source 2"));

    let in_studio = desk.process("render --preset preset.csv", &sound);
    let ([lufs, peak], limited_db) = (metered(&in_studio), printed["limited_db"].as_f64().unwrap());
    assert!(guest_against_host(&in_studio).abs() < 2.0);
    assert!((lufs + 16.0 + limited_db).abs() < 1.5 && peak < 0.0, "{lufs} LUFS, {peak} dBTP, less {limited_db} dB");
}

#[test]
fn people_pass_each_other_and_a_loud_delivery_keeps_its_peaks() {
    let (sound, turns_of) = interview();
    let (out, printed) = balance(&desk(), &scaled(&sound, 1e-3), "--positions -40,20 --loudness -10");
    for (who, azimuth) in [(0, -40.0), (1, 20.0)] {
        let (found, wanted) = (itd_us(&turns_of(&out, who)), itd_us(&heard_in_room(&talker(who, 3 * SECOND), azimuth)));
        assert!((found - wanted).abs() < 70.0, "person {who}: {found} µs, against {wanted}");
    }
    let [lufs, peak] = metered(&out);
    assert!(
        (lufs + 10.0).abs() < 0.1 && peak < -1.0 && printed["limited_db"].as_f64().unwrap() > 3.0,
        "{lufs}, {peak}"
    );
}

#[test]
fn a_mono_take_is_cleaned_and_levelled_and_stays_mono() {
    let (voice, hiss) = ([talker(0, 4 * SECOND), vec![0.0; 2 * SECOND]].concat(), ambience(1, 6 * SECOND).remove(0));
    let sound = mix(&[vec![voice], scaled(&vec![hiss], 0.2)]);
    let (out, _) = balance(&desk(), &sound, "--loudness -23");
    let pause_db = |sound: &Sound| decibels(energy(&part(sound, 5 * SECOND..6 * SECOND)) / energy(sound));
    assert!(out.len() == 1 && (metered(&out)[0] + 23.0).abs() < 0.1 && pause_db(&out) < pause_db(&sound) - 9.0);
}

#[test]
fn a_batch_goes_on_past_a_take_without_a_voice_and_wrong_calls_name_their_cause() {
    let desk = desk();
    desk.put_sound("one.wav", &heard_in_room(&talker(0, 2 * SECOND), 20.0));
    desk.put_sound("street.wav", &ambience(1, 2 * SECOND));
    desk.put_sound("empty.wav", &vec![Vec::new(); 2]);
    for (arguments, cause) in [
        ("street.wav one.wav finished/", "street.wav: nobody is heard speaking"),
        ("empty.wav out.wav", "nobody is heard speaking"),
        ("one.wav out.wav --positions 10,20", "it has 1 person, and 2 positions were given"),
        ("one.wav street.wav finished/ --labels turns.txt", "one take at a time"),
        ("one.wav out.wav --save-preset one.wav", "would be replaced"),
        ("- out.wav", "reads a take twice"),
    ] {
        desk.assert_refused(&format!("balance {arguments}"), cause);
    }
    assert!(
        desk.path("finished/one.wav").exists()
            && !desk.path("finished/street.wav").exists()
            && !desk.path("out.wav").exists()
    );
}
