//! What the map shows of the input or the output.

use std::collections::VecDeque;

use earspan_dsp::direction::Direction;
use earspan_locate::{GRID, LATERAL_CELLS, PAN_BANDS};

/// How many updates the direction-time image holds: about six seconds.
pub const HISTORY: usize = 188;
/// In how many equal steps a source's cone is sampled, from ahead over the top and round.
pub const CONE_STEPS: usize = 72;
/// A source that pauses stays on the map this brightly. Lower, and it would pulse with the words.
const RESTING_GLOW: f32 = 0.5;

/// A value for each lateral cell, from right to left.
pub type Row = [f32; LATERAL_CELLS];

/// A source that has a marker.
#[derive(Clone)]
pub struct Source {
    /// The same for as long as it is shown, and on both sides.
    pub number: usize,
    pub direction: Direction,
    pub confidence: f32,
    /// From 0 in a pause to 1.
    pub activity: f32,
    /// Its heat around its cone of confusion, from 0 to 1.
    pub cone: [f32; CONE_STEPS],
}

impl Source {
    pub fn glow(&self) -> f32 {
        Self::glow_at(self.activity)
    }

    pub fn glow_at(activity: f32) -> f32 {
        RESTING_GLOW + (1.0 - RESTING_GLOW) * activity
    }
}

#[derive(Clone)]
pub struct Scene {
    /// For each cell of the map, from 0 to 1: the likelihood on a logarithmic scale, dimmed as a source falls silent.
    pub heat: Vec<f32>,
    pub sources: Vec<Source>,
    /// Direction against time, newest first.
    pub history: VecDeque<Row>,
    /// How many rows the history has ever been given.
    pub rows: u64,
    /// For coincident channels, position against frequency from the bass up, from 0 to 1.
    pub pan_spectrum: Vec<Row>,
    /// Whether the sound has stopped, and this is how it was.
    pub is_held: bool,
    /// Counts the changes.
    pub revision: u64,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            heat: vec![0.0; GRID[0] * GRID[1]],
            sources: Vec::new(),
            history: vec![[0.0; LATERAL_CELLS]; HISTORY].into(),
            rows: 0,
            pan_spectrum: vec![[0.0; LATERAL_CELLS]; PAN_BANDS],
            is_held: false,
            revision: 0,
        }
    }
}

impl Scene {
    pub fn push_row(&mut self, row: Row) {
        self.history.pop_back();
        self.history.push_front(row);
        self.rows += 1;
    }
}
