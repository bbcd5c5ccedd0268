//! Where the network hears sources in a frame as a whole.

use super::{BANDS, Estimate, Row};
use crate::analyse::scene::Spread;
use crate::signal::simd::{dot, exp, ln};
use crate::tables::{DIRECTIONS, direction_degrees};

/// A band counts by this power of its power, as it does for loudness.
const COMPRESSION: f32 = 0.3;
/// A source has the angles within so many steps of its peak.
const REACH: usize = 1;
/// Between these shares of a frame, its vote grows to the full weight, which gives speech the activity that it has in Live.
const VOTING_SHARES: [f32; 2] = [0.15, 0.8];
const FULL_WEIGHT: f32 = 0.6;

impl Estimate {
    /// Each angle's share of the frame, where only so much of each band counts.
    #[inline(always)]
    pub(crate) fn spread(&self, counted: &Row) -> Spread {
        let highest = self.powers.iter().fold(1e-20, |a: f32, &b| if b > a { b } else { a });
        let (mut weights, mut spread) = ([0.0; BANDS], [0.0; DIRECTIONS]);
        for (weight, power) in weights.iter_mut().zip(&self.powers) {
            *weight = exp(COMPRESSION * ln(power / highest + 1e-20));
        }
        let total = dot(&weights, &[1.0; BANDS]) + 1e-3;
        weights.iter_mut().zip(counted).for_each(|(weight, counted)| *weight *= counted / total);
        for (share, row) in spread.iter_mut().zip(&self.angles) {
            *share = dot(row, &weights);
        }
        spread
    }
}

/// The two strongest sources of a frame, each as a lateral angle and a weight for the tracker.
pub(crate) fn votes(mut spread: Spread) -> [(f32, f32); 2] {
    [(); 2].map(|()| {
        let around = |angle: usize, reach: usize| angle.saturating_sub(reach)..DIRECTIONS.min(angle + reach + 1);
        let peak = (0..DIRECTIONS).max_by(|&a, &b| spread[a].total_cmp(&spread[b])).unwrap_or(0);
        let share = spread[around(peak, REACH)].iter().sum::<f32>() + 1e-9;
        let position = around(peak, REACH).map(|angle| angle as f32 * spread[angle]).sum::<f32>() / share;
        spread[around(peak, REACH + 1)].fill(0.0);
        let [least, full] = VOTING_SHARES;
        (direction_degrees(position), ((share - least) / (full - least)).clamp(0.0, 1.0) * FULL_WEIGHT)
    })
}
