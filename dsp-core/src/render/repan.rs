//! The target spectrum: each part at its gain, and its sources re-panned.
//!
//! Follow re-pans the ears' own inputs once, for Move, the lens and Yaw together. Without Follow the parts pass Expand's
//! fixed lattice, with Move ahead of it and Yaw after it.

use super::ratio::{Feed, TransferRatio, repan_pair};
use crate::remix::plan::{Plan, Send};
use crate::remix::routes::{FIRST_SLOT, MOVED, Path};
use crate::separate::frame::PartsBlock;
use crate::signal::lanes::{Complex, LANES, Real, keep_lanes};
use crate::signal::matrix::{Vector, product};
use crate::signal::simd::Isa;
use crate::sources::layout::{AMBIENT, FIRST_SOURCE};
use crate::tables::{DIRECTIONS, SteeringTables};

/// What a block should give.
#[derive(Default)]
pub(super) struct Target {
    pub ears: [Complex; 2],
    /// The same before re-panning, which has the power that the ears should have.
    pub in_place: [Complex; 2],
}

/// Whose routes a block's bins take.
#[derive(Clone, Copy)]
enum Sources<'a> {
    /// Each that of its own direction.
    At(&'a Real),
    /// All the route of this index.
    Along(usize),
}

/// Re-panning is the same for any number of inputs, so it is compiled once and not inlined.
pub(super) struct Repanner<'a> {
    pub isa: Isa,
    pub tables: &'a SteeringTables,
    pub ear_inputs: [usize; 2],
    pub plan: &'a Plan,
}

impl Repanner<'_> {
    #[inline(always)]
    fn ear_ratios(&self, block: usize, path: Path, index: usize) -> ([TransferRatio; 2], f32) {
        let SteeringTables { arriving, wanted, fixed_shares, .. } = self.tables;
        let route = self.plan.routes.get(path, index, fixed_shares[block]);
        let (start, [left, right]) =
            if path == Path::Followed { (arriving, self.ear_inputs) } else { (wanted, [0, 1]) };
        let left = TransferRatio { from: start.at(block, left, route.from), to: wanted.at(block, 0, route.to) };
        let right = TransferRatio { from: start.at(block, right, route.from), to: wanted.at(block, 1, route.to) };
        ([left, right], route.presence)
    }

    /// Re-pans two ears along a path.
    #[inline(never)]
    fn repan_ears(&self, block: usize, path: Path, sources: Sources<'_>, directness: &Real, ears: &mut [Complex; 2]) {
        self.isa.vectorise(
            #[inline(always)]
            || {
                let indices = match sources {
                    Sources::At(directions) => *directions,
                    Sources::Along(route) => Real::all(route as f32),
                };
                let mut ratios = [TransferRatio::default(); 2];
                let mut presence = Real::ZERO;
                let first = indices.0[0];
                if indices.map(|own| (own - first).abs()).sum() == 0.0 {
                    let (found, is_there) = self.ear_ratios(block, path, first as usize);
                    (ratios, presence) = (found, Real::all(is_there));
                } else {
                    // A block holds few directions, so each is looked up once for all the bins that have it.
                    let mut waiting =
                        (0..LANES).fold(0u64, |set, lane| set | 1 << (indices.0[lane] as usize).min(DIRECTIONS));
                    while waiting != 0 {
                        let index = waiting.trailing_zeros() as usize;
                        waiting &= waiting - 1;
                        let has_it = indices.map(|own| f32::from(own == index as f32));
                        let (found, is_there) = self.ear_ratios(block, path, index);
                        presence += has_it * is_there;
                        for (sum, ratio) in ratios.iter_mut().zip(found) {
                            sum.from.add_scaled(has_it, ratio.from);
                            sum.to.add_scaled(has_it, ratio.to);
                        }
                    }
                }
                let start = if path == Path::Followed { &self.tables.arriving } else { &self.tables.wanted };
                *ears = repan_pair(*ears, ratios, presence * *directness, start.crossfeed);
            },
        );
    }

    /// Re-pans every input along Move's route.
    #[inline(never)]
    fn move_inputs(&self, block: usize, directness: &Real, part: &[Complex], moved: &mut [Complex]) {
        let (arriving, route) = (&self.tables.arriving, self.plan.routes.moved);
        self.isa.vectorise(
            #[inline(always)]
            || {
                for (input, moved) in moved.iter_mut().enumerate().take(arriving.receivers) {
                    keep_lanes();
                    let other = self.ear_inputs[usize::from(input == self.ear_inputs[0])];
                    let from = arriving.at(block, other, route.from);
                    let feed = Feed { sound: part[other], from, weight: arriving.crossfeed };
                    let ratio = TransferRatio {
                        from: arriving.at(block, input, route.from),
                        to: arriving.at(block, input, route.to),
                    };
                    *moved = ratio.apply(part[input], *directness * route.presence, feed);
                }
            },
        );
    }

    /// What a block should give, where `expand` is the fixed lattice there.
    #[inline(always)]
    pub fn target<const N: usize>(&self, block: usize, parts: &PartsBlock<N>, expand: &[Vector<N>; 2]) -> Target {
        let mut target = Target::default();
        for &Send { part: index, is_moved, path, gain } in self.plan.sends() {
            keep_lanes();
            let part = &parts.parts[index];
            let (sources, directness) = match index.checked_sub(FIRST_SOURCE).filter(|_| self.plan.has_whole_sources) {
                Some(slot) => (Sources::Along(FIRST_SLOT + slot), &Real::ONE),
                None => (Sources::At(&parts.directions[index]), &parts.directness),
            };
            let sources = if is_moved { Sources::Along(MOVED) } else { sources };
            let in_place = match path {
                Path::Followed => [part[self.ear_inputs[0]], part[self.ear_inputs[1]]],
                Path::Fixed => [product(&expand[0], part), product(&expand[1], part)],
            };
            let mut ears = in_place;
            if path == Path::Fixed && is_moved {
                let mut moved = *part;
                self.move_inputs(block, directness, part, &mut moved);
                ears = [product(&expand[0], &moved), product(&expand[1], &moved)];
            }
            if index != AMBIENT && (path == Path::Followed || self.plan.remix.moves_after_expand()) {
                self.repan_ears(block, path, sources, directness, &mut ears);
            }
            for ear in 0..2 {
                target.ears[ear] = target.ears[ear] + ears[ear] * Real::all(gain);
                target.in_place[ear] = target.in_place[ear] + in_place[ear] * Real::all(gain);
            }
        }
        target
    }
}
