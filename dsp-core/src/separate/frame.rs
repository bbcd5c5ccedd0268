//! A short frame that has been separated into parts.

use std::ops::Deref;

use crate::analyse::scene::Scene;
use crate::controls::Settings;
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::Vector;
use crate::sources::layout::{AMBIENT, FIRST_SOURCE, Layout, PARTS};

/// The indices of some parts: the sources' first, and then the regions'.
#[derive(Clone, Copy)]
pub(crate) struct PartSet {
    indices: [usize; PARTS],
    count: usize,
}

impl PartSet {
    /// All that a layout has, but for the sound from no direction.
    pub fn of(layout: &Layout) -> Self {
        layout.taken().map(|(slot, _)| FIRST_SOURCE + slot).chain(0..AMBIENT).collect()
    }

    /// Only those that pass a test, or the last if none does.
    pub fn those(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept: Self = self.iter().copied().filter(|&part| is_kept(part)).collect();
        if kept.is_empty() { self.last().copied().into_iter().collect() } else { kept }
    }

    /// The sum of their values.
    #[inline(always)]
    pub fn total(&self, values: &[Real; PARTS]) -> Real {
        let mut total = Real::ZERO;
        for &part in self.iter() {
            keep_lanes();
            total += values[part];
        }
        total
    }
}

impl FromIterator<usize> for PartSet {
    fn from_iter<Parts: IntoIterator<Item = usize>>(parts: Parts) -> Self {
        let mut set = Self { indices: [0; PARTS], count: 0 };
        for part in parts {
            set.indices[set.count] = part;
            set.count += 1;
        }
        set
    }
}

impl Deref for PartSet {
    type Target = [usize];

    #[inline(always)]
    fn deref(&self) -> &[usize] {
        &self.indices[..self.count]
    }
}

/// Sixteen bins of a frame.
#[derive(Clone)]
pub(crate) struct PartsBlock<const N: usize> {
    /// As in the analysis: 0 while the block is skipped.
    pub hops: i32,
    pub heard: Vector<N>,
    /// They add up to what was heard.
    pub parts: [Vector<N>; PARTS],
    /// The likeliest of each part's directions.
    pub directions: [Real; PARTS],
    /// How far the sound is a source's: 0 for ambience, and 1 for direct sound.
    pub directness: Real,
    /// The shares of a near voice, and of what arrived early.
    pub voice: Real,
    pub early: Real,
}

pub(crate) struct Frame<const N: usize> {
    pub blocks: Vec<PartsBlock<N>>,
    /// The parts that have any sound. The others hold what an earlier frame left there.
    pub parts: PartSet,
    pub layout: Layout,
    pub scene: Scene,
    /// As they were when this sound came in. They only travel with it, to the remix.
    pub settings: Settings,
}

impl<const N: usize> Frame<N> {
    pub fn new(blocks: usize) -> Self {
        let silent = [Complex::ZERO; N];
        let block = PartsBlock {
            hops: 1,
            heard: silent,
            parts: [silent; PARTS],
            directions: [Real::ZERO; PARTS],
            directness: Real::ZERO,
            voice: Real::ONE,
            early: Real::ONE,
        };
        Self {
            blocks: vec![block; blocks],
            parts: PartSet::of(&Layout::EMPTY),
            layout: Layout::EMPTY,
            scene: Scene::UNKNOWN,
            settings: Settings::default(),
        }
    }
}
