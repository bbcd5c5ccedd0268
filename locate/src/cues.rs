//! The thesis's 51 interaural differences: a level in each band, a phase delay in the low ones, and an envelope delay
//! in the high ones. Each is kept in units of the thesis's standard deviation for it.

use std::f32::consts::TAU;
use std::ops::Range;

use earspan_dsp::hearing::{BANDS, ENVELOPE_BANDS, Onset, PHASE_BANDS, centre_hz};
use rustfft::num_complex::Complex32;

/// The thesis's standard deviations, from its chapter 5.
pub(crate) const LEVEL_SIGMA_DB: f32 = 0.65;
pub(crate) const PHASE_SIGMA_SECONDS: f32 = 50e-6;
pub(crate) const ENVELOPE_SIGMA_SECONDS: f32 = 100e-6;

/// Where each kind of cue lies in a [`Vector`].
pub(crate) const LEVELS: Range<usize> = 0..BANDS;
pub(crate) const PHASES: Range<usize> = BANDS..BANDS + PHASE_BANDS.end;
pub(crate) const ENVELOPES: Range<usize> = PHASES.end..PHASES.end + ENVELOPE_BANDS.end - ENVELOPE_BANDS.start;

/// All cues of one direction, padded to whole vectors.
pub(crate) type Vector = [f32; 64];

/// Which interaural differences the likelihood uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cues {
    /// Levels, phase delays and envelope delays.
    #[default]
    All,
    /// Level differences alone.
    Level,
    /// Phase and envelope delays alone.
    Delay,
}

impl Cues {
    pub(crate) fn kinds(self) -> &'static [Range<usize>] {
        match self {
            Self::All => &[LEVELS, PHASES, ENVELOPES],
            Self::Level => &[LEVELS],
            Self::Delay => &[PHASES, ENVELOPES],
        }
    }
}

/// The mean cues of some onsets in each band, as the likelihood takes them: the level difference in decibels, and the
/// phase delay and the envelope delay in seconds. They are NaN where no onset has one.
pub fn mean_cues(onsets: &[Onset]) -> [[f32; BANDS]; 3] {
    let mut sums = Sums::default();
    onsets.iter().for_each(|onset| sums.add(onset));
    let Observed { values, weights, .. } = sums.observed();
    let mut means = [[f32::NAN; BANDS]; 3];
    let kinds = [
        (LEVELS, 0, LEVEL_SIGMA_DB),
        (PHASES, 0, PHASE_SIGMA_SECONDS),
        (ENVELOPES, ENVELOPE_BANDS.start, ENVELOPE_SIGMA_SECONDS),
    ];
    for (means, (cues, first_band, sigma)) in means.iter_mut().zip(kinds) {
        for (mean, cue) in means[first_band..].iter_mut().zip(cues).filter(|&(_, cue)| weights[cue] > 0.0) {
            *mean = sigma * values[cue];
        }
    }
    means
}

/// The cues of many onsets, summed. Each onset counts alike, however loud it is.
#[derive(Clone)]
pub(crate) struct Sums {
    counts: Vector,
    /// The left ear's share of the power, the sine of the phase, or the envelope's delay.
    firsts: Vector,
    /// The right ear's share, or the cosine of the phase.
    seconds: Vector,
}

impl Default for Sums {
    fn default() -> Self {
        Self { counts: [0.0; 64], firsts: [0.0; 64], seconds: [0.0; 64] }
    }
}

/// The mean cues, and how far each can be relied on, from 0 to 1.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    pub values: Vector,
    pub weights: Vector,
    /// The difference at which a cue repeats itself: a phase delay's period, and otherwise next to never.
    pub periods: Vector,
}

impl Sums {
    pub fn add(&mut self, onset: &Onset) {
        let mut add = |cue: usize, first: f32, second: f32| {
            self.counts[cue] += 1.0;
            self.firsts[cue] += first;
            self.seconds[cue] += second;
        };
        let total = onset.power[0] + onset.power[1];
        add(onset.band, onset.power[0] / total, onset.power[1] / total);
        if let Some(delay) = onset.phase_delay_seconds {
            let (sine, cosine) = (TAU * centre_hz(onset.band) * delay).sin_cos();
            add(PHASES.start + onset.band, sine, cosine);
        }
        if let Some(delay) = onset.envelope_delay_seconds {
            add(ENVELOPES.start + onset.band - ENVELOPE_BANDS.start, delay, 0.0);
        }
    }

    /// Keeps a share of these sums, and adds others.
    pub fn blend(&mut self, kept: f32, others: &Self) {
        let pairs = [
            (&mut self.counts, &others.counts),
            (&mut self.firsts, &others.firsts),
            (&mut self.seconds, &others.seconds),
        ];
        for (sums, others) in pairs {
            for (sum, other) in sums.iter_mut().zip(others) {
                *sum = other + if sum.abs() > 1e-20 { kept * *sum } else { 0.0 };
            }
        }
    }

    pub fn observed(&self) -> Observed {
        let mut observed = Observed { values: [0.0; 64], weights: [0.0; 64], periods: [1e6; 64] };
        for cue in (0..ENVELOPES.end).filter(|&cue| self.counts[cue] > 1e-3) {
            let (count, first, second) = (self.counts[cue], self.firsts[cue], self.seconds[cue]);
            observed.weights[cue] = count / (count + 2.0);
            observed.values[cue] = if LEVELS.contains(&cue) {
                10.0 * ((first + 1e-6 * count) / (second + 1e-6 * count)).log10() / LEVEL_SIGMA_DB
            } else if PHASES.contains(&cue) {
                observed.periods[cue] = 1.0 / centre_hz(cue - PHASES.start) / PHASE_SIGMA_SECONDS;
                Complex32::new(second, first).arg() / TAU * observed.periods[cue]
            } else {
                first / count / ENVELOPE_SIGMA_SECONDS
            };
        }
        observed
    }
}
