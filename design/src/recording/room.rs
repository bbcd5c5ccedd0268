//! A simulated classroom and a diffuse field around a head, which the demo, the tests and the manual's figures share.
//!
//! The room is a box. Its first reflections are image sources (Allen and Berkley, 1979), each through the head's
//! nearest measurement. The rest is noise from all around, with the power that the further images have on average. The
//! walls treat all frequencies alike. It stands for a recording, so it shares only its geometry with Place's rooms.

use std::f32::consts::{PI, TAU};

use earspan_dsp::Ear;
use earspan_dsp::direction::Direction;
use earspan_dsp::room::Shoebox;
use earspan_dsp::signal::Fourier;
use rustfft::num_complex::Complex32;

use super::head::{Head, Measurements};
use crate::signal::resample_one;

/// The room's length, width and height.
const SIZE_M: [f32; 3] = [9.0, 7.5, 3.2];
/// The listener sits off the room's middle, so that no two walls answer at once, and looks along its length.
const LISTENER_M: [f32; 3] = [3.9, 3.3, 1.3];
const CLASSROOM: Acoustics = Acoustics { distance_m: 1.5, rt60_seconds: 0.4 };
/// Images give way to noise this long after the direct sound. Sooner, reflections that are heard singly would be
/// smeared; later only costs time, since the images grow with the cube.
const EARLY_SECONDS: f32 = 0.05;
/// Enough directions that the coherence between the ears is that of the whole sphere.
const DIFFUSE_DIRECTIONS: usize = 128;
/// The diffuse field falls by 6 dB an octave above this, much as speech and traffic do.
const FIELD_CORNER_HZ: f32 = 700.0;
/// The diffuse field's RMS.
const FIELD_LEVEL: f32 = 0.03;

/// The left and the right ear's samples.
type Ears = [Vec<f32>; 2];

/// What sets a room's share of reverberation.
#[derive(Clone, Copy, Debug)]
pub struct Acoustics {
    /// From the listener to the talkers. The nearest wall is 3.3 m away.
    pub distance_m: f32,
    /// The reverberation time.
    pub rt60_seconds: f32,
}

/// A head in a classroom. The same question always gets the same samples.
pub struct Room {
    head: Head,
    rate_hz: u32,
    acoustics: Acoustics,
}

impl Room {
    /// The room around this head, for sound at this rate, with talkers 1.5 m away and a reverberation time of 0.4 s.
    pub fn new(head: &Head, rate_hz: u32) -> Self {
        Self { head: head.clone(), rate_hz, acoustics: CLASSROOM }
    }

    /// The same room with other walls, and talkers at another distance.
    pub fn with(self, acoustics: Acoustics) -> Self {
        Self { acoustics, ..self }
    }

    /// The ears' responses to a talker. They begin with the head's own response, at its own level.
    pub fn response(&self, azimuth: f32) -> Ears {
        let head = self.head.data();
        let Acoustics { distance_m, rt60_seconds } = self.acoustics;
        let mut ears = Arrivals::new(head, (rt60_seconds * head.rate_hz) as usize + head.taps);
        let walls =
            Shoebox { size_m: SIZE_M, listener_m: LISTENER_M, distance_m, rt60_seconds, early_seconds: EARLY_SECONDS };
        let toward = Direction::from_degrees(azimuth, 0.0);
        for image in walls.walls().into_iter().filter_map(|behind| walls.image(toward, behind)) {
            ears.add(nearest(head, image.direction), (image.seconds * head.rate_hz).round() as usize, image.gain);
        }
        let late = (EARLY_SECONDS * head.rate_hz) as usize..(rt60_seconds * head.rate_hz) as usize;
        ears.add_diffuse(late, (azimuth + 0.0).to_bits().into(), |frame| {
            walls.diffuse_gain(head.rate_hz) * walls.decay(frame as f32 / head.rate_hz + walls.direct_seconds())
        });
        let ratio = self.rate_hz as f32 / head.rate_hz;
        ears.at_rate(self.rate_hz).map(|ear| ear.iter().map(|tap| tap / ratio).collect())
    }

    /// A talker at an azimuth as the ears hear it, cut to its own length.
    pub fn heard(&self, source: &[f32], azimuth: f32) -> Ears {
        heard_through(source, &self.response(azimuth))
    }
}

/// A source through each ear's response, cut to its own length.
pub fn heard_through(source: &[f32], [left, right]: &Ears) -> Ears {
    let size = (source.len() + left.len()).next_power_of_two();
    let mut fourier = Fourier::new(size);
    let mut both: Vec<_> = left.iter().zip(right).map(|(&left, &right)| Complex32::new(left, right)).collect();
    let mut spoken: Vec<_> = source.iter().map(|&sample| Complex32::from(sample / size as f32)).collect();
    for signal in [&mut both, &mut spoken] {
        signal.resize(size, Complex32::ZERO);
        fourier.forward(signal);
    }
    both.iter_mut().zip(&spoken).for_each(|(both, spoken)| *both *= spoken);
    fourier.inverse(&mut both);
    both.truncate(source.len());
    [both.iter().map(|both| both.re).collect(), both.iter().map(|both| both.im).collect()]
}

/// Steady noise from all around a head, at an RMS of 0.03. It is the same for the same seed.
pub fn diffuse_field(head: &Head, rate_hz: u32, frames: usize, seed: u64) -> Ears {
    let head = head.data();
    let length = (frames as f64 * f64::from(head.rate_hz) / f64::from(rate_hz)) as usize + 2;
    let mut ears = Arrivals::new(head, length);
    ears.add_diffuse(0..length, seed, |_| 1.0);
    let mut field = ears.at_rate(rate_hz);
    let pole = (-TAU * FIELD_CORNER_HZ / rate_hz as f32).exp();
    for ear in &mut field {
        ear.resize(frames, 0.0);
        (1..frames).for_each(|frame| ear[frame] += pole * ear[frame - 1]);
    }
    let energy: f64 = field.iter().flatten().map(|&sample| f64::from(sample).powi(2)).sum();
    let gain = FIELD_LEVEL / (energy / (2 * frames) as f64).sqrt() as f32;
    field.map(|ear| ear.iter().map(|sample| gain * sample).collect())
}

/// Directions that are spread evenly over the sphere.
pub(crate) fn all_around() -> impl Iterator<Item = Direction> {
    let golden_angle = PI * (3.0 - 5f32.sqrt());
    (0..DIFFUSE_DIRECTIONS).map(move |point| {
        let height = (2 * point + 1) as f32 / DIFFUSE_DIRECTIONS as f32 - 1.0;
        Direction::from_degrees((golden_angle * point as f32).to_degrees(), height.asin().to_degrees())
    })
}

fn nearest(head: &Measurements, wanted: Direction) -> usize {
    head.best(|direction| -direction.dot(wanted))
}

/// The ears' signals at the head's own rate, built up from impulses.
struct Arrivals<'a> {
    head: &'a Measurements,
    ears: Ears,
}

impl<'a> Arrivals<'a> {
    fn new(head: &'a Measurements, frames: usize) -> Self {
        Self { head, ears: [vec![0.0; frames], vec![0.0; frames]] }
    }

    /// Adds an impulse from the direction of one of the head's measurements.
    fn add(&mut self, measurement: usize, frame: usize, gain: f32) {
        for ear in Ear::BOTH {
            let start = frame + self.head.delays[measurement][ear as usize].round() as usize;
            let samples = self.ears[ear as usize].get_mut(start..).unwrap_or_default();
            let response = self.head.response(measurement, ear);
            samples.iter_mut().zip(response).for_each(|(sample, tap)| *sample += gain * tap);
        }
    }

    /// Adds white noise of this RMS, each sample from another direction. The samples are unrelated, so this has the
    /// covariance of a noise from every direction at once, for the cost of one.
    fn add_diffuse(&mut self, frames: std::ops::Range<usize>, seed: u64, level: impl Fn(usize) -> f32) {
        let sphere: Vec<usize> = all_around().map(|direction| nearest(self.head, direction)).collect();
        let mut random = fastrand::Rng::with_seed(seed);
        for frame in frames {
            let sign = if random.bool() { 1.0 } else { -1.0 };
            self.add(sphere[random.u32(..DIFFUSE_DIRECTIONS as u32) as usize], frame, sign * level(frame));
        }
    }

    fn at_rate(self, rate_hz: u32) -> Ears {
        let own_hz = self.head.rate_hz.round() as u32;
        if own_hz == rate_hz {
            return self.ears;
        }
        let frames = (self.ears[0].len() as u64 * u64::from(rate_hz) / u64::from(own_hz)) as usize;
        self.ears.map(|ear| resample_one(ear, [own_hz, rate_hz], frames))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn level_db(ears: &Ears, rate_hz: u32, [from, to]: [f32; 2]) -> f32 {
        let [from, to] = [from, to].map(|seconds| (seconds * rate_hz as f32) as usize);
        10.0 * ears.iter().flat_map(|ear| &ear[from..to]).map(|sample| sample * sample).sum::<f32>().log10()
    }

    #[test]
    fn the_room_has_its_reverberation_time_and_its_share_of_direct_sound() {
        for (rate_hz, azimuth) in [(44_100, 15.0), (48_000, -30.0), (16_000, 0.0)] {
            let response = Room::new(&Head::kemar(), rate_hz).response(azimuth);
            let level = |span| level_db(&response, rate_hz, span);
            let rt60 = 0.2 * 60.0 / (level([0.06, 0.16]) - level([0.26, 0.36]));
            let direct_db = level([0.0, 0.004]) - level([0.004, 0.4]);
            let seam_db = level([0.025, 0.05]) - level([0.05, 0.075]);
            assert!((0.38..0.42).contains(&rt60) && (3.5..6.5).contains(&direct_db), "{rt60} s, {direct_db} dB");
            assert!((seam_db - 60.0 * 0.025 / 0.4).abs() < 2.5, "the tail lies {seam_db} dB below the last images");
        }
    }

    #[test]
    fn a_click_is_heard_as_the_response() {
        let room = Room::new(&Head::kemar(), 16_000);
        let mut click = vec![0.0; 3000];
        click[100] = 1.0;
        for (heard, response) in room.heard(&click, 15.0).iter().zip(room.response(15.0)) {
            assert!(heard[100..].iter().zip(response).all(|(got, wanted)| (got - wanted).abs() < 1e-5));
        }
    }
}
