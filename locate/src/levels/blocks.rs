//! A frame's bins, or a direction's, in blocks so that loops over them vectorise. The last block is padded with silence.

use earspan_dsp::signal::{LANES, Spectra, keep_lanes};

use super::patterns::{Patterns, Stokes};
use crate::bins::{Lanes, each};

/// Stokes's parameters of one pair in a block of bins.
pub(super) type Block = [Lanes; 4];

/// One frame's spatial covariances and powers.
pub(crate) struct LevelFrame {
    /// By block and pair.
    pub(super) blocks: Vec<Block>,
    /// Each bin's mean power.
    pub(super) powers: Vec<Lanes>,
}

impl LevelFrame {
    #[inline(always)]
    pub(super) fn new(patterns: &Patterns, spectra: &Spectra) -> Self {
        let (count, pairs) = (patterns.bins.len().div_ceil(LANES), patterns.pairs.len());
        let (mut blocks, mut powers) = (Vec::with_capacity(count * pairs), Vec::with_capacity(count));
        for first in patterns.bins.clone().step_by(LANES) {
            let mut power = [0.0; LANES];
            for pair in &patterns.pairs {
                keep_lanes();
                let ([a, b], [c, d]) = (spectra.parts(pair[0]), spectra.parts(pair[1]));
                let (a, b, c, d) = (load(&a[first..]), load(&b[first..]), load(&c[first..]), load(&d[first..]));
                let mut block = [[0.0; LANES]; 4];
                for lane in 0..LANES {
                    let (a, b, c, d) = (a[lane], b[lane], c[lane], d[lane]);
                    let (one, other) = (a * a + b * b, c * c + d * d);
                    (block[0][lane], block[1][lane]) = (0.5 * (one + other), 0.5 * (one - other));
                    (block[2][lane], block[3][lane]) = (a * c + b * d, b * c - a * d);
                    power[lane] += block[0][lane];
                }
                blocks.push(block);
            }
            powers.push(each(|lane| power[lane] / pairs as f32));
        }
        Self { blocks, powers }
    }
}

/// The first values, and zeros if there are too few.
#[inline(always)]
pub(super) fn load(values: &[f32]) -> Lanes {
    match values.first_chunk() {
        Some(whole) => *whole,
        None => {
            let mut lanes = [0.0; LANES];
            lanes[..values.len()].copy_from_slice(values);
            lanes
        }
    }
}

/// From an order by bin and pair to one by block and pair.
pub(super) fn to_blocks(bins: &[Stokes], pairs: usize) -> Vec<Block> {
    let mut blocks = vec![[[0.0; LANES]; 4]; (bins.len() / pairs).div_ceil(LANES) * pairs];
    for (bin, of_pairs) in bins.chunks(pairs).enumerate() {
        for (block, stokes) in blocks[bin / LANES * pairs..].iter_mut().zip(of_pairs) {
            block.iter_mut().zip(stokes).for_each(|(lanes, &part)| lanes[bin % LANES] = part);
        }
    }
    blocks
}

/// Of some directions, the one whose plane wave explains most of each bin of a block.
pub(super) struct BestFit {
    pub costs: Lanes,
    /// Its number, or −1 while there is none.
    pub directions: Lanes,
}

impl BestFit {
    pub const NONE: Self = Self { costs: [f32::INFINITY; LANES], directions: [-1.0; LANES] };

    /// `cost` is given the share of a bin's power that the wave does not explain.
    #[inline(always)]
    pub fn consider(&mut self, number: usize, heard: &[Block], wave: &[Block], cost: impl Fn(f32) -> f32) {
        let (mut most, mut product) = ([0.0; LANES], [0.0; LANES]);
        for (a, b) in heard.iter().zip(wave) {
            keep_lanes();
            for lane in 0..LANES {
                let powers = a[0][lane] * b[0][lane];
                most[lane] += powers;
                product[lane] += powers + a[1][lane] * b[1][lane] + a[2][lane] * b[2][lane] + a[3][lane] * b[3][lane];
            }
        }
        for lane in 0..LANES {
            let residual = 1.0 - product[lane] / (2.0 * most[lane] + 1e-35);
            let cost = cost(if residual > 0.0 { residual } else { 0.0 });
            let is_better = cost < self.costs[lane];
            self.directions[lane] = if is_better { number as f32 } else { self.directions[lane] };
            self.costs[lane] = if is_better { cost } else { self.costs[lane] };
        }
    }

    /// Adds the values of the bins that a direction fits best.
    #[inline(always)]
    pub fn accumulate(&self, number: usize, values: &Lanes, sums: &mut Lanes) {
        *sums = each(|lane| sums[lane] + if self.directions[lane] == number as f32 { values[lane] } else { 0.0 });
    }
}
