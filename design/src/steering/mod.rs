//! Steering's tables: what a source from each direction looks like, and how it should sound from another.

mod covariances;
mod responses;

use std::sync::Arc;

use earspan_dsp::signal::LANES;
use earspan_dsp::tables::{Grid, NetworkTables, SteeringTables, direction_degrees};
use earspan_dsp::timing::Timing;
use earspan_dsp::{FocusMethod, Settings};

use self::covariances::{Covariances, clarity};
use self::responses::{plain, smoothed, tabulate};
use crate::expand::{Goal, correction_share};

pub(crate) fn design_steering(goal: &Goal, method: FocusMethod, timing: Timing, is_studio: bool) -> SteeringTables {
    let grid = if is_studio { Grid::studio(timing) } else { Grid::live(timing) };
    let (input, output) = (goal.recording.input(), goal.recording.output());
    let arriving = tabulate(&input, grid);
    let Covariances { precisions, diffuse, diffuse_precisions, distance_scales } =
        Covariances::new(&input, &arriving, grid);
    let is_broadband = goal.is_broadband();
    let fixed_share = |block: usize| {
        let hertz = grid.hertz(block, LANES / 2).into();
        if is_broadband { 1.0 } else { correction_share(hertz, goal.band_hz.into()) as f32 }
    };
    let warp = goal.warp(&Settings::default());
    let curve = || std::array::from_fn(|direction| warp.apply_degrees(direction_degrees(direction as f32)));
    // At a low rate the network's highest bins are silent, and any response serves for them.
    let pair = goal.recording.microphones.ear_inputs();
    let network = || {
        NetworkTables::new(|bin, direction| pair.map(|it| arriving[direction][it][bin.min(grid.blocks * LANES - 1)]))
    };
    SteeringTables {
        network: is_studio.then(network).map(Arc::new),
        grid,
        method,
        precisions,
        diffuse,
        diffuse_precisions,
        distance_scales,
        clarity: clarity(&input, grid),
        arriving: plain(&input, grid).unwrap_or_else(|| smoothed(&arriving, grid)),
        wanted: plain(&output, grid).unwrap_or_else(|| smoothed(&tabulate(&output, grid), grid)),
        is_heard_as_recorded: goal.recording.is_heard_as_recorded(),
        fixed_shares: (0..grid.blocks).map(fixed_share).collect(),
        curve: goal.curve.is_some().then(curve),
    }
}
