//! How far a lateral angle may be off: a standard deviation, from the votes behind it and from how well the head fits.
//!
//! In cells, for n votes that scatter by s, at an offset x from the middle of a head that is trusted by t:
//!
//! ```text
//! σ² = FLOOR² + (SHARED_SCATTER s)² + CHANCE² (s² + 1) / n + (1 − t) (HEAD_SIZE x)²
//! ```
//!
//! That is turned into degrees, and (1 − t) HEAD_YAW² is added.
//!
//! The first three constants are set on simulated rooms, and the head's two on measured heads. With any of them lower,
//! the truth lies outside two deviations more than once in twenty; with it higher, good answers look worse than they are.

use earspan_dsp::direction::Direction;
use earspan_dsp::sources::{SPREAD, Track, cell_of_lateral};

use crate::axis::Axis;
use crate::histogram::Histogram;

/// What is left with any number of votes that agree.
const FLOOR: f32 = 0.4;
/// A room's first reflections move all votes alike, by this share of their scatter, however long the recording.
const SHARED_SCATTER: f32 = 0.3;
/// Frames overlap, so votes count for less than as many independent ones.
const CHANCE: f32 = 1.5;
/// An unknown head's delays differ from the templates' by this share, and it is turned by this many degrees. Measured
/// people reach 11 % and 4°, since nobody sits quite straight and no two microphones sit alike.
const HEAD_SIZE: f32 = 0.07;
const HEAD_YAW: f32 = 3.5;
/// A track rests on about this many of its latest votes.
const TRACK_VOTES: f32 = 4.0;
/// Votes farther from a source than this many cells are not its own.
const REACH: f32 = 3.0 * SPREAD;

/// The mean, the number and the variance of one source's votes.
#[derive(Clone, Copy)]
pub(crate) struct VoteStatistics {
    pub cell: f32,
    pub votes: f32,
    /// Their mean square distance from the cell.
    pub variance: f32,
}

impl VoteStatistics {
    pub fn of(track: &Track) -> Self {
        Self { cell: track.last_cell(), votes: track.strength.min(TRACK_VOTES), variance: track.variance }
    }

    /// Of the votes around a cell.
    pub fn around(histogram: &Histogram, axis: Axis, cell: f32) -> Self {
        let (mut votes, mut squares) = (1e-3, 0.0);
        for (index, &sum) in histogram.sums.iter().enumerate() {
            let distance = axis.distance(cell, index as f32);
            if distance < REACH && sum > 0.0 {
                votes += sum as f32;
                squares += sum as f32 * distance * distance;
            }
        }
        Self { cell, votes, variance: squares / votes }
    }

    /// In degrees. `head_mismatch` runs from 0, for receivers whose responses are known, to 1 for an unknown head.
    pub fn lateral_sd(self, axis: Axis, head_mismatch: f32) -> f32 {
        let offset = axis.lateral_cell(self.cell) - cell_of_lateral(0.0);
        let room = SHARED_SCATTER.powi(2) * self.variance;
        let chance = CHANCE.powi(2) * (self.variance + 1.0) / self.votes;
        let head = head_mismatch * (HEAD_SIZE * offset).powi(2);
        let cells = (FLOOR.powi(2) + room + chance + head).sqrt();
        // Cells widen toward the sides, so the angle is taken over the whole of two deviations, on the worse side.
        let direction = |cell: f32| Direction::from_degrees(axis.azimuth(cell), 0.0);
        let reach = |way: f32| (direction(self.cell + way * cells).lateral() - direction(self.cell).lateral()).abs();
        (0.5 * reach(-2.0).max(reach(2.0))).hypot(head_mismatch.sqrt() * HEAD_YAW)
    }
}
