//! A head's responses, and their limits.

use std::f64::consts::TAU;

use earspan_dsp::Ear;
use earspan_dsp::direction::Direction;
use earspan_dsp::signal::{Fourier, unpack};
use rustfft::num_complex::{Complex32, Complex64};

/// The most directions in a head.
pub(super) const MAX_DIRECTIONS: usize = 20_000;
/// The most samples in a head. At this size a plugin's state is 214 MB, within the 256 MiB that its wrapper loads.
pub(super) const MAX_SAMPLES: usize = 40_000_000;
/// The most taps in a response at up to 48 kHz. Higher rates may have as many more as last equally long.
const MAX_TAPS: usize = 2048;
pub(super) const RATES_HZ: [f32; 2] = [8_000.0, 384_000.0];
/// The most by which two responses' delays may differ.
const MAX_DELAY_SECONDS: f32 = 0.02;

/// What Earspan keeps of a SOFA file.
#[derive(Debug)]
pub struct Measurements {
    /// The sample rate of the responses.
    pub rate_hz: f32,
    /// The length of each response.
    pub taps: usize,
    /// Where each pair of responses was measured from.
    pub directions: Vec<Direction>,
    /// How many samples later than stored each direction's responses arrive. The least is 0.
    pub delays: Vec<[f32; 2]>,
    /// By direction, ear and tap.
    pub responses: Vec<f32>,
}

impl Measurements {
    /// From responses by direction, ear and tap. Only their size and their rate are checked.
    pub(super) fn from_responses(rate_hz: f32, directions: &[Direction], responses: &[f32]) -> Result<Self, String> {
        let count = directions.len();
        if !(1..=MAX_DIRECTIONS).contains(&count) || !(1..=MAX_SAMPLES).contains(&responses.len()) {
            return Err(format!(
                "it has {} samples in {count} directions; give from 1 to {MAX_SAMPLES} in up to {MAX_DIRECTIONS}",
                responses.len()
            ));
        }
        if !responses.len().is_multiple_of(2 * count) {
            return Err("its responses are not arranged by direction, ear and tap".into());
        }
        if !(RATES_HZ[0]..=RATES_HZ[1]).contains(&rate_hz) {
            return Err(format!("its sample rate is {rate_hz} Hz, outside {} to {} Hz", RATES_HZ[0], RATES_HZ[1]));
        }
        Ok(Self {
            rate_hz,
            taps: responses.len() / (2 * count),
            directions: directions.into(),
            delays: vec![[0.0; 2]; count],
            responses: responses.into(),
        })
    }

    /// The taps of one ear, from the direction with this index.
    pub fn response(&self, direction: usize, ear: Ear) -> &[f32] {
        &self.responses[(2 * direction + ear as usize) * self.taps..][..self.taps]
    }

    /// The same with only the first taps of each response.
    pub(crate) fn cut_to(&self, taps: usize) -> Self {
        let responses = self.responses.chunks(self.taps).flat_map(|response| &response[..taps]).copied().collect();
        Self { taps, responses, directions: self.directions.clone(), delays: self.delays.clone(), ..*self }
    }

    /// The tap at which a response is largest.
    pub(crate) fn peak(&self, direction: usize, ear: Ear) -> usize {
        let taps = self.response(direction, ear).iter().enumerate();
        taps.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map_or(0, |(tap, _)| tap)
    }

    /// Both ears' spectra in one, without their delays: that of left + i × right.
    pub(crate) fn packed_spectrum(&self, direction: usize, fourier: &mut Fourier, size: usize) -> Vec<Complex32> {
        let [left, right] = Ear::BOTH.map(|ear| self.response(direction, ear));
        let mut both: Vec<_> = left.iter().zip(right).map(|(&left, &right)| Complex32::new(left, right)).collect();
        both.resize(size, Complex32::ZERO);
        fourier.forward(&mut both);
        both
    }

    /// Both ears' spectra with their delays, in the lower half of the bins of a transform of this size.
    pub(crate) fn spectra(&self, direction: usize, fourier: &mut Fourier, size: usize) -> Vec<[Complex64; 2]> {
        let both = self.packed_spectrum(direction, fourier, size);
        let steps = self.delays[direction].map(|delay| Complex64::cis(-TAU * f64::from(delay) / size as f64));
        let mut turns = [Complex64::ONE; 2];
        let bin = |bin: usize| {
            let ears = unpack(both[bin], both[(size - bin) % size]);
            let ears = [0, 1].map(|ear| Complex64::new(ears[ear].re.into(), ears[ear].im.into()) * turns[ear]);
            turns = [0, 1].map(|ear| turns[ear] * steps[ear]);
            ears
        };
        (0..size / 2).map(bin).collect()
    }

    /// The size of a transform whose bins are close enough to follow the interaural phase.
    pub(crate) fn cue_size(&self) -> usize {
        self.taps.max(self.rate_hz as usize / 40).next_power_of_two()
    }

    /// The measurement with the least cost.
    pub(crate) fn best(&self, cost: impl Fn(Direction) -> f32) -> usize {
        let costs = self.directions.iter().map(|&direction| cost(direction)).enumerate();
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
    }

    pub(super) fn longest(rate_hz: f32) -> usize {
        (MAX_TAPS as f32 * (rate_hz / 48_000.0).max(1.0)).ceil() as usize
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let lateral = |sign: f32| self.directions.iter().any(|direction| sign * direction.lateral() > 25.0);
        let delays = 0.0..=MAX_DELAY_SECONDS * self.rate_hz;
        let heard =
            |ear| (0..self.directions.len()).all(|index| self.response(index, ear).iter().any(|&tap| tap != 0.0));
        let fault = if !(RATES_HZ[0]..=RATES_HZ[1]).contains(&self.rate_hz) {
            format!("its sample rate is {} Hz, outside {} to {} Hz", self.rate_hz, RATES_HZ[0], RATES_HZ[1])
        } else if !(1..=Self::longest(self.rate_hz)).contains(&self.taps) {
            format!("its responses have {} taps", self.taps)
        } else if !self.directions.iter().all(|&direction| (direction.dot(direction) - 1.0).abs() < 1e-3) {
            "one of its source positions has no direction".into()
        } else if !self.responses.iter().all(|tap| tap.abs() < 1e12) {
            "its responses hold values that are not finite, or beyond 1e12".into()
        } else if !self.delays.as_flattened().iter().all(|delay| delays.contains(delay)) {
            format!("its delays differ by more than {} ms", 1000.0 * MAX_DELAY_SECONDS)
        } else if self.directions.len() < 3 || !lateral(1.0) || !lateral(-1.0) {
            "it needs at least three directions, reaching beyond 25° on both the left and the right".into()
        } else if !heard(Ear::Left) || !heard(Ear::Right) {
            "some of its responses are silent".into()
        } else {
            return Ok(());
        };
        Err(format!("{fault}; choose another head"))
    }
}
