//! Direction against time, for a recording of any length: when the image is full, its rows are merged in pairs.

use anyhow::Result;
use earspan_locate::{LATERAL_CELLS, cell_of_lateral};

use super::canvas::picture;
use super::heat::{Axis, Heat};
use super::labels::side;

const MAX_ROWS: usize = 600;

type Row = [f32; LATERAL_CELLS];

pub struct Image {
    step_seconds: f64,
    steps: usize,
    steps_per_row: usize,
    rows: Vec<Row>,
}

impl Image {
    pub fn new(step_seconds: f64) -> Self {
        Self { step_seconds, steps: 0, steps_per_row: 1, rows: Vec::new() }
    }

    pub fn push(&mut self, step: Row) {
        let sum = |a: &Row, b: &Row| std::array::from_fn(|cell| a[cell] + b[cell]);
        if self.steps == MAX_ROWS * self.steps_per_row {
            self.rows = self.rows.as_chunks().0.iter().map(|[a, b]| sum(a, b)).collect();
            self.steps_per_row *= 2;
        }
        match self.rows.get_mut(self.steps / self.steps_per_row) {
            Some(row) => *row = sum(row, &step),
            None => self.rows.push(step),
        }
        self.steps += 1;
    }

    /// A `contrast` above 1 leaves only the strongest traces, as the paper's remapping of grey levels does.
    pub fn plot(&self, name: &str, contrast: f32) -> Result<Vec<u8>> {
        let seconds = self.step_seconds * self.steps.max(1) as f64;
        let steps = (-2..6).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
        let step = steps.into_iter().find(|step| seconds / step <= 10.0).unwrap_or(seconds);
        let heat = Heat {
            x: Axis::new("Lateral angle", 90.0..-90.0, 15.0, side),
            y: Axis::new("Time (s)", seconds..0.0, step, |seconds| format!("{}", (seconds * 100.0).round() / 100.0)),
            scale: Axis::new("Evidence, against the strongest, after contrast", 0.0..1.0, 0.25, |it| format!("{it}")),
            grain: 1,
            marks: Vec::new(),
        };
        let highest = self.rows.as_flattened().iter().copied().fold(1e-9, f32::max);
        let value = |lateral: f64, seconds: f64| {
            let row = self.rows.get((seconds / self.step_seconds) as usize / self.steps_per_row);
            let here = row.map_or(0.0, |row| row[cell_of_lateral(lateral as f32).round() as usize]);
            f64::from((here / highest).powf(contrast))
        };
        picture(&format!("{name}: direction against time"), (1100, 730), |area| heat.draw(area, value))
    }
}
