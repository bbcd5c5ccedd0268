//! What the steps of one hop hand to each other.

use std::ops::{Index, IndexMut};

use crate::signal::lanes::{Complex, Real};
use crate::signal::matrix::{Hermitian, Vector};

/// A bin's share of the power of −150 dBFS, as analysis hears that.
pub(super) const SILENCE: f32 = 2e-14;

pub(super) const CLASSES: usize = 3;

/// The directions that Focus treats alike. An array with a value for each class is indexed by it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Class {
    /// Within the focus. While Focus is off, this is what lies at Expand's centre.
    Focused,
    Left,
    Right,
}

impl Class {
    pub const ALL: [Self; CLASSES] = [Self::Focused, Self::Left, Self::Right];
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

/// The sum over the classes.
#[inline(always)]
pub(super) fn total(values: &[Real; CLASSES]) -> Real {
    values[Class::Focused] + values[Class::Left] + values[Class::Right]
}

/// What the stages of one hop know of a block of bins.
#[derive(Clone)]
pub(super) struct Bin<const N: usize> {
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
