//! Make-up gain: gives each bin back the power that re-panning cost it.
//!
//! Transfer ratios that disagree cancel in part when they are summed, smoothed and cut to a filter's taps. So the power that the
//! real filter gives is measured against the power before re-panning, and the next target is scaled by the shortfall.
//! Without it, Follow colours a room by up to 2 dB.

use crate::analyse::block::SILENCE;
use crate::signal::lanes::{Real, with_neighbours};

/// The limits of the gain, as power ratios. A filter that misses by more has a null there, which no gain would fill.
const LEAST_GAIN: f32 = 0.4;
const MOST_GAIN: f32 = 3.0;

pub(crate) struct Makeup {
    /// By block, the smoothed power before re-panning.
    wanted: Vec<Real>,
    /// The smoothed power that the filter would have given without this gain.
    given: Vec<Real>,
    gains: Vec<Real>,
}

impl Makeup {
    pub fn new(blocks: usize) -> Self {
        Self { wanted: vec![Real::ZERO; blocks], given: vec![Real::ZERO; blocks], gains: vec![Real::ONE; blocks] }
    }

    pub fn reset(&mut self) {
        self.wanted.fill(Real::ZERO);
        self.given.fill(Real::ZERO);
        self.gains.fill(Real::ONE);
    }

    /// Takes a block's powers in this hop into its means, by a step from 0 to 1.
    #[inline(always)]
    pub fn measure(&mut self, block: usize, step: f32, wanted: Real, given: Real) {
        self.measure_plain(block, step, wanted, given / self.gains[block]);
    }

    /// The same where the power given has not had the gain.
    #[inline(always)]
    pub fn measure_plain(&mut self, block: usize, step: f32, wanted: Real, given: Real) {
        self.wanted[block] = (self.wanted[block] * (1.0 - step) + wanted * step).flushed();
        self.given[block] = (self.given[block] * (1.0 - step) + given * step).flushed();
    }

    /// A block's gain in amplitude, where a share from 0 to 1 of the shortfall is made up.
    #[inline(always)]
    pub fn gain(&mut self, block: usize, share: Real) -> Real {
        let (wanted, given) =
            (with_neighbours(&self.wanted, block) + SILENCE, with_neighbours(&self.given, block) + SILENCE);
        self.gains[block] = ((wanted / given).at_least(LEAST_GAIN).at_most(MOST_GAIN) - 1.0) * share + 1.0;
        self.gains[block].sqrt()
    }
}
