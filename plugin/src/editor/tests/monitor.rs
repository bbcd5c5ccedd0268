//! The meters, the aids for judging, and the loops of the first minute.

use std::f32::consts::TAU;
use std::sync::atomic::Ordering::Relaxed;

use earspan_design::Microphones;
use egui_kittest::kittest::{NodeT, Queryable};
use nice_plug::prelude::Params;

use super::*;
use crate::SoundFiles;
use crate::osc::OscConfig;

pub(super) const RATE_HZ: usize = 44_100;
type Stereo = [Vec<f32>; 2];

pub(super) fn tone(frequency_hz: f32, amplitude: f32, phase: f32, frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| amplitude * (TAU * frequency_hz * frame as f32 / RATE_HZ as f32 + phase).sin()).collect()
}

pub(super) fn peak(sound: &Stereo) -> f32 {
    sound.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
}

pub(super) fn lufs([left, right]: &Stereo) -> f64 {
    let mut meter = ebur128::EbuR128::new(2, RATE_HZ as u32, ebur128::Mode::I).unwrap();
    meter.add_frames_planar_f32(&[left, right]).unwrap();
    meter.loudness_global().unwrap()
}

impl Session {
    /// Plays a sound with the settings that the editor has made, and lets the editor see it.
    pub(super) fn heard(&mut self, [mut left, mut right]: Stereo) -> Stereo {
        for &control in Control::ALL {
            let value = self.host().settings.get(control);
            self.plugin.parameters.osc.values.host_moved(control, value);
        }
        for (left, right) in left.chunks_mut(512).zip(right.chunks_mut(512)) {
            self.plugin.play(&mut [left, right]);
        }
        self.settle();
        [left, right]
    }

    pub(super) fn heard_in_silence(&mut self, frames: usize) -> Stereo {
        self.heard([vec![0.0; frames], vec![0.0; frames]])
    }

    pub(super) fn reading(&self, label: &str) -> String {
        self.harness.get_by_label(label).accesskit_node().value().unwrap()
    }

    fn with_demo(name: &str) -> Self {
        let mut session = Self::new();
        session.settle();
        session.click(name);
        assert!(peak(&session.heard_in_silence(RATE_HZ)) > 0.02);
        session
    }
}

#[test]
fn the_highest_peaks_stand_as_numbers_until_they_are_clicked() {
    let mut session = Session::new();
    session.host().settings = Settings::paper().with(Expand, 0.0).with(Output, 9.0);
    for amplitude in [0.5, 0.1] {
        session.heard([tone(441.0, amplitude, 0.0, 4400), tone(441.0, 0.01, 0.0, 4400)]);
        assert_eq!([session.reading("Input clip"), session.reading("Output clip")], ["-6.0", "+3.0"]);
    }
    session.click("Input clip");
    assert_eq!(session.reading("Input clip"), "–");
}

/// EBU Tech 3341's cases 1 and 19: a tone at −23 dBFS, and one whose samples lie 3 dB under its peaks.
#[test]
fn the_output_has_its_loudness_and_its_true_peak() {
    let mut session = Session::new();
    session.host().settings = Settings::default();
    let mut play = |sound: Vec<f32>, label: &str, wanted: &str| {
        session.wait(|session| {
            session.heard([sound.clone(), sound.clone()]);
            session.reading(label).starts_with(wanted)
        });
    };
    play(tone(1000.0, 0.0708, 0.0, RATE_HZ / 2), "Loudness", "-23.0, -23.0");
    play(tone(RATE_HZ as f32 / 4.0, 1.41, TAU / 8.0, 4400), "Output clip", "+3.");
    assert_eq!(session.reading("Input clip"), "-0.0");
    session.click("Loudness");
    assert_eq!(session.reading("Loudness"), "–, –");
}

#[test]
fn the_correlation_of_two_tones_is_the_cosine_of_their_phase() {
    let mut session = Session::new();
    session.host().settings = Settings::paper().with(Expand, 0.0);
    for (degrees, wanted) in [(0f32, "+1.00"), (60.0, "+0.50"), (180.0, "-1.00")] {
        session.heard([tone(441.0, 0.5, 0.0, 3 * RATE_HZ), tone(441.0, 0.1, degrees.to_radians(), 3 * RATE_HZ)]);
        assert_eq!(session.reading("Correlation"), wanted);
    }
}

#[test]
fn match_makes_the_output_as_loud_as_the_input_by_bs_1770() {
    let mut session = Session::new();
    session.host().settings = Settings::paper().with(Factor, 4.0).with(Output, 5.0);
    session.settle();
    // The filters raise the side in the bass, and leave the treble, which counts for more.
    let channel = |phase| {
        let [bass, treble] = [tone(200.0, 0.1, phase, 2 * RATE_HZ), tone(4000.0, 0.1, 0.0, 2 * RATE_HZ)];
        bass.iter().zip(treble).map(|(bass, treble)| bass + treble).collect()
    };
    let input: Stereo = [channel(0.0), channel(1.5)];
    assert!(lufs(&session.heard(input.clone())) > lufs(&input) + 7.0);
    session.click("Match");
    assert!(session.one_gesture(Output) < -2.0);
    assert!((lufs(&session.heard(input.clone())) - lufs(&input)).abs() < 0.2);
}

#[test]
fn a_click_counts_if_the_track_starts_between_press_and_release() {
    let mut session = Session::new();
    session.settle();
    let at = session.at("Follow");
    session.harness.hover_at(at);
    session.button(at, true, Modifiers::NONE);
    session.harness.step();
    // No frame is drawn meanwhile, or the press would grow too long for a click.
    let start = Instant::now();
    while !session.model().analysis.state().is_sounding {
        assert!(start.elapsed() < Duration::from_secs(60), "the sound was never noticed");
        session.play(0.0, 0.1, &mut fastrand::Rng::with_seed(1));
    }
    session.harness.step();
    session.button(at, false, Modifiers::NONE);
    session.settle();
    assert_eq!(session.one_gesture(Follow), 1.0);
}

#[test]
fn the_mono_check_fades_in_and_reaches_no_bounce_no_state_and_no_closed_editor() {
    let mut session = Session::new();
    session.host().settings = Settings::paper().with(Expand, 0.0);
    let sound = || [vec![0.4; 4000], vec![0.0; 4000]];
    session.heard(sound());
    let saved = session.plugin.parameters.serialize_fields();
    session.click("Mono");
    let [left, right] = session.heard(sound());
    assert!(left.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1e-3));
    assert!((left[3999] - 0.2).abs() < 1e-5 && (right[3999] - 0.2).abs() < 1e-5);
    assert!(session.plugin.parameters.serialize_fields() == saved && session.host().log.is_empty());

    session.plugin.monitor.link.is_offline.store(true, Relaxed);
    assert!(session.heard(sound())[1].iter().all(|sample| sample.abs() < 1e-5));
    session.plugin.monitor.link.is_offline.store(false, Relaxed);
    let Session { harness, mut plugin, .. } = session;
    drop(harness);
    let [mut left, mut right] = sound();
    plugin.play(&mut [&mut left, &mut right]);
    assert!(right[3999].abs() < 1e-5);
}

#[test]
fn an_empty_map_offers_demos_that_are_located_and_never_saved() {
    let mut session = Session::new();
    session.settle();
    session.harness.get_by_label("No sound is coming in");
    session.wait(|session| session.model().status.adoption == crate::session::setup_store::Adoption::Settled);
    let saved = session.plugin.parameters.serialize_fields();
    session.click("Three talkers");
    session.wait(|session| {
        session.heard_in_silence(RATE_HZ / 10);
        let sources = &session.model().scenes[0].sources;
        [15.0, 0.0, -15.0].iter().all(|wanted| sources.iter().any(|it| (it.direction.lateral() - wanted).abs() < 5.0))
    });
    assert!(session.harness.query_by_label("No sound is coming in").is_none());
    assert!(session.plugin.parameters.serialize_fields() == saved && session.host().log.is_empty());
    assert!(!session.plugin.parameters.store.has_unreported_edit());
    session.click("Stop");
    session.heard_in_silence(RATE_HZ / 10);
    assert_eq!(peak(&session.heard_in_silence(100)), 0.0);
}

#[test]
fn a_demo_leaves_no_trace_once_the_host_plays_bounces_or_sends_sound() {
    let track = |amplitude| [tone(300.0, amplitude, 0.0, 8000), tone(300.0, amplitude, 0.5, 8000)];
    for (name, is_rolling, is_offline, amplitude) in
        [("Three talkers", true, false, 0.0), ("In a room", false, true, 0.0), ("One walks", false, false, 0.1)]
    {
        let mut session = Session::with_demo(name);
        session.plugin.is_rolling = is_rolling;
        session.plugin.monitor.link.is_offline.store(is_offline, Relaxed);
        assert!(session.heard(track(amplitude)) == Session::new().heard(track(amplitude)), "{name}");
        session.plugin.is_rolling = false;
        session.plugin.monitor.link.is_offline.store(false, Relaxed);
        session.heard_in_silence(RATE_HZ / 10);
        assert!(peak(&session.heard_in_silence(RATE_HZ / 2)) == 0.0 && session.model().player.playing().is_none());
    }
}

#[test]
fn a_demo_follows_the_setup_and_ends_with_the_editor() {
    let mut session = Session::with_demo("Three talkers");
    session.host().settings = Settings::paper().with(Expand, 0.0);
    session.model().actions.change(|setup| setup.microphones = Microphones::Stereo);
    session.settle();
    session.settle();
    session.heard_in_silence(RATE_HZ / 2);
    let [left, right] = session.heard_in_silence(2 * RATE_HZ);
    // Differences stress the treble. The talkers at ±15° are each a little off the middle, and a head would delay them.
    let steps = |channel: &[f32]| channel.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>();
    let dot = |one: &[f32], other: &[f32]| one.iter().zip(other).map(|(a, b)| a * b).sum::<f32>();
    let [left, right] = [steps(&left), steps(&right)];
    let correlation = dot(&left, &right) / (dot(&left, &left) * dot(&right, &right)).sqrt();
    assert!((0.85..0.999).contains(&correlation), "a mix has no delays, but this correlates by {correlation}");

    let Session { harness, mut plugin, .. } = session;
    drop(harness);
    let [mut left, mut right] = [vec![0.0; 8000], vec![0.0; 8000]];
    plugin.play(&mut [&mut left, &mut right]);
    assert!(left[..100].iter().any(|&sample| sample != 0.0) && left[7000..].iter().all(|&sample| sample == 0.0));
}

#[test]
fn the_standalone_loops_a_file_at_its_own_rate_and_says_what_is_wrong_with_one() {
    let folder = tempfile::tempdir().unwrap();
    let format = hound::WavSpec {
        channels: 2,
        sample_rate: 22_050,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut file = hound::WavWriter::create(folder.path().join("take.wav"), format).unwrap();
    // Half a second of 441 Hz on the left, at the file's rate.
    tone(882.0, 0.5, 0.0, 11_025)
        .into_iter()
        .flat_map(|left| [left, 0.0])
        .for_each(|it| file.write_sample(it).unwrap());
    file.finalize().unwrap();
    std::fs::write(folder.path().join("empty.wav"), "").unwrap();

    let files = SoundFiles { read: earspan_sound_files::read_start, first: Some(folder.path().join("empty.wav")) };
    let mut session = Session::of(Earspan::new(OscConfig::default(), Some(files)), 2);
    session.host().settings = Settings::paper().with(Expand, 0.0);
    session.settle();
    session.harness.get_by_label_contains("empty.wav: it is empty");
    session.harness.state_mut().0.model.actions.folder = Some(folder.path().into());
    session.click("Play a file…");
    session.pick("take.wav");
    session.settle();
    session.plugin.is_rolling = true;
    let [left, right] = session.heard([vec![0.3; 2 * RATE_HZ], vec![0.3; 2 * RATE_HZ]]);
    let latency = earspan_dsp::timing::Timing::new(RATE_HZ as u32).latency;
    let third_round = &left[RATE_HZ + latency..][..RATE_HZ / 2];
    let mut errors = third_round.iter().zip(tone(441.0, 0.5, 0.0, 20_000)).skip(2000).map(|(got, wanted)| got - wanted);
    assert!(errors.all(|error| error.abs() < 2e-3) && right[RATE_HZ..].iter().all(|sample| sample.abs() < 1e-5));
}
