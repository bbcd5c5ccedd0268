//! Scenes with known answers, and plain measures of the results. Scenes use the built-in head's stored responses and a
//! direct convolution, so they owe nothing to the engine.

use earspan_assets::VOICE_RATE_HZ;
use earspan_design::Head;
use earspan_design::recording::{Room, diffuse_field, measure_itd_us, measurements};
use earspan_design::signal::resample_one;
use earspan_dsp::direction::Direction;
use earspan_dsp::signal::{Isa, add_weighted};

/// The built-in head's own rate.
pub const RATE_HZ: u32 = 44_100;
/// One second at that rate.
pub const SECOND: usize = RATE_HZ as usize;

/// Samples, by channel.
pub type Sound = Vec<Vec<f32>>;

/// White noise that is the same for the same seed.
pub fn noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| 0.2 * (random.f32() - 0.5)).collect()
}

/// A sine that starts `lead_seconds` early.
pub fn tone(hertz: f64, lead_seconds: f64, frames: usize) -> Vec<f32> {
    let phase = |frame: usize| std::f64::consts::TAU * hertz * (frame as f64 / f64::from(RATE_HZ) + lead_seconds);
    (0..frames).map(|frame| 0.2 * phase(frame).sin() as f32).collect()
}

/// One of three talkers, repeated to a length, at an RMS of 0.03.
pub fn talker(number: usize, frames: usize) -> Vec<f32> {
    let speech: Vec<f32> = earspan_assets::voices()[number].iter().copied().cycle().take(frames).collect();
    let speech = resample_one(speech, [VOICE_RATE_HZ, RATE_HZ], frames);
    let gain = 0.03 / (energy([&speech]) / frames as f64).sqrt() as f32;
    speech.iter().map(|sample| gain * sample).collect()
}

/// A signal through an FIR filter, cut to its own length.
pub fn convolve(signal: &[f32], response: &[f32]) -> Vec<f32> {
    let (reversed, mut out) = (response.iter().rev().copied().collect::<Vec<_>>(), vec![0.0; signal.len()]);
    add_weighted(Isa::best(), &mut out, &reversed, &[&vec![0.0; response.len() - 1], signal].concat(), 1);
    out
}

/// A source as the built-in head hears it from a direction that it was measured at.
pub fn heard(source: &[f32], azimuth: f32, elevation: f32) -> Sound {
    let (head, wanted) = (Head::kemar(), Direction::from_degrees(azimuth, elevation));
    let measured = measurements(&head).into_iter().find(|measured| measured.direction.angle_to(wanted) < 0.1);
    measured.expect("the head was measured there").ears.map(|response| convolve(source, response)).into()
}

/// Talkers at these azimuths, each as the built-in head hears it alone.
pub fn talkers(azimuths: &[f32], frames: usize) -> Vec<Sound> {
    azimuths.iter().enumerate().map(|(number, &azimuth)| heard(&talker(number, frames), azimuth, 0.0)).collect()
}

/// A source as the built-in head hears it in the simulated room.
pub fn heard_in_room(source: &[f32], azimuth: f32) -> Sound {
    Room::new(&Head::kemar(), RATE_HZ).heard(source, azimuth).into()
}

/// Talkers at these azimuths, each alone in the simulated room.
pub fn talkers_in_room(azimuths: &[f32], frames: usize) -> Vec<Sound> {
    azimuths.iter().enumerate().map(|(number, &azimuth)| heard_in_room(&talker(number, frames), azimuth)).collect()
}

/// Noise from all around the built-in head, as loud as a talker.
pub fn ambience(seed: u64, frames: usize) -> Sound {
    diffuse_field(&Head::kemar(), RATE_HZ, frames, seed).into()
}

/// The sum of sounds of one shape.
pub fn mix(sounds: &[Sound]) -> Sound {
    let sample = |channel: usize, frame: usize| sounds.iter().map(|sound| sound[channel][frame]).sum();
    (0..sounds[0].len()).map(|channel| (0..sounds[0][0].len()).map(|frame| sample(channel, frame)).collect()).collect()
}

/// Some of a sound's frames.
pub fn part(sound: &Sound, frames: std::ops::Range<usize>) -> Sound {
    sound.iter().map(|channel| channel[frames.clone()].to_vec()).collect()
}

/// The sum of the squares of all samples.
pub fn energy<'a>(channels: impl IntoIterator<Item = &'a Vec<f32>>) -> f64 {
    channels.into_iter().flatten().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// A power ratio in decibels, no lower than −300.
pub fn decibels(ratio: f64) -> f64 {
    if ratio < 1e-30 { -300.0 } else { 10.0 * ratio.log10() }
}

/// The power of the difference against that of the reference.
pub fn error_db(reference: &Sound, estimate: &Sound) -> f64 {
    assert_eq!((reference.len(), reference[0].len()), (estimate.len(), estimate[0].len()), "the shapes differ");
    let pairs = reference.iter().flatten().zip(estimate.iter().flatten());
    decibels(pairs.map(|(wanted, got)| f64::from(got - wanted).powi(2)).sum::<f64>() / energy(reference))
}

/// The scale-invariant signal-to-distortion ratio, with one scale for all channels.
pub fn si_sdr_db(reference: &Sound, estimate: &Sound) -> f64 {
    let shared: f64 = reference.iter().flatten().zip(estimate.iter().flatten()).map(|(&a, &b)| f64::from(a * b)).sum();
    let explained = shared * shared / energy(reference);
    decibels(explained / (energy(estimate) - explained))
}

/// A sound at another level.
pub fn scaled(sound: &Sound, gain: f32) -> Sound {
    sound.iter().map(|channel| channel.iter().map(|sample| gain * sample).collect()).collect()
}

/// A source at microphones on a line, each reached this many samples after the one on its left.
pub fn on_line(source: &[f32], microphones: usize, step: isize) -> Sound {
    let delay = |microphone: usize| (80 + step * microphone as isize) as usize;
    (0..microphones).map(|it| [&vec![0.0; delay(it)], &source[..source.len() - delay(it)]].concat()).collect()
}

/// The most that [`click_db`] may be when a control jumps across its whole range. A hard switch is near 0 dB.
pub const SMOOTH_DB: f64 = -55.0;

/// The largest click in a processed tone, against the tone's amplitude of 0.2. Two passes of the filter that cancels
/// the tone leave only what is not a slow change of its level and phase.
pub fn click_db(sound: &Sound, hertz: f64) -> f64 {
    let cosine = (std::f64::consts::TAU * hertz / f64::from(RATE_HZ)).cos();
    let notch = |samples: Vec<f64>| samples.windows(3).map(|it| it[0] - 2.0 * cosine * it[1] + it[2]).collect();
    let left_over = |channel: &Vec<f32>| -> Vec<f64> { notch(notch(channel.iter().map(|&it| it.into()).collect())) };
    decibels(sound.iter().flat_map(left_over).map(|sample| (sample / 0.2).powi(2)).fold(0.0, f64::max))
}

/// How far the left ear leads, from 200 to 1000 Hz.
pub fn itd_us(sound: &Sound) -> f32 {
    measure_itd_us([&sound[0], &sound[1]], RATE_HZ)
}

/// How much louder the left ear is, between about 2 and 6 kHz.
pub fn high_ild_db(sound: &Sound) -> f64 {
    let phase = |tap: i16| std::f32::consts::TAU * f32::from(tap);
    let band_pass: Vec<f32> =
        (-12..=12).map(|tap| (phase(tap) * 4e3 / RATE_HZ as f32).cos() * (1.0 + (phase(tap) / 26.0).cos())).collect();
    let [left, right] = [0, 1].map(|ear| energy([&convolve(&sound[ear], &band_pass)]));
    decibels(left / right)
}

/// A sound without its first half second, in which steering settles.
pub fn settled(sound: &Sound) -> Sound {
    part(sound, SECOND / 2..sound[0].len())
}

/// A source in a mix, where sin θ = (L − R) / (L + R). In the middle, each channel has the source as it is.
pub fn panned(source: &[f32], azimuth: f64) -> Sound {
    let sine = azimuth.to_radians().sin() as f32;
    let channel = |gain: f32| source.iter().map(|sample| sample * gain / sine.hypot(1.0)).collect();
    vec![channel(1.0 + sine), channel(1.0 - sine)]
}

/// Fails unless the two lists agree to within a tolerance.
#[track_caller]
pub fn assert_near(found: &[f64], wanted: &[f64], tolerance: f64) {
    let is_near = found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} for {wanted:?}");
}

/// A sound so many times over.
pub fn repeated(sound: &[Vec<f32>], times: usize) -> Vec<Vec<f32>> {
    sound.iter().map(|channel| channel.repeat(times)).collect()
}

/// Two talkers in a mix, one to each side.
pub fn two_panned(frames: usize) -> Sound {
    let pan = |number, gains: [f32; 2]| gains.map(|gain| scaled(&vec![talker(number, frames)], gain).remove(0)).into();
    mix(&[pan(0, [0.9, 0.4]), pan(1, [0.3, 0.9])])
}
