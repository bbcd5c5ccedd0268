//! Measures each source's interaural delay below 1 kHz.
//!
//! That delay usually follows from the direction, but not on an unknown head, and not after Expand, which changes it
//! and leaves the higher frequencies where they were.

use earspan_dsp::sources::SPREAD;

const STEP_US: f32 = 4.0;
/// Steps on either side of zero, which reach past the widest pair of microphones' Expand.
const REACH: usize = 1500;

/// One bin's delay, in a frame that voted for a cell.
#[derive(Clone, Copy)]
pub(crate) struct Delay {
    pub cell: f32,
    pub delay_us: f32,
    pub weight: f32,
}

/// For each slot of cells, a histogram of its bins' delays.
pub(crate) struct Delays(Vec<Vec<f32>>);

impl Delays {
    pub fn new(cells: usize) -> Self {
        Self(vec![Vec::new(); cells / SPREAD as usize + 2])
    }

    pub fn add(&mut self, Delay { cell, delay_us, weight }: Delay) {
        let slot = &mut self.0[(cell / SPREAD + 0.5) as usize];
        slot.resize(2 * REACH + 1, 0.0);
        slot[((delay_us / STEP_US + REACH as f32 + 0.5) as usize).min(2 * REACH)] += weight;
    }

    /// The weighted median around a cell, if anything was heard there.
    pub fn median_us(&self, cell: f32) -> Option<f32> {
        let near =
            || self.0.iter().enumerate().filter(|(slot, _)| (*slot as f32 * SPREAD - cell).abs() <= 2.0 * SPREAD);
        let sums: Vec<f32> = (0..=2 * REACH).map(|step| near().filter_map(|(_, slot)| slot.get(step)).sum()).collect();
        let mut left = 0.5 * sums.iter().sum::<f32>();
        let step = sums.iter().position(|sum| {
            left -= sum;
            left < 0.0
        })?;
        Some(STEP_US * (step as f32 - REACH as f32))
    }
}
