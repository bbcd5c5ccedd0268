//! The transform of the usual partition, 64 frames, as a square of eight vectors of AVX2.
//!
//! A general transform needs its numbers interleaved, and passes of its own for the twist. This one keeps real and
//! imaginary parts apart, and twists as it loads: it transforms the columns, turns each entry, transposes, and
//! transforms the columns again. The second pass has to wait for the first, so two transforms take turns.

use std::any::Any;
use std::arch::x86_64::__m256;
use std::array::from_fn;
use std::f32::consts::FRAC_1_SQRT_2;
use std::f64::consts::TAU;

use pulp::bytemuck::{cast, cast_mut, cast_ref, cast_slice_mut};
use pulp::x86::{V3, V4};
use pulp::{Simd, f32x4, f32x8};

use super::partition::Bins;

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
    /// Where each slot's entries wait between the passes.
    halfway: [Rows; 2],
    /// Where half of a pass's entries wait, since the registers cannot hold them all.
    parked: [Row; 4],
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
        Some(Box::new(Self { twist, turns, halfway: [turns; 2], parked: from_fn(|row| turns[row]) }))
    }
}

/// The transform. Its spectra lie as [`Bins`] of the vectors of `S` do.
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

    /// The first pass for a partition of sound.
    #[inline(always)]
    pub fn put_sound(&mut self, slot: usize, sound: &[f32]) {
        let (math, sound, Tables { twist, turns, halfway, parked }) = (self.math, rows_of(sound), &mut *self.tables);
        math.first_pass(
            #[inline(always)]
            |row| [math.0.mul_f32x8(sound[row], twist[row][0]), math.0.mul_f32x8(sound[row], twist[row][1])],
            parked,
            turns,
            &mut halfway[slot],
        );
    }

    /// The same for later − i × earlier.
    #[inline(always)]
    pub fn put_taps(&mut self, slot: usize, earlier: &[f32], later: &[f32]) {
        let (earlier, later) = (rows_of(earlier), rows_of(later));
        let (math, Tables { twist, turns, halfway, parked }) = (self.math, &mut *self.tables);
        math.first_pass(
            #[inline(always)]
            |row| math.times_conj(twist[row], [later[row], earlier[row]]),
            parked,
            turns,
            &mut halfway[slot],
        );
    }

    /// The second pass, which writes vectors of bins `stride` apart.
    #[inline(always)]
    pub fn take_spectrum(&mut self, slot: usize, out: &mut [Bins<S>], stride: usize) {
        let rows_per_vector = S::F32_LANES.div_ceil(SIDE);
        // With no overflow to fear, one check of the bounds serves all the stores.
        assert!(stride < 1 << 24);
        let out = &mut out[..(SIDE / rows_per_vector - 1) * stride + 1];
        self.math.second_pass(
            &self.tables.halfway[slot],
            &mut self.tables.parked,
            #[inline(always)]
            |row, parts| {
                let bins: &mut [f32x8] = cast_slice_mut(&mut out[row / rows_per_vector * stride]);
                [bins[Self::place(row % rows_per_vector, 0)], bins[Self::place(row % rows_per_vector, 1)]] = parts;
            },
        );
    }

    /// The first pass of the way back. With the real and imaginary parts swapped before and after, the forward transform
    /// is the inverse.
    #[inline(always)]
    pub fn put_spectrum(&mut self, slot: usize, spectrum: &[f32]) {
        let spectrum: &[f32x8; 2 * SIDE] = cast_ref::<[f32; 2 * SIZE], _>(spectrum.first_chunk().expect("it is whole"));
        let Tables { turns, halfway, parked, .. } = self.tables;
        self.math.first_pass(
            #[inline(always)]
            |row| [spectrum[Self::place(row, 1)], spectrum[Self::place(row, 0)]],
            parked,
            turns,
            &mut halfway[slot],
        );
    }

    /// Its second pass, which writes the real part of the partition.
    #[inline(always)]
    pub fn take_sound(&mut self, slot: usize, sound: &mut [f32]) {
        let sound: &mut [f32x8; SIDE] = cast_mut::<[f32; SIZE], _>(sound.first_chunk_mut().expect("it is whole"));
        let (Math(simd), Tables { twist, halfway, parked, .. }) = (self.math, &mut *self.tables);
        self.math.second_pass(
            &halfway[slot],
            parked,
            #[inline(always)]
            |row, [im, re]| sound[row] = simd.mul_add_f32x8(re, twist[row][0], simd.mul_f32x8(im, twist[row][1])),
        );
    }

    /// Where a row's real or imaginary part lies in a spectrum.
    #[inline(always)]
    fn place(row: usize, part: usize) -> usize {
        let rows_per_vector = S::F32_LANES.div_ceil(SIDE);
        (2 * (row / rows_per_vector) + part) * rows_per_vector + row % rows_per_vector
    }
}

#[inline(always)]
fn rows_of(floats: &[f32]) -> &[f32x8; SIDE] {
    cast_ref::<[f32; SIZE], _>(floats.first_chunk().expect("it is whole"))
}

/// Arithmetic on rows.
#[derive(Clone, Copy)]
struct Math(V3);

impl Math {
    /// Transforms the columns, and turns each entry.
    #[inline(always)]
    fn first_pass(self, input: impl Fn(usize) -> Row, parked: &mut [Row; 4], turns: &Rows, halfway: &mut Rows) {
        let mut sums = *parked;
        for row in 0..4 {
            [sums[row], parked[row]] = self.butterfly(input(row), input(row + 4));
        }
        self.eight(
            sums,
            parked,
            #[inline(always)]
            |row, parts| halfway[row] = if row == 0 { parts } else { self.times(parts, turns[row]) },
        );
    }

    /// Transposes, and transforms the columns.
    #[inline(always)]
    fn second_pass(self, halfway: &Rows, parked: &mut [Row; 4], output: impl FnMut(usize, Row)) {
        // Reading the entries back in halves does a third of the transposition, so they must really be stored.
        let (simd, halfway, mut sums) = (self.0, std::hint::black_box(halfway), *parked);
        for part in 0..2 {
            let (first, last) = (self.columns(halfway, part, 0), self.columns(halfway, part, 1));
            for row in 0..4 {
                sums[row][part] = simd.add_f32x8(cast(first[row]), cast(last[row]));
                parked[row][part] = simd.sub_f32x8(cast(first[row]), cast(last[row]));
            }
        }
        self.eight(sums, parked, output);
    }

    /// Eight points, from the sums and the differences of those that are four apart.
    #[inline(always)]
    fn eight(self, sums: [Row; 4], differences: &[Row; 4], mut output: impl FnMut(usize, Row)) {
        let (simd, half) = (self.0, self.0.splat_f32x8(FRAC_1_SQRT_2));
        let even = self.four(sums);
        for (row, parts) in even.into_iter().enumerate() {
            output(2 * row, parts);
        }
        let x = std::hint::black_box(differences);
        // An eighth of a turn is (1 − i) / √2, and three eighths are −(1 + i) / √2.
        let ([a, b], [c, d]) = (self.quarter_butterfly(x[0], x[2]), self.quarter_butterfly(x[1], x[3]));
        let ([c, _], [_, d]) = (self.quarter_butterfly(c, c), self.quarter_butterfly(d, d));
        for (row, start, [re, im]) in [(1, a, c), (7, b, d)] {
            output(row, [simd.mul_add_f32x8(re, half, start[0]), simd.mul_add_f32x8(im, half, start[1])]);
            output(
                row ^ 4,
                [simd.negate_mul_add_f32x8(re, half, start[0]), simd.negate_mul_add_f32x8(im, half, start[1])],
            );
        }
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
    use crate::signal::partition::bins_mut;
    use crate::signal::simd::Aligned;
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
        let (mut spectrum, mut sound) = (Aligned::<f32>::new(2 * SIZE), [0.0; SIZE]);
        square.put_taps(1, &taps[..SIZE], &taps[SIZE..]);
        square.take_spectrum(1, bins_mut::<S>(&mut spectrum), 1);
        for (bin, wanted) in wanted.iter().enumerate() {
            let at = 2 * lanes * (bin / lanes) + bin % lanes;
            assert!((Complex32::new(spectrum[at], spectrum[at + lanes]) - wanted).norm() < 1e-5, "bin {bin}");
        }
        square.put_spectrum(0, &spectrum);
        square.take_sound(0, &mut sound);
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
