//! The network's arithmetic: two kinds of matrix product, and its nonlinearities.

use pulp::Simd;

use super::{BANDS, Row};
use crate::signal::simd::{Aligned, multiply_add};

/// A product works on so many outputs of two vectors of bands at a time, which fills sixteen registers.
const GROUP: usize = 6;

/// How many rows a [`Dense`] layer with so many outputs writes.
pub const fn padded(outputs: usize) -> usize {
    outputs.next_multiple_of(GROUP)
}

#[inline(always)]
pub fn vectors<S: Simd>(values: &[f32]) -> &[S::f32s] {
    S::as_simd_f32s(values).0
}

#[inline(always)]
pub fn vectors_mut<S: Simd>(values: &mut [f32]) -> &mut [S::f32s] {
    S::as_mut_simd_f32s(values).0
}

/// A linear layer that treats all bands alike.
pub struct Dense {
    inputs: usize,
    /// For each group of outputs: their biases, and then their weights for each input.
    weights: Vec<[f32; GROUP]>,
}

impl Dense {
    /// `weight` takes an output and an input.
    pub fn new(inputs: usize, bias: &[f32], weight: impl Fn(usize, usize) -> f32) -> Self {
        let value = |output: usize, column: usize| match (bias.get(output), column) {
            (None, _) => 0.0,
            (Some(&bias), 0) => bias,
            _ => weight(output, column - 1),
        };
        let places = (0..bias.len().div_ceil(GROUP)).flat_map(|group| (0..=inputs).map(move |column| (group, column)));
        let weights = places.map(|(group, column)| std::array::from_fn(|it| value(group * GROUP + it, column)));
        Self { inputs, weights: weights.collect() }
    }

    /// `output = weights × input + bias`, or with `ADDS` the same added to it.
    #[inline(always)]
    pub fn apply<S: Simd, const ADDS: bool>(&self, simd: S, input: &[Row], output: &mut [Row]) {
        let input = &input[..self.inputs];
        for (weights, output) in self.weights.chunks_exact(self.inputs + 1).zip(output.as_chunks_mut::<GROUP>().0) {
            let (bias, weights) = (&weights[0], &weights[1..]);
            for pair in 0..BANDS / S::F32_LANES / 2 {
                let mut sums = [[simd.splat_f32s(0.0); 2]; GROUP];
                for (row, sums) in sums.iter_mut().enumerate() {
                    for (half, sum) in sums.iter_mut().enumerate() {
                        let bias = simd.splat_f32s(bias[row]);
                        *sum =
                            if ADDS { simd.add_f32s(vectors::<S>(&output[row])[2 * pair + half], bias) } else { bias };
                    }
                }
                for (input, weights) in input.iter().zip(weights) {
                    let [first, second] = [0, 1].map(|half| vectors::<S>(input)[2 * pair + half]);
                    for row in 0..GROUP {
                        let weight = simd.splat_f32s(weights[row]);
                        sums[row][0] = multiply_add(simd, weight, first, sums[row][0]);
                        sums[row][1] = multiply_add(simd, weight, second, sums[row][1]);
                    }
                }
                for row in 0..GROUP {
                    vectors_mut::<S>(&mut output[row])[2 * pair..][..2].copy_from_slice(&sums[row]);
                }
            }
        }
    }
}

/// A linear layer on one vector. Each weight is used once, so they lie in the order that they are read.
pub struct Wide {
    inputs: usize,
    /// For each run of outputs: their biases, and then their weights for each input.
    weights: Aligned<f32>,
}

/// The outputs in a run.
pub const RUN: usize = 32;

impl Wide {
    /// `weight` takes an output and an input.
    pub fn new(inputs: usize, bias: &[f32], weight: impl Fn(usize, usize) -> f32) -> Self {
        let mut weights = Aligned::new(bias.len().next_multiple_of(RUN) * (inputs + 1));
        for (output, &bias) in bias.iter().enumerate() {
            let column = weights[output / RUN * RUN * (inputs + 1) + output % RUN..].iter_mut().step_by(RUN);
            column
                .zip([bias].into_iter().chain((0..inputs).map(|it| weight(output, it))))
                .for_each(|(to, from)| *to = from);
        }
        Self { inputs, weights }
    }

    /// `output = weights × input + bias`, for a whole number of runs.
    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, input: &[f32], output: &mut [f32]) {
        /// The most vectors in a run.
        const MOST: usize = RUN / 4;
        let count = RUN / S::F32_LANES;
        for (weights, output) in self.weights.chunks_exact(RUN * (self.inputs + 1)).zip(output.as_chunks_mut::<RUN>().0)
        {
            let (bias, weights) = weights.split_at(RUN);
            // Two sets of sums hide the latency of the multiply-add.
            let mut sums = [[simd.splat_f32s(0.0); MOST]; 2];
            sums[0][..count].copy_from_slice(vectors::<S>(bias));
            for (inputs, weights) in input.as_chunks::<2>().0.iter().zip(weights.as_chunks::<{ 2 * RUN }>().0) {
                for set in 0..2 {
                    let (input, weights) = (simd.splat_f32s(inputs[set]), vectors::<S>(&weights[set * RUN..][..RUN]));
                    for index in 0..count {
                        sums[set][index] = multiply_add(simd, input, weights[index], sums[set][index]);
                    }
                }
            }
            for (index, output) in vectors_mut::<S>(output).iter_mut().enumerate() {
                *output = simd.add_f32s(sums[0][index], sums[1][index]);
            }
        }
    }
}

/// 1 / (1 + e⁻ˣ), to within 5e-5: half of one plus Lambert's continued fraction for tanh(x / 2), to seven terms.
#[inline(always)]
pub fn sigmoid<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
    // The fraction reaches 1 here.
    let x = simd.min_f32s(simd.max_f32s(x, simd.splat_f32s(-9.94)), simd.splat_f32s(9.94));
    let square = simd.mul_f32s(x, x);
    let mut sums = [
        simd.add_f32s(square, simd.splat_f32s(1512.0)),
        multiply_add(simd, square, simd.splat_f32s(112.0), simd.splat_f32s(50_400.0)),
    ];
    for terms in [[277_200.0, 3_991_680.0], [8_648_640.0, 34_594_560.0]] {
        sums[0] = multiply_add(simd, sums[0], square, simd.splat_f32s(terms[0]));
        sums[1] = multiply_add(simd, sums[1], square, simd.splat_f32s(terms[1]));
    }
    multiply_add(simd, x, simd.div_f32s(sums[0], sums[1]), simd.splat_f32s(0.5))
}

/// x times its sigmoid.
#[inline(always)]
pub fn silu<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
    simd.mul_f32s(x, sigmoid(simd, x))
}

/// One step of a gated running mean: `mean` moves toward `values` by the sigmoid of `rates`, and `gates` becomes the
/// mean times its own SiLU.
#[inline(always)]
pub fn remember<S: Simd>(simd: S, rates: &[f32], values: &[f32], gates: &mut [f32], means: &mut [f32]) {
    let inputs = vectors::<S>(rates).iter().zip(vectors::<S>(values));
    for ((&rate, &value), (gate, mean)) in inputs.zip(vectors_mut::<S>(gates).iter_mut().zip(vectors_mut::<S>(means))) {
        *mean = multiply_add(simd, sigmoid(simd, rate), simd.sub_f32s(value, *mean), *mean);
        *gate = simd.mul_f32s(*mean, silu(simd, *gate));
    }
}

/// For each band, what scales its features to a mean square of 1.
#[inline(always)]
pub fn norm_scales<S: Simd>(simd: S, rows: &[Row]) -> Row {
    let mut scales = [0.0; BANDS];
    for row in rows {
        for (sum, &value) in vectors_mut::<S>(&mut scales).iter_mut().zip(vectors::<S>(row)) {
            *sum = multiply_add(simd, value, value, *sum);
        }
    }
    for scale in &mut scales {
        *scale = 1.0 / (*scale / rows.len() as f32 + 1e-5).sqrt();
    }
    scales
}

/// `output = input × scales`.
#[inline(always)]
pub fn scale(input: &Row, scales: &Row, output: &mut [f32]) {
    for ((output, input), scale) in output.iter_mut().zip(input).zip(scales) {
        *output = input * scale;
    }
}
