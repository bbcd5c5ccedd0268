//! Steering's tables: what a source from each direction looks like, and how it should sound from another.

mod covariances;
mod responses;

use earspan_dsp::signal::LANES;
use earspan_dsp::tables::{Grid, SteeringTables, direction_degrees};
use earspan_dsp::timing::Timing;
use earspan_dsp::{FocusMethod, Settings};

use self::covariances::{Covariances, clarity};
use self::responses::{plain, smoothed, tabulate};
use crate::expand::{Goal, correction_share};

pub(crate) fn design_steering(goal: &Goal, method: FocusMethod, timing: Timing) -> SteeringTables {
    let grid = Grid::new(timing);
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
    SteeringTables {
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
