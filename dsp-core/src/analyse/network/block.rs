//! One block of the network. It mixes neighbouring bands and frames, then all bands, and then remembers: for each band,
//! and for the whole scene.

use pulp::Simd;

use super::kernels::{RUN, Wide, norm_scales, padded, remember, scale, silu, vectors, vectors_mut};
use super::weights::{BlockWeights, NEAR};
use super::{Aligned, BANDS, Row, Rows, SCENE_WIDTH, SQUEEZED, WIDTH, rows};
use crate::signal::simd::{dot, multiply_add};
use crate::tables::DIRECTIONS;

/// Zeros on either side of a row, which keep it aligned.
const MARGIN: usize = 16;

/// A block's share of the logits of the prior over the angles.
pub type Prior = [f32; (DIRECTIONS + 1).next_multiple_of(RUN)];

/// Room for the work on one frame, which the blocks take in turn.
pub struct Scratch {
    /// The frame's features.
    pub state: Rows<WIDTH>,
    pub narrow: Rows<WIDTH>,
    pub wide: Rows<{ 3 * WIDTH }>,
}

impl Scratch {
    pub fn new() -> Self {
        Self { state: rows(), narrow: rows(), wide: rows() }
    }
}

/// What a block keeps from frame to frame.
pub struct Block {
    /// The normalised features of the last three frames, oldest first, and the newest as they came.
    recent: [Box<Aligned<[[f32; BANDS + 2 * MARGIN]; WIDTH]>>; NEAR[0]],
    newest: Rows<WIDTH>,
    band_means: Rows<WIDTH>,
    scene_means: [f32; SCENE_WIDTH],
}

impl Block {
    pub fn new() -> Self {
        Self {
            recent: std::array::from_fn(|_| Box::new(Aligned([[0.0; BANDS + 2 * MARGIN]; WIDTH]))),
            newest: rows(),
            band_means: rows(),
            scene_means: [0.0; SCENE_WIDTH],
        }
    }

    pub fn reset(&mut self) {
        self.recent.iter_mut().for_each(|frame| frame.0.as_flattened_mut().fill(0.0));
        self.band_means.0.as_flattened_mut().fill(0.0);
        self.scene_means.fill(0.0);
    }

    /// Takes the scratch's frame, and leaves the one before it there, to be worked on.
    #[inline(always)]
    pub fn take<S: Simd>(&mut self, simd: S, scratch: &mut Scratch) {
        self.recent.rotate_left(1);
        let scales = norm_scales(simd, &scratch.state.0);
        for (row, normalised) in scratch.state.0.iter().zip(&mut self.recent[NEAR[0] - 1].0) {
            scale(row, &scales, &mut normalised[MARGIN..]);
        }
        std::mem::swap(&mut scratch.state, &mut self.newest);
    }

    /// Filters each feature by itself over its neighbours, and gates the result.
    #[inline(always)]
    pub fn mix_neighbours<S: Simd>(&self, simd: S, weights: &BlockWeights, Scratch { narrow, wide, .. }: &mut Scratch) {
        /// So many vectors of bands are summed side by side.
        const TILE: usize = 10;
        for (feature, (out, taps)) in
            narrow.0.iter_mut().zip(weights.near.as_chunks::<{ NEAR[0] * NEAR[1] }>().0).enumerate()
        {
            for (tile, out) in vectors_mut::<S>(out).as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
                let mut sums = [simd.splat_f32s(0.0); TILE];
                for (frame, taps) in self.recent.iter().zip(taps.as_chunks::<{ NEAR[1] }>().0) {
                    let row = &frame.0[feature][MARGIN - NEAR[1] / 2 + tile * TILE * S::F32_LANES..];
                    for (offset, &tap) in taps.iter().enumerate() {
                        let values = vectors::<S>(&row[offset..][..TILE * S::F32_LANES]);
                        for index in 0..TILE {
                            sums[index] = multiply_add(simd, simd.splat_f32s(tap), values[index], sums[index]);
                        }
                    }
                }
                *out = sums;
            }
        }
        weights.gates.apply::<S, false>(simd, &narrow.0, &mut wide.0[..padded(2 * WIDTH + SQUEEZED)]);
        let (gates, rest) = wide.0.split_at_mut(WIDTH);
        let (values, squeezed) = rest.split_at_mut(WIDTH);
        for (gate, &value) in
            vectors_mut::<S>(gates.as_flattened_mut()).iter_mut().zip(vectors::<S>(values.as_flattened()))
        {
            *gate = simd.mul_f32s(silu(simd, *gate), value);
        }
        for value in vectors_mut::<S>(squeezed[..SQUEEZED].as_flattened_mut()) {
            *value = silu(simd, *value);
        }
    }

    /// Mixes the squeezed features across all bands, and adds the result and the gated features to the frame.
    #[inline(always)]
    pub fn mix_bands<S: Simd>(
        simd: S,
        weights: &BlockWeights,
        spectrum: &[Wide],
        Scratch { state, wide, .. }: &mut Scratch,
    ) {
        let (gated, squeezed) = wide.0.split_at_mut(2 * WIDTH);
        for ((across, squeezed), out) in spectrum.iter().zip(&*squeezed).zip(&mut gated[WIDTH..]) {
            across.apply(simd, squeezed, out);
        }
        weights.mixed.apply::<S, true>(simd, gated, &mut state.0);
    }

    /// Lets the scene's memory scale and shift each feature, and gives its share of the prior.
    #[inline(always)]
    pub fn recall_scene<S: Simd>(
        &mut self,
        simd: S,
        weights: &BlockWeights,
        Scratch { state, narrow, .. }: &mut Scratch,
    ) -> Prior {
        let (scales, mut pooled) = (norm_scales(simd, &state.0), [0.0; 4 * WIDTH]);
        for (feature, (row, normalised)) in state.0.iter().zip(&mut narrow.0).enumerate() {
            scale(row, &scales, normalised);
            for (quarter, bands) in normalised.as_chunks::<{ BANDS / 4 }>().0.iter().enumerate() {
                pooled[quarter * WIDTH + feature] = mean(bands);
            }
        }
        let size = (dot(&pooled, &pooled) / pooled.len() as f32 + 1e-5).sqrt();
        pooled.iter_mut().for_each(|value| *value /= size);

        let (mut gates, mut change, mut prior) = ([[0.0; SCENE_WIDTH]; 3], [[0.0; WIDTH]; 2], [0.0; _]);
        weights.scene_in.apply(simd, &pooled, gates.as_flattened_mut());
        let [rates, values, scene] = &mut gates;
        remember(simd, rates, values, scene, &mut self.scene_means);
        weights.scene_out.apply(simd, scene, change.as_flattened_mut());
        weights.prior.apply(simd, scene, &mut prior);
        for (feature, (row, normalised)) in state.0.iter_mut().zip(&narrow.0).enumerate() {
            let [gain, shift] = [simd.splat_f32s(change[0][feature]), simd.splat_f32s(change[1][feature])];
            for (value, &normalised) in vectors_mut::<S>(row).iter_mut().zip(vectors::<S>(normalised)) {
                *value = multiply_add(simd, normalised, gain, simd.add_f32s(*value, shift));
            }
        }
        prior
    }

    /// Adds what each band remembers.
    #[inline(always)]
    pub fn recall_bands<S: Simd>(
        &mut self,
        simd: S,
        weights: &BlockWeights,
        Scratch { state, narrow, wide }: &mut Scratch,
    ) {
        weights.band_in.apply::<S, false>(simd, &narrow.0, &mut wide.0);
        let (inputs, gates): (&mut [Row], _) = wide.0.split_at_mut(2 * WIDTH);
        let (rates, values) = inputs.as_flattened().split_at(WIDTH * BANDS);
        remember(simd, rates, values, gates.as_flattened_mut(), self.band_means.0.as_flattened_mut());
        weights.band_out.apply::<S, true>(simd, gates, &mut state.0);
    }
}

/// In eight running sums, so that it vectorises.
#[inline(always)]
fn mean(bands: &[f32; BANDS / 4]) -> f32 {
    let mut sums = [0.0; 8];
    for run in bands.as_chunks::<8>().0 {
        for lane in 0..8 {
            sums[lane] += run[lane];
        }
    }
    (((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))) / bands.len() as f32
}
