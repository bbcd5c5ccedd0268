//! Parts the classes of sources: x̂ₖ = vₖ Rₖ (Σⱼ vⱼ Rⱼ)⁻¹ x.
//!
//! Each class's spatial covariance Rₖ is learned from the recording, so the head and the room need not be the
//! templates'. Tyler's estimator weighs a bin by how well it fits so far, which lets Rₖ become as narrow as a dry source
//! is, and so gives a deep null. The power vₖ is the bin's own.

use crate::analyse::bin::{Bin, CLASSES, Classes, SILENCE};
use crate::analyse::scene::Shares;
use crate::signal::lanes::{Real, keep_lanes};
use crate::signal::matrix::Hermitian;
use crate::tables::SteeringTables;

const MEMORY_SECONDS: f32 = 0.6;
/// No class is narrower than this, which limits a null to about 40 dB.
const LEAST_WIDTH: f32 = 1e-4;
/// A class that is there has at least this share of every bin, which keeps its null in place between its words:
/// 6 dB for two dry talkers.
const LEAST_SHARE: f32 = 0.006;
/// In a room, each class is widened toward the diffuse field by this much, which is worth 1 dB in a conversation.
const WIDENING: f32 = 0.15;
/// What has been learned falls by a factor of e when this share of the scene changes class: 1 dB just after
/// the focus has moved.
const FORGOTTEN_AT: f32 = 0.05;
/// With more than two inputs, inverting is most of the work, and a class's inverse serves for so many hops.
const HOPS_PER_INVERSE: i32 = 4;

/// A class's inverse covariance in one block.
#[derive(Clone, Copy)]
struct Inverse<const N: usize> {
    matrix: Hermitian<N>,
    determinant: Real,
    hops_left: i32,
}

pub(crate) struct Wiener<const N: usize> {
    hop_seconds: f32,
    covariances: Vec<[Hermitian<N>; CLASSES]>,
    /// By block. With two inputs there are none.
    inverses: Vec<[Inverse<N>; CLASSES]>,
    /// Room for the classes' covariances in one block, as the filter takes them.
    models: Box<[Hermitian<N>; CLASSES]>,
}

impl<const N: usize> Wiener<N> {
    pub fn new(blocks: usize, hop_seconds: f32) -> Self {
        let unknown = Inverse { matrix: Hermitian::ZERO, determinant: Real::ONE, hops_left: 0 };
        Self {
            hop_seconds,
            inverses: vec![[unknown; CLASSES]; if N > 2 { blocks } else { 0 }],
            covariances: vec![[Hermitian::ZERO; CLASSES]; blocks],
            models: Box::new([Hermitian::ZERO; CLASSES]),
        }
    }

    pub fn reset(&mut self) {
        self.covariances.fill([Hermitian::ZERO; CLASSES]);
        self.inverses.as_flattened_mut().iter_mut().for_each(|inverse| inverse.hops_left = 0);
    }

    #[inline(always)]
    pub fn separate(
        &mut self,
        tables: &SteeringTables,
        shares: &Shares,
        classes: Classes,
        wetness: f32,
        bins: &mut [Bin<N>],
    ) {
        let present: f32 = classes.iter().map(|&class| shares.presence[class]).sum();
        let widening = Real::all(WIDENING * wetness);
        let (aged, reassigned) =
            ((-self.hop_seconds / MEMORY_SECONDS).exp(), (-shares.reassigned / FORGOTTEN_AT).exp());
        // Two microphones cannot hold two nulls, so with three classes each bin has to choose: 2 dB.
        let least_share = LEAST_SHARE * (1.0 - if N == 2 { 0.9 * (present - 2.0).clamp(0.0, 1.0) } else { 0.0 });
        let models = &mut *self.models;
        let [mut misfits, mut chances, mut powers] = [[Real::ZERO; CLASSES]; 3];
        for (block, (bin, covariances)) in bins.iter_mut().zip(&mut self.covariances).enumerate() {
            keep_lanes();
            let mut inverses = self.inverses.get_mut(block);
            for inverse in inverses.iter_mut().flat_map(|inverses| inverses.iter_mut()) {
                inverse.hops_left = (inverse.hops_left - 1).max(0);
            }
            if bin.hops == 0 {
                // A move of the focus must be forgotten in every block, whoever's turn it is.
                for &class in classes.iter().filter(|_| reassigned < 0.99) {
                    covariances[class].blend(Real::all(reassigned), &bin.shape, Real::ZERO);
                }
                continue;
            }
            let kept = Real::all(reassigned * aged.powi(bin.hops));
            let diffuse = &tables.diffuse[block * N * N..];
            for &class in classes.iter() {
                keep_lanes();
                let model = &mut models[class];
                let size = covariances[class].trace();
                let scale = Real::ONE / (size + 1e-17);
                let learned = size * scale;
                // Until something has been learned, a class is the diffuse field.
                model.set_sum(&covariances[class], diffuse, [scale, widening + (Real::ONE - learned).at_least(0.0)]);
                (0..N).for_each(|input| model.0[input][input] += Real::all(LEAST_WIDTH));
                let (misfit, determinant) = match &mut inverses {
                    Some(inverses) if N > 2 => {
                        let inverse = &mut inverses[class];
                        if inverse.hops_left == 0 {
                            inverse.matrix = *model;
                            inverse.determinant = inverse.matrix.invert();
                            // Ages that differ from block to block spread the work over the hops.
                            inverse.hops_left = HOPS_PER_INVERSE * bin.hops + (block % 3) as i32 - 1;
                        }
                        (inverse.matrix.inner(&bin.shape), inverse.determinant)
                    }
                    _ => {
                        let (inverse, determinant) = model.inverse();
                        (inverse.inner(&bin.shape), determinant)
                    }
                };
                misfits[class] = misfit.at_least(0.01);
                chances[class] =
                    bin.classes[class] * shares.presence[class] / (misfits[class] * misfits[class] * determinant);
            }

            let scale = Real::ONE / classes.total(&chances);
            for &class in classes.iter() {
                keep_lanes();
                powers[class] = (chances[class] * scale + least_share * shares.presence[class]) * misfits[class];
                // Loud bins count for more, and so do the moments that a class has to itself: 1 and 2 to 4 dB when dry.
                let loudness = (bin.power * bin.power / (bin.power + SILENCE)).sqrt();
                let weight = bin.classes[class] * loudness * shares.now[class].powi(2) / misfits[class];
                covariances[class].blend(kept, &bin.shape, weight);
            }
            let scale = Real::ONE / classes.total(&powers);
            let mut all = Hermitian::ZERO;
            for &class in classes.iter() {
                keep_lanes();
                all.add_scaled(models[class].0.as_flattened(), powers[class] * scale);
            }
            let mut whitened = [bin.heard];
            all.solve(&mut whitened);
            // The last is what remains, so that the parts add up exactly whatever the rounding.
            let (others, last) = (&classes[..classes.len() - 1], classes[classes.len() - 1]);
            bin.parts[last] = bin.heard;
            for &class in others {
                for (input, &part) in models[class].times(&whitened[0]).iter().enumerate() {
                    keep_lanes();
                    bin.parts[class][input] = part * (powers[class] * scale);
                    bin.parts[last][input] = bin.parts[last][input] - bin.parts[class][input];
                }
            }
        }
    }
}
