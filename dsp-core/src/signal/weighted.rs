//! Weighted sums of rows, which serve for matrix products and short FIR filters alike.

use pulp::{Simd, WithSimd};

use crate::signal::lanes::LANES;
use crate::signal::simd::{Isa, add_scaled, lanes_later, multiply_add};

/// `out[n] += Σₖ weights[k] × values[k × stride + n]`: an FIR filter if the stride is 1, and a matrix product if it is
/// a row's length. The sums stay in registers.
pub fn add_weighted(isa: Isa, out: &mut [f32], weights: &[f32], values: &[f32], stride: usize) {
    add_rows(isa, out, strided(weights, stride), values);
}

/// The same for any rows, each given by where it starts among the values, and its weight.
pub fn add_rows(isa: Isa, out: &mut [f32], rows: impl Iterator<Item = (usize, f32)> + Clone, values: &[f32]) {
    isa.run(Weighted { out, rows, values });
}

/// One of the short FIR filters of [`put_filtered`]: where its input starts among the values, and its taps.
pub(crate) type ShortFilter = (usize, [f32; SHORT_TAPS]);
pub(crate) const SHORT_TAPS: usize = 4;

/// `out[n] = Σ Σₖ taps[k] × values[start + n + k]`, over several filters. The length is a multiple of [`LANES`], and each
/// input has that many values before its start.
///
/// Loads that straddle cache lines would bound a sum of rows. So this is the transposed form: each value is loaded once,
/// each tap has a sum over the filters, and it is the sums that are delayed.
pub(crate) fn put_filtered<const N: usize>(isa: Isa, out: &mut [f32], filters: &[ShortFilter; N], values: &[f32]) {
    assert!(out.len().is_multiple_of(LANES));
    isa.run(Filtered { out, filters, values });
}

struct Filtered<'a, const N: usize> {
    out: &'a mut [f32],
    filters: &'a [ShortFilter; N],
    values: &'a [f32],
}

impl<const N: usize> Filtered<'_, N> {
    /// So many vectors of output from `first` on. `earlier` has what the sums before them left over.
    #[inline(always)]
    fn tile<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        inputs: &[&[S::f32s]; N],
        first: usize,
        earlier: &mut [S::f32s; SHORT_TAPS - 1],
    ) -> [S::f32s; VECTORS] {
        let mut sums = [[simd.splat_f32s(0.0); VECTORS]; SHORT_TAPS];
        for (filter, input) in inputs.iter().enumerate() {
            let (values, (_, taps)) = (&input[first..first + VECTORS], self.filters[filter]);
            for tap in 0..SHORT_TAPS {
                for vector in 0..VECTORS {
                    sums[tap][vector] =
                        multiply_add(simd, simd.splat_f32s(taps[tap]), values[vector], sums[tap][vector]);
                }
            }
        }
        let mut out = sums[SHORT_TAPS - 1];
        for tap in 0..SHORT_TAPS - 1 {
            for vector in 0..VECTORS {
                let delayed = lanes_later(simd, &mut earlier[tap], sums[tap][vector], SHORT_TAPS - 1 - tap);
                out[vector] = simd.add_f32s(out[vector], delayed);
            }
        }
        out
    }
}

impl<const N: usize> WithSimd for Filtered<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let out = S::as_mut_simd_f32s(std::mem::take(&mut self.out)).0;
        let mut inputs: [&[S::f32s]; N] = [&[]; N];
        for (filter, input) in inputs.iter_mut().enumerate() {
            let lead_in = self.filters[filter].0 + SHORT_TAPS - 1 - S::F32_LANES;
            *input = &S::as_simd_f32s(&self.values[lead_in..]).0[..1 + out.len()];
        }
        let mut earlier = [simd.splat_f32s(0.0); SHORT_TAPS - 1];
        self.tile::<S, 1>(simd, &inputs, 0, &mut earlier);
        let (tiles, rest) = out.as_chunks_mut::<2>();
        for (tile, out) in tiles.iter_mut().enumerate() {
            *out = self.tile(simd, &inputs, 1 + 2 * tile, &mut earlier);
        }
        if let [last] = rest {
            [*last] = self.tile(simd, &inputs, 1 + 2 * tiles.len(), &mut earlier);
        }
    }
}

#[inline(always)]
fn strided(weights: &[f32], stride: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
    weights.iter().enumerate().map(move |(row, &weight)| (row * stride, weight))
}

struct Weighted<'a, Rows> {
    out: &'a mut [f32],
    rows: Rows,
    values: &'a [f32],
}

impl<Rows: Iterator<Item = (usize, f32)> + Clone> Weighted<'_, Rows> {
    /// Does as many runs of `VECTORS` vectors as fit from `start` on, and gives their end.
    #[inline(always)]
    fn tiles<S: Simd, const VECTORS: usize>(&mut self, simd: S, mut start: usize) -> usize {
        let width = VECTORS * S::F32_LANES;
        while let Some(out) = self.out.get_mut(start..start + width) {
            let out = S::as_mut_simd_f32s(out).0;
            let mut sums: [S::f32s; VECTORS] = [simd.splat_f32s(0.0); VECTORS];
            sums.copy_from_slice(out);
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
    fn short_filters_equal_plain_ones_on_every_instruction_set() {
        let values = crate::testing::noise(&mut fastrand::Rng::with_seed(5), 400);
        let filters = [16, 101, 37].map(|start| (start, std::array::from_fn(|tap| values[start + 200 + tap])));
        for (isa, length) in Isa::all().into_iter().flat_map(|isa| [16, 96, 208].map(|length| (isa, length))) {
            let mut out = vec![1.0; length];
            put_filtered(isa, &mut out, &filters, &values);
            for (n, got) in out.iter().enumerate() {
                let filtered = |(start, taps): &ShortFilter| crate::signal::dot(taps, &values[start + n..]);
                let wanted: f32 = filters.iter().map(filtered).sum();
                assert!((got - wanted).abs() < 1e-5, "{isa:?}, value {n} of {length}");
            }
        }
    }

    #[test]
    fn weighted_sums_equal_plain_ones_on_every_instruction_set() {
        let mut random = fastrand::Rng::with_seed(1);
        let values: Vec<f32> = (0..2000).map(|_| random.f32() - 0.5).collect();
        let weights = &values[1990..];
        for (isa, length, stride) in Isa::all().into_iter().flat_map(|isa| [(isa, 203, 1), (isa, 7, 9), (isa, 64, 70)])
        {
            let mut out = vec![1.0; length];
            add_weighted(isa, &mut out, weights, &values, stride);
            for (n, got) in out.iter().enumerate() {
                let wanted = 1.0 + (0..10).map(|k| weights[k] * values[k * stride + n]).sum::<f32>();
                assert!((got - wanted).abs() < 1e-5, "{isa:?}, {length} values");
            }
        }
    }
}
