//! Weighted sums of rows, which serve for matrix products and short FIR filters alike.

use pulp::{Simd, WithSimd};

use crate::signal::simd::{Isa, add_scaled, multiply_add};

/// `out[n] += Σₖ weights[k] × values[k × stride + n]`: an FIR filter if the stride is 1, and a matrix product if it is
/// a row's length. The sums stay in registers.
pub fn add_weighted(isa: Isa, out: &mut [f32], weights: &[f32], values: &[f32], stride: usize) {
    add_rows(isa, out, strided(weights, stride), values);
}

/// The same for any rows, each given by where it starts among the values, and its weight.
pub fn add_rows(isa: Isa, out: &mut [f32], rows: impl Iterator<Item = (usize, f32)> + Clone, values: &[f32]) {
    isa.run(Weighted { out, rows, values, is_first: false });
}

/// The same in place of what was there, which spares clearing it.
pub(crate) fn put_rows(isa: Isa, out: &mut [f32], rows: &[(usize, f32)], values: &[f32]) {
    isa.run(Weighted { out, rows: rows.iter().copied(), values, is_first: true });
}

#[inline(always)]
fn strided(weights: &[f32], stride: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
    weights.iter().enumerate().map(move |(row, &weight)| (row * stride, weight))
}

struct Weighted<'a, Rows> {
    out: &'a mut [f32],
    rows: Rows,
    values: &'a [f32],
    is_first: bool,
}

impl<Rows: Iterator<Item = (usize, f32)> + Clone> Weighted<'_, Rows> {
    /// Does as many runs of `VECTORS` vectors as fit from `start` on, and gives their end.
    #[inline(always)]
    fn tiles<S: Simd, const VECTORS: usize>(&mut self, simd: S, mut start: usize) -> usize {
        let width = VECTORS * S::F32_LANES;
        while let Some(out) = self.out.get_mut(start..start + width) {
            let out = S::as_mut_simd_f32s(out).0;
            let mut sums: [S::f32s; VECTORS] = [simd.splat_f32s(0.0); VECTORS];
            if !self.is_first {
                sums.copy_from_slice(out);
            }
            for (row, weight) in self.rows.clone() {
                let values = S::as_simd_f32s(&self.values[row + start..][..width]).0;
                for index in 0..VECTORS {
                    sums[index] = multiply_add(simd, simd.splat_f32s(weight), values[index], sums[index]);
                }
            }
            out.copy_from_slice(&sums);
            start += width;
        }
        start
    }
}

impl<Rows: Iterator<Item = (usize, f32)> + Clone> WithSimd for Weighted<'_, Rows> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let done = self.tiles::<S, 12>(simd, 0);
        let done = self.tiles::<S, 8>(simd, done);
        let done = self.tiles::<S, 6>(simd, done);
        let done = self.tiles::<S, 3>(simd, done);
        let done = self.tiles::<S, 1>(simd, done);
        if done < self.out.len() {
            if self.is_first {
                self.out[done..].fill(0.0);
            }
            for (row, weight) in self.rows.clone() {
                add_scaled(&mut self.out[done..], weight, &self.values[row + done..]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weighted_sums_equal_plain_ones_on_every_instruction_set() {
        let mut random = fastrand::Rng::with_seed(1);
        let values: Vec<f32> = (0..2000).map(|_| random.f32() - 0.5).collect();
        let weights = &values[1990..];
        for (isa, length, stride) in Isa::all().into_iter().flat_map(|isa| [(isa, 203, 1), (isa, 7, 9), (isa, 64, 70)])
        {
            let mut out = vec![1.0; length];
            add_weighted(isa, &mut out, weights, &values, stride);
            let mut alone = vec![1.0; length];
            put_rows(isa, &mut alone, &strided(weights, stride).collect::<Vec<_>>(), &values);
            for (n, got) in out.iter().enumerate() {
                assert!((got - 1.0 - alone[n]).abs() < 1e-5, "{isa:?}, {length} values");
                let wanted = 1.0 + (0..10).map(|k| weights[k] * values[k * stride + n]).sum::<f32>();
                assert!((got - wanted).abs() < 1e-5, "{isa:?}, {length} values");
            }
        }
    }
}
