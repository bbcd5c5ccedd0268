//! The whole network as a stream. A frame's work comes in steps of about equal cost, so that it can be spread over ticks.

use std::ops::Range;
use std::sync::Arc;

use pulp::{Simd, WithSimd};

use super::block::{Block, Prior, Scratch};
use super::features::{BIN_BLOCKS, Levels, NetworkTables};
use super::kernels::{norm_scales, padded, scale, sigmoid, vectors, vectors_mut};
use super::weights::{EARLY, PLAIN, PRIOR_WEIGHT, TRUST, VOICE, WEIGHTS, Weights};
use super::{Aligned, BANDS, BLOCKS, LOOK_AHEAD, Row, Rows, rows};
use crate::signal::lanes::Complex;
use crate::signal::matrix::Vector;
use crate::signal::simd::{Isa, add_scaled, exp};
use crate::tables::DIRECTIONS;

const STEPS_PER_BLOCK: usize = 3;

/// What the network says of one frame. Shares lie between 0 and 1.
#[derive(Clone)]
#[repr(align(64))]
pub struct Estimate {
    /// Each lateral angle's share of each band, from right to left. What they leave comes from no direction.
    pub angles: [Row; DIRECTIONS],
    /// The share that is a near voice.
    pub voice: Row,
    /// The share of a source's sound that arrived within 50 ms of its direct sound.
    pub early: Row,
    /// The power that was heard.
    pub powers: Row,
}

impl Estimate {
    /// Of silence.
    pub const NOTHING: Self =
        Self { angles: [[0.0; BANDS]; DIRECTIONS], voice: [0.0; BANDS], early: [1.0; BANDS], powers: [0.0; BANDS] };
}

/// What the last layer needs of a frame that is on its way through the blocks.
struct Pending {
    features: Rows<{ PLAIN + DIRECTIONS }>,
    powers: Row,
    prior: Prior,
}

/// Only [`Network::new`] allocates.
pub struct Network {
    isa: Isa,
    weights: &'static Weights,
    tables: Arc<NetworkTables>,
    /// The newest frame's spectra.
    pub(crate) spectra: Box<[Vector<2>; BIN_BLOCKS]>,
    /// How many frames it has been given, as far as that matters.
    frames: usize,
    levels: Levels,
    /// From the newest frame back.
    pending: Vec<Pending>,
    blocks: Vec<Block>,
    scratch: Scratch,
    estimate: Box<Estimate>,
}

impl Network {
    /// The steps of one frame: in, through the blocks, and out.
    pub const STEPS: usize = 2 + BLOCKS * STEPS_PER_BLOCK;

    /// The multiply-adds of one frame.
    pub const MULTIPLY_ADDS: usize = {
        use super::{SCENE_WIDTH as SCENE, SQUEEZED, WIDTH};
        let of_band = WIDTH * (21 + (2 * WIDTH + SQUEEZED) + (WIDTH + SQUEEZED) + 4 * WIDTH) + SQUEEZED * BANDS;
        let of_scene = SCENE * (12 * WIDTH + 2 * WIDTH + VOICE);
        BANDS * WIDTH * (PLAIN + DIRECTIONS + PRIOR_WEIGHT + 1) + BLOCKS * (BANDS * of_band + of_scene)
    };

    /// One that has heard nothing.
    pub fn new(isa: Isa, tables: Arc<NetworkTables>) -> Self {
        Self {
            isa,
            weights: &WEIGHTS,
            tables,
            spectra: Box::new([[Complex::ZERO; 2]; BIN_BLOCKS]),
            frames: 0,
            levels: Levels::NONE,
            pending: (0..=LOOK_AHEAD)
                .map(|_| Pending { features: rows(), powers: [0.0; BANDS], prior: [0.0; _] })
                .collect(),
            blocks: (0..BLOCKS).map(|_| Block::new()).collect(),
            scratch: Scratch::new(),
            estimate: Box::new(Estimate::NOTHING),
        }
    }

    /// Forgets all sound.
    pub fn reset(&mut self) {
        (self.frames, self.levels, *self.estimate) = (0, Levels::NONE, Estimate::NOTHING);
        self.blocks.iter_mut().for_each(Block::reset);
    }

    /// That of the frame [`LOOK_AHEAD`] before the newest, once the newest has had all its steps.
    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// Does some steps of the newest frame.
    pub fn work(&mut self, steps: Range<usize>) {
        struct Step<'a>(&'a mut Network, usize);
        impl WithSimd for Step<'_> {
            type Output = ();
            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                self.0.step(simd, self.1);
            }
        }
        steps.for_each(|step| self.isa.run(Step(self, step)));
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, step: usize) {
        let Some(step) = step.checked_sub(1) else { return self.enter(simd) };
        // A block has a frame to work on once it has been given the one after it.
        let (index, part) = (step / STEPS_PER_BLOCK, step % STEPS_PER_BLOCK);
        if self.frames <= index {
            return;
        }
        let Some(block) = self.blocks.get_mut(index) else { return self.leave(simd) };
        let (weights, scratch) = (&self.weights.blocks[index], &mut self.scratch);
        if part == 0 {
            block.take(simd, scratch);
        }
        match part {
            _ if self.frames == index + 1 => {}
            0 => block.mix_neighbours(simd, weights, scratch),
            1 => {
                Block::mix_bands(simd, weights, &self.weights.spectrum, scratch);
                add_scaled(&mut self.pending[index + 1].prior, 1.0, &block.recall_scene(simd, weights, scratch));
            }
            _ => block.recall_bands(simd, weights, scratch),
        }
    }

    #[inline(always)]
    fn enter<S: Simd>(&mut self, simd: S) {
        self.frames = (self.frames + 1).min(BLOCKS + 1);
        self.pending.rotate_right(1);
        let Pending { features, powers, prior } = &mut self.pending[0];
        prior.fill(0.0);
        self.levels.features(&self.tables, &self.spectra, &mut features.0, powers);
        self.scratch.state.0.copy_from_slice(&self.weights.place.0);
        self.weights.entry.apply::<S, true>(simd, &features.0, &mut self.scratch.state.0);
    }

    #[inline(always)]
    fn leave<S: Simd>(&mut self, simd: S) {
        let (Scratch { state, narrow, wide }, estimate) = (&mut self.scratch, &mut *self.estimate);
        let Pending { features: fits, powers, prior } = &self.pending[LOOK_AHEAD];
        let scales = norm_scales(simd, &state.0);
        for (row, normalised) in state.0.iter().zip(&mut narrow.0) {
            scale(row, &scales, normalised);
        }
        self.weights.exit.apply::<S, false>(simd, &narrow.0, &mut wide.0[..padded(PRIOR_WEIGHT + 1)]);
        for (shares, logits) in [(&mut estimate.voice, VOICE), (&mut estimate.early, EARLY)] {
            for (share, &logit) in vectors_mut::<S>(shares).iter_mut().zip(vectors::<S>(&wide.0[logits])) {
                *share = sigmoid(simd, logit);
            }
        }
        estimate.powers = *powers;

        // A softmax over the angles and no direction, which has no fit.
        let (logits, extras) = wide.0.split_at_mut(VOICE);
        let (trusts, weights) = (&extras[TRUST - VOICE], &extras[PRIOR_WEIGHT - VOICE]);
        let (Aligned(highest), Aligned(totals)) = (&mut Aligned([f32::MIN; BANDS]), &mut Aligned([0.0; BANDS]));
        for (angle, row) in logits.iter_mut().enumerate() {
            let fits = fits.0.get(PLAIN + angle).unwrap_or(&[0.0; BANDS]);
            for band in 0..BANDS {
                row[band] += (0.5 * weights[band] + 2.0) * prior[angle] + (trusts[band] + 1.0) * fits[band];
                highest[band] = if row[band] > highest[band] { row[band] } else { highest[band] };
            }
        }
        for row in logits.iter_mut() {
            for band in 0..BANDS {
                row[band] = exp(row[band] - highest[band]);
                totals[band] += row[band];
            }
        }
        totals.iter_mut().for_each(|total| *total = total.recip());
        for (row, shares) in logits.iter().zip(&mut estimate.angles) {
            scale(row, totals, shares);
        }
    }
}
