//! What a bin holds, and what a direction or a diffuse field would put there, in one form for all receivers.

use std::ops::Range;

use earspan_design::recording::Receivers;
use rustfft::num_complex::Complex32;

use crate::axis::Axis;
use crate::balance::diffuse_cross;

/// What counts toward a level. Lower there is a DC offset and rumble, and higher nothing that is heard.
const RANGE_HZ: [f32; 2] = [50.0, 20_000.0];
/// A head's diffuse field is the mean of so many directions.
const DIRECTIONS: usize = 48;

/// Stokes's parameters of two neighbouring channels: their mean power, half their difference, and the cross product's
/// two parts. They add when sounds do. A bin has one of these for each pair.
pub(super) type Stokes = [f32; 4];

fn stokes(first: f32, second: f32, cross: Complex32) -> Stokes {
    [0.5 * (first + second), 0.5 * (first - second), cross.re, cross.im]
}

fn of_wave([first, second]: [Complex32; 2]) -> Stokes {
    stokes(first.norm_sqr(), second.norm_sqr(), first * second.conj())
}

/// A bin's mean power.
pub(super) fn power(bin: &[Stokes]) -> f32 {
    bin.iter().map(|pair| pair[0]).sum::<f32>() / bin.len() as f32
}

/// A plane wave's product with itself is twice the square of its power.
pub(super) fn product(a: &[Stokes], b: &[Stokes]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]).sum()
}

/// The share of a bin's power that a plane wave does not explain.
pub(super) fn residual(bin: &[Stokes], wave: &[Stokes]) -> f32 {
    let most = 2.0 * bin.iter().zip(wave).map(|(bin, wave)| bin[0] * wave[0]).sum::<f32>();
    (1.0 - product(bin, wave) / (most + 1e-35)).max(0.0)
}

pub(super) struct Patterns {
    receivers: Receivers,
    pub axis: Axis,
    pub bins: Range<usize>,
    step_hz: f32,
    /// Three or more channels are taken as a ring, so that each counts alike.
    pub pairs: Vec<[usize; 2]>,
}

impl Patterns {
    pub fn new(receivers: Receivers, axis: Axis, rate_hz: u32, size: usize) -> Self {
        let (step_hz, count) = (rate_hz as f32 / size as f32, receivers.count());
        let bins = (RANGE_HZ[0] / step_hz).ceil() as usize..((RANGE_HZ[1] / step_hz) as usize).min(size / 2);
        let pairs = (0..if count == 2 { 1 } else { count }).map(|first| [first, (first + 1) % count]).collect();
        Self { receivers, axis, bins, step_hz, pairs }
    }

    /// The frequency of each bin that counts.
    pub fn hertz(&self) -> impl Iterator<Item = f32> {
        self.bins.clone().map(|bin| bin as f32 * self.step_hz)
    }

    /// Whether a direction's pattern is only roughly known, as on a head that may be another.
    pub fn is_approximate(&self) -> bool {
        matches!(self.receivers, Receivers::Ears { .. })
    }

    /// A plane wave's from a cell, at a power of 1. It is by bin and pair, as are the others.
    pub fn wave(&self, cell: f32) -> Vec<Stokes> {
        let cell = self.axis.at(cell);
        self.each(|hertz, pair| {
            let responses = pair.map(|receiver| self.axis.response(&self.receivers, receiver, hertz, cell));
            of_wave(responses.map(|it| Complex32::new(it.re as f32, it.im as f32)))
        })
    }

    /// That of noise that the channels do not share, at a power of 1.
    pub fn unrelated(&self) -> Vec<Stokes> {
        self.each(|_, _| stokes(1.0, 1.0, Complex32::ZERO))
    }

    /// A diffuse field's, at a power of 1.
    pub fn diffuse(&self) -> Vec<Stokes> {
        match &self.receivers {
            Receivers::PanPot | Receivers::Close { .. } => self.unrelated(),
            Receivers::Microphones(capsules) => self.each(|hertz, pair| {
                let [first, second] = pair.map(|channel| capsules[channel]);
                let power = |capsule| diffuse_cross([capsule; 2], hertz).re;
                stokes(power(first), power(second), diffuse_cross([first, second], hertz))
            }),
            ears => self.each(|hertz, pair| {
                // Directions on a sphere are spread evenly in the sine of their lateral angle.
                let sines = (0..DIRECTIONS).map(|step| (2 * step + 1) as f32 / DIRECTIONS as f32 - 1.0);
                let waves = sines.map(|sine| pair.map(|ear| ears.response(ear, hertz.into(), sine)));
                let cross: f64 = waves.map(|[left, right]| (left * right.conj()).re).sum();
                stokes(1.0, 1.0, (cross as f32 / DIRECTIONS as f32).into())
            }),
        }
    }

    fn each(&self, of_pair: impl Fn(f32, [usize; 2]) -> Stokes) -> Vec<Stokes> {
        let mut all = Vec::with_capacity(self.bins.len() * self.pairs.len());
        for hertz in self.hertz() {
            let start = all.len();
            all.extend(self.pairs.iter().map(|&pair| of_pair(hertz, pair)));
            let scale = (power(&all[start..]) + 1e-9).recip();
            all[start..].as_flattened_mut().iter_mut().for_each(|part| *part *= scale);
        }
        all
    }
}
