//! What the network is shown of a frame: each band's level, the ratio of the two channels, and how that fits each angle.
//!
//! A ratio is a point on the unit sphere, once the channels have been whitened so that a diffuse field covers it evenly.

use rustfft::num_complex::Complex64;

use super::weights::PLAIN;
use super::{BANDS, BINS, FINE_BINS, Row};
use crate::signal::lanes::{Complex, LANES, Real, keep_lanes};
use crate::signal::matrix::{Hermitian, Vector, power};
use crate::signal::simd::ln;
use crate::tables::{DIRECTIONS, direction_degrees};

pub const BIN_BLOCKS: usize = BINS / LANES;
/// The mean level forgets in 1.5 s.
const LEVEL_RATE: f32 = 1.0 / 140.0;
/// A smaller power is silence.
const LEAST_POWER: f32 = 1e-24;

/// What the network is told of the two microphones.
pub struct NetworkTables {
    /// By block of bins, the inverse root of a diffuse field's covariance.
    whiteners: Vec<Hermitian<2>>,
    /// By block and angle, where a source from there lies on the sphere.
    expected: Vec<[[Real; 3]; DIRECTIONS]>,
}

impl std::fmt::Debug for NetworkTables {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("NetworkTables")
    }
}

impl NetworkTables {
    /// `responses` gives the left and the right channel's, for a bin and one of the directions.
    pub fn new(responses: impl Fn(usize, usize) -> [Complex64; 2]) -> Self {
        let in_lanes = |block: usize, direction: usize| -> Vector<2> {
            let pairs: [_; LANES] = std::array::from_fn(|lane| responses(block * LANES + lane, direction));
            [0, 1].map(|it| Complex {
                re: Real(pairs.map(|pair| pair[it].re as f32)),
                im: Real(pairs.map(|pair| pair[it].im as f32)),
            })
        };
        let of_block = |block: usize| {
            let sources: [_; DIRECTIONS] = std::array::from_fn(|direction| in_lanes(block, direction));
            let mut diffuse = Hermitian::ZERO;
            for (direction, source) in sources.iter().enumerate() {
                let area = direction_degrees(direction as f32).to_radians().cos().max(0.02);
                diffuse.add_outer(source, Real::all(area));
            }
            // Up to a scale, the inverse root of a 2×2 matrix is its inverse plus the inverse root of its determinant.
            let (inverse, determinant) =
                diffuse.scaled(Real::ONE / (diffuse.trace() + 1e-12), Real::all(0.01)).inverse();
            let whitener = inverse.scaled(determinant, determinant.sqrt());
            (whitener, sources.map(|source| on_sphere(&whitener.times(&source))))
        };
        let (whiteners, expected) = (0..BIN_BLOCKS).map(of_block).unzip();
        Self { whiteners, expected }
    }
}

/// Silence is the sphere's centre.
#[inline(always)]
fn on_sphere([left, right]: &Vector<2>) -> [Real; 3] {
    let (cross, scale) = (left.times_conj(*right), Real::ONE / (left.power() + right.power() + LEAST_POWER));
    [(left.power() - right.power()) * scale, cross.re * scale * 2.0, cross.im * scale * 2.0]
}

/// Puts the values of a block of bins into their bands.
#[inline(always)]
fn put(row: &mut Row, block: usize, values: Real) {
    if block < FINE_BINS / LANES {
        row.as_chunks_mut().0[block] = values.0;
    } else {
        let bands = &mut row[FINE_BINS + (block * LANES - FINE_BINS) / 4..][..LANES / 4];
        for (band, bins) in bands.iter_mut().zip(values.0.as_chunks::<4>().0) {
            *band = 0.25 * ((bins[0] + bins[1]) + (bins[2] + bins[3]));
        }
    }
}

/// Each band's running mean power.
pub struct Levels {
    means: Row,
    frames: f32,
}

impl Levels {
    pub const NONE: Self = Self { means: [0.0; BANDS], frames: 0.0 };

    /// Writes a frame's features, and each band's power.
    #[inline(always)]
    pub fn features(
        &mut self,
        tables: &NetworkTables,
        spectra: &[Vector<2>; BIN_BLOCKS],
        features: &mut [Row; PLAIN + DIRECTIONS],
        powers: &mut Row,
    ) {
        let (plain, fits) = features.split_at_mut(PLAIN);
        for (block, (bins, expected)) in spectra.iter().zip(&tables.expected).enumerate() {
            let heard = on_sphere(&tables.whiteners[block].times(bins));
            put(powers, block, power(bins));
            (0..3).for_each(|axis| put(&mut plain[axis], block, heard[axis]));
            for (fit, expected) in fits.iter_mut().zip(expected) {
                keep_lanes();
                let cosine = heard[0] * expected[0] + heard[1] * expected[1] + heard[2] * expected[2];
                put(fit, block, (cosine * -0.5 + 0.52).map(ln) * -0.5);
            }
        }
        self.frames = (self.frames + 1.0).min(1.0 / LEVEL_RATE);
        for (mean, power) in self.means.iter_mut().zip(&*powers) {
            *mean += (power + LEAST_POWER - *mean) / self.frames;
        }
        let whole = self.means.iter().sum::<f32>() / BANDS as f32;
        let (floor, to_decades) = (1e-8 * whole, 0.5 * std::f32::consts::LOG10_E);
        for band in 0..BANDS {
            let power = powers[band] + floor;
            plain[3][band] = to_decades * ln(power / (self.means[band] + floor) + 1e-6);
            plain[4][band] = to_decades * ln(power / whole);
            plain[5][band] = (plain[0][band].powi(2) + plain[1][band].powi(2) + plain[2][band].powi(2)).sqrt();
        }
    }
}
