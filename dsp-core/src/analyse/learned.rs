//! Puts what the network says of its bands into the bins, and carries it above its highest band.

use super::block::{BinBlock, SILENCE};
use super::network::{BANDS, BINS, Estimate, FINE_BINS, Row, band_of};
use super::scene::Spread;
use crate::signal::lanes::{LANES, Real, keep_lanes};
use crate::signal::simd::dot;
use crate::tables::DIRECTIONS;

/// The bins above the bands go by the highest so many: the last 2 kHz.
const TOP_BANDS: usize = 16;
/// There, the noise is the mean over so many frames in which those have no voice.
const NOISE_FRAMES: f32 = 50.0;
/// All that rises above it is let through once this share of a frame is a voice, and for about so many frames after. A
/// sibilant may have nothing below 8 kHz to be known by.
const OPEN_SHARE: f32 = 0.25;
const OPEN_FRAMES: f32 = 30.0;
/// Only what rises above so many times the noise counts. Chance would otherwise leave specks, which warble.
const NOISE_MARGIN: f32 = 1.3;
/// The estimate of the voice keeps this share of the last frame's, after Ephraim and Malah (1984).
const KEPT_VOICE: f32 = 0.3;

pub(super) struct Learned {
    /// By block: the power now, that of what is no voice, and that of the voice in the last frame.
    powers: Vec<f32>,
    noises: Vec<f32>,
    voices: Vec<f32>,
    /// How many frames the noise rests on.
    noise_frames: f32,
    /// Each angle's share of the last frames, as far as that was a voice.
    spoken: Spread,
}

/// A block's share of a row.
#[inline(always)]
pub(crate) fn in_bins(row: &Row, block: usize) -> Real {
    if block < FINE_BINS / LANES {
        Real::load(row, block)
    } else {
        let bands = &row[band_of(block * LANES)..][..LANES / 4];
        Real(std::array::from_fn(|lane| bands[lane / 4]))
    }
}

impl Learned {
    pub fn new(blocks: usize) -> Self {
        let zeros = vec![0.0; blocks.saturating_sub(BINS / LANES)];
        Self {
            powers: zeros.clone(),
            noises: zeros.clone(),
            voices: zeros,
            noise_frames: 0.0,
            spoken: [0.0; DIRECTIONS],
        }
    }

    pub fn reset(&mut self) {
        self.voices.fill(0.0);
        self.noises.fill(0.0);
        (self.noise_frames, self.spoken) = (0.0, [0.0; DIRECTIONS]);
    }

    /// Gives every bin its voice and its early share, and a `trust` from 0 to 1 of its shares among the angles.
    #[inline(always)]
    pub fn apply<const N: usize>(&mut self, estimate: &Estimate, trust: f32, bins: &mut [BinBlock<N>]) {
        let (heard, above) = bins.split_at_mut(bins.len().min(BINS / LANES));
        for (block, bin) in heard.iter_mut().enumerate() {
            (bin.voice, bin.early) = (in_bins(&estimate.voice, block), in_bins(&estimate.early, block));
            let mut directional = Real::ZERO;
            for (share, row) in bin.shares.iter_mut().zip(&estimate.angles) {
                keep_lanes();
                *share = *share * (1.0 - trust) + in_bins(row, block) * trust;
                directional += *share;
            }
            bin.ambient = (Real::ONE - directional).at_least(0.0);
        }
        if !above.is_empty() {
            let top = &heard[heard.len() - 4 * TOP_BANDS / LANES..];
            self.carry_upward(estimate, top, trust, above);
        }
    }

    /// Angles are the top bands' times the spatial model's. A voice is what rises above the noise while those have one.
    #[inline(always)]
    fn carry_upward<const N: usize>(
        &mut self,
        estimate: &Estimate,
        top: &[BinBlock<N>],
        trust: f32,
        above: &mut [BinBlock<N>],
    ) {
        let mut weights = [0.0; TOP_BANDS];
        for (weights, bin) in weights.as_chunks_mut::<4>().0.iter_mut().zip(top) {
            *weights = std::array::from_fn(|band| (bin.power.0[4 * band..][..4].iter().sum::<f32>() + SILENCE).sqrt());
        }
        let total: f32 = weights.iter().sum();
        let mean = |row: &Row| dot(&row[BANDS - TOP_BANDS..], &weights) / total;
        let mut angles: Spread = std::array::from_fn(|angle| mean(&estimate.angles[angle]));
        let (voice, early, directional) = (mean(&estimate.voice), mean(&estimate.early), angles.iter().sum::<f32>());
        for ((angle, spoken), now) in angles.iter_mut().zip(&mut self.spoken).zip(estimate.spread(&estimate.voice)) {
            *spoken = now.max(*spoken * (1.0 - 1.0 / OPEN_FRAMES)) + 1e-9;
            *angle += 0.1 * *spoken + 1e-4;
        }
        let gate = |share: f32| (share / OPEN_SHARE).min(1.0);
        let speaking = gate(voice.max(self.spoken.iter().sum()));
        for (power, bin) in self.powers.iter_mut().zip(&*above) {
            *power = bin.power.sum() + SILENCE;
        }
        // Between words it may only creep up, since what is there may be a sibilant. Digital silence tells nothing.
        let (pausing, is_silent) = ((1.0 - speaking).powi(2), self.powers[0] < 2.0 * SILENCE);
        let quiet = if is_silent { 0.0 } else { pausing.max((1.0 - voice).powi(8)) };
        self.noise_frames = (self.noise_frames + quiet).min(NOISE_FRAMES);
        for (noise, &power) in self.noises.iter_mut().zip(&self.powers) {
            let heard = if pausing > 0.5 { power } else { power.min(2.0 * *noise) };
            *noise += quiet / (self.noise_frames + 1e-9) * (heard - *noise);
        }

        for (block, bin) in above.iter_mut().enumerate() {
            keep_lanes();
            // The Wiener gain, from the mean power of the block and its neighbours, since single bins would warble.
            let near = block.saturating_sub(1)..self.powers.len().min(block + 2);
            let [power, noise] = [&self.powers, &self.noises].map(|it| it[near.clone()].iter().sum::<f32>());
            let signal = KEPT_VOICE * self.voices[block] + (1.0 - KEPT_VOICE) * (power - NOISE_MARGIN * noise).max(0.0);
            let clear = signal / (signal + noise + SILENCE);
            self.voices[block] = clear * clear * power + 1e-3 * SILENCE;
            (bin.voice, bin.early) = (Real::all(speaking * clear), Real::all(early));

            let mut total = Real::ZERO;
            for (share, top) in bin.shares.iter().zip(angles) {
                keep_lanes();
                total += *share * top;
            }
            // A steady source is in the noise's estimate, and keeps the share that it has in the top bands.
            let directional = (directional - voice).max(gate(directional).max(speaking) * clear);
            let scale = Real::all(trust * directional) / total;
            for (share, top) in bin.shares.iter_mut().zip(angles) {
                keep_lanes();
                *share = *share * (scale * top + (1.0 - trust));
            }
            bin.ambient = Real::all(trust * (1.0 - directional).max(0.0));
        }
    }
}
