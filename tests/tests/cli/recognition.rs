//! Takes that no flag describes.

use std::fs::File;

use earspan_tests::command::{Desk, read_wav};
use earspan_tests::sound::*;
use serde_json::Value;

use crate::desk;

/// Two talkers who take turns of a second and a half, each through a response that `place` gives.
fn conversation(seconds: usize, place: impl Fn(&[f32], usize) -> Sound) -> [Sound; 2] {
    [0, 1].map(|who| {
        let mut speech = talker(who, seconds * SECOND);
        speech.chunks_mut(3 * SECOND / 2).skip(1 - who).step_by(2).for_each(|turn| turn.fill(0.0));
        place(&speech, who)
    })
}

/// The second microphone has the first talker so many frames later at this gain, and the first the second.
fn apart(frames: usize, gain: f32) -> impl Fn(&[f32], usize) -> Sound {
    move |speech, who| {
        let far = std::iter::repeat_n(0.0, frames).chain(speech.iter().map(|sample| gain * sample));
        let mut pair = vec![speech.to_vec(), far.take(speech.len()).collect()];
        pair.rotate_left(who);
        pair
    }
}

/// With the second channel late by so many frames at each frame.
fn late(sound: &Sound, frames: impl Fn(f64) -> f64) -> Sound {
    let sample = |frame: usize| {
        let position = frame as f64 - frames(frame as f64);
        let taps = (position as isize - 7..=position as isize + 8).filter_map(|tap| {
            let weight = earspan_dsp::signal::windowed_sinc((tap as f64 - position) as f32, 8.0, 6.0);
            Some(weight * sound[1].get(usize::try_from(tap).ok()?)?)
        });
        taps.sum()
    };
    vec![sound[0].clone(), (0..sound[1].len()).map(sample).collect()]
}

/// What `locate` prints about a sound, and what it says.
fn located(desk: &Desk, sound: &Sound, flags: &str) -> (Value, String) {
    desk.put_sound("in.wav", sound);
    let output = desk.attempt(&format!("locate in.wav --json {flags}"));
    (serde_json::from_slice(&output.stdout).unwrap(), String::from_utf8_lossy(&output.stderr).into())
}

fn flags_of(printed: &Value) -> String {
    printed["recognised"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_kind_is_named_in_one_line_with_the_flags_that_repeat_it() {
    let head = conversation(6, |speech, who| heard(speech, [30.0, -30.0][who], 0.0));
    let take = |place| mix(&conversation(6, place));
    // 441 frames are 10 ms, in which sound goes 3.43 m. Spaced omnis put the outer talkers at 40°.
    for (sound, flags) in [
        (mix(&conversation(6, |speech, who| panned(speech, [30.0, -20.0][who]))), "--stereo"),
        (take(apart(4, 1.0)), "--spacing 0.05"),
        (take(apart(12, 0.5)), "--pair ortf"),
        (take(apart(147, 0.2)), "--close-mics 1.14"),
        (late(&take(apart(147, 0.2)), |_| -882.0), "--close-mics 1.14 --offset -20"),
        (vec![mix(&head).remove(0), scaled(&mix(&head), -1.0).remove(1)], "--head built-in --invert 2"),
    ] {
        let desk = desk();
        let (printed, said) = located(&desk, &sound, "");
        assert_eq!((flags_of(&printed).as_str(), printed["sources"].as_array().unwrap().len()), (flags, 2));
        assert!(said.starts_with("note: in.wav: taken for ") && said.contains(flags) && said.lines().count() == 1);
        let (repeated, said) = located(&desk, &sound, flags);
        assert_eq!(
            (&repeated["sources"], &repeated["recognised"], said.as_str()),
            (&printed["sources"], &Value::Null, "")
        );
        let told_nothing = desk.process("expand --fixed", &sound);
        let file = std::fs::read(desk.path("out.wav")).unwrap();
        assert!(String::from_utf8_lossy(&file).contains(&format!("recognised={flags}")));
        assert_eq!(told_nothing, desk.process(&format!("expand --fixed {flags}"), &sound));
        assert_eq!(desk.process("render --yaw 20", &sound), desk.process(&format!("render --yaw 20 {flags}"), &sound));
    }
    desk().assert_refused("render in.wav out.wav --preset preset.csv --stereo", "cannot be used with");
}

#[test]
fn heads_in_rooms_in_noise_and_on_the_turn_stay_heads_without_a_word() {
    let frames = 6 * SECOND;
    let turning = conversation(9, |speech, who| {
        let second = |second: usize| {
            let from = heard(speech, [40.0, -10.0][who] - 5.0 * second as f32, 0.0);
            part(&from, second * SECOND..(second + 1) * SECOND)
        };
        let seconds: Vec<Sound> = (0..9).map(second).collect();
        (0..2).map(|ear| seconds.iter().flat_map(|second| second[ear].clone()).collect()).collect()
    });
    for sound in [
        mix(&talkers_in_room(&[45.0, 0.0, -30.0], frames)),
        mix(&[heard_in_room(&talker(0, frames), 0.0), ambience(1, frames)]),
        mix(&[heard(&talker(1, frames), 90.0, 0.0), ambience(2, frames)]),
        mix(&turning),
        ambience(3, frames),
    ] {
        let (printed, said) = located(&desk(), &sound, "");
        assert_eq!((flags_of(&printed).as_str(), said.as_str()), ("--head built-in", ""));
    }
}

#[test]
fn stems_follow_an_edit_and_a_second_clock_and_add_up_to_the_take() {
    let voices = conversation(14, apart(20, 1.0));
    let edit: fn(f64) -> f64 = |frame| if frame < 7.0 * SECOND as f64 { 200.0 } else { -1500.0 };
    for (frames, flag) in [(edit, "@"), (|frame| 300.0 + 80e-6 * frame, "--drift")] {
        let (desk, voices) = (desk(), voices.each_ref().map(|voice| late(voice, frames)));
        desk.put_sound("in.wav", &mix(&voices));
        let printed: Value = serde_json::from_str(&desk.run("split in.wav stems --json")).unwrap();
        assert!(flags_of(&printed).contains(flag), "{printed}");
        let stems = ["1", "2", "rest"].map(|name| read_wav(&desk.path(&format!("stems/in-{name}.wav"))));
        assert!(error_db(&mix(&voices), &mix(&stems)) < -100.0);
        for (voice, stem) in voices.iter().zip(&stems) {
            assert!(si_sdr_db(voice, stem) > 15.0, "{flag}: {} dB", si_sdr_db(voice, stem));
        }
    }
}

#[test]
fn a_second_talker_is_waited_for() {
    let alone = apart(147, 0.2)(&talker(0, 70 * SECOND), 0);
    let other = apart(147, 0.2)(&talker(1, 6 * SECOND), 1);
    let sound: Sound = alone.iter().zip(&other).map(|(alone, other)| [&alone[..], other].concat()).collect();
    let desk = desk();
    desk.put_sound("in.wav", &vec![sound[0].clone(), [&[0.0; 882], &sound[1][..sound[1].len() - 882]].concat()]);
    let said = desk.attempt("render in.wav out.wav").stderr;
    assert!(String::from_utf8_lossy(&said).contains("(--close-mics 1.14 --offset 20)"));
}

#[test]
fn a_setup_that_does_not_fit_gets_a_hint_and_little_confidence() {
    let (desk, sound) = (desk(), mix(&conversation(6, apart(147, 0.2))));
    let (printed, said) = located(&desk, &sound, "--stereo");
    assert!(said.starts_with("hint: ") && said.contains("--close-mics"), "{said}");
    assert!(printed["sources"].as_array().unwrap().iter().all(|source| source["confidence"].as_f64().unwrap() < 0.3));

    // A pipe cannot be read ahead, so it stays a head.
    let piped = desk.command("locate - --json").stdin(File::open(desk.path("in.wav")).unwrap()).output().unwrap();
    let printed: Value = serde_json::from_slice(&piped.stdout).unwrap();
    assert_eq!((&printed["recording"], &printed["recognised"]), (&"close".into(), &Value::Null));
    assert!(String::from_utf8_lossy(&piped.stderr).contains("say so with --close-mics"));
}

#[test]
fn a_presets_offset_delays_the_earlier_channel_and_a_flags_moves_the_second() {
    let (desk, sound) = (desk(), vec![noise(1, 3000), noise(2, 3000)]);
    let delayed = |channel: &[f32]| [&[0.0; 441], &channel[..3000 - 441]].concat();
    desk.put("late.csv", "setting,value\noffset,10\n");
    assert_eq!(desk.process("render --preset late.csv", &sound), [delayed(&sound[0]), sound[1].clone()]);
    assert_eq!(desk.process("render --offset -10", &sound), [sound[0].clone(), delayed(&sound[1])]);
    for flags in ["--offset 1@5,2@3", "--offset 1@", "--offset nan", "--drift 1e9", "--close-mics 1 --stereo"] {
        assert_eq!(desk.attempt(&format!("expand in.wav out.wav {flags}")).status.code(), Some(2), "{flags}");
    }
}
