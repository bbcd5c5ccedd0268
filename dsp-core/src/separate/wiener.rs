//! Separates the sources of a short frame: x̂ₖ = vₖ Rₖ (Σⱼ vⱼ Rⱼ)⁻¹ x.
//!
//! Each part's spatial covariance Rₖ is learned from the recording, so the head and the room need not be the
//! templates'. Tyler's estimator weighs a bin by how well it fits so far, which lets Rₖ become as narrow as a dry source
//! is, and so gives a deep null. The power vₖ is the bin's own.

use super::frame::{PartSet, PartsBlock};
use crate::analyse::block::{BinBlock, SILENCE};
use crate::signal::lanes::{Real, keep_lanes};
use crate::signal::matrix::Hermitian;
use crate::sources::layout::PARTS;
use crate::tables::SteeringTables;

const MEMORY_SECONDS: f32 = 0.6;
/// No part is narrower than this, which limits a null to about 40 dB.
const LEAST_WIDTH: f32 = 1e-4;
/// A part that is there has at least this share of every bin, which keeps its null in place between its words:
/// 6 dB for two dry talkers.
const LEAST_SHARE: f32 = 0.006;
/// In a room, each part is widened toward the diffuse field by this much, which is worth 1 dB in a conversation.
const WIDENING: f32 = 0.15;
/// What has been learned falls by a factor of e when this share of the scene changes part: 1 dB just after
/// the focus has moved.
const FORGOTTEN_AT: f32 = 0.05;
/// A covariance with a smaller trace has lost entries to flushing, and may no longer be positive.
const UNLEARNED: f32 = 1e-15;
/// With more than two inputs, inverting is most of the work, and a part's inverse serves for so many hops.
const HOPS_PER_INVERSE: i32 = 4;

/// How much of the scene each part has.
pub(super) struct Occupancy {
    pub parts: PartSet,
    /// In this hop.
    pub now: [f32; PARTS],
    /// From 0 to 1: whether there is a source in it at all.
    pub presence: [f32; PARTS],
    /// The share of the scene that has changed its part since the last hop.
    pub reassigned: f32,
    pub wetness: f32,
}

/// What all blocks of a hop share.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// What a covariance keeps over a hop, and what it keeps of that as directions change their part.
    aged: f32,
    reassigned: f32,
    least_share: f32,
}

/// A part's inverse covariance in one block.
#[derive(Clone, Copy)]
struct Inverse<const N: usize> {
    matrix: Hermitian<N>,
    determinant: Real,
    hops_left: i32,
}

pub(crate) struct Wiener<const N: usize> {
    hop_seconds: f32,
    covariances: Vec<[Hermitian<N>; PARTS]>,
    /// By block. With two inputs there are none.
    inverses: Vec<[Inverse<N>; PARTS]>,
    /// Room for the parts' covariances in one block, as the filter takes them.
    models: Box<[Hermitian<N>; PARTS]>,
    scratch: Box<[[Real; PARTS]; 3]>,
}

impl<const N: usize> Wiener<N> {
    pub fn new(blocks: usize, hop_seconds: f32) -> Self {
        let unknown = Inverse { matrix: Hermitian::ZERO, determinant: Real::ONE, hops_left: 0 };
        Self {
            hop_seconds,
            inverses: vec![[unknown; PARTS]; if N > 2 { blocks } else { 0 }],
            covariances: vec![[Hermitian::ZERO; PARTS]; blocks],
            models: Box::new([Hermitian::ZERO; PARTS]),
            scratch: Box::default(),
        }
    }

    pub fn reset(&mut self) {
        self.covariances.fill([Hermitian::ZERO; PARTS]);
        self.inverses.as_flattened_mut().iter_mut().for_each(|inverse| inverse.hops_left = 0);
    }

    pub fn pace(&self, occupancy: &Occupancy) -> Pace {
        let present: f32 = occupancy.parts.iter().map(|&part| occupancy.presence[part]).sum();
        Pace {
            aged: (-self.hop_seconds / MEMORY_SECONDS).exp(),
            reassigned: (-occupancy.reassigned / FORGOTTEN_AT).exp(),
            // Two microphones cannot hold two nulls, so with three parts each bin has to choose: 2 dB.
            least_share: LEAST_SHARE * (1.0 - if N == 2 { 0.9 * (present - 2.0).clamp(0.0, 1.0) } else { 0.0 }),
        }
    }

    /// Divides one block, of which each part has these `shares` by the analysis.
    #[inline(always)]
    pub fn separate(
        &mut self,
        tables: &SteeringTables,
        Occupancy { parts, now, presence, wetness, .. }: &Occupancy,
        Pace { aged, reassigned, least_share }: Pace,
        (block, bin): (usize, &BinBlock<N>),
        shares: &[Real; PARTS],
        out: &mut PartsBlock<N>,
    ) {
        let (covariances, mut inverses) = (&mut self.covariances[block], self.inverses.get_mut(block));
        for inverse in inverses.iter_mut().flat_map(|inverses| inverses.iter_mut()) {
            inverse.hops_left = (inverse.hops_left - 1).max(0);
        }
        if bin.hops == 0 {
            // A move of the focus must be forgotten in the blocks that are skipped too.
            for &part in parts.iter().filter(|_| reassigned < 0.99) {
                covariances[part].blend(Real::all(reassigned), &bin.normalised, Real::ZERO);
            }
            return;
        }
        let (models, [distances, chances, powers]) = (&mut *self.models, &mut *self.scratch);
        let (kept, widening) = (Real::all(reassigned * aged.powi(bin.hops)), Real::all(WIDENING * wetness));
        let diffuse = &tables.diffuse[block * N * N..];
        for &part in parts.iter() {
            keep_lanes();
            let model = &mut models[part];
            let size = covariances[part].trace();
            let scale = Real::ONE / (size + UNLEARNED);
            let learned = size * scale;
            // Until something has been learned, a part is the diffuse field.
            model.set_sum(&covariances[part], diffuse, [scale, widening + (Real::ONE - learned).at_least(0.0)]);
            (0..N).for_each(|input| model.0[input][input] += Real::all(LEAST_WIDTH));
            let (distance, determinant) = match &mut inverses {
                Some(inverses) if N > 2 => {
                    let inverse = &mut inverses[part];
                    if inverse.hops_left == 0 {
                        inverse.matrix = *model;
                        inverse.determinant = inverse.matrix.invert();
                        // Ages that differ from block to block spread the work over the hops.
                        inverse.hops_left = HOPS_PER_INVERSE * bin.hops + (block % 3) as i32 - 1;
                    }
                    (inverse.matrix.inner(&bin.normalised), inverse.determinant)
                }
                _ => {
                    let (inverse, determinant) = model.inverse();
                    (inverse.inner(&bin.normalised), determinant)
                }
            };
            distances[part] = distance.at_least(0.01);
            chances[part] = shares[part] * presence[part] / (distances[part] * distances[part] * determinant);
        }

        let scale = Real::ONE / parts.total(chances);
        for &part in parts.iter() {
            keep_lanes();
            powers[part] = (chances[part] * scale + least_share * presence[part]) * distances[part];
            // Loud bins count for more, and so do the moments that a part has to itself: 1 and 2 to 4 dB when dry.
            let loudness = (bin.power * bin.power / (bin.power + SILENCE)).sqrt();
            let weight = shares[part] * loudness * now[part].powi(2) / distances[part];
            covariances[part].blend(kept, &bin.normalised, weight);
        }

        let scale = Real::ONE / parts.total(powers);
        let mut all = Hermitian::ZERO;
        for &part in parts.iter() {
            keep_lanes();
            all.add_scaled(models[part].0.as_flattened(), powers[part] * scale);
        }
        let mut whitened = [out.heard];
        all.solve(&mut whitened);
        // The last is what remains, so that the parts add up exactly whatever the rounding.
        let (others, last) = (&parts[..parts.len() - 1], parts[parts.len() - 1]);
        out.parts[last] = out.heard;
        for &part in others {
            for (input, &own) in models[part].times(&whitened[0]).iter().enumerate() {
                keep_lanes();
                out.parts[part][input] = own * (powers[part] * scale);
                out.parts[last][input] = out.parts[last][input] - out.parts[part][input];
            }
        }
    }
}
