//! Place in a room: measured, built in, and at a distance.

use std::ops::Range;

use earspan_design::{Microphones, Pair, Room, Setup};
use earspan_dsp::Control::*;
use earspan_dsp::{Engine, Settings};
use earspan_tests::engine::render;
use earspan_tests::measures::correlation;
use earspan_tests::room_file::{Arrangement, RoomFile, measured, ring, with_room};
use earspan_tests::sound::*;
use earspan_tests::studies::moving_image::placed;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

/// The direct sound has passed by then.
const DIRECT: usize = 170;

fn response(setup: &Setup, settings: Settings, seconds: f32) -> Sound {
    let mut click = vec![0.0; (seconds * SECOND as f32) as usize];
    click[0] = 1.0;
    render(setup, &vec![click], |_| settings)
}

fn peak(taps: &[f32]) -> usize {
    (0..taps.len()).max_by(|&a, &b| taps[a].abs().total_cmp(&taps[b].abs())).unwrap()
}

fn level_db(sound: &Sound, frames: Range<usize>) -> f64 {
    decibels(energy(&part(sound, frames)))
}

/// A channel with a gain for each frequency in hertz.
fn filtered(channel: &[f32], gain: impl Fn(f64) -> f64) -> Vec<f32> {
    let (size, mut planner) = (2 * channel.len(), FftPlanner::new());
    let mut bins: Vec<Complex64> = (0..size).map(|at| f64::from(*channel.get(at).unwrap_or(&0.0)).into()).collect();
    planner.plan_fft_forward(size).process(&mut bins);
    let hertz = |bin: usize| bin.min(size - bin) as f64 * f64::from(RATE_HZ) / size as f64;
    bins.iter_mut().enumerate().for_each(|(bin, value)| *value *= gain(hertz(bin)) / size as f64);
    planner.plan_fft_inverse(size).process(&mut bins);
    bins[..channel.len()].iter().map(|value| value.re as f32).collect()
}

/// Schroeder's reverberation time in an octave, from 5 to 25 dB down.
fn t20(sound: &Sound, hertz: f64) -> f64 {
    let octave = |ear: &Vec<f32>| filtered(&ear[DIRECT..], |at| 1.0 / (1.0 + (2.0 * (at / hertz).log2()).powi(6)));
    let band: Sound = sound.iter().map(octave).collect();
    let (whole, mut left) = (energy(&band), energy(&band));
    let is_within = |&frame: &usize| {
        left -= f64::from(band[0][frame].powi(2) + band[1][frame].powi(2));
        (-25.0..-5.0).contains(&decibels(left / whole))
    };
    3.0 * (0..band[0].len()).filter(is_within).count() as f64 / f64::from(RATE_HZ)
}

#[test]
fn a_measured_direction_is_played_whole_however_the_file_is_arranged() {
    use Arrangement::*;
    let file = ring();
    for arrangement in [SourceMoved, HeadTurned, HeadTurnedAmongSpeakers, SpeakerRing] {
        let setup = measured(&file, arrangement);
        for (azimuth, settings) in [(60.0, placed(60.0, 0.0)), (-150.0, placed(-120.0, 0.0).with(Yaw, 30.0))] {
            let (got, wanted) = (response(&setup, settings, 0.4), file.response(azimuth));
            let late = peak(&wanted[0]) - peak(&got[0]);
            let error = error_db(&part(&wanted, late..wanted[0].len()), &part(&got, 0..got[0].len() - late));
            assert!(error < -50.0, "{arrangement:?} at {azimuth}°: {error} dB");
        }
    }
}

#[test]
fn between_two_directions_the_direct_sound_is_between_and_the_reverberation_keeps_its_level() {
    let (file, setup) = (ring(), measured(&ring(), Arrangement::SourceMoved));
    let got = response(&setup, placed(15.0, 0.0), 0.4);
    let lead = peak(&got[1]) as f64 - peak(&got[0]) as f64;
    assert!((lead - RoomFile::lead(30.0) / 2.0).abs() <= 0.5, "{lead} frames");
    let change = level_db(&got, DIRECT..SECOND / 3) - level_db(&file.response(30.0), 380..SECOND / 3);
    assert!(change.abs() < 0.5, "{change} dB");
}

#[test]
fn unless_it_is_raw_a_measured_rooms_direct_sound_has_a_gain_of_1() {
    let mut setup = measured(&ring(), Arrangement::SourceMoved);
    setup.raw = false;
    assert!((level_db(&response(&setup, placed(30.0, 0.0), 0.1), 0..DIRECT) - decibels(2.0)).abs() < 0.3);
}

#[test]
fn one_or_two_measured_directions_are_heard_from_anywhere() {
    for azimuths in [vec![0.0], vec![30.0, -30.0], vec![10.0, 80.0]] {
        let setup = measured(&RoomFile { azimuths, seconds: 0.1 }, Arrangement::SourceMoved);
        for azimuth in [0.0, -90.0, 170.0] {
            let direct_db = level_db(&response(&setup, placed(azimuth, 20.0), 0.1), 0..DIRECT);
            assert!((direct_db - decibels(0.5)).abs() < 1.5, "{azimuth}°: {direct_db} dB");
        }
    }
}

#[test]
fn the_built_in_rooms_decay_as_stated_with_a_diffuse_tail_whose_treble_dies_first() {
    for (room, seconds) in Room::BUILT_IN.into_iter().zip([0.2, 0.5, 1.6]) {
        let sound = response(&with_room(room.clone()), placed(40.0, 0.0), 1.3 * seconds);
        let [middle, high, top] = [1000.0, 4000.0, 8000.0].map(|hertz| t20(&sound, hertz) / f64::from(seconds));
        assert!((middle - 1.0).abs() < 0.15 && high < middle && top < 0.8, "{room:?}: {middle}, {high}, {top}");
        let tail = part(&sound, SECOND / 14..sound[0].len());
        let [low, high] = [60.0..160.0, 2000.0..6000.0].map(|band| correlation(&tail, band));
        assert!(low > 0.6 && high.abs() < 0.15, "{room:?}: {low}, {high}");
        // Abel and Huang's echo density is 1 for Gaussian noise, of which 31.7 % lies beyond one standard deviation.
        let window = &tail[0][..SECOND / 50];
        let deviation = (window.iter().map(|tap| tap * tap).sum::<f32>() / window.len() as f32).sqrt();
        let density = window.iter().filter(|tap| tap.abs() > deviation).count() as f32 / window.len() as f32 / 0.317;
        assert!(density > 0.8, "{room:?}: {density}");
    }
}

/// The hall's floor is 1.4 m below the ears, so its image is 3.2 m away and 62° down. In a mix, its level tells its side.
#[test]
fn the_floors_reflection_comes_when_and_from_where_it_should_and_turns_with_yaw() {
    let mut setup = with_room(Room::Hall);
    setup.microphones = Microphones::Stereo;
    let metres = 1.5f32.hypot(2.8);
    let due = ((metres - 1.5) / 343.0 * SECOND as f32).round() as usize;
    for (azimuth, yaw) in [(0.0f32, 0.0f32), (60.0, 0.0), (0.0, 90.0)] {
        let sound = response(&setup, placed(azimuth, 0.0).with(Yaw, yaw), 0.02);
        assert_eq!(peak(&sound[0][DIRECT..]) + DIRECT, due);
        let sine = (sound[0][due] - sound[1][due]) / (sound[0][due] + sound[1][due]);
        assert!(
            (sine - (azimuth - yaw).to_radians().sin() * 1.5 / metres).abs() < 0.01,
            "{azimuth}°, yaw {yaw}°: {sine}"
        );
    }
}

#[test]
fn reflections_follow_a_source_that_has_moved() {
    let (setup, sound) = (with_room(Room::Booth), vec![noise(1, SECOND)]);
    let moved = render(&setup, &sound, |time| placed((400.0 * time).min(80.0), 0.0));
    let still = render(&setup, &sound, |_| placed(80.0, 0.0));
    assert!(error_db(&part(&still, SECOND / 2..SECOND), &part(&moved, SECOND / 2..SECOND)) < -100.0);
}

#[test]
fn each_doubling_of_the_distance_takes_6_db_from_the_direct_sound_alone() {
    let setup = with_room(Room::Classroom);
    let [near, far] = [1.5, 6.0].map(|metres| response(&setup, placed(20.0, 0.0).with(PlaceDistance, metres), 0.3));
    let dry = response(&Setup::default(), placed(20.0, 0.0), 0.3);
    assert!(error_db(&near, &mix(&[far, scaled(&dry, 0.75)])) < -100.0);
    assert!(dry == response(&Setup::default(), placed(20.0, 0.0).with(PlaceDistance, 6.0), 0.3), "there is no room");
}

#[test]
fn a_tone_that_walks_makes_no_zipper_noise() {
    let path = |time: f32| placed(90.0 * time, 0.0).with(PlaceDistance, 1.0 + 1.5 * time);
    for setup in [with_room(Room::Classroom), measured(&ring(), Arrangement::HeadTurned)] {
        let out = render(&setup, &vec![tone(500.0, 0.0, 3 * SECOND)], path);
        let hann = |frame: usize| (std::f32::consts::PI * frame as f32 / (2 * SECOND) as f32).sin().powi(2);
        let windowed: Vec<f32> = out[0][SECOND..].iter().enumerate().map(|(frame, it)| it * hann(frame)).collect();
        let noise = filtered(&windowed, |hertz| f64::from((hertz - 500.0).abs() > 150.0));
        let noise_db = decibels(energy([&noise]) / energy([&windowed]));
        assert!(noise_db < -60.0, "{:?}: {noise_db} dB", setup.room);
    }
}

#[test]
fn any_blocks_and_a_reset_give_the_same_samples_at_the_same_latency_and_within_the_tail() {
    let mut pair = with_room(Room::Booth);
    pair.microphones = Microphones::Pair(Pair::Ortf);
    let mut array = with_room(Room::Booth);
    array.microphones = Microphones::Line { spacing_m: 0.1, count: 3 };
    for (setup, rate_hz) in [(pair, 8_000), (array, 96_000), (measured(&ring(), Arrangement::HeadTurned), 44_100)] {
        let coefficients = setup.design(rate_hz).unwrap();
        assert_eq!(coefficients.latency(), Setup::default().design(rate_hz).unwrap().latency());
        let mut engine = Engine::new(&coefficients);
        let tail = engine.tail();
        let sound = vec![[noise(1, 3000), vec![0.0; tail + 9000]].concat(); coefficients.inputs()];
        let [whole, cut] = [1500, 50].map(|block| {
            let mut out = sound.clone();
            engine.reset();
            for start in (0..out[0].len()).step_by(block) {
                engine.set(&placed(if start < 1500 { 10.0 } else { -70.0 }, 0.0));
                let end = sound[0].len().min(start + block);
                engine.process(&mut out.iter_mut().map(|channel| &mut channel[start..end]).collect::<Vec<_>>());
            }
            out
        });
        assert!(whole == cut);
        let after = |frame: usize| level_db(&whole, frame..whole[0].len()) - level_db(&whole, 0..3000);
        assert!(after(3000 + tail) < -120.0 && after(3000 + tail / 2) > -70.0, "{:?}", setup.room);
    }
}
