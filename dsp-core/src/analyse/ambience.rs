//! Tells sources from ambience, so that only sources are re-panned.
//!
//! A direction's contrast is 1 − (a bin's Mahalanobis distance from it) / (what a diffuse field's would be), in the mean over the
//! bins: a steered response power, after whitening by the diffuse field. It is 0 for sound from everywhere on any head,
//! 0.3 to 0.6 for a talker in a room, and near 1 for a dry one.

use crate::analyse::block::BinBlock;
use crate::signal::lanes::{Real, keep_lanes, with_neighbours};
use crate::signal::peak::peak_position;
use crate::tables::{DIRECTIONS, SteeringTables};

/// The contrast's two memories. The short one lets a sudden sound move; any shorter, and chance would pass for a source.
const FAST_SECONDS: f32 = 0.02;
/// The long one carries a talker through the moments that another covers, and counts this many times as much.
/// Without it, talkers in a room get a third less of their change of delay.
const SLOW_SECONDS: f32 = 0.5;
const SLOW_WEIGHT: f32 = 2.0;
/// Over how long a bin's mean power is taken. Bins above it count most, since a decaying room is below it.
/// That adds a twentieth to the change of delay that talkers in a room get.
const MEAN_SECONDS: f32 = 0.17;
/// The sums of the two contrasts at which a source starts to count, and counts fully. A diffuse field's best direction
/// reaches the first by chance; higher ones would leave behind a talker who is no louder than the ambience.
const PRESENT: [f32; 2] = [0.17, 0.27];
/// The same for a bin's likelihood under the sources, over that under the diffuse field. Lower ones turn the room with
/// the talkers, which costs intelligibility, and higher ones leave part of a talker behind.
const DIRECT: [f32; 2] = [0.08, 0.5];
/// The same for one hop's contrast as a vote for the tracker. With lower ones, passing traffic leads tracks away.
const CLEAR: [f32; 2] = [0.38, 0.68];
/// A hop votes fully if so many bins are rising.
const FULL_EVIDENCE: f32 = 5.0;

pub(crate) struct Ambience {
    hop_seconds: f32,
    mean_powers: Vec<Real>,
    /// By block, from 0 for a bin that fits only the diffuse field to 1 for one that fits the scene's sources.
    fits: Vec<Real>,
    /// This hop's sum of the bins' weights, and for each direction that of their weighted distances.
    weight: Real,
    distances: [Real; DIRECTIONS],
    fast: [f32; DIRECTIONS],
    slow: [f32; DIRECTIONS],
    /// From 0 to 1: how far there is an ambience to keep.
    guarded: f32,
}

/// From 0 to 1 as a value runs from one end to the other.
#[inline(always)]
fn ramp(value: f32, [start, end]: [f32; 2]) -> f32 {
    ((value - start) / (end - start)).clamp(0.0, 1.0)
}

/// What the spatial model has found in one block.
pub(crate) struct Match<'a> {
    /// The bins' Mahalanobis distance from each direction.
    pub distances: &'a [Real; DIRECTIONS],
    /// The same from the diffuse field.
    pub diffuse_distance: Real,
    /// Their likelihood under the scene's directions together.
    pub likelihood: Real,
    /// How much each counts as evidence, if it is audible.
    pub worth: Real,
    /// The power at which a bin is half masked.
    pub masked: f32,
}

impl Ambience {
    pub fn new(blocks: usize, hop_seconds: f32) -> Self {
        Self {
            hop_seconds,
            mean_powers: vec![Real::ZERO; blocks],
            fits: vec![Real::ZERO; blocks],
            weight: Real::ZERO,
            distances: [Real::ZERO; DIRECTIONS],
            fast: [0.0; DIRECTIONS],
            slow: [0.0; DIRECTIONS],
            guarded: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.mean_powers.fill(Real::ZERO);
        self.fits.fill(Real::ZERO);
        (self.fast, self.slow) = ([0.0; DIRECTIONS], [0.0; DIRECTIONS]);
    }

    /// From 0 to 1: whether a source is sounding in a direction.
    pub fn presence(&self, direction: usize) -> f32 {
        let contrast = self.fast[direction].max(0.0) + SLOW_WEIGHT * self.slow[direction];
        1.0 - self.guarded * (1.0 - ramp(contrast, PRESENT))
    }

    /// Sets one block against the diffuse field.
    #[inline(always)]
    pub fn compare<const N: usize>(
        &mut self,
        tables: &SteeringTables,
        block: usize,
        bin: &BinBlock<N>,
        found: Match<'_>,
    ) {
        let diffuse_distance = found.diffuse_distance;
        self.fits[block] = (found.likelihood * diffuse_distance * diffuse_distance).map(|ratio| ramp(ratio, DIRECT));
        if found.worth.sum() == 0.0 {
            return;
        }
        let mean = &mut self.mean_powers[block];
        *mean = (*mean + (bin.power - *mean) * (bin.hops as f32 * self.hop_seconds / MEAN_SECONDS)).flushed();
        let rise = bin.power / (bin.power + *mean + found.masked);
        let weight = (found.worth * rise * rise).flushed();
        self.weight += weight;
        let weight = weight / diffuse_distance;
        let scales = &tables.distance_scales[block * DIRECTIONS..][..DIRECTIONS];
        for ((sum, distance), scale) in self.distances.iter_mut().zip(found.distances).zip(scales) {
            keep_lanes();
            *sum += weight * *distance * *scale;
        }
    }

    /// From 0 to 1: how much of this hop's sound was rising.
    pub fn evidence(&self) -> f32 {
        (self.weight.sum() / FULL_EVIDENCE).min(1.0)
    }

    /// The position of this hop's highest contrast, and from 0 to 1 how clearly a source is there.
    pub fn clearest(&self) -> (f32, f32) {
        let weight = self.weight.sum() + 1e-9;
        let contrasts = self.distances.map(|distance| 1.0 - (distance.sum() + 1e-9) / weight);
        let position = peak_position(&contrasts);
        (position, ramp(contrasts[position.round() as usize], CLEAR).powi(2))
    }

    /// Ends a hop whose blocks have all been compared, and gives each bin its directness. In a dry recording, with a
    /// `wetness` of 0, what fits badly is two sources or a flaw of the head, so everything counts as a source.
    #[inline(always)]
    pub fn conclude<const N: usize>(&mut self, bins: &mut [BinBlock<N>], wetness: f32) {
        self.guarded = wetness;
        let weight = std::mem::take(&mut self.weight).sum();
        // In silence the contrasts stay as they are, so that a talker who goes on is moved from the first sound.
        let pace = weight / (weight + 1e-6);
        for (direction, distance) in self.distances.iter_mut().enumerate() {
            let contrast = 1.0 - (std::mem::take(distance).sum() + 1e-9) / (weight + 1e-9);
            let (fast, slow) = (&mut self.fast[direction], &mut self.slow[direction]);
            *fast += pace * (self.hop_seconds / FAST_SECONDS) * (contrast - *fast);
            // A source elsewhere can make the contrast negative, which says nothing against one here.
            *slow += pace * (self.hop_seconds / SLOW_SECONDS) * (fast.max(1e-9) - *slow);
        }
        for (block, bin) in bins.iter_mut().enumerate() {
            keep_lanes();
            bin.directness = with_neighbours(&self.fits, block) * (wetness / 3.0) + (1.0 - wetness);
        }
    }
}
