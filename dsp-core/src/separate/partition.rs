//! Sorts the directions among a layout's parts, and sums a bin's shares over them.

use super::frame::PartSet;
use crate::analyse::block::{BinBlock, SILENCE};
use crate::analyse::scene::Spread;
use crate::signal::lanes::{Real, keep_lanes};
use crate::sources::layout::{FIRST_SOURCE, FOCUSED, LEFT, Layout, PARTS, RIGHT};
use crate::tables::{DIRECTIONS, direction_degrees};

/// A direction belongs to one part, or at the focus's edge to two.
#[derive(Clone, Copy, Default, PartialEq)]
struct Membership {
    part: usize,
    /// The other part, and its share, which is at most a half.
    other: usize,
    other_share: f32,
}

impl Membership {
    fn share(self, part: usize) -> f32 {
        f32::from(part == self.part) * (1.0 - self.other_share) + f32::from(part == self.other) * self.other_share
    }
}

pub(super) struct Partition {
    /// Is None until the first layout.
    members: Option<[Membership; DIRECTIONS]>,
    pub parts: PartSet,
}

impl Partition {
    pub fn new() -> Self {
        Self { members: None, parts: PartSet::of(&Layout::EMPTY) }
    }

    /// Sorts the directions anew, and gives the share of a `scene` that has changed its part.
    pub fn sort(&mut self, layout: &Layout, scene: &Spread) -> f32 {
        let owners = layout.owners();
        let members: [Membership; DIRECTIONS] = std::array::from_fn(|index| {
            let degrees = direction_degrees(index as f32);
            let side = if degrees > layout.focus.azimuth { LEFT } else { RIGHT };
            match (owners[index], layout.focus.share(degrees)) {
                (Some(slot), _) => Membership { part: FIRST_SOURCE + slot, ..Membership::default() },
                (None, focused @ 0.5..) => Membership { part: FOCUSED, other: side, other_share: 1.0 - focused },
                (None, focused) => Membership { part: side, other: FOCUSED, other_share: focused },
            }
        });
        self.parts = PartSet::of(layout);
        let before = self.members.replace(members).unwrap_or(members);
        let changed = before.into_iter().zip(members).zip(scene).filter(|((old, new), _)| old != new);
        let moved =
            |old: Membership, new: Membership| (0..PARTS).map(|it| (new.share(it) - old.share(it)).abs()).sum::<f32>();
        changed.map(|((old, new), share)| 0.5 * moved(old, new) * share).sum()
    }

    fn members(&self) -> &[Membership] {
        self.members.as_ref().map_or(&[], |members| members)
    }

    /// Each part's share of something that is spread over the directions.
    pub fn sum(&self, spread: &Spread) -> [f32; PARTS] {
        let mut sums = [0.0; PARTS];
        for (member, share) in self.members().iter().zip(spread) {
            sums[member.part] += (1.0 - member.other_share) * share;
            sums[member.other] += member.other_share * share;
        }
        sums
    }

    /// Finds each part's share of a block's bins, and the likeliest of its directions in each. With `has_one_direction`,
    /// a part has that of its strongest bin in all.
    #[inline(always)]
    pub fn pool<const N: usize>(
        &self,
        bin: &BinBlock<N>,
        has_one_direction: bool,
        shares: &mut [Real; PARTS],
        directions: &mut [Real; PARTS],
    ) {
        let (mut highest, mut start) = ([Real::ZERO; PARTS], 0);
        for &part in self.parts.iter() {
            keep_lanes();
            (shares[part], directions[part]) = (Real::all(1e-6), Real::ZERO);
        }
        for run in self.members().chunk_by(|a, b| a == b) {
            let Membership { part, other, other_share } = run[0];
            let (mut sum, mut best, mut direction) = (Real::ZERO, highest[part], directions[part]);
            for index in start..start + run.len() {
                keep_lanes();
                let share = bin.shares[index];
                sum += share;
                direction = share.choose_above(best, [Real::all(index as f32), direction]);
                best = share.choose_above(best, [share, best]);
            }
            (highest[part], directions[part]) = (best, direction);
            shares[part] += sum * (1.0 - other_share);
            shares[other] += sum * other_share;
            start += run.len();
        }
        for &part in self.parts.iter().filter(|_| has_one_direction) {
            keep_lanes();
            let powers = shares[part] * (bin.power + SILENCE);
            let strongest = Real::all(powers.highest()).choose_above(powers, [Real::ZERO, directions[part]]);
            directions[part] = Real::all(strongest.highest());
        }
    }
}
