//! 24 fourth-order bands from 80 Hz to 18 kHz with a Q of 8, for both ears, one band to a vector lane.
//!
//! A band is two equal resonators, so its poles are doubled and its zeros lie at DC and Nyquist. They are in
//! state-variable form, which stays exact in single precision at 80 Hz and gives the quadrature signal for nothing.

use std::f32::consts::{PI, TAU};

use pulp::{Simd, WithSimd};

use crate::signal::history::sanitise;
use crate::signal::lanes::{self, Real, keep_lanes};
use crate::signal::simd::{Aligned, Isa, multiply_add};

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

const BLOCKS: usize = LANES / lanes::LANES;
/// A run lasts about half a millisecond, which is fewer frames than this at any rate.
const MOST_FRAMES: usize = 256;

pub(super) struct Filterbank {
    blocks: [Block; BLOCKS],
    /// What the first resonators give in each frame of a run.
    between: Aligned<f32>,
}

impl Filterbank {
    pub fn new(bands: Bands) -> Self {
        let mut bank = Self { blocks: Default::default(), between: Aligned::new(MOST_FRAMES * LANES) };
        for index in (0..LANES).filter(|index| index % BANDS < bands.count()) {
            let (block, lane) = (&mut bank.blocks[index / lanes::LANES], index % lanes::LANES);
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
        for block in &mut self.blocks {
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
            self.blocks.iter().enumerate()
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
        isa.run(Run { bank: self, frames, steps });
    }

    /// Call this every millisecond or so.
    #[inline(always)]
    pub fn flush(&mut self) {
        for block in &mut self.blocks {
            for state in block.states.as_flattened_mut() {
                keep_lanes();
                *state = state.flushed_below(1e-15);
            }
        }
    }
}

/// [`Filterbank::step`] with the states in registers. A vector from each block is enough to hide their latency, and the
/// registers hold that much of one resonator at a time.
struct Run<'a> {
    bank: &'a mut Filterbank,
    frames: &'a [[f32; 2]],
    steps: &'a mut [Step],
}

impl WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { bank: Filterbank { blocks, between }, frames, steps } = self;
        let (period, stride) = (frames.len() / steps.len(), lanes::LANES / S::F32_LANES);
        let between = &mut S::as_mut_simd_f32s(between).0.as_chunks_mut::<BLOCKS>().0[..frames.len()];
        for vector in 0..stride {
            let mut firsts = Resonator::<S>::load(blocks, 0, vector);
            let is_left = simd.greater_than_f32s(load::<S>(&blocks[1].is_left, vector), simd.splat_f32s(0.0));
            for (out, &[left, right]) in between.iter_mut().zip(frames) {
                let (left, right) = (simd.splat_f32s(left), simd.splat_f32s(right));
                let ears = [left, simd.select_f32s(is_left, left, right), right];
                for block in 0..BLOCKS {
                    out[block] = firsts[block].resonate(simd, ears[block]);
                }
            }
            Resonator::store(&firsts, blocks, 0, vector);

            let mut seconds = Resonator::<S>::load(blocks, 1, vector);
            for (inputs, step) in between.chunks_exact(period).zip(&mut *steps) {
                for inputs in &inputs[..period - 1] {
                    for block in 0..BLOCKS {
                        seconds[block].resonate(simd, inputs[block]);
                    }
                }
                for block in 0..BLOCKS {
                    seconds[block].sample(simd, inputs[period - 1][block], step, block * stride + vector);
                }
            }
            Resonator::store(&seconds, blocks, 1, vector);
        }
    }
}

#[inline(always)]
fn load<S: Simd>(values: &Real, vector: usize) -> S::f32s {
    S::as_simd_f32s(&values.0).0[vector]
}

/// One vector of one of a block's resonators.
#[derive(Clone, Copy)]
struct Resonator<S: Simd> {
    gains: [S::f32s; 2],
    centre: S::f32s,
    half_damping: S::f32s,
    band: S::f32s,
    low: S::f32s,
}

impl<S: Simd> Resonator<S> {
    #[inline(always)]
    fn load([first, second, third]: &[Block; BLOCKS], stage: usize, vector: usize) -> [Self; BLOCKS] {
        [Self::of(first, stage, vector), Self::of(second, stage, vector), Self::of(third, stage, vector)]
    }

    #[inline(always)]
    fn of(Block { gains, centre, half_damping, states, .. }: &Block, stage: usize, vector: usize) -> Self {
        Self {
            gains: [load::<S>(&gains[0], vector), load::<S>(&gains[1], vector)],
            centre: load::<S>(centre, vector),
            half_damping: load::<S>(half_damping, vector),
            band: load::<S>(&states[stage][0], vector),
            low: load::<S>(&states[stage][1], vector),
        }
    }

    #[inline(always)]
    fn store(all: &[Self; BLOCKS], blocks: &mut [Block; BLOCKS], stage: usize, vector: usize) {
        for (own, block) in all.iter().zip(blocks) {
            let [band, low] = &mut block.states[stage];
            (S::as_mut_simd_f32s(&mut band.0).0[vector], S::as_mut_simd_f32s(&mut low.0).0[vector]) =
                (own.band, own.low);
        }
    }

    /// One frame of the band-pass output.
    #[inline(always)]
    fn resonate(&mut self, simd: S, input: S::f32s) -> S::f32s {
        let own = simd.mul_f32s(self.gains[0], self.band);
        let twice = multiply_add(simd, self.gains[1], simd.sub_f32s(input, self.low), own);
        (self.band, self.low) = (simd.sub_f32s(twice, self.band), multiply_add(simd, self.centre, twice, self.low));
        simd.mul_f32s(self.half_damping, twice)
    }

    /// One frame, whose result goes into a vector of a step.
    #[inline(always)]
    fn sample(&mut self, simd: S, input: S::f32s, step: &mut Step, vector: usize) {
        let (earlier_low, real) = (self.low, self.resonate(simd, input));
        // The high-pass and the low-pass output add up to this, and the latter is the mean of its two states.
        let outside = simd.sub_f32s(input, real);
        let quadrature = simd.mul_f32s(self.half_damping, simd.sub_f32s(simd.add_f32s(earlier_low, self.low), outside));
        let power = multiply_add(simd, real, real, simd.mul_f32s(quadrature, quadrature));
        S::as_mut_simd_f32s(&mut step.real).0[vector] = real;
        S::as_mut_simd_f32s(&mut step.power).0[vector] = power;
        S::as_mut_simd_f32s(&mut step.tilt).0[vector] =
            simd.mul_f32s(simd.mul_f32s(self.half_damping, outside), quadrature);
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
