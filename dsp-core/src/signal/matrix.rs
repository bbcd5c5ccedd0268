//! Small vectors and Hermitian matrices, with one entry for each input, on sixteen bins at once.

use std::array::from_fn;

use super::lanes::{Complex, Real, keep_lanes};
use super::simd::{exp, ln};

/// A smaller pivot, in a matrix with a trace near 1, is rounding error.
const LEAST_PIVOT: f32 = 1e-6;

/// One complex number for each input.
pub(crate) type Vector<const N: usize> = [Complex; N];

/// Σ aᵢ bᵢ.
#[inline(always)]
pub(crate) fn product<const N: usize>(a: &Vector<N>, b: &Vector<N>) -> Complex {
    let mut sum = a[0] * b[0];
    for index in 1..N {
        sum = sum + a[index] * b[index];
    }
    sum
}

/// Σ |aᵢ|².
#[inline(always)]
pub(crate) fn power<const N: usize>(a: &Vector<N>) -> Real {
    let mut sum = a[0].power();
    for entry in &a[1..] {
        sum += entry.power();
    }
    sum
}

/// A Hermitian matrix in N² reals: the real parts on and above the diagonal, and below it the imaginary parts of the
/// entries that they mirror.
#[derive(Clone, Copy)]
pub(crate) struct Hermitian<const N: usize>(pub [[Real; N]; N]);

impl<const N: usize> Hermitian<N> {
    pub const ZERO: Self = Self([[Real::ZERO; N]; N]);

    /// The matrix at an index of a table of them.
    #[inline(always)]
    pub fn load(table: &[Real], index: usize) -> Self {
        let rows = table[index * N * N..][..N * N].as_chunks().0;
        Self(from_fn(|row| rows[row]))
    }

    /// An entry above the diagonal.
    #[inline(always)]
    fn above(&self, row: usize, column: usize) -> Complex {
        Complex { re: self.0[row][column], im: self.0[column][row] }
    }

    #[inline(always)]
    fn get(&self, row: usize, column: usize) -> Complex {
        match row.cmp(&column) {
            std::cmp::Ordering::Equal => Complex { re: self.0[row][row], im: Real::ZERO },
            std::cmp::Ordering::Less => self.above(row, column),
            std::cmp::Ordering::Greater => self.above(column, row).conj(),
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
                keep_lanes();
                outer.set(row, column, x[row].times_conj(x[column]));
            }
        }
        outer
    }

    /// `self = self × kept + other × added`, flushed.
    #[inline(always)]
    pub fn blend(&mut self, kept: Real, other: &Self, added: Real) {
        for (own, other) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            keep_lanes();
            *own = (*own * kept + *other * added).flushed();
        }
    }

    /// The same with x xᴴ for the other, and no copy of it.
    #[inline(always)]
    pub fn blend_outer(&mut self, kept: Real, x: &Vector<N>, added: Real) {
        for row in 0..N {
            keep_lanes();
            self.0[row][row] = (self.0[row][row] * kept + x[row].power() * added).flushed();
            for column in row + 1..N {
                keep_lanes();
                let entry = self.above(row, column) * kept + x[row].times_conj(x[column]) * added;
                self.set(row, column, entry.flushed());
            }
        }
    }

    /// `self = other × gain + floor × I`. With eight inputs, the copies that [`Self::scaled`] makes cost as much as it does.
    #[inline(always)]
    pub fn set_scaled(&mut self, other: &Self, gain: Real, floor: Real) {
        for (own, other) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            keep_lanes();
            *own = *other * gain;
        }
        for index in 0..N {
            self.0[index][index] += floor;
        }
    }

    /// `self = first × gain + second × gain`, for the N² reals of the second.
    #[inline(always)]
    pub fn set_sum(&mut self, first: &Self, second: &[Real], gains: [Real; 2]) {
        for ((own, first), second) in
            self.0.as_flattened_mut().iter_mut().zip(first.0.as_flattened()).zip(&second[..N * N])
        {
            keep_lanes();
            *own = *first * gains[0] + *second * gains[1];
        }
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

    /// `self += other × gain`, for the N² reals of another.
    #[inline(always)]
    pub fn add_scaled(&mut self, other: &[Real], gain: Real) {
        for (own, other) in self.0.as_flattened_mut().iter_mut().zip(&other[..N * N]) {
            keep_lanes();
            *own += *other * gain;
        }
    }

    /// `self += x xᴴ × gain`.
    #[inline(always)]
    pub fn add_outer(&mut self, x: &Vector<N>, gain: Real) {
        for row in 0..N {
            keep_lanes();
            let scaled = x[row] * gain;
            self.0[row][row] += scaled.times_conj(x[row]).re;
            for (column, &other) in x.iter().enumerate().skip(row + 1) {
                keep_lanes();
                self.set(row, column, self.above(row, column) + scaled.times_conj(other));
            }
        }
    }

    /// The trace of the product with another.
    #[inline(always)]
    pub fn inner(&self, other: &Self) -> Real {
        let mut diagonal = self.0[0][0] * other.0[0][0];
        for index in 1..N {
            diagonal += self.0[index][index] * other.0[index][index];
        }
        self.dot(other.0.as_flattened()) * 2.0 - diagonal
    }

    /// The sum of the products of its N² reals with those of a table.
    #[inline(always)]
    pub fn dot(&self, table: &[Real]) -> Real {
        let (own, table) = (self.0.as_flattened(), &table[..N * N]);
        // Separate sums hide the latency of the addition.
        let mut sums = [own[0] * table[0], own[1] * table[1], own[2] * table[2], own[3] * table[3]];
        for start in (4..N * N).step_by(4) {
            keep_lanes();
            for (index, sum) in sums.iter_mut().enumerate() {
                *sum += own[start + index] * table[start + index];
            }
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }

    #[inline(always)]
    pub fn times(&self, x: &Vector<N>) -> Vector<N> {
        let mut out = *x;
        for (index, out) in out.iter_mut().enumerate() {
            keep_lanes();
            *out = *out * self.0[index][index];
        }
        for row in 0..N {
            let mut sum = out[row];
            for column in row + 1..N {
                keep_lanes();
                let entry = self.above(row, column);
                sum = sum + entry * x[column];
                out[column] = out[column] + x[row].times_conj(entry);
            }
            out[row] = sum;
        }
        out
    }

    /// `self × middle × self`.
    #[inline(always)]
    pub fn around(&self, middle: &Self) -> Self {
        let mut product = Self::ZERO;
        for column in 0..N {
            let entries = self.times(&middle.times(&from_fn(|row| self.get(row, column))));
            for (row, &entry) in entries.iter().enumerate().take(column + 1) {
                keep_lanes();
                product.set(row, column, entry);
            }
        }
        product
    }

    /// Multiplies vectors by the inverse of a positive matrix with a trace near 1, by elimination, which uses it up.
    #[inline(always)]
    pub fn solve<const K: usize>(&mut self, vectors: &mut [Vector<N>; K]) {
        for pivot in 0..N {
            let reciprocal = Real::ONE / self.0[pivot][pivot].at_least(LEAST_PIVOT);
            self.0[pivot][pivot] = reciprocal;
            for row in pivot + 1..N {
                keep_lanes();
                let scaled = self.above(pivot, row) * reciprocal;
                self.0[row][row] = self.0[row][row] - scaled.times_conj(self.above(pivot, row)).re;
                for column in row + 1..N {
                    keep_lanes();
                    self.set(row, column, self.above(row, column) - self.above(pivot, column).times_conj(scaled));
                }
                for vector in vectors.iter_mut() {
                    vector[row] = vector[row] - vector[pivot].times_conj(scaled);
                }
            }
        }
        for vector in vectors {
            for row in (0..N).rev() {
                let mut rest = vector[row];
                for (column, &known) in vector.iter().enumerate().skip(row + 1) {
                    keep_lanes();
                    rest = rest - self.above(row, column) * known;
                }
                vector[row] = rest * self.0[row][row];
            }
        }
    }

    /// The inverse of a positive matrix with a trace near 1, and its determinant to the power 2 / N, by sweeping.
    #[inline(always)]
    pub fn inverse(mut self) -> (Self, Real) {
        let determinant = self.invert();
        (self, determinant)
    }

    /// The same in place.
    #[inline(always)]
    pub fn invert(&mut self) -> Real {
        if N == 2 {
            let (first, between) = (self.0[0][0].at_least(LEAST_PIVOT), self.get(0, 1));
            let (determinant, least) = (first * self.0[1][1] - between.power(), first * LEAST_PIVOT);
            let determinant = determinant.choose_above(least, [determinant, least]);
            let scale = Real::ONE / determinant;
            self.0[0][0] = (determinant + between.power()) * scale / first;
            self.0[1][1] = first * scale;
            self.set(0, 1, between * (Real::ZERO - scale));
            return determinant;
        }
        let mut determinant = Real::ONE;
        for pivot in 0..N {
            let size = self.0[pivot][pivot].at_least(LEAST_PIVOT);
            let (reciprocal, mut line) = (Real::ONE / size, [Complex::ZERO; N]);
            determinant = determinant * if N > 4 { size.sqrt().sqrt() } else { size.sqrt() };
            for (row, line) in line.iter_mut().enumerate() {
                keep_lanes();
                *line = self.get(row, pivot);
            }
            // The pivot's own row and column are swept with the rest, which spares a branch, and then written over.
            for row in 0..N {
                let scaled = line[row] * reciprocal;
                self.0[row][row] = self.0[row][row] - scaled.times_conj(line[row]).re;
                for (column, &other) in line.iter().enumerate().skip(row + 1) {
                    keep_lanes();
                    let entry = self.above(row, column);
                    self.set(row, column, entry - scaled.times_conj(other));
                }
            }
            for (row, &line) in line.iter().enumerate() {
                keep_lanes();
                let scaled = line * reciprocal;
                if row < pivot { self.set(row, pivot, scaled) } else { self.set(pivot, row, scaled.conj()) }
            }
            self.0[pivot][pivot] = Real::ZERO - reciprocal;
        }
        for entry in self.0.as_flattened_mut() {
            keep_lanes();
            *entry = Real::ZERO - *entry;
        }
        if N == 6 { determinant.map(|root| exp(ln(root) * (4.0 / 3.0))) } else { determinant }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check_inverse<const N: usize>(random: &mut fastrand::Rng) {
        let mut real = || Real(from_fn(|_| random.f32() - 0.5));
        let x: Vector<N> = from_fn(|_| Complex { re: real(), im: real() });
        let matrix = Hermitian::outer(&x).scaled(Real::ONE, Real::all(0.1));
        let (inverse, root) = matrix.inverse();
        let y: Vector<N> = from_fn(|_| Complex { re: real(), im: real() });
        assert!(inverse.times(&matrix.times(&y)).iter().zip(y).all(|(&back, y)| (back - y).power().sum() < 1e-9));
        let mut solved = [matrix.times(&y)];
        { matrix }.solve(&mut solved);
        assert!(solved[0].iter().zip(y).all(|(&back, y)| (back - y).power().sum() < 1e-9));
        // The eigenvalues are 0.1 + |x|² once, and 0.1 otherwise.
        let determinant = (Hermitian::outer(&x).trace().0[0] + 0.1) * 0.1f32.powi(N as i32 - 1);
        assert!((root.0[0] / determinant.powf(2.0 / N as f32) - 1.0).abs() < 1e-4);
    }

    #[test]
    fn inverses_undo_their_matrices() {
        let mut random = fastrand::Rng::with_seed(8);
        [check_inverse::<2>, check_inverse::<4>, check_inverse::<6>, check_inverse::<8>]
            .into_iter()
            .for_each(|check| check(&mut random));
    }
}
