//! The cocktail-party processor of the two-source paper, with the spectrum's bins as its bands.
//!
//! Each bin's two estimates give two interaural phases and two powers. Those whose phase lies within the focus are
//! kept, and the others cancelled: x̂ = (Σ kept p a aᴴ) (Σ all p a aᴴ)⁻¹ x, where a is a source's pair of phases.

use rustfft::num_complex::Complex64;

use super::frame::PartsBlock;
use crate::analyse::block::SILENCE;
use crate::hearing::two_cross_powers;
use crate::signal::lanes::{Complex, LANES, Real};
use crate::signal::matrix::Hermitian;
use crate::sources::layout::{FocusRegion, LEFT, PARTS, RIGHT};
use crate::tables::{SteeringTables, direction_index};

/// Each of two smoothers in a row.
const SMOOTHING_SECONDS: f32 = 0.05;
/// The share of a bin's power that is taken as unexplained, which limits the gain of a cancellation.
const UNEXPLAINED: f32 = 0.003;
/// The focus fades out over this much interaural phase beyond its edges, in radians.
const EDGE: f32 = 0.1;

/// A mean through two smoothers in a row.
#[derive(Clone, Copy, Default)]
struct Mean {
    inner: Complex64,
    value: Complex64,
}

impl Mean {
    fn add(&mut self, share: f64, new: Complex64) {
        // The tiny offset keeps it from becoming denormal in silence.
        self.inner += share * (new + Complex64::new(1e-60, 1e-60) - self.inner);
        self.value += share * (self.inner - self.value);
    }
}

/// One bin's statistics.
#[derive(Clone, Copy, Default)]
struct Means {
    cross: Mean,
    cross_squared: Mean,
    /// The left ear's power, plus i times the right ear's.
    powers: Mean,
}

pub(crate) struct TwoSourceProcessor {
    share: f64,
    means: Vec<[Means; LANES]>,
}

impl TwoSourceProcessor {
    pub fn new(blocks: usize, hop_seconds: f32) -> Self {
        Self { share: (hop_seconds / SMOOTHING_SECONDS).into(), means: vec![Default::default(); blocks] }
    }

    pub fn reset(&mut self) {
        self.means.fill(Default::default());
    }

    /// Works on the pair that the ears hear. Any other input keeps the share of its power that the pair does.
    pub fn separate<const N: usize>(
        &mut self,
        tables: &SteeringTables,
        pair: [usize; 2],
        focus: FocusRegion,
        block: usize,
        shares: &[Real; PARTS],
        bin: &mut PartsBlock<N>,
    ) {
        let edges = [-1.0, 1.0].map(|side| direction_index(focus.azimuth + side * focus.half_width));
        let [right, left] = edges.map(|edge| {
            tables.arriving.at(block, pair[0], edge).phase - tables.arriving.at(block, pair[1], edge).phase
        });
        let heard = pair.map(|input| bin.heard[input]);
        let (cross, powers) = (heard[0] * heard[1].conj(), heard.map(Complex::power));
        let (mut kept, mut all) = (Hermitian::<2>::ZERO, Hermitian::<2>::ZERO);
        for (lane, means) in self.means[block].iter_mut().enumerate() {
            let wide = |re: Real, im: Real| Complex64::new(re.0[lane].into(), im.0[lane].into());
            means.cross.add(self.share, wide(cross.re, cross.im));
            means.cross_squared.add(self.share, wide(cross.re, cross.im).powi(2));
            means.powers.add(self.share, wide(powers[0], powers[1]));
            // The method knows no level differences, so both sources get the bin's.
            let balance = (means.powers.value.re / means.powers.value.im).sqrt().clamp(0.03, 30.0);
            let (middle, reach) = (0.5 * (left.0[lane] + right.0[lane]), 0.5 * (left.0[lane] - right.0[lane]).abs());
            for source in two_cross_powers(means.cross.value, means.cross_squared.value) {
                let apart = (source * Complex64::cis((-middle).into())).arg().abs() as f32;
                let inside = (1.0 - (apart - reach) / EDGE).clamp(0.0, 1.0);
                let entries = [source.norm() * balance, source.re, source.im, source.norm() / balance];
                for (index, entry) in entries.into_iter().enumerate() {
                    kept.0[index / 2][index % 2].0[lane] += inside * entry as f32;
                    all.0[index / 2][index % 2].0[lane] += entry as f32;
                }
            }
        }
        let scale = Real::ONE / (all.trace() + SILENCE);
        let share = kept.trace() * scale;
        let inverse = all.scaled(scale, Real::all(UNEXPLAINED)).inverse().0;
        let estimate = kept.scaled(scale, share * UNEXPLAINED).times(&inverse.times(&heard));
        let mut kept = bin.heard.map(|input| input * share);
        pair.into_iter().zip(estimate).for_each(|(input, estimate)| kept[input] = estimate);
        let rest = |side: usize| {
            let share = shares[side] / (shares[LEFT] + shares[RIGHT]);
            std::array::from_fn(|input| (bin.heard[input] - kept[input]) * share)
        };
        let parts = [kept, rest(LEFT), rest(RIGHT)];
        bin.parts[..parts.len()].copy_from_slice(&parts);
    }
}
