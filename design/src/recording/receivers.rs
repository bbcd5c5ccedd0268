//! How a plane wave from the frontal half of the horizontal plane reaches the receivers: the paper's d(ω, τ).
//!
//! A head's responses are reduced to their interaural differences, with a mean power of 1 and no common phase. So a
//! source that is moved from one direction to another keeps its own level and timing. Directional microphones and the
//! pan pot have that mean power too.

use std::f64::consts::TAU;

use earspan_dsp::direction::Direction;
use earspan_dsp::expand::neighbours;
use earspan_dsp::signal::Fourier;
use rustfft::num_complex::Complex64;

use super::capsule::{Capsule, Pattern};
use super::head::{Differences, Head};
use super::microphones::SPEED_OF_SOUND;
use crate::signal::phase::wrap;

/// At close microphones, a source this far off the middle, by its sine, is one of the two people and has their whole
/// delay. That is a difference of 1.7 dB.
const CLOSE_SINE: f64 = 0.1;

/// A plain gain and delay.
#[derive(Clone, Copy)]
pub struct Arrival {
    /// Negative in a microphone's rear lobe.
    pub gain: f64,
    /// How much sooner than at the middle of the array.
    pub lead_seconds: f64,
}

/// A set of receivers, at any frequency and lateral angle.
pub enum Receivers {
    /// Bare microphones.
    Microphones(Vec<Capsule>),
    /// Two channels in which sin θ = (L − R) / (L + R).
    PanPot,
    /// The levels of a pan pot, with the quieter channel late by the way from one person to the other.
    Close {
        /// That way.
        distance_m: f32,
    },
    /// The head's measurements nearest to the frontal half ring, from right to left.
    Ears {
        /// Their lateral angles in degrees.
        laterals: Vec<f32>,
        /// Their interaural differences.
        cues: Vec<Differences>,
    },
}

impl Receivers {
    /// The two ears of a head.
    pub fn ears(head: &Head) -> Self {
        let low_band = head.low_band();
        let head = head.data();
        let mut ring: Vec<usize> = (-36..=36)
            .map(|step| {
                let lateral = 2.5 * step as f32;
                let wanted = Direction::from_degrees(lateral, 0.0);
                head.best(|direction| {
                    direction.angle_to(wanted) + 0.5 * (direction.0[1] - wanted.0[1]).abs().to_degrees()
                })
            })
            .collect();
        let lateral = |index: usize| head.directions[index].lateral();
        ring.sort_by(|&a, &b| lateral(a).total_cmp(&lateral(b)));
        ring.dedup_by(|a, b| lateral(*a) - lateral(*b) < 0.5);
        let size = head.cue_size();
        // Steering carries the phase at 1.2 kHz up to 20 kHz, and its rounding error with it.
        let mut fourier = Fourier::portable(size);
        Self::Ears {
            laterals: ring.iter().map(|&index| lateral(index)).collect(),
            cues: ring.iter().map(|&index| Differences::new(head, low_band, index, &mut fourier, size)).collect(),
        }
    }

    /// How many receivers there are.
    pub fn count(&self) -> usize {
        match self {
            Self::Microphones(capsules) => capsules.len(),
            Self::PanPot | Self::Close { .. } | Self::Ears { .. } => 2,
        }
    }

    /// Whether the receivers differ in level by the same ratio at every frequency.
    pub fn is_directional(&self) -> bool {
        match self {
            Self::Microphones(capsules) => capsules.iter().any(|capsule| capsule.pattern != Pattern::Omni),
            Self::PanPot | Self::Close { .. } => true,
            Self::Ears { .. } => false,
        }
    }

    /// How a wave reaches a receiver that is no ear, which is the same at every frequency.
    pub fn arrival(&self, receiver: usize, sine: f32) -> Option<Arrival> {
        match self {
            Self::Microphones(capsules) => {
                let gain = |capsule: &Capsule| f64::from(capsule.gain(sine.asin().to_degrees()));
                let power = capsules.iter().map(|capsule| gain(capsule).powi(2)).sum::<f64>() / capsules.len() as f64;
                // Microphones may share a null, and there no level is left to keep.
                let gain = gain(&capsules[receiver]) / power.max(1e-4).sqrt();
                Some(Arrival { gain, lead_seconds: lead_seconds(capsules[receiver].position, sine) })
            }
            Self::PanPot | Self::Close { .. } => {
                let toward = if receiver == 0 { sine } else { -sine };
                let (lead_seconds, toward) = (0.5 * self.itd_seconds([0, 1], toward), f64::from(toward));
                Some(Arrival { gain: (1.0 + toward) / (1.0 + toward * toward).sqrt(), lead_seconds })
            }
            Self::Ears { .. } => None,
        }
    }

    /// One receiver's response to a wave whose lateral angle has this sine.
    pub fn response(&self, receiver: usize, hertz: f64, sine: f32) -> Complex64 {
        match self {
            Self::Microphones(_) | Self::PanPot | Self::Close { .. } => {
                let Arrival { gain, lead_seconds } = self.arrival(receiver, sine).expect("these are no ears");
                gain * Complex64::cis(TAU * hertz * lead_seconds)
            }
            Self::Ears { laterals, cues } => {
                let [(right, _), (left, share)] = neighbours(laterals, sine.asin().to_degrees());
                let (here, next) = (cues[right].at(hertz), cues[left].at(hertz));
                let expected = TAU * hertz * (cues[left].itd_seconds - cues[right].itd_seconds);
                let turn = expected + wrap(next.phase - here.phase - expected);
                let share = f64::from(share);
                ear(receiver, here.level + share * (next.level - here.level), here.phase + share * turn)
            }
        }
    }

    /// Every receiver's response.
    pub fn responses(&self, hertz: f64, sine: f32) -> impl Iterator<Item = Complex64> {
        (0..self.count()).map(move |receiver| self.response(receiver, hertz, sine))
    }

    /// How far the first of two receivers leads the second, below 1 kHz.
    pub fn itd_seconds(&self, pair: [usize; 2], sine: f32) -> f64 {
        match self {
            Self::Microphones(capsules) => {
                lead_seconds(capsules[pair[0]].position, sine) - lead_seconds(capsules[pair[1]].position, sine)
            }
            Self::PanPot => 0.0,
            Self::Close { distance_m } => {
                (f64::from(sine) / CLOSE_SINE).clamp(-1.0, 1.0) * f64::from(*distance_m) / SPEED_OF_SOUND
            }
            Self::Ears { laterals, cues } => {
                let sides = neighbours(laterals, sine.asin().to_degrees());
                sides.iter().map(|&(index, share)| f64::from(share) * cues[index].itd_seconds).sum()
            }
        }
    }

    /// The lateral angle in degrees at which a coincident pair's levels are most like those of these outputs.
    pub fn lateral_of_levels(&self, heard: Vec<[Complex64; 2]>) -> f32 {
        let fit = |degrees: &f32| {
            let [left, right] = [0, 1].map(|ear| self.response(ear, 0.0, degrees.to_radians().sin()));
            heard.iter().map(|ears| (ears[0] * left + ears[1] * right).norm_sqr()).sum::<f64>()
        };
        let fits = (-360..=360).map(|step| step as f32 / 4.0).map(|degrees| (degrees, fit(&degrees)));
        fits.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(degrees, _)| degrees)
    }

    /// The lateral angle in degrees, nearest to the front, at which a pair has this delay; ±90 if none has.
    pub fn lateral_of_itd(&self, pair: [usize; 2], seconds: f64) -> f32 {
        let excess = |degrees: f32| self.itd_seconds(pair, degrees.to_radians().sin()) - seconds;
        let side = if excess(0.0) > 0.0 { -1.0 } else { 1.0 };
        let steps = (0..90).map(|step| [step, step + 1].map(|step| side * step as f32));
        let mut crossings = steps.map(|ends| (ends[0], ends.map(excess))).filter(|(_, [a, b])| a * b <= 0.0 && a != b);
        crossings.next().map_or(90.0 * side, |(degrees, [a, b])| degrees + side * (a / (a - b)) as f32)
    }
}

fn lead_seconds([x, y]: [f32; 2], sine: f32) -> f64 {
    let sine = f64::from(sine);
    (f64::from(x) * (1.0 - sine * sine).max(0.0).sqrt() + f64::from(y) * sine) / SPEED_OF_SOUND
}

/// One ear's half of an interaural level difference, in nepers of power, and of a phase difference.
fn ear(receiver: usize, level: f64, phase: f64) -> Complex64 {
    let side = if receiver == 0 { 1.0 } else { -1.0 };
    Complex64::from_polar((2.0 / (1.0 + (-side * level).exp())).sqrt(), 0.5 * side * phase)
}
