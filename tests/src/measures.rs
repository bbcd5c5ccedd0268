//! Measures of what a listener would notice in a scene: its loudness, its colour, its width, and where each talker is.
//! They use plain transforms of their own, so they owe nothing to the engine. All sound is at [`RATE_HZ`].

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use ebur128::{EbuR128, Mode};
use nalgebra::{DMatrix, DVector};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use crate::sound::{RATE_HZ, Sound, decibels};

/// Frames of 93 ms. Shorter ones blur the lowest third octaves; longer ones leave too few to fit several talkers.
const SIZE: usize = 4096;
const BINS: usize = SIZE / 2 + 1;
/// The direct sound is what lies within this of a path's peak. A floor's reflection comes some 4 ms after it.
const DIRECT_SECONDS: f64 = 0.003;
const ITD_BAND_HZ: Range<f64> = 200.0..1000.0;
/// Third octaves, counted from 1 kHz: 125 Hz to 6.3 kHz for colour, and from 2 kHz for the level difference. The
/// talkers hold nothing above 8 kHz.
const COLOUR_BANDS: Range<i32> = -9..9;
const ILD_BANDS: Range<i32> = 3..9;

/// The integrated loudness after ITU-R BS.1770, in LUFS.
pub fn loudness_lufs(sound: &Sound) -> f64 {
    let mut meter = EbuR128::new(sound.len() as u32, RATE_HZ, Mode::I).expect("the meter takes this format");
    meter.add_frames_planar_f32(&sound.iter().map(Vec::as_slice).collect::<Vec<_>>()).expect("the channels are alike");
    meter.loudness_global().expect("the meter integrates")
}

/// How much louder a sound has become, in LU.
pub fn loudness_change_lu(before: &Sound, after: &Sound) -> f64 {
    loudness_lufs(after) - loudness_lufs(before)
}

/// The change of level in one third octave.
#[derive(Clone, Copy, Debug)]
pub struct BandChange {
    /// The band's middle.
    pub hertz: f64,
    /// Positive where it has become louder.
    pub change_db: f64,
}

/// The change in each third octave from 125 Hz to 6.3 kHz, over all channels together.
pub fn colour(before: &Sound, after: &Sound) -> Vec<BandChange> {
    let [before, after] = [before, after].map(|sound| sound.iter().flat_map(|it| spectra(it)).collect::<Vec<_>>());
    let band = |band: i32| {
        let [before, after] =
            [&before, &after].map(|frames| frames.iter().map(|it| power(it, third_octave(band))).sum::<f64>());
        BandChange { hertz: middle_hz(band.into()), change_db: decibels(after / before) }
    };
    COLOUR_BANDS.map(band).collect()
}

/// The third octave that has changed most, up or down.
pub fn worst_colour(before: &Sound, after: &Sound) -> BandChange {
    let bands = colour(before, after).into_iter();
    bands.max_by(|a, b| a.change_db.abs().total_cmp(&b.change_db.abs())).expect("there are bands")
}

/// What a correlation meter shows for one band of the two ears, from −1 to 1. Well below 0 sounds phasey.
pub fn correlation(sound: &Sound, band_hz: Range<f64>) -> f64 {
    let [left, right] = [0, 1].map(|ear| spectra(&sound[ear]));
    let product = |first: &[Vec<Complex64>], second: &[Vec<Complex64>]| -> f64 {
        let frames = first.iter().zip(second);
        frames.flat_map(|(a, b)| bins(band_hz.clone()).map(move |bin| (a[bin] * b[bin].conj()).re)).sum()
    };
    product(&left, &right) / (product(&left, &left) * product(&right, &right)).sqrt()
}

/// The interaural differences of one talker's direct sound.
#[derive(Clone, Copy, Debug)]
pub struct DirectCues {
    /// How far the left ear leads, from 200 to 1000 Hz.
    pub itd_us: f64,
    /// How much louder the left ear is: the mean over the third octaves from 2 to 6.3 kHz.
    pub ild_db: f64,
}

/// Each talker's cues within a mixture of a few seconds. Fixed paths from all the dry talkers to the ears are fitted
/// together by least squares, and each is then windowed around its peak, which leaves the room out.
pub fn direct_cues(dry: &[Vec<f32>], mixture: &Sound) -> Vec<DirectCues> {
    let spoken: Vec<_> = dry.iter().map(|talker| spectra(talker)).collect();
    let heard = [0, 1].map(|ear| spectra(&mixture[ear]));
    let frames = heard[0].len();
    let mut paths = vec![[vec![Complex64::ZERO; BINS], vec![Complex64::ZERO; BINS]]; dry.len()];
    // Where the talkers hold nothing, this draws the path to 0 and keeps its noise from hiding the peak.
    let mean_power = spoken.iter().flatten().map(|it| power(it, 0..BINS)).sum::<f64>() / (dry.len() * BINS) as f64;
    let ridge = DMatrix::from_diagonal_element(dry.len(), dry.len(), Complex64::from(1e-5 * mean_power));
    for bin in 0..BINS {
        let sources = DMatrix::from_fn(frames, dry.len(), |frame, talker| spoken[talker][frame][bin]);
        let gram = (sources.ad_mul(&sources) + &ridge).cholesky().expect("a talker speaks");
        for (ear, heard) in heard.iter().enumerate() {
            let fitted = gram.solve(&sources.ad_mul(&DVector::from_fn(frames, |frame, _| heard[frame][bin])));
            paths.iter_mut().zip(&fitted).for_each(|(path, &gain)| path[ear][bin] = gain);
        }
    }
    let cues = |path| {
        let [left, right] = direct_sound(path);
        let difference = |band| decibels(power(&left, third_octave(band)) / power(&right, third_octave(band)));
        let ild_db = ILD_BANDS.map(difference).sum::<f64>() / ILD_BANDS.len() as f64;
        DirectCues { itd_us: itd_us(&left, &right), ild_db }
    };
    paths.into_iter().map(cues).collect()
}

/// How much of a wanted change of each cue was made: 0 for none, and 1 for all.
#[derive(Clone, Copy, Debug)]
pub struct Shares {
    /// Of the change in delay.
    pub itd: f64,
    /// Of the change in level difference.
    pub ild: f64,
}

/// The least-squares slope, over the talkers, of the change that was made against the one that was wanted.
pub fn shares(before: &[DirectCues], after: &[DirectCues], wanted: &[DirectCues]) -> Shares {
    let share = |cue: fn(&DirectCues) -> f64| {
        let change = |to: &[DirectCues]| DVector::from_fn(to.len(), |it, _| cue(&to[it]) - cue(&before[it]));
        change(after).dot(&change(wanted)) / change(wanted).norm_squared()
    };
    Shares { itd: share(|cues| cues.itd_us), ild: share(|cues| cues.ild_db) }
}

/// A path's spectra with only what lies around its peak.
fn direct_sound(path: [Vec<Complex64>; 2]) -> [Vec<Complex64>; 2] {
    let mut planner = FftPlanner::new();
    let mut ears = path.map(|mut ear| {
        let mirrored: Vec<_> = ear[1..BINS - 1].iter().rev().map(Complex64::conj).collect();
        ear.extend(mirrored);
        planner.plan_fft_inverse(SIZE).process(&mut ear);
        ear
    });
    let strength = |tap: usize| ears[0][tap].norm_sqr() + ears[1][tap].norm_sqr();
    let peak = (0..SIZE).max_by(|&a, &b| strength(a).total_cmp(&strength(b))).expect("there are taps");
    for ear in &mut ears {
        for (tap, value) in ear.iter_mut().enumerate() {
            let seconds = tap.abs_diff(peak).min(SIZE - tap.abs_diff(peak)) as f64 / f64::from(RATE_HZ);
            // Flat over its inner half, so that the later ear is not turned down.
            *value *= (PI * (seconds / DIRECT_SECONDS - 0.5).clamp(0.0, 0.5)).cos().powi(2);
        }
        planner.plan_fft_forward(SIZE).process(ear);
    }
    ears
}

/// The whole number of microseconds, within ±1.2 ms, at which the ears' phases agree best.
fn itd_us(left: &[Complex64], right: &[Complex64]) -> f64 {
    let phase = |bin: usize| (TAU * bin as f64 * f64::from(RATE_HZ) / SIZE as f64, (left[bin] / right[bin]).arg());
    let phases: Vec<_> = bins(ITD_BAND_HZ).map(phase).collect();
    let agreement = |us: f64| phases.iter().map(|(omega, phase)| (phase - 1e-6 * us * omega).cos()).sum::<f64>();
    let candidates = (-1200..=1200).map(f64::from).map(|us| (us, agreement(us)));
    candidates.max_by(|a, b| a.1.total_cmp(&b.1)).expect("there are candidates").0
}

/// The spectra of Hann-windowed frames that overlap by half.
fn spectra(signal: &[f32]) -> Vec<Vec<Complex64>> {
    let fourier = FftPlanner::new().plan_fft_forward(SIZE);
    let window: Vec<f64> = (0..SIZE).map(|frame| (PI * frame as f64 / SIZE as f64).sin().powi(2)).collect();
    let spectrum = |frame: &[f32]| {
        let mut bins: Vec<Complex64> =
            frame.iter().zip(&window).map(|(&sample, weight)| (f64::from(sample) * weight).into()).collect();
        fourier.process(&mut bins);
        bins.truncate(BINS);
        bins
    };
    signal.windows(SIZE).step_by(SIZE / 2).map(spectrum).collect()
}

fn middle_hz(band: f64) -> f64 {
    1000.0 * (band / 3.0).exp2()
}

fn third_octave(band: i32) -> Range<usize> {
    bins(middle_hz(f64::from(band) - 0.5)..middle_hz(f64::from(band) + 0.5))
}

fn bins(band_hz: Range<f64>) -> Range<usize> {
    let bin = |hertz: f64| ((hertz * SIZE as f64 / f64::from(RATE_HZ)).ceil() as usize).min(BINS);
    bin(band_hz.start)..bin(band_hz.end)
}

fn power(spectrum: &[Complex64], bins: Range<usize>) -> f64 {
    spectrum[bins].iter().map(Complex64::norm_sqr).sum()
}

#[cfg(test)]
mod tests {
    use earspan_design::Head;
    use earspan_design::recording::measurements;

    use super::*;
    use crate::sound::{SECOND, ambience, mix, noise, scaled, talker, talkers, talkers_in_room, tone};

    fn delayed(signal: &[f32], frames: usize, gain: f32) -> Vec<f32> {
        std::iter::repeat_n(&0.0, frames).chain(signal).take(signal.len()).map(|sample| gain * sample).collect()
    }

    #[test]
    fn a_full_scale_sine_in_one_channel_has_the_standards_loudness() {
        let sine = scaled(&vec![tone(997.0, 0.0, SECOND), vec![0.0; SECOND]], 5.0);
        assert!((loudness_lufs(&sine) + 3.01).abs() < 0.05);
        assert!((loudness_change_lu(&sine, &scaled(&sine, 0.5)) + 6.02).abs() < 0.01);
    }

    #[test]
    fn the_colour_of_a_first_difference_is_a_sine() {
        let before = vec![noise(1, 4 * SECOND)];
        let after = mix(&[before.clone(), vec![delayed(&before[0], 1, -1.0)]]);
        for band in colour(&before, &after) {
            let wanted = 20.0 * (2.0 * (PI * band.hertz / f64::from(RATE_HZ)).sin()).log10();
            assert!((band.change_db - wanted).abs() < 0.5, "{band:?} for {wanted}");
        }
        assert_eq!(worst_colour(&before, &after).hertz, 125.0);
    }

    #[test]
    fn the_correlation_of_two_tones_is_the_cosine_of_their_phase_in_the_band_alone() {
        let pair = |hertz, lead| vec![tone(hertz, lead, SECOND), tone(hertz, 0.0, SECOND)];
        let sound = mix(&[pair(500.0, 7e-4), pair(3000.0, 0.0)]);
        assert!((correlation(&sound, 400.0..1000.0) - (TAU * 500.0 * 7e-4).cos()).abs() < 1e-3);
        assert!((correlation(&sound, 2000.0..4000.0) - 1.0).abs() < 1e-3);
    }

    #[test]
    fn each_talkers_cues_are_found_beside_the_other_and_an_echo() {
        let dry = [0, 1].map(|number| talker(number, 4 * SECOND));
        let path = |talker: usize, left: (usize, f32), right: (usize, f32)| {
            vec![delayed(&dry[talker], left.0, left.1), delayed(&dry[talker], right.0, right.1)]
        };
        let echo = path(0, (420, 0.2), (400, 0.4));
        let cues = direct_cues(&dry, &mix(&[path(0, (0, 1.0), (11, 0.5)), path(1, (30, 0.7), (0, 0.7)), echo]));
        for (cues, (lead, ild_db)) in cues.iter().zip([(11.0, 6.02), (-30.0, 0.0)]) {
            assert!((cues.itd_us - 1e6 * lead / f64::from(RATE_HZ)).abs() < 4.0, "{cues:?}");
            assert!((cues.ild_db - ild_db).abs() < 0.1, "{cues:?}");
        }
    }

    #[test]
    fn the_simulated_room_leaves_the_direct_sounds_cues() {
        let dry = [0, 1].map(|number| talker(number, 6 * SECOND));
        let [free, room] =
            [talkers, talkers_in_room].map(|at| direct_cues(&dry, &mix(&at(&[15.0, -30.0], 6 * SECOND))));
        for (free, room) in free.iter().zip(&room) {
            assert!((free.itd_us - room.itd_us).abs() < 20.0, "{free:?} became {room:?}");
            assert!((free.ild_db - room.ild_db).abs() < 0.5, "{free:?} became {room:?}");
        }
    }

    #[test]
    fn the_diffuse_field_has_the_correlation_of_all_the_heads_directions_together() {
        let field = ambience(1, 6 * SECOND);
        let head = Head::kemar();
        for hertz in [200.0, 400.0, 700.0, 3000.0] {
            let delay = Complex64::cis(-TAU * hertz / f64::from(RATE_HZ));
            let gain = |taps: &[f32]| taps.iter().rfold(Complex64::ZERO, |sum, &tap| sum * delay + f64::from(tap));
            let gains: Vec<_> = measurements(&head).iter().map(|measured| measured.ears.map(gain)).collect();
            let cross: f64 = gains.iter().map(|[left, right]| (left * right.conj()).re).sum();
            let wanted = 2.0 * cross / gains.iter().flatten().map(Complex64::norm_sqr).sum::<f64>();
            let got = correlation(&field, 0.9 * hertz..1.1 * hertz);
            assert!((got - wanted).abs() < 0.12, "{got} for {wanted} at {hertz} Hz");
        }
    }

    #[test]
    fn a_share_is_the_part_of_the_way_that_was_gone() {
        let pair =
            |itd_us: f64, ild_db: f64| [1.0, -1.0].map(|it| DirectCues { itd_us: it * itd_us, ild_db: it * ild_db });
        let shares = shares(&pair(100.0, 4.0), &pair(175.0, 3.0), &pair(200.0, 8.0));
        assert_eq!((shares.itd, shares.ild), (0.75, -0.25));
    }
}
