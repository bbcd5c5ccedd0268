//! The spatial model: which direction each bin comes from, by its covariance alone.
//!
//! A bin's covariance C, with a trace of 1, has the likelihood tr(B⁻¹ C)⁻² under a direction's B: the complex angular
//! central Gaussian, whose long tails forgive a head that is not the templates'. The prior is the scene itself, over
//! the last second and the last few hops, so bins that cannot decide follow those that can.

use super::ambience::{Ambience, Match};
use super::block::{BinBlock, SILENCE};
use super::scene::{EVEN, Scene, Spread};
use crate::signal::lanes::{Real, keep_lanes};
use crate::signal::matrix::Hermitian;
use crate::signal::peak::{peak_position, vertex};
use crate::tables::{DIRECTIONS, SteeringTables, direction_degrees};

const SLOW_SECONDS: f32 = 0.7;
const FAST_SECONDS: f32 = 0.02;
/// The prior's share that comes from the last few hops, and that is spread evenly so that a new source can start.
/// Without the first, Focus gains 8 dB less in a conversation.
const FAST_SHARE: f32 = 0.8;
const EVEN_SHARE: f32 = 0.05;
/// A bin this far below the mean counts half as evidence, which is worth 0.6 dB on an unknown head.
const MASKED: f32 = 0.01;
/// A source starts to vote, and votes fully, with these shares of a hop's evidence.
const VOTING_SHARES: [f32; 2] = [0.25, 0.75];

pub(super) struct SpatialModel {
    hop_seconds: f32,
    /// How much each bin counts as evidence: alike for each octave from 1 kHz up, less below 400 Hz and where it aliases.
    worth: Vec<Real>,
    /// How many hops of sound the scene rests on. While they are few it is their plain mean, which settles sooner.
    experience: f32,
    ambience: Ambience,
}

impl SpatialModel {
    pub fn new(tables: &SteeringTables, hop_seconds: f32) -> Self {
        let worth = |hertz: f32| if hertz < 7_000.0 { (hertz / 400.0).min(1_000.0 / hertz).min(1.0) } else { 0.0 };
        let of_block =
            |block| Real(std::array::from_fn(|lane| worth(tables.grid.hertz(block, lane)))) * tables.clarity[block];
        Self {
            hop_seconds,
            worth: (0..tables.grid.blocks).map(of_block).collect(),
            experience: 0.0,
            ambience: Ambience::new(tables.grid.blocks, hop_seconds),
        }
    }

    pub fn reset(&mut self) {
        self.experience = 0.0;
        self.ambience.reset();
    }

    /// Gives each bin its shares and updates the scene. Returns two votes for the tracker, each a lateral angle and a
    /// weight. `trims` evens out the microphones' gains.
    #[inline(always)]
    pub fn analyse<const N: usize>(
        &mut self,
        tables: &SteeringTables,
        bins: &mut [BinBlock<N>],
        trims: &[[f32; N]; N],
        scene: &mut Scene,
    ) -> [(f32, f32); 2] {
        // Squared shares keep a source from spreading to its neighbours, which is worth 0.3 dB in a conversation.
        let peaked = scene.slow.map(|share| share * share);
        let peaked_total = peaked.iter().sum::<f32>();
        let even = EVEN_SHARE * EVEN[0];
        let prior: Spread = std::array::from_fn(|index| {
            (1.0 - FAST_SHARE) * peaked[index] / peaked_total + FAST_SHARE * scene.fast[index] + even
        });
        let (mut heard, mut counted) = (Real::ZERO, Real::ZERO);
        for (bin, worth) in bins.iter().zip(&self.worth) {
            keep_lanes();
            heard += bin.power * *worth;
            counted += *worth;
        }
        let masked = MASKED * heard.sum() / counted.sum() + SILENCE;

        let (mut evidence, mut distances) = ([Real::ZERO; DIRECTIONS], [Real::ZERO; DIRECTIONS]);
        let mut trimmed = Hermitian::ZERO;
        for (block, bin) in bins.iter_mut().enumerate().filter(|(_, bin)| bin.hops > 0) {
            keep_lanes();
            trim(bin, trims, &mut trimmed);
            let precisions = &tables.precisions[block * DIRECTIONS * N * N..];
            let mut likelihood = Real::ZERO;
            for index in 0..DIRECTIONS {
                keep_lanes();
                let distance = trimmed.dot(&precisions[index * N * N..]);
                let chance = Real::all(prior[index]) / (distance * distance + 1e-12);
                likelihood += chance;
                (bin.shares[index], distances[index]) = (chance, distance);
            }
            let (worth, scale) = (self.worth[block] * bin.hops as f32, Real::ONE / likelihood);
            let diffuse_distance = trimmed.dot(&tables.diffuse_precisions[block * N * N..]);
            let found = Match { distances: &distances, diffuse_distance, likelihood, worth, masked };
            self.ambience.compare(tables, block, bin, found);
            let weight = worth * bin.power / (bin.power + masked);
            for (evidence, share) in evidence.iter_mut().zip(&mut bin.shares) {
                keep_lanes();
                *share = *share * scale;
                *evidence += *share * weight;
            }
        }
        let evidence = evidence.map(Real::sum);
        // Onsets tell directions in a room. In a dry recording they would blend talkers, whom the bins tell apart.
        let (onset, dry, rising) = (self.ambience.clearest(), likeliest(&evidence, &prior), self.ambience.evidence());
        let votes = [(onset, scene.wetness), (dry, 1.0 - scene.wetness)]
            .map(|((position, weight), share)| (direction_degrees(position), weight * share * rising));
        self.ambience.conclude(bins, scene.wetness);
        scene.presence = std::array::from_fn(|direction| self.ambience.presence(direction));
        self.remember(evidence, counted.sum(), scene);
        votes
    }

    /// The scene moves on only as far as there is sound, so it stays as it is through a silence.
    fn remember(&mut self, evidence: Spread, possible: f32, scene: &mut Scene) {
        let total = evidence.iter().sum::<f32>() + 1e-9;
        scene.now = evidence.map(|share| share / total);
        let pace = (1e4 * total / possible).min(1.0);
        self.experience += pace;
        for (spread, seconds) in [(&mut scene.slow, SLOW_SECONDS), (&mut scene.fast, FAST_SECONDS)] {
            let step = pace * (1.0 - (-self.hop_seconds / seconds).exp()).max(1.0 / (self.experience + 2.0));
            spread.iter_mut().zip(scene.now).for_each(|(share, now)| *share += step * (now + 1e-9 - *share));
        }
    }
}

/// The position of the source with the most evidence, and from 0 to 1 how clearly it leads. The prior holds the evidence
/// back where a source has been, so the position is that of the likelihood's nearest peak.
fn likeliest(evidence: &Spread, prior: &Spread) -> (f32, f32) {
    let mut top = peak_position(evidence).round() as usize;
    let around = |index: usize| [index.saturating_sub(1), index, (index + 1).min(DIRECTIONS - 1)];
    let share = evidence[around(top)[0]..=around(top)[2]].iter().sum::<f32>() / (evidence.iter().sum::<f32>() + 1e-9);
    let likelihood = |index: usize| evidence[index] / prior[index];
    while let Some(better) = around(top).into_iter().find(|&near| likelihood(near) > likelihood(top)) {
        top = better;
    }
    let [least, full] = VOTING_SHARES;
    let position = top as f32 + vertex(around(top).map(likelihood));
    (position.clamp(0.0, (DIRECTIONS - 1) as f32), ((share - least) / (full - least)).clamp(0.0, 1.0))
}

/// Gives a bin's normalised covariance with the microphones' gains evened out, and doubled off the diagonal for [`Hermitian::dot`].
#[inline(always)]
fn trim<const N: usize>(bin: &BinBlock<N>, trims: &[[f32; N]; N], trimmed: &mut Hermitian<N>) {
    let entries = trimmed.0.as_flattened_mut().iter_mut().zip(bin.normalised.0.as_flattened());
    for (index, ((entry, own), trim)) in entries.zip(trims.as_flattened()).enumerate() {
        keep_lanes();
        *entry = *own * if index % (N + 1) == 0 { *trim } else { 2.0 * trim };
    }
}
