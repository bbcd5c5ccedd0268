//! Arithmetic on sixteen bins at once: reals and complex numbers. It is plain code on arrays, which the
//! compiler turns into whichever vector instructions the caller runs with.

use std::f32::consts::TAU;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

use rustfft::num_complex::Complex32;

/// The number of bins in a block.
pub const LANES: usize = 16;

/// Call this in loops whose body works on lanes. It makes no code, but stops the compiler from vectorising that
/// loop with gathers, in place of the lanes inside it, which is several times slower.
#[inline(always)]
pub fn keep_lanes() {
    std::hint::black_box(());
}

/// One real number for each bin of a block.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Real(pub [f32; LANES]);

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Real {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }
        impl $name<f32> for Real {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.zip(Self::all(other), f32::$method)
            }
        }
    };
}
operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl AddAssign for Real {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Real {
    pub(crate) const ZERO: Self = Self::all(0.0);
    pub(crate) const ONE: Self = Self::all(1.0);

    #[inline(always)]
    pub(crate) const fn all(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub(crate) fn load(values: &[f32], block: usize) -> Self {
        Self(values.as_chunks().0[block])
    }

    #[inline(always)]
    pub(crate) fn zip(mut self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub(crate) fn map(self, change: impl Fn(f32) -> f32) -> Self {
        self.zip(self, |value, _| change(value))
    }

    #[inline(always)]
    pub(crate) fn at_least(self, floor: f32) -> Self {
        self.map(|value| if value > floor { value } else { floor })
    }

    #[inline(always)]
    pub(crate) fn at_most(self, ceiling: f32) -> Self {
        self.map(|value| if value < ceiling { value } else { ceiling })
    }

    #[inline(always)]
    pub(crate) fn sqrt(self) -> Self {
        self.map(f32::sqrt)
    }

    /// Zero wherever it has died away, so that neither it nor its square becomes denormal.
    #[inline(always)]
    pub(crate) fn flushed(self) -> Self {
        self.map(|value| if value.abs() < 1e-18 { 0.0 } else { value })
    }

    /// The same at any level, for a value that goes back where it came from. A choice would there become a masked store,
    /// which is slow on AMD's processors.
    #[inline(always)]
    pub(crate) fn flushed_below(self, least: f32) -> Self {
        self.map(|value| value * f32::from(value.abs() >= least))
    }

    /// In each lane, the first choice where this is greater than another, and else the second.
    #[inline(always)]
    pub(crate) fn choose_above(self, other: Self, [mut first, second]: [Self; 2]) -> Self {
        for lane in 0..LANES {
            first.0[lane] = if self.0[lane] > other.0[lane] { first.0[lane] } else { second.0[lane] };
        }
        first
    }

    /// Adds halves to each other, which vectorises.
    #[inline(always)]
    pub(crate) fn sum(mut self) -> f32 {
        for half in [8, 4, 2, 1] {
            for lane in 0..half {
                self.0[lane] += self.0[lane + half];
            }
        }
        self.0[0]
    }

    /// The highest of values that are not negative. Those are in the order of their bits, and a maximum of integers
    /// vectorises.
    #[inline(always)]
    pub(crate) fn highest(self) -> f32 {
        f32::from_bits(self.0.iter().fold(0, |top, value| value.to_bits().max(top)))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Complex {
    pub re: Real,
    pub im: Real,
}

impl Complex {
    pub const ZERO: Self = Self { re: Real::ZERO, im: Real::ZERO };

    #[inline(always)]
    pub fn load(values: &[Complex32; LANES]) -> Self {
        let mut lanes = Self::ZERO;
        for (lane, value) in values.iter().enumerate() {
            (lanes.re.0[lane], lanes.im.0[lane]) = (value.re, value.im);
        }
        lanes
    }

    #[inline(always)]
    pub fn store(self, values: &mut [Complex32; LANES]) {
        for (lane, value) in values.iter_mut().enumerate() {
            *value = Complex32::new(self.re.0[lane], self.im.0[lane]);
        }
    }

    /// With the lanes in the opposite order.
    #[inline(always)]
    pub fn reversed(self) -> Self {
        let mut reversed = self;
        for lane in 0..LANES {
            (reversed.re.0[lane], reversed.im.0[lane]) = (self.re.0[LANES - 1 - lane], self.im.0[LANES - 1 - lane]);
        }
        reversed
    }

    /// e^(i × phase), to within 2e-4: a series for a quarter of the angle, squared twice.
    #[inline(always)]
    pub fn turn(phase: Real) -> Self {
        // Adding and taking away 1.5 × 2²³ rounds to a whole number on any processor.
        let turns = phase * (1.0 / TAU);
        let angle = (turns - ((turns + 12_582_912.0) - 12_582_912.0)) * (TAU / 4.0);
        let square = angle * angle;
        let re = (square * (square * (-1.0 / 720.0) + 1.0 / 24.0) - 0.5) * square + 1.0;
        let quarter = Self { re, im: angle * ((square * (1.0 / 122.0) - 1.0 / 6.0) * square + 1.0) };
        let half = quarter * quarter;
        half * half
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: Real::ZERO - self.im }
    }

    /// The product with another's conjugate.
    #[inline(always)]
    pub fn times_conj(self, other: Self) -> Self {
        Self { re: self.re * other.re + self.im * other.im, im: self.im * other.re - self.re * other.im }
    }

    #[inline(always)]
    pub fn power(self) -> Real {
        self.re * self.re + self.im * self.im
    }

    #[inline(always)]
    pub fn flushed(self) -> Self {
        Self { re: self.re.flushed(), im: self.im.flushed() }
    }
}

impl Add for Complex {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for Complex {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl Mul for Complex {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }
}

impl Mul<Real> for Complex {
    type Output = Self;
    #[inline(always)]
    fn mul(self, gain: Real) -> Self {
        Self { re: self.re * gain, im: self.im * gain }
    }
}

/// A bin with its two neighbours, across blocks.
#[inline(always)]
pub(crate) fn with_neighbours(blocks: &[Real], block: usize) -> Real {
    let mut row = [0.0; LANES + 2];
    row[1..=LANES].copy_from_slice(&blocks[block].0);
    row[0] = block.checked_sub(1).map_or(0.0, |before| blocks[before].0[LANES - 1]);
    row[LANES + 1] = blocks.get(block + 1).map_or(0.0, |after| after.0[0]);
    Real::load(&row, 0) + blocks[block] + Real::load(&row[2..], 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_equal_the_sine_and_cosine() {
        for phase in (-4000..4000).map(|step| step as f32 / 40.0) {
            let turn = Complex::turn(Real::all(phase));
            assert!((turn.re.0[0] - phase.cos()).hypot(turn.im.0[0] - phase.sin()) < 2e-4, "{phase}");
        }
    }
}
