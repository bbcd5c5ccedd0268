//! Votes, their sums over the cells of an axis, and the peaks of those.

use earspan_dsp::signal::vertex;
use earspan_dsp::sources::SPREAD;

use crate::axis::Axis;

/// An amount at a position in cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vote {
    pub cell: f32,
    pub weight: f32,
}

/// A sum of amounts over the cells. Double precision lets it grow for hours.
#[derive(Clone)]
pub(crate) struct Histogram {
    axis: Axis,
    pub sums: Vec<f64>,
}

/// A local maximum, and by how much it stands above the highest pass to any greater one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peak {
    pub cell: f32,
    pub height: f32,
    pub prominence: f32,
}

impl Histogram {
    pub fn new(axis: Axis) -> Self {
        Self { axis, sums: vec![0.0; axis.cells()] }
    }

    pub fn add(&mut self, Vote { cell, weight }: Vote) {
        let cells = self.sums.len();
        let below = (cell as usize).min(if self.axis.is_closed() { cells - 1 } else { cells - 2 });
        let share = cell - below as f32;
        self.sums[below] += f64::from((1.0 - share) * weight);
        self.sums[(below + 1) % cells] += f64::from(share * weight);
    }

    /// Each cell with its neighbours, under a Gaussian of height 1.
    pub fn smoothed(&self) -> Vec<f32> {
        const REACH: usize = 3 * SPREAD as usize;
        let bell: [f32; REACH + 1] = std::array::from_fn(|apart| (-0.5 * (apart as f32 / SPREAD).powi(2)).exp());
        let cells = self.sums.len();
        let mut out = vec![0.0; cells];
        for (cell, &amount) in self.sums.iter().enumerate().filter(|(_, amount)| **amount > 1e-30) {
            for near in cell.saturating_sub(REACH)..cells.min(cell + REACH + 1) {
                out[near] += amount as f32 * bell[near.abs_diff(cell)];
            }
            if self.axis.is_closed() {
                (cell + 1..=REACH).for_each(|apart| out[cells + cell - apart] += amount as f32 * bell[apart]);
                (cells - cell..=REACH).for_each(|apart| out[cell + apart - cells] += amount as f32 * bell[apart]);
            }
        }
        out
    }

    /// The peaks of the smoothed histogram, the most prominent first.
    pub fn peaks(&self) -> Vec<Peak> {
        let mut heights = self.smoothed();
        let cells = heights.len();
        // A circle is cut open at its lowest point, where no peak and no pass can lie.
        let lowest = (0..cells).min_by(|&a, &b| heights[a].total_cmp(&heights[b]));
        let cut = lowest.filter(|_| self.axis.is_closed()).unwrap_or(0);
        heights.rotate_left(cut);
        let at = |cell: usize| heights.get(cell).copied().unwrap_or(0.0);
        let peak = |cell: usize| {
            let height = heights[cell];
            // The way to a greater peak leads no higher than its lowest point; with none, it leads down to zero.
            let pass = |side: &mut dyn Iterator<Item = &f32>| {
                let mut lowest = height;
                side.inspect(|&&other| lowest = lowest.min(other)).any(|&other| other > height).then_some(lowest)
            };
            let passes = [pass(&mut heights[..cell].iter().rev()), pass(&mut heights[cell..].iter())];
            let is_inside = (1..cells - 1).contains(&cell);
            let offset = if is_inside { vertex([at(cell - 1), height, at(cell + 1)]) } else { 0.0 };
            Peak {
                cell: self.axis.confine((cell + cut) as f32 + offset),
                height,
                prominence: height - passes.into_iter().flatten().fold(0.0, f32::max),
            }
        };
        let tops = (0..cells).filter(|&cell| at(cell) > at(cell.wrapping_sub(1)) && at(cell) >= at(cell + 1));
        let mut peaks: Vec<Peak> = tops.map(peak).collect();
        peaks.sort_by(|a, b| b.prominence.total_cmp(&a.prominence));
        peaks
    }
}
