//! Studio: what it gains over Live, and what it must leave as it was.

use std::ops::Range;

use earspan_design::{Microphones, Setup};
use earspan_dsp::Control::*;
use earspan_dsp::{Engine, Settings};
use earspan_tests::conversation::Conversation;
use earspan_tests::engine::render;
use earspan_tests::sound::*;
use earspan_tests::studies::moving_image::placed;
use earspan_tests::studies::room::Scene;
use earspan_tests::studies::separation::{focused, gain_db};

fn studio() -> Setup {
    Setup { studio: true, ..Setup::default() }
}

fn seconds(span: Range<usize>) -> Range<usize> {
    span.start * SECOND..span.end * SECOND
}

/// Studio's gain in SI-SDR, less Live's.
fn lead_db(setup: &Setup, target: &Sound, mixture: &Sound, settings: Settings, span: Range<usize>) -> f64 {
    let [live, studio] = [false, true].map(|is_studio| {
        let mut setup = setup.clone();
        setup.studio = is_studio;
        gain_db(target, mixture, &render(&setup, mixture, |_| settings), seconds(span.clone()))
    });
    println!("{studio:.1} dB in Studio, and {live:.1} dB in Live");
    studio - live
}

#[test]
fn the_latency_is_at_most_450_ms_and_neutral_settings_only_delay() {
    for rate_hz in [8_000, 11_025, 16_000, 33_000, 44_100, 48_000, 96_000, 384_000] {
        let coefficients = studio().design(rate_hz).unwrap();
        let latency = coefficients.latency();
        assert!((0.35..=0.45).contains(&(latency as f32 / rate_hz as f32)), "{latency} at {rate_hz} Hz");
        let sound = vec![noise(1, latency + 4000), noise(2, latency + 4000)];
        for settings in
            [focused(20.0).with(FocusDepth, 0.0), focused(20.0).with(Bypass, 1.0), focused(20.0).with(Mix, 0.0)]
        {
            let (mut engine, mut out) = (Engine::new(&coefficients), sound.clone());
            engine.set(&settings);
            engine.process(&mut out.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
            let error = error_db(&part(&sound, 0..4000), &part(&out, latency..latency + 4000));
            assert!(error < -100.0, "{settings:?} at {rate_hz} Hz: {error} dB");
        }
    }
}

#[test]
fn the_fixed_filters_and_place_keep_their_samples_under_automation() {
    let sound = mix(&talkers(&[15.0, -30.0], SECOND));
    let widening = |time: f32| Settings::paper().with(Factor, 1.0 + 2.0 * time).with(Output, -6.0 * time);
    let circling = |time: f32| placed(300.0 * time, 0.0).with(Mix, 100.0 * time);
    for settings in [&widening as &dyn Fn(f32) -> Settings, &circling] {
        assert!(render(&Setup::default(), &sound, settings) == render(&studio(), &sound, settings));
    }
}

#[test]
fn a_minute_of_conversation_is_far_cleaner_than_live() {
    let talk = Conversation::new(&[-30.0, 15.0, 50.0], 60, -1.2..0.3);
    assert!(lead_db(&Setup::default(), &talk.voices[0], &talk.sound, focused(-30.0), 10..60) > 3.0);
}

#[test]
fn talkers_at_once_are_cleaner_than_live_from_the_start_and_kept_and_removed_add_up() {
    let voices = talkers_in_room(&[45.0, 0.0], 14 * SECOND);
    let (sound, focus) = (mix(&voices), focused(45.0).with(FocusDepth, 40.0));
    assert!(lead_db(&Setup::default(), &voices[0], &sound, focus, 0..3) > 0.0);
    assert!(lead_db(&Setup::default(), &voices[1], &sound, focus.with(Remove, 1.0), 7..14) > 3.0);
    let both = [0.0, 1.0].map(|remove| render(&studio(), &sound, |_| focus.with(Remove, remove)));
    assert!(error_db(&scaled(&sound, 1.01), &mix(&both)) < -40.0);
}

#[test]
fn dry_talkers_are_no_worse_than_live_on_a_head_and_on_lines_of_microphones() {
    let voices = talkers(&[15.0, -30.0], 5 * SECOND);
    assert!(lead_db(&Setup::default(), &voices[0], &mix(&voices), focused(15.0), 1..5) > 0.0);
    for count in [3, 6] {
        let mut setup = Setup { microphones: Microphones::Line { spacing_m: 0.0686, count }, ..Setup::default() };
        let voices = [(0, 4), (1, -3)].map(|(number, step)| on_line(&talker(number, 3 * SECOND), count, step));
        let target = render(&setup, &voices[0], |_| focused(27.0).with(FocusDepth, 0.0));
        let [live, late] = [false, true].map(|is_studio| {
            setup.studio = is_studio;
            si_sdr_db(
                &part(&target, seconds(1..3)),
                &part(&render(&setup, &mix(&voices), |_| focused(27.0)), seconds(1..3)),
            )
        });
        assert!(late > live.min(20.0) - 0.5, "{count} microphones: {late} dB, against {live} dB");
    }
}

#[test]
fn what_was_learned_outlasts_focus_off_a_neighbour_and_a_flush() {
    let voices = talkers_in_room(&[45.0, 0.0], 14 * SECOND);
    let (sound, last) = (mix(&voices), seconds(12..14));
    let steady = gain_db(&voices[0], &sound, &render(&studio(), &sound, |_| focused(45.0)), last.clone());
    let wandering = |time: f32| focused(if time < 11.9 { 0.0 } else { 45.0 }).with(Focus, f32::from(time > 8.0));
    let returned = gain_db(&voices[0], &sound, &render(&studio(), &sound, wandering), last.clone());
    assert!(returned > steady - 0.5, "{returned} dB, against {steady} dB");

    let mut engine = Engine::new(&studio().design(RATE_HZ).unwrap());
    let latency = engine.coefficients().latency();
    engine.set(&focused(45.0));
    let play = |engine: &mut Engine, span: Range<usize>| {
        let mut out: Sound = part(&sound, span).into_iter().map(|it| [it, vec![0.0; latency]].concat()).collect();
        engine.process(&mut out.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        si_sdr_db(&part(&voices[0], last.clone()), &part(&out, latency..latency + last.len()))
    };
    let ignorant = play(&mut engine, last.clone());
    play(&mut engine, seconds(0..12));
    engine.flush();
    let learned = play(&mut engine, last.clone());
    assert!(learned > ignorant + 2.0, "{learned} dB, against {ignorant} dB");
}

#[test]
fn a_jump_of_depth_is_heard_when_it_is_made() {
    let sound = heard(&noise(1, 3 * SECOND), 40.0, 0.0);
    let out = render(&studio(), &sound, |time| focused(-40.0).with(FocusDepth, if time < 2.0 { 0.0 } else { 20.0 }));
    for (ms, wanted) in [(1900, 0.0), (2050, -20.0)] {
        let span = ms * SECOND / 1000..(ms + 80) * SECOND / 1000;
        assert!((decibels(energy(&part(&out, span.clone())) / energy(&part(&sound, span))) - wanted).abs() < 1.0);
    }
}

#[test]
fn claps_in_a_room_keep_their_attack_and_nothing_comes_before_it() {
    let claps = |first: usize, azimuth: f32| {
        let envelope = |frame: usize| {
            frame.checked_sub(first).map_or(0.0, |since| (-((since % (2 * SECOND)) as f32) / 300.0).exp())
        };
        let dry: Vec<f32> =
            noise(first as u64, 12 * SECOND).iter().zip(0..).map(|(it, frame)| it * envelope(frame)).collect();
        heard_in_room(&dry, azimuth)
    };
    let sound = mix(&[claps(SECOND / 2, 20.0), claps(3 * SECOND / 2, -20.0)]);
    let out = render(&studio(), &sound, |_| focused(20.0));
    for attack in (5 * SECOND / 2..11 * SECOND).step_by(2 * SECOND) {
        let level = |span: Range<usize>| {
            decibels(energy(&part(&out, span)) / energy(&part(&sound, attack..attack + SECOND / 30)))
        };
        let [early, kept] = [attack - 12 * SECOND / 100..attack - SECOND / 50, attack..attack + SECOND / 30].map(level);
        assert!(early < -45.0 && (-1.5..0.5).contains(&kept), "at frame {attack}: {early} and {kept} dB");
    }
}

#[test]
fn move_and_follow_carry_both_cues_in_a_room() {
    let moving = focused(40.0).with(FocusDepth, 0.0).with(Move, 1.0).with(MoveTo, -50.0);
    for (scene, settings) in [
        (Scene::in_room(&[40.0, -10.0], &[-50.0, -10.0]), moving),
        (Scene::in_room(&[15.0, -15.0], &[30.0, -30.0]), Settings::paper().with(Follow, 1.0)),
    ] {
        let outcome = scene.measure(&render(&studio(), &scene.before, |_| settings));
        let shares = outcome.shares.unwrap();
        assert!([shares.itd, shares.ild].iter().all(|share| (0.75..1.25).contains(share)), "{outcome:?}");
        assert!(outcome.loudness_lu.abs() < 1.0, "{outcome:?}");
    }
}
