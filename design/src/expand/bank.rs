//! Designs Expand's filters for a grid of settings.
//!
//! With W₀ the lattice that changes nothing, R = mean(d dᴴ) and P = mean((t − W₀ d) dᴴ), each frequency has
//!
//! ```text
//! W = W₀ + P (R + λ I)⁻¹
//! ```
//!
//! which is the paper's eq. 6, drawn toward W₀ so that a factor of 1 is exact. λ starts small, and grows for an entry
//! until its fitted filters keep to the gain limit. R does not depend on the factor, so a sector decomposes it once.

use earspan_dsp::expand::{BANK_AXES, Bank, neighbours};
use earspan_dsp::signal::{Isa, add_weighted};
use earspan_dsp::timing::Timing;
use earspan_dsp::{Control, Settings};
use nalgebra::DMatrix;
use rustfft::num_complex::{Complex32, Complex64};

use super::fit::Fit;
use super::goal::Goal;
use super::matrix;
use super::warp::Warp;
use crate::recording::microphones::Microphones;
use crate::recording::receivers::Receivers;

/// Directions across a sector. A curve may have detail, and needs only one entry, so it gets more.
const DIRECTIONS: usize = 24;
const CURVE_DIRECTIONS: usize = 256;
/// The first λ, against a receiver's power of 1: as if each had its own noise at −50 dB.
const LEAST_REGULARISATION: f32 = 1e-5;
/// 15 dB, as a power ratio. It leaves room for the ripple between checked frequencies under the promised 18 dB.
const MAX_POWER_GAIN: f32 = 31.6;
/// Least squares would lower a talker in the middle of the sector to serve its edges. On a head, this power of the
/// loss is given back to both ears alike, which changes no cue.
const LEVEL_RESTORED: f32 = 0.5;

/// The grid's nodes that an interpolation from `low` to `high` touches.
fn nodes(control: Control, [low, high]: [f32; 2]) -> Vec<f32> {
    let spec = control.spec();
    let step = |value: f32| match control {
        Control::Factor => 0.25,
        Control::Centre => 5.0,
        _ if value < 120.0 => 10.0,
        _ => 20.0,
    };
    let all: Vec<f32> =
        std::iter::successors(Some(spec.min), |&value| (value < spec.max).then(|| value + step(value))).collect();
    all[neighbours(&all, low)[0].0..=neighbours(&all, high)[1].0].to_vec()
}

/// The part of the bank that serves all settings between `span`'s two. Its entries do not depend on the span.
pub(crate) fn design_bank(goal: &Goal, timing: Timing, span: &[Settings; 2]) -> Bank {
    let axes = BANK_AXES.map(|control| match goal.curve {
        Some(_) => vec![control.spec().default],
        None => nodes(control, span.map(|settings| settings.get(control))),
    });
    if goal.is_broadband() {
        return broadband_bank(goal, timing, axes);
    }
    let designer = Designer::new(goal, timing);
    let mut weights = Vec::with_capacity(axes.iter().map(Vec::len).product::<usize>() * designer.entry_size());
    for &width in &axes[0] {
        for &centre in &axes[1] {
            let settings = Settings::default().with(Control::Sector, width).with(Control::Centre, centre);
            let sector = designer.sector(&goal.warp(&settings));
            for &factor in &axes[2] {
                let warp = goal.warp(&settings.with(Control::Factor, factor));
                weights.extend(designer.isa.vectorise(
                    #[inline(always)]
                    || designer.entry(&sector, &warp),
                ));
            }
        }
    }
    Bank {
        timing,
        inputs: designer.inputs,
        ear_inputs: designer.ear_inputs,
        axes,
        shapes: designer.fit.shapes,
        weights,
    }
}

/// A bank with one shape: a plain delay.
fn broadband_bank(goal: &Goal, timing: Timing, axes: [Vec<f32>; 3]) -> Bank {
    let (ends, ear_inputs) = (goal.ends(), goal.recording.microphones.ear_inputs());
    let mut weights = Vec::new();
    for &width in &axes[0] {
        for &centre in &axes[1] {
            for &factor in &axes[2] {
                let settings = Settings::default().with(Control::Sector, width).with(Control::Centre, centre);
                let gains = matrix::gains(goal, &ends, &settings.with(Control::Factor, factor));
                let unchanged = |filter: usize| f32::from(ear_inputs[filter % 2] == filter / 2);
                weights.extend(gains.iter().enumerate().map(|(filter, gain)| gain - unchanged(filter)));
            }
        }
    }
    let shapes = (0..timing.expand_taps()).map(|tap| f32::from(tap == timing.latency)).collect();
    Bank { timing, inputs: ends.input.count(), ear_inputs, axes, shapes, weights }
}

/// Receivers' responses on a fine grid of sines, by sine, receiver and frequency.
struct Tabulated {
    row: usize,
    values: Vec<Complex32>,
}

impl Tabulated {
    const STEPS: usize = 512;

    fn new(receivers: &Receivers, frequencies: &[f64]) -> Self {
        let mut values = Vec::new();
        for step in 0..=Self::STEPS {
            let sine = 2.0 * step as f32 / Self::STEPS as f32 - 1.0;
            for receiver in 0..receivers.count() {
                values.extend(frequencies.iter().map(|&hertz| narrow(receivers.response(receiver, hertz, sine))));
            }
        }
        Self { row: receivers.count() * frequencies.len(), values }
    }

    #[inline(always)]
    fn at(&self, sine: f32) -> impl Iterator<Item = Complex32> {
        let position = 0.5 * (sine + 1.0) * Self::STEPS as f32;
        let step = (position as usize).min(Self::STEPS - 1);
        let (below, above) = self.values[step * self.row..][..2 * self.row].split_at(self.row);
        below.iter().zip(above).map(move |(below, above)| below + (above - below) * (position - step as f32))
    }
}

fn narrow(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

/// What all factors share in one sector. A mode is an eigenvector of R; frequency is the fastest index throughout.
struct Sector {
    sines: Vec<f32>,
    /// W₀ d, by direction and ear.
    unchanged: Vec<Complex32>,
    /// weight × dᴴ v, by direction and mode.
    projections: Vec<Complex32>,
    /// The eigenvalues, by mode.
    strengths: Vec<f32>,
    /// vᴴ, by mode and input.
    modes: Vec<Complex32>,
    /// d in the middle of the sector, by input.
    middle: Vec<Complex32>,
}

struct Designer {
    isa: Isa,
    fit: Fit,
    inputs: usize,
    ear_inputs: [usize; 2],
    restores_level: bool,
    arriving: Tabulated,
    wanted: Tabulated,
}

impl Designer {
    fn new(goal: &Goal, timing: Timing) -> Self {
        let fit = Fit::new(timing, goal.band_hz.into());
        Self {
            isa: Isa::best(),
            inputs: goal.recording.microphones.count(),
            ear_inputs: goal.recording.microphones.ear_inputs(),
            restores_level: goal.recording.microphones == Microphones::Ears,
            arriving: Tabulated::new(&goal.recording.input(), &fit.frequencies),
            wanted: Tabulated::new(&goal.recording.output(), &fit.frequencies),
            fit,
        }
    }

    fn entry_size(&self) -> usize {
        self.inputs * 2 * 2 * self.fit.frequencies.len()
    }

    fn sector(&self, warp: &Warp<'_>) -> Sector {
        let (inputs, bins) = (self.inputs, self.fit.frequencies.len());
        let samples = warp.samples(if matches!(warp, Warp::Curve(_)) { CURVE_DIRECTIONS } else { DIRECTIONS });
        let arriving: Vec<_> = samples.iter().flat_map(|&(sine, _)| self.arriving.at(sine)).collect();
        let ears = |direction| self.ear_inputs.map(|input| &arriving[(direction * inputs + input) * bins..][..bins]);
        let mut sector = Sector {
            sines: samples.iter().map(|&(sine, _)| sine).collect(),
            unchanged: (0..samples.len()).flat_map(ears).flatten().copied().collect(),
            projections: vec![Complex32::ZERO; arriving.len()],
            strengths: vec![0.0; inputs * bins],
            modes: vec![Complex32::ZERO; inputs * inputs * bins],
            middle: self.arriving.at(samples.iter().map(|(sine, weight)| sine * weight).sum()).collect(),
        };
        for bin in 0..bins {
            let weighted = DMatrix::from_fn(inputs, samples.len(), |input, direction| {
                let value = arriving[(direction * inputs + input) * bins + bin];
                Complex64::new(value.re.into(), value.im.into()) * f64::from(samples[direction].1).sqrt()
            });
            let eigen = (&weighted * weighted.adjoint()).symmetric_eigen();
            let projections = weighted.ad_mul(&eigen.eigenvectors);
            for mode in 0..inputs {
                sector.strengths[mode * bins + bin] = eigen.eigenvalues[mode] as f32;
                for input in 0..inputs {
                    sector.modes[(mode * inputs + input) * bins + bin] =
                        narrow(eigen.eigenvectors[(input, mode)].conj());
                }
                for (direction, (_, weight)) in samples.iter().enumerate() {
                    sector.projections[(direction * inputs + mode) * bins + bin] =
                        narrow(projections[(direction, mode)]) * weight.sqrt();
                }
            }
        }
        sector
    }

    /// The shapes' weights for one warp, by input and ear.
    #[inline(always)]
    fn entry(&self, sector: &Sector, warp: &Warp<'_>) -> Vec<f32> {
        let (inputs, bins) = (self.inputs, self.fit.frequencies.len());
        // P v, by mode and ear.
        let mut wishes = vec![Complex32::ZERO; inputs * 2 * bins];
        let mut missing = vec![Complex32::ZERO; 2 * bins];
        let directions = sector.unchanged.chunks(2 * bins).zip(sector.projections.chunks(inputs * bins));
        for (&sine, (unchanged, projections)) in sector.sines.iter().zip(directions) {
            for ((missing, wanted), unchanged) in
                missing.iter_mut().zip(self.wanted.at(warp.apply(sine))).zip(unchanged)
            {
                *missing = wanted - unchanged;
            }
            for (index, wishes) in wishes.chunks_mut(bins).enumerate() {
                add_products(wishes, &missing[index % 2 * bins..], &projections[index / 2 * bins..]);
            }
        }
        let mut regularisation = LEAST_REGULARISATION;
        loop {
            let weights = self.solve(sector, &wishes, regularisation);
            if self.peak_power_gain(&weights) <= MAX_POWER_GAIN || regularisation > 1e3 {
                return weights;
            }
            regularisation *= 3.0;
        }
    }

    #[inline(always)]
    fn solve(&self, sector: &Sector, wishes: &[Complex32], regularisation: f32) -> Vec<f32> {
        let (inputs, bins) = (self.inputs, self.fit.frequencies.len());
        // W − W₀, by input and ear.
        let mut correction = vec![Complex32::ZERO; inputs * 2 * bins];
        let mut granted = vec![Complex32::ZERO; bins];
        for (index, wishes) in wishes.chunks(bins).enumerate() {
            let (mode, ear) = (index / 2, index % 2);
            for ((granted, wish), strength) in granted.iter_mut().zip(wishes).zip(&sector.strengths[mode * bins..]) {
                *granted = wish / (strength + regularisation);
            }
            for input in 0..inputs {
                let modes = &sector.modes[(mode * inputs + input) * bins..];
                add_products(&mut correction[(2 * input + ear) * bins..][..bins], &granted, modes);
            }
        }
        if self.restores_level {
            restore_level(&mut correction, &sector.middle);
        }
        let mut weights = vec![0.0; self.entry_size()];
        for (weights, correction) in weights.chunks_mut(2 * bins).zip(correction.chunks(bins)) {
            for (bin, value) in correction.iter().enumerate() {
                (weights[bin], weights[bins + bin]) = (value.re, value.im);
            }
        }
        weights
    }

    /// The most by which the fitted filters raise the power of any input at any frequency.
    #[inline(always)]
    fn peak_power_gain(&self, weights: &[f32]) -> f32 {
        let shapes = 2 * self.fit.frequencies.len();
        let points = self.fit.checks.len() / shapes / 2;
        let mut responses = vec![0.0; 4 * points];
        // The rows of W Wᴴ: each ear's power, and the real and imaginary parts of their product.
        let mut gram = vec![[0.0f32; 4]; points];
        for (input, weights) in weights.chunks(2 * shapes).enumerate() {
            for (ear, response) in responses.chunks_mut(2 * points).enumerate() {
                response[..points].fill(f32::from(self.ear_inputs[ear] == input));
                response[points..].fill(0.0);
                add_weighted(self.isa, response, &weights[ear * shapes..][..shapes], &self.fit.checks, 2 * points);
            }
            let [a, b, c, d] = [0, 1, 2, 3].map(|part| &responses[part * points..][..points]);
            for (point, gram) in gram.iter_mut().enumerate() {
                let (left, right) = (Complex32::new(a[point], b[point]), Complex32::new(c[point], d[point]));
                let cross = left * right.conj();
                *gram = [gram[0] + left.norm_sqr(), gram[1] + right.norm_sqr(), gram[2] + cross.re, gram[3] + cross.im];
            }
        }
        let largest = |[left, right, re, im]: [f32; 4]| {
            0.5 * (left + right) + (0.25 * (left - right).powi(2) + re * re + im * im).sqrt()
        };
        gram.into_iter().map(largest).fold(0.0, f32::max)
    }
}

#[inline(always)]
fn add_products(sums: &mut [Complex32], a: &[Complex32], b: &[Complex32]) {
    sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a * b);
}

/// Scales a head's lattice I + correction, at each frequency, toward the level that the middle direction came with.
#[inline(always)]
fn restore_level(correction: &mut [Complex32], middle: &[Complex32]) {
    let bins = middle.len() / 2;
    for bin in 0..bins {
        let before = [middle[bin], middle[bins + bin]];
        let after = [0, 1].map(|ear| {
            before[ear] + correction[ear * bins + bin] * before[0] + correction[(2 + ear) * bins + bin] * before[1]
        });
        let [before, after] = [before, after].map(|[left, right]| left.norm_sqr() + right.norm_sqr());
        let gain = (before / after).clamp(1.0, 4.0).powf(0.5 * LEVEL_RESTORED);
        for filter in 0..4 {
            let diagonal = f32::from(filter == 0 || filter == 3);
            correction[filter * bins + bin] = correction[filter * bins + bin] * gain + diagonal * (gain - 1.0);
        }
    }
}
