//! 24 fourth-order bands from 80 Hz to 18 kHz with a Q of 8, for both ears, one band to a vector lane.
//!
//! A band is two equal resonators, so its poles are doubled and its zeros lie at DC and Nyquist. They are in
//! state-variable form, which stays exact in single precision at 80 Hz and gives the quadrature signal for nothing.

use std::f32::consts::{PI, TAU};

use pulp::{Simd, WithSimd};

use crate::signal::history::sanitise;
use crate::signal::lanes::{self, Real, keep_lanes};
use crate::signal::simd::{Isa, multiply_add};

/// The number of bands at a rate that has room for all.
pub const BANDS: usize = 24;
/// The left ear's bands, then the right ear's.
pub(super) const LANES: usize = 2 * BANDS;

const LOWEST_HZ: f32 = 80.0;
const HIGHEST_HZ: f32 = 18_000.0;
/// Two resonators in a row have a Q of 8 if each has 8 × √(√2 − 1).
const STAGE_Q: f32 = 5.149;
/// The highest centre, as a share of the sample rate.
const TOP_SHARE: f32 = 0.42;

/// A band's centre frequency.
pub fn centre_hz(band: usize) -> f32 {
    LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(band as f32 / (BANDS - 1) as f32)
}

/// The bands' design at one sample rate.
#[derive(Clone, Copy, Debug)]
pub struct Bands {
    /// The sample rate.
    pub rate_hz: f32,
}

impl Bands {
    /// How many bands fit below the Nyquist frequency.
    pub fn count(self) -> usize {
        (0..BANDS).take_while(|&band| centre_hz(band) <= TOP_SHARE * self.rate_hz).count()
    }

    /// The prewarped centre, and a damping that undoes the bilinear transform's narrowing of high bands.
    fn resonator(self, band: usize) -> (f32, f32) {
        let omega = TAU * centre_hz(band) / self.rate_hz;
        ((0.5 * omega).tan(), omega / omega.sin() / STAGE_Q)
    }

    /// The share of a frequency's power that a band passes.
    pub fn power_gain(self, band: usize, hertz: f32) -> f32 {
        let (centre, damping) = self.resonator(band);
        let ratio = (PI * hertz / self.rate_hz).tan() / centre;
        (1.0 + ((ratio - 1.0 / ratio) / damping).powi(2)).powi(-2)
    }
}

/// One sample of every band.
pub(super) struct Sample {
    pub real: [f32; LANES],
    /// The same a quarter of a period later, so that the two make the analytic signal.
    pub quadrature: [f32; LANES],
}

/// What every band gives at one step of a run.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Step {
    pub real: [f32; LANES],
    /// The square of the envelope.
    pub power: [f32; LANES],
    /// In the mean, minus the power times ln(frequency / centre): how far off centre the band's sound lies.
    pub tilt: [f32; LANES],
}

impl Step {
    pub const SILENT: Self = Self { real: [0.0; LANES], power: [0.0; LANES], tilt: [0.0; LANES] };
}

/// The two resonators of some bands.
#[derive(Clone, Copy, Default)]
struct Block {
    /// 1 in the left ear's lanes.
    is_left: Real,
    /// What a resonator's first state and its drive add to twice its band-pass output.
    gains: [Real; 2],
    centre: Real,
    half_damping: Real,
    states: [[Real; 2]; 2],
    /// The second resonator's last input, and twice its band-pass output.
    last: [Real; 2],
}

pub(super) struct Filterbank([Block; LANES / lanes::LANES]);

impl Filterbank {
    pub fn new(bands: Bands) -> Self {
        let mut bank = Self(Default::default());
        for index in (0..LANES).filter(|index| index % BANDS < bands.count()) {
            let (block, lane) = (&mut bank.0[index / lanes::LANES], index % lanes::LANES);
            let (centre, damping) = bands.resonator(index % BANDS);
            let gain = 2.0 / (1.0 + centre * (centre + damping));
            block.is_left.0[lane] = f32::from(index < BANDS);
            (block.gains[0].0[lane], block.gains[1].0[lane]) = (gain, centre * gain);
            (block.centre.0[lane], block.half_damping.0[lane]) = (centre, 0.5 * damping);
        }
        bank
    }

    #[inline(always)]
    pub fn step(&mut self, [left, right]: [f32; 2]) {
        let ears = [Real::all(sanitise(left)), Real::all(sanitise(right))];
        for block in &mut self.0 {
            keep_lanes();
            let mut input = block.is_left.choose_above(Real::ZERO, ears);
            for [band, low] in &mut block.states {
                let twice = block.gains[0] * *band + block.gains[1] * (input - *low);
                (*band, *low) = (twice - *band, *low + block.centre * twice);
                block.last = [input, twice];
                input = block.half_damping * twice;
            }
        }
    }

    /// What the last step gave.
    #[inline(always)]
    pub fn sample(&self) -> Sample {
        let mut out = Sample { real: [0.0; LANES], quadrature: [0.0; LANES] };
        for (index, &Block { centre, half_damping, states: [_, [_, low]], last: [input, twice], .. }) in
            self.0.iter().enumerate()
        {
            keep_lanes();
            let (real, low) = (half_damping * twice, low - centre * twice * 0.5);
            let high = input - real - low;
            let quadrature = half_damping * (low - high);
            out.real.as_chunks_mut().0[index] = real.0;
            out.quadrature.as_chunks_mut().0[index] = quadrature.0;
        }
        out
    }

    /// Filters frames that have been sanitised, as many for each step, and gives what the last of those gave.
    pub fn run(&mut self, isa: Isa, frames: &[[f32; 2]], steps: &mut [Step]) {
        isa.run(Run { blocks: &mut self.0, frames, steps });
    }

    /// Call this every millisecond or so.
    #[inline(always)]
    pub fn flush(&mut self) {
        for block in &mut self.0 {
            for state in block.states.as_flattened_mut() {
                keep_lanes();
                *state = state.map(|value| if value.abs() < 1e-15 { 0.0 } else { value });
            }
        }
    }
}

/// [`Filterbank::step`] with the states in registers. A vector from each block is enough to hide their latency.
struct Run<'a> {
    blocks: &'a mut [Block; LANES / lanes::LANES],
    frames: &'a [[f32; 2]],
    steps: &'a mut [Step],
}

impl WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let period = self.frames.len() / self.steps.len();
        for vector in 0..lanes::LANES / S::F32_LANES {
            let mut states = [[[simd.splat_f32s(0.0); 2]; 2]; LANES / lanes::LANES];
            for (states, block) in states.iter_mut().zip(&*self.blocks) {
                for (state, kept) in states.as_flattened_mut().iter_mut().zip(block.states.as_flattened()) {
                    *state = S::as_simd_f32s(&kept.0).0[vector];
                }
            }
            for (frames, step) in self.frames.chunks_exact(period).zip(&mut *self.steps) {
                let ([first, second, third], [a, b, c]) = (&*self.blocks, &mut states);
                for &[left, right] in &frames[..period - 1] {
                    first.resonate(simd, vector, a, simd.splat_f32s(left));
                    second.resonate(simd, vector, b, second.ear(simd, vector, [left, right]));
                    third.resonate(simd, vector, c, simd.splat_f32s(right));
                }
                let ([left, right], stride) = (frames[period - 1], lanes::LANES / S::F32_LANES);
                first.sample(simd, vector, a, simd.splat_f32s(left), step, 0);
                second.sample(simd, vector, b, second.ear(simd, vector, [left, right]), step, stride);
                third.sample(simd, vector, c, simd.splat_f32s(right), step, 2 * stride);
            }
            for (states, block) in states.iter().zip(&mut *self.blocks) {
                for (state, kept) in states.as_flattened().iter().zip(block.states.as_flattened_mut()) {
                    S::as_mut_simd_f32s(&mut kept.0).0[vector] = *state;
                }
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd>(values: &Real, vector: usize) -> S::f32s {
    S::as_simd_f32s(&values.0).0[vector]
}

impl Block {
    /// The input of a block that has bands of both ears.
    #[inline(always)]
    fn ear<S: Simd>(&self, simd: S, vector: usize, [left, right]: [f32; 2]) -> S::f32s {
        let is_left = simd.greater_than_f32s(load::<S>(&self.is_left, vector), simd.splat_f32s(0.0));
        simd.select_f32s(is_left, simd.splat_f32s(left), simd.splat_f32s(right))
    }

    /// One frame. It gives the second resonator's input, twice its band-pass output, and its last low-pass state.
    #[inline(always)]
    fn resonate<S: Simd>(&self, simd: S, vector: usize, states: &mut [[S::f32s; 2]; 2], ear: S::f32s) -> [S::f32s; 3] {
        let (mut input, mut last) = (ear, [ear; 3]);
        for [band, low] in states {
            let own = simd.mul_f32s(load::<S>(&self.gains[0], vector), *band);
            let twice = multiply_add(simd, load::<S>(&self.gains[1], vector), simd.sub_f32s(input, *low), own);
            last = [input, twice, *low];
            (*band, *low) =
                (simd.sub_f32s(twice, *band), multiply_add(simd, load::<S>(&self.centre, vector), twice, *low));
            input = simd.mul_f32s(load::<S>(&self.half_damping, vector), twice);
        }
        last
    }

    /// One frame, whose result goes into a step. The block's lanes start at the vector `first` there.
    #[inline(always)]
    fn sample<S: Simd>(
        &self,
        simd: S,
        vector: usize,
        states: &mut [[S::f32s; 2]; 2],
        ear: S::f32s,
        step: &mut Step,
        first: usize,
    ) {
        let [input, twice, earlier_low] = self.resonate(simd, vector, states, ear);
        let half_damping = load::<S>(&self.half_damping, vector);
        let real = simd.mul_f32s(half_damping, twice);
        // The high-pass and the low-pass output add up to this, and the latter is the mean of its two states.
        let outside = simd.sub_f32s(input, real);
        let quadrature = simd.mul_f32s(half_damping, simd.sub_f32s(simd.add_f32s(earlier_low, states[1][1]), outside));
        let power = multiply_add(simd, real, real, simd.mul_f32s(quadrature, quadrature));
        S::as_mut_simd_f32s(&mut step.real).0[first + vector] = real;
        S::as_mut_simd_f32s(&mut step.power).0[first + vector] = power;
        S::as_mut_simd_f32s(&mut step.tilt).0[first + vector] =
            simd.mul_f32s(simd.mul_f32s(half_damping, outside), quadrature);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_equals_single_steps_on_every_instruction_set() {
        let noise = crate::testing::noise(&mut fastrand::Rng::with_seed(3), 1200);
        for isa in Isa::all() {
            let [mut single, mut whole] = [(); 2].map(|()| Filterbank::new(Bands { rate_hz: 48_000.0 }));
            for frames in noise.as_chunks().0.chunks(24) {
                let mut steps = [Step::SILENT; 12];
                whole.run(isa, frames, &mut steps);
                frames.iter().for_each(|&frame| single.step(frame));
                let Sample { real, quadrature } = single.sample();
                for lane in 0..LANES {
                    let (run, envelope) = (&steps[11], real[lane].hypot(quadrature[lane]));
                    assert!((run.real[lane] - real[lane]).hypot(run.power[lane].sqrt() - envelope) < 1e-5, "{isa:?}");
                }
            }
        }
    }

    fn measured_power(bands: Bands, band: usize, hertz: f32) -> f32 {
        let mut bank = Filterbank::new(bands);
        let phase = |frame: i32| (f64::from(TAU * hertz) * f64::from(frame) / f64::from(bands.rate_hz)).sin() as f32;
        (0..bands.rate_hz as i32 / 2).for_each(|frame| bank.step([0.0, phase(frame)]));
        let last = bank.sample();
        assert_eq!(last.real[band], 0.0, "the ears are separate");
        last.real[BANDS + band].powi(2) + last.quadrature[BANDS + band].powi(2)
    }

    #[test]
    fn bands_have_unit_gain_and_a_q_of_8() {
        for (rate_hz, band) in [(192_000.0, 0), (48_000.0, 12), (44_100.0, 21), (8_000.0, 14)] {
            let bands = Bands { rate_hz };
            assert!((measured_power(bands, band, centre_hz(band)) - 1.0).abs() < 0.01);
            for edge in [0.9395, 1.0645].map(|share| share * centre_hz(band)) {
                assert!((measured_power(bands, band, edge) - 0.5).abs() < 0.05, "{edge} Hz at {rate_hz}");
                assert!((measured_power(bands, band, edge) - bands.power_gain(band, edge)).abs() < 0.02);
            }
        }
        assert_eq!([8_000.0, 16_000.0, 44_100.0].map(|rate_hz| Bands { rate_hz }.count()), [16, 19, 24]);
    }
}
