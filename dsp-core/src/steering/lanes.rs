//! Arithmetic on sixteen bins at once: reals, complex numbers and small matrices. It is plain code on arrays, which the
//! compiler turns into whichever vector instructions the caller runs with.

use std::array::from_fn;
use std::f32::consts::TAU;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// The number of bins in a block.
pub const LANES: usize = 16;

/// Call this in loops whose body works on lanes. It makes no code, but stops the compiler from vectorising that
/// loop with gathers, in place of the lanes inside it, which is several times slower.
#[inline(always)]
pub(super) fn keep_lanes() {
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
    pub(super) const ZERO: Self = Self::all(0.0);
    pub(super) const ONE: Self = Self::all(1.0);

    #[inline(always)]
    pub(super) const fn all(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub(super) fn load(values: &[f32], block: usize) -> Self {
        Self(values.as_chunks().0[block])
    }

    #[inline(always)]
    pub(super) fn zip(mut self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub(super) fn map(self, change: impl Fn(f32) -> f32) -> Self {
        self.zip(self, |value, _| change(value))
    }

    #[inline(always)]
    pub(super) fn at_least(self, floor: f32) -> Self {
        self.map(|value| if value > floor { value } else { floor })
    }

    #[inline(always)]
    pub(super) fn at_most(self, ceiling: f32) -> Self {
        self.map(|value| if value < ceiling { value } else { ceiling })
    }

    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        self.map(f32::sqrt)
    }

    /// Zero wherever it has died away, so that neither it nor its square becomes denormal.
    #[inline(always)]
    pub(super) fn flushed(self) -> Self {
        self.map(|value| if value.abs() < 1e-18 { 0.0 } else { value })
    }

    #[inline(always)]
    pub(super) fn sum(self) -> f32 {
        self.0.iter().sum()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Complex {
    pub re: Real,
    pub im: Real,
}

impl Complex {
    pub const ZERO: Self = Self { re: Real::ZERO, im: Real::ZERO };

    /// e^(i × phase), to within 2e-4: a series for a quarter of the angle, squared twice.
    #[inline(always)]
    pub fn turn(phase: Real) -> Self {
        // Adding and taking away 1.5 × 2²³ rounds to a whole number on any processor.
        let turns = phase / TAU;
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

/// One complex number for each input.
pub(super) type Vector<const N: usize> = [Complex; N];

/// Σ aᵢ bᵢ.
#[inline(always)]
pub(super) fn product<const N: usize>(a: &Vector<N>, b: &Vector<N>) -> Complex {
    let mut sum = a[0] * b[0];
    for index in 1..N {
        sum = sum + a[index] * b[index];
    }
    sum
}

/// A Hermitian matrix in N² reals: the real parts on and above the diagonal, and below it the imaginary parts of the
/// entries that they mirror.
#[derive(Clone, Copy)]
pub(super) struct Hermitian<const N: usize>(pub [[Real; N]; N]);

impl<const N: usize> Hermitian<N> {
    pub const ZERO: Self = Self([[Real::ZERO; N]; N]);

    /// The matrix at an index of a table of them.
    #[inline(always)]
    pub fn load(table: &[Real], index: usize) -> Self {
        let rows = table[index * N * N..][..N * N].as_chunks().0;
        Self(from_fn(|row| rows[row]))
    }

    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> Complex {
        match row.cmp(&column) {
            std::cmp::Ordering::Equal => Complex { re: self.0[row][row], im: Real::ZERO },
            std::cmp::Ordering::Less => Complex { re: self.0[row][column], im: self.0[column][row] },
            std::cmp::Ordering::Greater => Complex { re: self.0[column][row], im: self.0[row][column] }.conj(),
        }
    }

    /// Sets an entry on or above the diagonal.
    #[inline(always)]
    fn set(&mut self, row: usize, column: usize, value: Complex) {
        self.0[column][row] = value.im;
        self.0[row][column] = value.re;
    }

    /// x xᴴ.
    #[inline(always)]
    pub fn outer(x: &Vector<N>) -> Self {
        let mut outer = Self::ZERO;
        for row in 0..N {
            for column in row..N {
                outer.set(row, column, x[row] * x[column].conj());
            }
        }
        outer
    }

    /// `self × kept + other × added`, flushed.
    #[inline(always)]
    pub fn blended(mut self, kept: Real, other: &Self, added: Real) -> Self {
        for (own, other) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            keep_lanes();
            *own = (*own * kept + *other * added).flushed();
        }
        self
    }

    /// `self × gain + floor × I`.
    #[inline(always)]
    pub fn scaled(mut self, gain: Real, floor: Real) -> Self {
        for own in self.0.as_flattened_mut() {
            keep_lanes();
            *own = *own * gain;
        }
        for index in 0..N {
            self.0[index][index] += floor;
        }
        self
    }

    #[inline(always)]
    pub fn trace(&self) -> Real {
        let mut trace = self.0[0][0];
        for index in 1..N {
            trace += self.0[index][index];
        }
        trace
    }

    /// The trace of the product with another.
    #[inline(always)]
    pub fn inner(&self, other: &Self) -> Real {
        let mut sum = Real::ZERO;
        for row in 0..N {
            for column in 0..N {
                let term = self.0[row][column] * other.0[row][column];
                sum += if row == column { term } else { term + term };
            }
        }
        sum
    }

    #[inline(always)]
    pub fn times(&self, x: &Vector<N>) -> Vector<N> {
        let mut out = [Complex::ZERO; N];
        for (row, out) in out.iter_mut().enumerate() {
            for (column, x) in x.iter().enumerate() {
                *out = *out + self.get(row, column) * *x;
            }
        }
        out
    }

    /// The inverse of a positive matrix with a trace near 1, and its determinant to the power 2 / N, by sweeping.
    #[inline(always)]
    pub fn inverse(mut self) -> (Self, Real) {
        let mut determinant = Real::ONE;
        for pivot in 0..N {
            let size = self.0[pivot][pivot].at_least(1e-6);
            let (reciprocal, mut line) = (Real::ONE / size, [Complex::ZERO; N]);
            determinant = determinant * (2..N).filter(|size| size.is_power_of_two()).fold(size, |root, _| root.sqrt());
            for (row, line) in line.iter_mut().enumerate() {
                *line = self.get(row, pivot);
            }
            for row in 0..N {
                for column in row..N {
                    let swept = match (row == pivot, column == pivot) {
                        (true, true) => Complex { re: Real::ZERO - reciprocal, im: Real::ZERO },
                        (true, false) => line[column].conj() * reciprocal,
                        (false, true) => line[row] * reciprocal,
                        (false, false) => self.get(row, column) - line[row] * line[column].conj() * reciprocal,
                    };
                    self.set(row, column, swept);
                }
            }
        }
        (self.scaled(Real::all(-1.0), Real::ZERO), determinant)
    }
}

/// A bin with its two neighbours, across blocks.
#[inline(always)]
pub(super) fn with_neighbours(blocks: &[Real], block: usize) -> Real {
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

    fn check_inverse<const N: usize>(random: &mut fastrand::Rng) {
        let mut real = || Real(from_fn(|_| random.f32() - 0.5));
        let x: Vector<N> = from_fn(|_| Complex { re: real(), im: real() });
        let matrix = Hermitian::outer(&x).scaled(Real::ONE, Real::all(0.1));
        let (inverse, root) = matrix.inverse();
        let y: Vector<N> = from_fn(|_| Complex { re: real(), im: real() });
        assert!(inverse.times(&matrix.times(&y)).iter().zip(y).all(|(&back, y)| (back - y).power().sum() < 1e-9));
        // The eigenvalues are 0.1 + |x|² once, and 0.1 otherwise.
        let determinant = (Hermitian::outer(&x).trace().0[0] + 0.1) * 0.1f32.powi(N as i32 - 1);
        assert!((root.0[0] / determinant.powf(2.0 / N as f32) - 1.0).abs() < 1e-4);
    }

    #[test]
    fn inverses_undo_their_matrices() {
        let mut random = fastrand::Rng::with_seed(8);
        [check_inverse::<2>, check_inverse::<4>, check_inverse::<8>].into_iter().for_each(|check| check(&mut random));
    }
}
