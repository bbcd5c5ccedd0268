//! The responses that sources are turned by.

use std::f64::consts::TAU;

use earspan_dsp::signal::{LANES, Real};
use earspan_dsp::tables::{DIRECTIONS, Grid, Polar, Responses, direction_degrees};
use rustfft::num_complex::Complex64;

use crate::recording::receivers::{Arrival, Receivers};
use crate::signal::phase::wrap;

/// Above this, a source is carried by a plain delay: a head's finer phase would not carry over to another head.
const PHASE_TOP_HZ: f32 = 1_200.0;
/// Levels are smoothed over this share of the frequency on either side, which fills a pinna's notches.
const SMOOTHING: f32 = 0.1;
/// A source that is 12 dB weaker in one channel than in the other gets half of that channel's change from the other.
/// With less, a hard-panned source's empty channel would be raised, with all else that is in it.
const CROSSFEED: f32 = 0.06;

/// The sine of a position among the directions.
pub(super) fn sine(position: f32) -> f32 {
    direction_degrees(position).to_radians().sin()
}

/// Every response, by direction, receiver and bin.
pub(super) type Table = Vec<Vec<Vec<Complex64>>>;

pub(super) fn tabulate(receivers: &Receivers, grid: Grid) -> Table {
    let frequencies = || (0..grid.blocks * LANES).map(|bin| f64::from(grid.hertz(0, bin)));
    let row = |direction: usize, receiver| {
        frequencies().map(|hertz| receivers.response(receiver, hertz, sine(direction as f32))).collect()
    };
    (0..DIRECTIONS).map(|direction| (0..receivers.count()).map(|receiver| row(direction, receiver)).collect()).collect()
}

/// The responses of receivers that are no ears, which are a gain and a delay.
pub(super) fn plain(receivers: &Receivers, grid: Grid) -> Option<Responses> {
    let count = receivers.count();
    let mut values = vec![[Polar::default(); DIRECTIONS]; grid.blocks * count];
    for (receiver, direction) in (0..count).flat_map(|receiver| (0..DIRECTIONS).map(move |it| (receiver, it))) {
        let Arrival { gain, lead_seconds } = receivers.arrival(receiver, sine(direction as f32))?;
        for block in 0..grid.blocks {
            let phase = |lane: usize| (TAU * f64::from(grid.hertz(block, lane)) * lead_seconds) as f32;
            values[block * count + receiver][direction] =
                Polar { amplitude: Real([gain as f32; LANES]), phase: Real(std::array::from_fn(phase)) };
        }
    }
    Some(Responses { receivers: count, crossfeed: if receivers.is_directional() { CROSSFEED } else { 0.0 }, values })
}

/// A head's responses, without the detail that another head would not share.
pub(super) fn smoothed(table: &[Vec<Vec<Complex64>>], grid: Grid) -> Responses {
    let receivers = table[0].len();
    let mut values = vec![[Polar::default(); DIRECTIONS]; grid.blocks * receivers];
    for (direction, rows) in table.iter().enumerate() {
        for (receiver, row) in rows.iter().enumerate() {
            let mut sums = vec![0.0];
            row.iter().for_each(|response| sums.push(sums[sums.len() - 1] + response.norm_sqr()));
            let mut phase = 0.0;
            for (bin, response) in row.iter().enumerate() {
                let reach = (SMOOTHING * bin as f32) as usize;
                let (low, high) = (bin - reach, row.len().min(bin + reach + 1));
                phase += if grid.hertz(0, bin) < PHASE_TOP_HZ {
                    wrap(response.arg() - phase)
                } else {
                    phase / (bin - 1) as f64
                };
                let Polar { amplitude: amplitudes, phase: phases } =
                    &mut values[bin / LANES * receivers + receiver][direction];
                amplitudes.0[bin % LANES] = ((sums[high] - sums[low]) / (high - low) as f64).sqrt().max(1e-3) as f32;
                phases.0[bin % LANES] = phase as f32;
            }
        }
    }
    Responses { receivers, crossfeed: 0.0, values }
}
