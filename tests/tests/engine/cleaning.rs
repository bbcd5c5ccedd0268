//! Denoise and Dereverb, and Studio in noise. The noise has the spectrum of speech, which is the hardest kind.

use earspan_design::recording::{Acoustics, Room};
use earspan_design::{Head, Setup};
use earspan_dsp::Control::*;
use earspan_dsp::Settings;
use earspan_tests::engine::render;
use earspan_tests::sound::*;
use earspan_tests::studies::separation::focused;

fn studio() -> Setup {
    Setup { studio: true, ..Setup::default() }
}

fn denoised(sound: &Sound, depth: f32) -> Sound {
    render(&studio(), sound, |_| Settings::default().with(Denoise, depth))
}

/// Three seconds of a voice on the left, and then a pause.
fn voice() -> Sound {
    heard_in_room(&[talker(0, 3 * SECOND), vec![0.0; 2 * SECOND]].concat(), 30.0)
}

#[test]
fn the_place_is_lowered_by_the_depth_and_the_voice_stays_where_it_was() {
    let (voice, pause) = (voice(), 4 * SECOND..5 * SECOND);
    let sound = mix(&[voice.clone(), scaled(&ambience(1, 5 * SECOND), 0.5)]);
    let [gentle, deep] = [10.0, 30.0].map(|depth| denoised(&sound, depth));
    let pause_db = |out: &Sound| decibels(energy(&part(out, pause.clone())) / energy(&part(&sound, pause.clone())));
    assert!((pause_db(&gentle) + 10.0).abs() < 1.0 && pause_db(&deep) < -22.0, "{}", pause_db(&deep));
    assert!(si_sdr_db(&voice, &deep) > si_sdr_db(&voice, &sound) + 3.0);
    assert!((itd_us(&deep) - itd_us(&voice)).abs() < 20.0 && (high_ild_db(&deep) - high_ild_db(&voice)).abs() < 0.5);
    assert!(error_db(&voice, &denoised(&voice, 30.0)) < -25.0, "clean speech stays clean");
    assert!(render(&Setup::default(), &sound, |_| Settings::default().with(Denoise, 30.0)) == sound, "Live has none");
}

#[test]
fn above_the_networks_bands_hiss_goes_and_a_sibilant_stays() {
    // Six differences leave little of white noise below 8 kHz.
    let bright = |sound: Sound| -> Sound {
        sound.iter().map(|it| convolve(it, &[1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0])).collect()
    };
    let (word, pause) = (2 * SECOND..2 * SECOND + SECOND / 8, 4 * SECOND..5 * SECOND);
    let mut hiss = noise(3, 5 * SECOND);
    hiss.iter_mut().enumerate().for_each(|(frame, sample)| *sample *= 0.01 * f32::from(word.contains(&frame)));
    let sibilant = bright(heard(&hiss, 30.0, 0.0));
    let sound = mix(&[voice(), sibilant.clone(), scaled(&vec![noise(1, 5 * SECOND), noise(2, 5 * SECOND)], 0.01)]);
    let [before, after] = [sound.clone(), denoised(&sound, 30.0)].map(bright);
    let change_db = |span: &std::ops::Range<usize>| {
        decibels(energy(&part(&after, span.clone())) / energy(&part(&before, span.clone())))
    };
    assert!(change_db(&word) > -1.5 && change_db(&pause) < -22.0, "{} and {} dB", change_db(&word), change_db(&pause));
}

#[test]
fn dereverb_brings_a_voice_nearer_to_its_first_50_ms() {
    let room = Room::new(&Head::kemar(), RATE_HZ).with(Acoustics { distance_m: 2.5, rt60_seconds: 0.9 });
    let dry = talker(0, 4 * SECOND);
    let sound: Sound = room.heard(&dry, 20.0).into();
    let early: Sound = room.response(20.0).iter().map(|ear| convolve(&dry, &ear[..SECOND / 20])).collect();
    let out = render(&studio(), &sound, |_| Settings::default().with(Dereverb, 20.0));
    assert!(
        si_sdr_db(&early, &out) > si_sdr_db(&early, &sound) + 2.0,
        "{}",
        si_sdr_db(&early, &out) - si_sdr_db(&early, &sound)
    );
}

#[test]
fn both_leave_0_with_no_jump() {
    let sound = part(&mix(&[voice(), ambience(1, 5 * SECOND)]), 0..SECOND);
    for (control, db) in [(Denoise, 0.01), (Denoise, 0.3), (Dereverb, 0.05)] {
        let out =
            render(&studio(), &sound, |time| Settings::default().with(control, if time < 0.3 { 0.0 } else { db }));
        // Lowering everything by that much would make the second of these.
        let (error, most) = (error_db(&sound, &out), 20.0 * (1.0 - 10f64.powf(f64::from(-db) / 20.0)).log10());
        assert!(error < most && error > -120.0, "{control:?} at {db} dB: {error} against {most}");
    }
}

#[test]
fn in_noise_studio_keeps_a_talker_better_than_live() {
    let voice = heard_in_room(&talker(0, 6 * SECOND), 30.0);
    let sound = mix(&[voice.clone(), scaled(&ambience(1, 6 * SECOND), 1.5)]);
    let [live, studio] =
        [Setup::default(), studio()].map(|it| si_sdr_db(&voice, &render(&it, &sound, |_| focused(30.0))));
    assert!(studio > live + 2.5, "{studio} dB, against {live} dB");
}
