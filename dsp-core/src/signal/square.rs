//! The transform of the usual partition, 64 frames, as a square of eight vectors of AVX2.
//!
//! A general transform needs its numbers interleaved, and passes of its own for the twist. This one keeps real and
//! imaginary parts apart, and twists as it loads: it transforms the columns, turns each entry, transposes, and
//! transforms the columns again.

use std::any::Any;
use std::arch::x86_64::__m256;
use std::array::from_fn;
use std::f32::consts::FRAC_1_SQRT_2;
use std::f64::consts::TAU;

use pulp::bytemuck::{cast, cast_mut, cast_ref};
use pulp::x86::{V3, V4};
use pulp::{Simd, f32x4, f32x8};

const SIDE: usize = 8;
const SIZE: usize = SIDE * SIDE;

/// Eight real parts, and their imaginary parts.
type Row = [f32x8; 2];
type Rows = [Row; SIDE];

#[repr(align(64))]
pub(super) struct Tables {
    /// Each frame's twist, and each entry's turn between the two passes.
    twist: Rows,
    turns: Rows,
    /// Where the entries wait between the passes, since the registers cannot hold them.
    halfway: Rows,
}

impl Tables {
    /// `twist` has the cosines and then the sines. There are none for other sizes.
    pub fn new(twist: &[f32]) -> Option<Box<Self>> {
        let (cosines, sines) = twist.split_at_checked(SIZE).filter(|(_, sines)| sines.len() == SIZE)?;
        let table = |entry: &dyn Fn(usize, usize) -> [f32; 2]| -> Rows {
            from_fn(|row| from_fn(|part| cast::<[f32; SIDE], _>(from_fn(|column| entry(row, column)[part]))))
        };
        let turns = table(&|row, column| {
            let (sine, cosine) = (-TAU * (row * column) as f64 / SIZE as f64).sin_cos();
            [cosine as f32, sine as f32]
        });
        let twist = table(&|row, column| [cosines, sines].map(|part| part[SIDE * row + column]));
        Some(Box::new(Self { twist, turns, halfway: turns }))
    }
}

/// The transform. Its spectra lie as [`super::partition::Bins`] of the vectors of `S` do.
pub(super) struct Square<'a, S> {
    math: Math,
    tables: &'a mut Tables,
    vectors: std::marker::PhantomData<S>,
}

impl<'a, S: Simd> Square<'a, S> {
    /// There is none unless the size and these instructions have it.
    #[inline(always)]
    pub fn new(simd: S, tables: &'a mut Option<Box<Tables>>) -> Option<Self> {
        let any: &dyn Any = &simd;
        let avx2 = any.downcast_ref::<V3>().copied().or(any.downcast_ref::<V4>().map(|wider| **wider))?;
        Some(Self { math: Math(avx2), tables: tables.as_mut()?, vectors: std::marker::PhantomData })
    }

    /// Writes the spectrum of a partition of sound.
    #[inline(always)]
    pub fn transform_sound(&mut self, sound: &[f32], spectrum: &mut [f32]) {
        let (Math(simd), sound, twist) = (self.math, rows_of(sound), &self.tables.twist);
        let rows = each(
            #[inline(always)]
            |row| [simd.mul_f32x8(sound[row], twist[row][0]), simd.mul_f32x8(sound[row], twist[row][1])],
        );
        self.forward(rows, spectrum);
    }

    /// The same for later − i × earlier.
    #[inline(always)]
    pub fn transform_taps(&mut self, earlier: &[f32], later: &[f32], spectrum: &mut [f32]) {
        let (earlier, later) = (rows_of(earlier), rows_of(later));
        let rows = each(
            #[inline(always)]
            |row| self.math.times_conj(self.tables.twist[row], [later[row], earlier[row]]),
        );
        self.forward(rows, spectrum);
    }

    /// Writes the real part of a spectrum's partition.
    #[inline(always)]
    pub fn transform_back(&mut self, spectrum: &[f32], sound: &mut [f32]) {
        let spectrum: &[f32x8; 2 * SIDE] = cast_ref::<[f32; 2 * SIZE], _>(spectrum.first_chunk().expect("it is whole"));
        let sound: &mut [f32x8; SIDE] = cast_mut::<[f32; SIZE], _>(sound.first_chunk_mut().expect("it is whole"));
        // With the real and imaginary parts swapped before and after, the forward transform is the inverse.
        let swapped = each(
            #[inline(always)]
            |row| [spectrum[Self::place(row, 1)], spectrum[Self::place(row, 0)]],
        );
        let (Math(simd), rows) = (self.math, self.transform(swapped));
        for row in 0..SIDE {
            let ([im, re], [cosine, sine]) = (rows[row], self.tables.twist[row]);
            sound[row] = simd.mul_add_f32x8(re, cosine, simd.mul_f32x8(im, sine));
        }
    }

    #[inline(always)]
    fn forward(&mut self, rows: Rows, spectrum: &mut [f32]) {
        let spectrum: &mut [f32x8; 2 * SIDE] =
            cast_mut::<[f32; 2 * SIZE], _>(spectrum.first_chunk_mut().expect("it is whole"));
        let rows = self.transform(rows);
        for row in 0..SIDE {
            [spectrum[Self::place(row, 0)], spectrum[Self::place(row, 1)]] = rows[row];
        }
    }

    /// Where a row's real or imaginary part lies in a spectrum.
    #[inline(always)]
    fn place(row: usize, part: usize) -> usize {
        let rows_per_vector = S::F32_LANES.div_ceil(SIDE);
        (2 * (row / rows_per_vector) + part) * rows_per_vector + row % rows_per_vector
    }

    #[inline(always)]
    fn transform(&mut self, rows: Rows) -> Rows {
        let (math, Tables { turns, halfway, .. }) = (self.math, &mut *self.tables);
        let rows = math.transform_columns(rows);
        halfway[0] = rows[0];
        for row in 1..SIDE {
            halfway[row] = math.times(rows[row], turns[row]);
        }
        // Reading them back in halves does a third of the transposition, so they must really be stored.
        let halfway = std::hint::black_box(&*halfway);
        let (re, im) = (
            [math.columns(halfway, 0, 0), math.columns(halfway, 0, 1)],
            [math.columns(halfway, 1, 0), math.columns(halfway, 1, 1)],
        );
        math.transform_columns(each(
            #[inline(always)]
            |row| [cast(re[row / 4][row % 4]), cast(im[row / 4][row % 4])],
        ))
    }
}

#[inline(always)]
fn rows_of(floats: &[f32]) -> &[f32x8; SIDE] {
    cast_ref::<[f32; SIZE], _>(floats.first_chunk().expect("it is whole"))
}

/// As `from_fn`, but always inlined.
#[inline(always)]
fn each(row: impl Fn(usize) -> Row) -> Rows {
    [row(0), row(1), row(2), row(3), row(4), row(5), row(6), row(7)]
}

/// Arithmetic on rows.
#[derive(Clone, Copy)]
struct Math(V3);

impl Math {
    /// Eight points, from two transforms of four.
    #[inline(always)]
    fn transform_columns(self, x: Rows) -> Rows {
        let (simd, half) = (self.0, self.0.splat_f32x8(FRAC_1_SQRT_2));
        let (even, odd) = (self.four([x[0], x[2], x[4], x[6]]), self.four([x[1], x[3], x[5], x[7]]));
        let mut out = x;
        [out[0], out[4]] = self.butterfly(even[0], odd[0]);
        [out[2], out[6]] = self.quarter_butterfly(even[2], odd[2]);
        // An eighth of a turn is (1 − i) / √2, and three eighths are −(1 + i) / √2.
        let [first, _] = self.quarter_butterfly(odd[1], odd[1]);
        let [_, third] = self.quarter_butterfly(odd[3], odd[3]);
        for part in 0..2 {
            out[1][part] = simd.mul_add_f32x8(first[part], half, even[1][part]);
            out[5][part] = simd.negate_mul_add_f32x8(first[part], half, even[1][part]);
            out[3][part] = simd.negate_mul_add_f32x8(third[part], half, even[3][part]);
            out[7][part] = simd.mul_add_f32x8(third[part], half, even[3][part]);
        }
        out
    }

    #[inline(always)]
    fn four(self, x: [Row; 4]) -> [Row; 4] {
        let ([even_sum, even_difference], [odd_sum, odd_difference]) =
            (self.butterfly(x[0], x[2]), self.butterfly(x[1], x[3]));
        let ([zeroth, second], [first, third]) =
            (self.butterfly(even_sum, odd_sum), self.quarter_butterfly(even_difference, odd_difference));
        [zeroth, first, second, third]
    }

    /// a + b, and a − b.
    #[inline(always)]
    fn butterfly(self, a: Row, b: Row) -> [Row; 2] {
        let simd = self.0;
        [
            [simd.add_f32x8(a[0], b[0]), simd.add_f32x8(a[1], b[1])],
            [simd.sub_f32x8(a[0], b[0]), simd.sub_f32x8(a[1], b[1])],
        ]
    }

    /// a − ib, and a + ib.
    #[inline(always)]
    fn quarter_butterfly(self, a: Row, b: Row) -> [Row; 2] {
        let [sum, difference] = self.butterfly(a, [b[1], b[0]]);
        [[sum[0], difference[1]], [difference[0], sum[1]]]
    }

    #[inline(always)]
    fn times(self, [re, im]: Row, other: Row) -> Row {
        let simd = self.0;
        [
            simd.negate_mul_add_f32x8(im, other[1], simd.mul_f32x8(re, other[0])),
            simd.mul_add_f32x8(re, other[1], simd.mul_f32x8(im, other[0])),
        ]
    }

    #[inline(always)]
    fn times_conj(self, [re, im]: Row, other: Row) -> Row {
        let [im, re] = self.times([im, re], other);
        [re, im]
    }

    /// The first or the last four columns of the real or the imaginary parts.
    #[inline(always)]
    fn columns(self, rows: &Rows, part: usize, half: usize) -> [__m256; 4] {
        let (avx, mut pairs) = (self.0.avx, [self.0.avx._mm256_setzero_ps(); 4]);
        for (row, pair) in pairs.iter_mut().enumerate() {
            let (upper, lower): (&[f32x4; 2], &[f32x4; 2]) =
                (cast_ref(&rows[row][part]), cast_ref(&rows[row + 4][part]));
            *pair = avx._mm256_set_m128(cast(lower[half]), cast(upper[half]));
        }
        let [a, b, c, d] = pairs;
        let (low, high) = (avx._mm256_unpacklo_ps(a, c), avx._mm256_unpackhi_ps(a, c));
        let (next_low, next_high) = (avx._mm256_unpacklo_ps(b, d), avx._mm256_unpackhi_ps(b, d));
        [
            avx._mm256_unpacklo_ps(low, next_low),
            avx._mm256_unpackhi_ps(low, next_low),
            avx._mm256_unpacklo_ps(high, next_high),
            avx._mm256_unpackhi_ps(high, next_high),
        ]
    }
}

#[cfg(test)]
mod tests {
    use rustfft::num_complex::Complex32;

    use super::*;
    use crate::signal::fft::Fourier;
    use crate::testing::noise;

    /// `S` only says how the bins lie, so this tries those of AVX-512 on any processor with AVX2.
    fn check<S: Simd>(simd: V3) {
        let mut random = fastrand::Rng::with_seed(3);
        let [twist, taps] = [(); 2].map(|()| noise(&mut random, 2 * SIZE));
        let twisted =
            |at: usize| Complex32::new(taps[SIZE + at], -taps[at]) * Complex32::new(twist[at], twist[SIZE + at]);
        let mut wanted: Vec<_> = (0..SIZE).map(twisted).collect();
        Fourier::new(SIZE).forward(&mut wanted);
        let (mut tables, lanes) = (Tables::new(&twist).unwrap(), S::F32_LANES);
        let mut square = Square::<S> { math: Math(simd), tables: &mut tables, vectors: std::marker::PhantomData };
        let (mut spectrum, mut sound) = ([0.0; 2 * SIZE], [0.0; SIZE]);
        square.transform_taps(&taps[..SIZE], &taps[SIZE..], &mut spectrum);
        for (bin, wanted) in wanted.iter().enumerate() {
            let at = 2 * lanes * (bin / lanes) + bin % lanes;
            assert!((Complex32::new(spectrum[at], spectrum[at + lanes]) - wanted).norm() < 1e-5, "bin {bin}");
        }
        square.transform_back(&spectrum, &mut sound);
        for (at, got) in sound.iter().enumerate() {
            let gain = SIZE as f32 * twist[at].hypot(twist[SIZE + at]).powi(2);
            assert!((got - gain * taps[SIZE + at]).abs() < 1e-4, "frame {at}");
        }
    }

    #[test]
    fn it_equals_the_general_transform_in_vectors_of_either_width() {
        V3::try_new().into_iter().for_each(|simd| [check::<V3>, check::<V4>].iter().for_each(|check| check(simd)));
    }
}
