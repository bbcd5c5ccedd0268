//! How a plane wave from the frontal half of the horizontal plane reaches the receivers: the paper's d(ω, τ).
//!
//! A head's responses are reduced to their interaural differences, with a mean power of 1 and no common phase. So a
//! source that is moved from one direction to another keeps its own level and timing.

use std::f64::consts::{PI, TAU};

use earspan_dsp::internal::{Direction, Fourier, neighbours};
use rustfft::num_complex::Complex64;

use crate::head::{Head, Measurements};
use crate::microphones::{Microphones, SPEED_OF_SOUND};
use crate::setup::Setup;

/// Below this, measured responses hold little but noise, so the differences are drawn straight to zero.
const LOWEST_MEASURED_HZ: f64 = 180.0;
/// Where the interaural delay is measured: above the noise, and below the first ambiguity of phase.
pub(crate) const ITD_BAND_HZ: [f64; 2] = [200.0, 1000.0];

/// A set of receivers, at any frequency and lateral angle.
pub(crate) enum Receivers {
    Omnis(Vec<[f32; 2]>),
    /// The head's measurements nearest to the frontal half ring, from right to left, and their lateral angles.
    Ears {
        laterals: Vec<f32>,
        cues: Vec<Differences>,
    },
}

impl Receivers {
    /// What the recording was made with.
    pub fn input(setup: &Setup) -> Self {
        setup.microphones.positions().map_or_else(|| Self::ears(&setup.head), Self::Omnis)
    }

    /// What the output is heard as.
    pub fn output(setup: &Setup) -> Self {
        match setup.microphones {
            Microphones::Line { spacing_m, .. } => Self::Omnis(vec![[0.0, 0.5 * spacing_m], [0.0, -0.5 * spacing_m]]),
            _ => Self::ears(&setup.head),
        }
    }

    pub fn ears(head: &Head) -> Self {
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
        let size = head.taps.max(head.rate_hz as usize / 40).next_power_of_two();
        let mut fourier = Fourier::new(size);
        Self::Ears {
            laterals: ring.iter().map(|&index| lateral(index)).collect(),
            cues: ring.iter().map(|&index| Differences::new(head, index, &mut fourier, size)).collect(),
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Omnis(positions) => positions.len(),
            Self::Ears { .. } => 2,
        }
    }

    /// One receiver's response to a wave whose lateral angle has this sine.
    pub fn response(&self, receiver: usize, hertz: f64, sine: f32) -> Complex64 {
        match self {
            Self::Omnis(positions) => Complex64::cis(TAU * hertz * lead_seconds(positions[receiver], sine)),
            Self::Ears { laterals, cues } => {
                let [(right, _), (left, share)] = neighbours(laterals, sine.asin().to_degrees());
                let ([level, phase], next) = (cues[right].at(hertz), cues[left].at(hertz));
                let expected = TAU * hertz * (cues[left].itd_seconds - cues[right].itd_seconds);
                let turn = expected + wrap(next[1] - phase - expected);
                let share = f64::from(share);
                ear(receiver, level + share * (next[0] - level), phase + share * turn)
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
            Self::Omnis(positions) => lead_seconds(positions[pair[0]], sine) - lead_seconds(positions[pair[1]], sine),
            Self::Ears { laterals, cues } => {
                let sides = neighbours(laterals, sine.asin().to_degrees());
                sides.iter().map(|&(index, share)| f64::from(share) * cues[index].itd_seconds).sum()
            }
        }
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

/// The same phase, within ±π.
pub(crate) fn wrap(phase: f64) -> f64 {
    (phase + PI).rem_euclid(TAU) - PI
}

/// The interaural delay of phases that are unwrapped over [`ITD_BAND_HZ`]: the median of phase over frequency.
pub(crate) fn median_delay(phases: impl Iterator<Item = (f64, f64)>) -> f64 {
    let band = phases.filter(|(hertz, _)| (ITD_BAND_HZ[0]..=ITD_BAND_HZ[1]).contains(hertz));
    let mut delays: Vec<f64> = band.map(|(hertz, phase)| phase / (TAU * hertz)).collect();
    delays.sort_by(f64::total_cmp);
    delays.get(delays.len() / 2).copied().unwrap_or_default()
}

/// One measured direction's interaural differences over frequency, left over right.
pub(crate) struct Differences {
    step_hz: f64,
    /// In each bin, the logarithm of the power ratio, and the unwrapped phase.
    bins: Vec<[f64; 2]>,
    pub itd_seconds: f64,
}

impl Differences {
    pub fn new(head: &Measurements, direction: usize, fourier: &mut Fourier, size: usize) -> Self {
        let spectra = head.spectra(direction, fourier, size);
        let floor = 1e-6 * spectra.iter().flatten().map(Complex64::norm_sqr).sum::<f64>() / spectra.len() as f64;
        let step_hz = f64::from(head.rate_hz) / size as f64;
        let lowest = (LOWEST_MEASURED_HZ / step_hz).ceil() as usize;

        let mut bins = vec![[0.0; 2]; size / 2];
        for bin in lowest..size / 2 {
            let [left, right] = spectra[bin];
            let phase = (left * right.conj()).arg();
            let before = bins[bin - 1][1];
            bins[bin] = [((left.norm_sqr() + floor) / (right.norm_sqr() + floor)).ln(), before + wrap(phase - before)];
        }
        for bin in 0..lowest {
            bins[bin] = bins[lowest].map(|cue| cue * bin as f64 / lowest as f64);
        }
        let itd_seconds = median_delay(bins.iter().enumerate().map(|(bin, cues)| (bin as f64 * step_hz, cues[1])));
        Self { step_hz, bins, itd_seconds }
    }

    /// Above the head's own range, the differences stay as at its end.
    fn at(&self, hertz: f64) -> [f64; 2] {
        let position = (hertz / self.step_hz).min(self.bins.len() as f64 - 1.001);
        let (below, above) = (self.bins[position as usize], self.bins[position as usize + 1]);
        [0, 1].map(|cue| below[cue] + position.fract() * (above[cue] - below[cue]))
    }
}
