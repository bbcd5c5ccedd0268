//! What the steps of one hop hand to each other.

use std::ops::{Deref, Index, IndexMut};

use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::{Hermitian, Vector};

/// A bin's share of the power of −150 dBFS, as analysis hears that.
pub(crate) const SILENCE: f32 = 2e-14;

/// The most sources that have a class of their own.
pub const SEATS: usize = 8;
/// The three classes of [`Class`], and then the seats'.
pub(crate) const CLASSES: usize = FIRST_SEAT + SEATS;
pub(crate) const FIRST_SEAT: usize = 3;

/// The directions that Focus treats alike, where they are no seat's. An array with a value for each class is indexed by it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Class {
    /// Within the focus. While Focus is off, this is what lies at Expand's centre.
    Focused,
    Left,
    Right,
}

impl Class {
    pub const ALL: [Self; FIRST_SEAT] = [Self::Focused, Self::Left, Self::Right];
}

impl<T> Index<Class> for [T; CLASSES] {
    type Output = T;

    #[inline(always)]
    fn index(&self, class: Class) -> &T {
        &self[class as usize]
    }
}

impl<T> IndexMut<Class> for [T; CLASSES] {
    #[inline(always)]
    fn index_mut(&mut self, class: Class) -> &mut T {
        &mut self[class as usize]
    }
}

/// The classes that are in use: the seats that are taken, and then the three that always are.
#[derive(Clone, Copy)]
pub(crate) struct Classes {
    indices: [usize; CLASSES],
    count: usize,
}

impl Classes {
    pub fn new(seats: &[Option<f32>; SEATS]) -> Self {
        let taken = (0..SEATS).filter(|&seat| seats[seat].is_some()).map(|seat| FIRST_SEAT + seat);
        let mut classes = Self { indices: [0; CLASSES], count: 0 };
        for class in taken.chain(Class::ALL.map(|class| class as usize)) {
            classes.indices[classes.count] = class;
            classes.count += 1;
        }
        classes
    }

    /// Only those that pass a test, or the last if none does.
    pub fn those(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let mut kept = Self { indices: [self[self.count - 1]; CLASSES], count: 0 };
        for &class in self.iter().filter(|&&class| is_kept(class)) {
            kept.indices[kept.count] = class;
            kept.count += 1;
        }
        Self { count: kept.count.max(1), ..kept }
    }

    /// The sum of their values.
    #[inline(always)]
    pub fn total(&self, values: &[Real; CLASSES]) -> Real {
        let mut total = Real::ZERO;
        for &class in self.iter() {
            keep_lanes();
            total += values[class];
        }
        total
    }
}

impl Deref for Classes {
    type Target = [usize];

    #[inline(always)]
    fn deref(&self) -> &[usize] {
        &self.indices[..self.count]
    }
}

/// What the stages of one hop know of a block of bins.
#[derive(Clone)]
pub(crate) struct Bin<const N: usize> {
    /// How many hops this one stands for. It is 0 while the block waits for its turn, and the rest is then that of its last.
    pub hops: i32,
    pub heard: Vector<N>,
    pub power: Real,
    /// x xᴴ, smoothed in a room, and the same with a trace of 1.
    pub covariance: Hermitian<N>,
    pub shape: Hermitian<N>,
    /// The likeliest of each class's directions.
    pub directions: [Real; CLASSES],
    /// Each class's share by the templates.
    pub classes: [Real; CLASSES],
    /// How far the sound is a source's: 0 for ambience, and 1 for direct sound.
    pub directness: Real,
    /// Each class's part of `heard`.
    pub parts: [Vector<N>; CLASSES],
}

impl<const N: usize> Bin<N> {
    pub const SILENT: Self = Self {
        hops: 1,
        heard: [Complex::ZERO; N],
        power: Real::ZERO,
        covariance: Hermitian::ZERO,
        shape: Hermitian::ZERO,
        directions: [Real::ZERO; CLASSES],
        classes: [Real::ZERO; CLASSES],
        directness: Real::ZERO,
        parts: [[Complex::ZERO; N]; CLASSES],
    };
}
