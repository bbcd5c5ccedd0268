//! Expand's filters over factor, sector and centre, and the interpolation between them.
//!
//! A filter is a plain delay plus a correction that lies below a few kilohertz, so an entry holds only the weights of a
//! few dozen fixed shapes. Interpolation is a convex sum, so a bound on the entries' gain holds between them too.

use crate::controls::{Control, Settings};
use crate::signal::filters::{Ear, Filters};
use crate::signal::simd::{Isa, add_scaled};
use crate::signal::weighted::add_weighted;
use crate::timing::Timing;

/// The most shapes that a bank may have.
pub const MAX_SHAPES: usize = 64;

/// The controls that a bank spans, from the slowest index of its entries to the fastest.
pub const BANK_AXES: [Control; 3] = [Control::Sector, Control::Centre, Control::Factor];

/// Expand's filters for every setting.
#[derive(Debug)]
pub struct Bank {
    /// The lengths that the filters were designed for.
    pub timing: Timing,
    /// The number of inputs.
    pub inputs: usize,
    /// The input that each ear hears where nothing is corrected.
    pub ear_inputs: [usize; 2],
    /// The rising values of [`BANK_AXES`] at which there are entries.
    pub axes: [Vec<f32>; 3],
    /// The shapes, each [`Timing::expand_taps`] long.
    pub shapes: Vec<f32>,
    /// The shapes' weights, by entry, input and ear.
    pub weights: Vec<f32>,
}

impl Bank {
    /// Room for [`Self::interpolate`].
    pub fn silent_filters(&self) -> Filters {
        Filters::silent(self.inputs, self.timing.expand_taps())
    }

    /// Whether two settings have other filters.
    #[inline]
    pub fn differs(first: &Settings, second: &Settings) -> bool {
        BANK_AXES.into_iter().chain([Control::Expand]).any(|control| first.get(control) != second.get(control))
    }

    /// Writes the filters for these settings. Beyond the bank's ends they stay as at the end. Expand's switch scales the
    /// whole correction.
    pub fn interpolate(&self, isa: Isa, settings: &Settings, filters: &mut Filters) {
        let length = self.timing.expand_taps();
        let shapes = self.shapes.len() / length;
        let mut corners = [(0, settings.get(Control::Expand)); 8];
        for (axis, (nodes, control)) in self.axes.iter().zip(BANK_AXES).enumerate() {
            let sides = neighbours(nodes, settings.get(control));
            for (corner, (entry, share)) in corners.iter_mut().enumerate() {
                let (node, part) = sides[corner >> axis & 1];
                (*entry, *share) = (*entry * nodes.len() + node, *share * part);
            }
        }
        for input in 0..self.inputs {
            for ear in Ear::BOTH {
                let weights = &mut [0.0; MAX_SHAPES][..shapes];
                for (entry, share) in corners {
                    let filter = (entry * self.inputs + input) * 2 + ear as usize;
                    add_scaled(weights, share, &self.weights[filter * shapes..]);
                }
                let taps = filters.taps_mut(input, ear);
                taps.fill(0.0);
                taps[self.timing.latency] = f32::from(self.ear_inputs[ear as usize] == input);
                add_weighted(isa, taps, weights, &self.shapes, length);
            }
        }
    }
}

/// The nodes on either side of a value, each with its share of a straight interpolation.
pub fn neighbours(nodes: &[f32], value: f32) -> [(usize, f32); 2] {
    let above = nodes.partition_point(|&node| node <= value);
    let (below, above) = (above.saturating_sub(1), above.min(nodes.len() - 1));
    let share = if above > below { (value - nodes[below]) / (nodes[above] - nodes[below]) } else { 0.0 };
    [(below, 1.0 - share), (above, share)]
}
