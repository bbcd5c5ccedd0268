//! The trained weights, laid out for the kernels. All instances share them.

use std::sync::LazyLock;

use super::kernels::{Dense, Wide};
use super::{BANDS, BLOCKS, Rows, SCENE_WIDTH, SQUEEZED, WIDTH, rows};
use crate::tables::DIRECTIONS;

/// The frames and the bands around one that a block's first filter spans.
pub const NEAR: [usize; 2] = [3, 7];
/// The plain features of a band. Its fit with each angle follows them.
pub const PLAIN: usize = 6;
/// The last layer gives a logit for each angle and for no direction, and then these four.
pub const VOICE: usize = DIRECTIONS + 1;
pub const EARLY: usize = VOICE + 1;
pub const TRUST: usize = VOICE + 2;
pub const PRIOR_WEIGHT: usize = VOICE + 3;

pub struct BlockWeights {
    /// By feature, frame and band.
    pub near: Vec<f32>,
    pub gates: Dense,
    pub mixed: Dense,
    pub band_in: Dense,
    pub band_out: Dense,
    pub scene_in: Wide,
    pub scene_out: Wide,
    /// This block's part of the prior over the angles.
    pub prior: Wide,
}

pub struct Weights {
    pub entry: Dense,
    /// What tells the bands apart.
    pub place: Rows<WIDTH>,
    /// For each squeezed feature, from every band to every band.
    pub spectrum: Vec<Wide>,
    pub blocks: Vec<BlockWeights>,
    pub exit: Dense,
}

pub static WEIGHTS: LazyLock<Weights> = LazyLock::new(|| Weights::read(earspan_assets::NETWORK_WEIGHTS));

impl Weights {
    fn read(bytes: &[u8]) -> Self {
        let mut values = bytes.as_chunks().0.iter().map(|&pair| half::f16::from_le_bytes(pair).to_f32());
        let mut take = |count: usize| -> Vec<f32> { values.by_ref().take(count).collect() };
        let entry = take(WIDTH * WIDTH);
        let (mut place, stored) = (rows(), take(BANDS * WIDTH));
        place.0 = std::array::from_fn(|feature| std::array::from_fn(|band| stored[band * WIDTH + feature]));
        let spectrum = (0..SQUEEZED).map(|_| take(BANDS * BANDS));
        let spectrum = spectrum.map(|it| Wide::new(BANDS, &[0.0; BANDS], |to, from| it[from * BANDS + to])).collect();

        let mut layer = |outputs: usize, inputs: usize, has_bias: bool| {
            (take(outputs * inputs), if has_bias { take(outputs) } else { vec![0.0; outputs] }, inputs)
        };
        type Layer = (Vec<f32>, Vec<f32>, usize);
        let dense = |(weights, bias, inputs): Layer| Dense::new(inputs, &bias, |to, from| weights[to * inputs + from]);
        let wide = |(weights, bias, inputs): Layer| Wide::new(inputs, &bias, |to, from| weights[to * inputs + from]);
        let mut blocks: Vec<_> = (0..BLOCKS)
            .map(|_| BlockWeights {
                near: layer(WIDTH, NEAR[0] * NEAR[1], false).0,
                gates: dense(layer(2 * WIDTH + SQUEEZED, WIDTH, true)),
                mixed: dense(layer(WIDTH, WIDTH + SQUEEZED, false)),
                band_in: dense(layer(3 * WIDTH, WIDTH, true)),
                band_out: dense(layer(WIDTH, WIDTH, false)),
                scene_in: wide(layer(3 * SCENE_WIDTH, 4 * WIDTH, true)),
                scene_out: wide(layer(2 * WIDTH, SCENE_WIDTH, true)),
                prior: Wide::new(0, &[], |_, _| 0.0),
            })
            .collect();
        let ((exit, exit_bias, _), (prior, prior_bias, scenes)) =
            (layer(WIDTH, WIDTH, true), layer(VOICE, BLOCKS * SCENE_WIDTH, true));
        for (index, block) in blocks.iter_mut().enumerate() {
            let bias: Vec<f32> = prior_bias.iter().map(|bias| bias / BLOCKS as f32).collect();
            block.prior = Wide::new(SCENE_WIDTH, &bias, |to, from| prior[to * scenes + index * SCENE_WIDTH + from]);
        }

        // The scales and the offset that the reference applies around these two layers go into them.
        let entry_bias: Vec<f32> =
            entry.chunks(WIDTH).map(|row| -0.45 * row[PLAIN..PLAIN + DIRECTIONS].iter().sum::<f32>()).collect();
        let entry_weight = |to: usize, from: usize| entry[to * WIDTH + from] * if from < PLAIN { 2.0 } else { 1.0 };
        let exit_bias: Vec<f32> = exit_bias[..=PRIOR_WEIGHT].iter().map(|bias| 2.0 * bias).collect();
        Self {
            entry: Dense::new(PLAIN + DIRECTIONS, &entry_bias, entry_weight),
            place,
            spectrum,
            blocks,
            exit: Dense::new(WIDTH, &exit_bias, |to, from| 2.0 * exit[to * WIDTH + from]),
        }
    }
}
