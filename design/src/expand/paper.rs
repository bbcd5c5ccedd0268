//! The two solutions as the paper gives them: unconstrained (eq. 6) and FIR through the SVD (eq. 21 to 24).

use std::f64::consts::TAU;

use earspan_dsp::wiring::Wiring;
use earspan_dsp::{Coefficients, Ear, Settings};
use nalgebra::DMatrix;
use rustfft::num_complex::Complex64;

use super::goal::{Ends, Goal};
use super::warp::Warp;
use crate::error::Error;
use crate::recording::receivers::Receivers;

/// The paper's K and M: how many frequencies and directions its FIR design samples, ends included.
const GRID: usize = 51;
/// Directions for the integrals of eq. 6.
pub(super) const INTEGRATION_STEPS: usize = 128;

/// Filters in double precision, which the paper's design needs: its taps are huge and nearly cancel.
#[derive(Clone, Debug)]
pub struct ExactFilters {
    /// The sample rate.
    pub rate_hz: u32,
    /// The delay that the design allowed for, in samples.
    pub delay: f64,
    /// The taps, by input and ear.
    pub taps: Vec<[Vec<f64>; 2]>,
}

impl ExactFilters {
    /// The filters for the recording's own channels, with any decoding of mid and side included.
    pub fn with_decoder(mut self, wiring: &Wiring) -> Self {
        let lattice = self.taps.clone();
        for (channel, ears) in self.taps.iter_mut().enumerate() {
            for (ear, taps) in ears.iter_mut().enumerate() {
                for (tap, sum) in taps.iter_mut().enumerate() {
                    let inputs = lattice.iter().zip(&wiring.decoder);
                    *sum = inputs.map(|(ears, gains)| f64::from(gains[channel]) * ears[ear][tap]).sum();
                }
            }
        }
        self
    }

    /// The filters that the engine runs at these settings.
    pub fn in_use(coefficients: &Coefficients, settings: &Settings) -> Self {
        let (filters, rate_hz, delay) =
            (coefficients.lattice_filters(settings), coefficients.rate_hz(), coefficients.filter_delay());
        let ears = |input| Ear::BOTH.map(|ear| filters.taps(input, ear).iter().map(|&tap| tap.into()).collect());
        Self { rate_hz, delay: delay as f64, taps: (0..filters.inputs()).map(ears).collect() }
    }

    /// The lattice at a frequency, by ear and input, without its delay.
    pub fn response(&self, hertz: f64) -> DMatrix<Complex64> {
        let omega = TAU * hertz / f64::from(self.rate_hz);
        let turn = Complex64::cis(-omega);
        DMatrix::from_fn(2, self.taps.len(), |ear, input| {
            let sum = self.taps[input][ear].iter().rev().fold(Complex64::ZERO, |sum, tap| sum * turn + tap);
            sum * Complex64::cis(omega * self.delay)
        })
    }
}

/// d and t at one frequency, with a column for each direction that is scaled by the root of its weight.
pub(super) fn problem(
    Ends { input, output }: &Ends,
    warp: &Warp<'_>,
    samples: &[(f32, f32)],
    hertz: f64,
) -> [DMatrix<Complex64>; 2] {
    let matrix = |receivers: &Receivers, destination: &dyn Fn(f32) -> f32| {
        DMatrix::from_fn(receivers.count(), samples.len(), |receiver, direction| {
            let (sine, weight) = samples[direction];
            receivers.response(receiver, hertz, destination(sine)) * f64::from(weight).sqrt()
        })
    };
    [matrix(input, &|sine| sine), matrix(output, &|sine| warp.apply(sine))]
}

/// Eq. 6, W = P R⁻¹, through the pseudo-inverse of d, since R is singular at low frequencies.
pub(super) fn optimum([arriving, wanted]: &[DMatrix<Complex64>; 2]) -> DMatrix<Complex64> {
    wanted * arriving.clone().pseudo_inverse(1e-9).expect("the threshold is positive")
}

/// The best that any lattice can do at one frequency, by ear and input.
pub fn unconstrained(goal: &Goal, settings: &Settings, hertz: f64) -> DMatrix<Complex64> {
    let warp = goal.warp(settings);
    let receivers = goal.ends();
    optimum(&problem(&receivers, &warp, &warp.samples(INTEGRATION_STEPS), hertz))
}

/// The paper's FIR design. It looks at the band alone, so nothing holds its gain elsewhere but the threshold.
#[derive(Clone, Copy, Debug)]
pub struct PaperDesign {
    /// P: each filter has one tap more.
    pub order: usize,
    /// The sample rate.
    pub rate_hz: u32,
    /// Singular values up to this count as zero.
    pub threshold: f64,
}

impl PaperDesign {
    /// The paper's own example.
    pub const EXAMPLE: Self = Self { order: 32, rate_hz: 20_000, threshold: 2.2204e-16 };

    /// The filters, and the rank that they were solved with.
    pub fn solve(&self, goal: &Goal, settings: &Settings) -> Result<(ExactFilters, usize), Error> {
        goal.recording.microphones.check()?;
        let warp = goal.warp(settings);
        let samples = warp.weighted((0..GRID).map(|step| step as f32 / (GRID - 1) as f32));
        let receivers = goal.ends();
        let (inputs, length, delay) = (goal.recording.microphones.count(), self.order + 1, self.order as f64 / 2.0);

        let mut system = DMatrix::zeros(2 * GRID * GRID, inputs * length);
        let mut targets = DMatrix::zeros(system.nrows(), 2);
        for step in 0..GRID {
            let hertz = f64::from(goal.band_hz) * step as f64 / (GRID - 1) as f64;
            let late = |samples: f64| Complex64::cis(-TAU * hertz * samples / f64::from(self.rate_hz));
            // Even weights become the paper's ones, so that the threshold means what it does there.
            let [arriving, wanted] = problem(&receivers, &warp, &samples, hertz).map(|m| m.scale((GRID as f64).sqrt()));
            for direction in 0..GRID {
                let row = 2 * (step * GRID + direction);
                for column in 0..system.ncols() {
                    let value = arriving[(column / length, direction)] * late((column % length) as f64);
                    (system[(row, column)], system[(row + 1, column)]) = (value.re, value.im);
                }
                for ear in 0..2 {
                    let value = wanted[(ear, direction)] * late(delay);
                    (targets[(row, ear)], targets[(row + 1, ear)]) = (value.re, value.im);
                }
            }
        }
        let svd = system.svd(true, true);
        let refuse = |_| Error::Setting("the threshold is negative; choose one from 0 up".into());
        let solution = svd.solve(&targets, self.threshold).map_err(refuse)?;
        let ears =
            |input| [0, 1].map(|ear| solution.column(ear).rows(input * length, length).iter().copied().collect());
        let filters = ExactFilters { rate_hz: self.rate_hz, delay, taps: (0..inputs).map(ears).collect() };
        Ok((filters, svd.rank(self.threshold)))
    }
}
