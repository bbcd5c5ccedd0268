//! Which sources a whole recording has: the peaks of its votes that stand out, and those who said too little for that.

use earspan_dsp::sources::SPREAD;

use crate::axis::Axis;
use crate::histogram::{Histogram, Peak};
use crate::journeys::{Journeys, Visit};
use crate::source::Method;
use crate::uncertainty::Support;

/// A peak is a source if it stands out by this share of the highest one. Reflections reach half of that, and the third
/// of three talkers in a room has 6 %.
const LEAST_PROMINENCE: f32 = 0.04;
/// It must also have this many votes, beyond so many times the median cell's, which is what chance gives. A street's
/// peaks reach three times the median.
const LEAST_VOTES: f32 = 1.5;
const CHANCE_MULTIPLE: f32 = 4.0;
/// A fan votes all the time, so a peak with this many votes that are not steady is measured against those alone.
const LEAST_FRESH_VOTES: f32 = 8.0;
/// A track that was the strongest for this long is a source, however long the recording. An echo never is.
const LEADING_SECONDS: f32 = 0.4;
/// Within this many cells of a source, and twice the deviation of a track's votes, the track is that source's.
const REACH: f32 = 2.0 * SPREAD;

/// One source's votes.
pub(crate) struct Finding {
    pub support: Support,
    /// How many of them lie beyond chance.
    pub evidence: f32,
    /// How many cells from its mean position it was heard.
    pub reach: f32,
}

/// The best `count` sources if that is given, and else all that stand out. `steady` has the votes of steady sounds.
pub(crate) fn findings(
    journeys: &Journeys,
    steady: &Histogram,
    axis: Axis,
    method: Method,
    count: Option<usize>,
) -> Vec<Finding> {
    // The two-source method scatters all but steady tones widely, and its tracks then stand for nobody.
    let scatters = method == Method::TwoSource;
    let (summary, visits) = (journeys.summary(), if scatters { Vec::new() } else { journeys.visits() });
    let mut heights = summary.smoothed();
    heights.sort_by(f32::total_cmp);
    let (chance, highest) = (CHANCE_MULTIPLE * heights[heights.len() / 2], heights[heights.len() - 1]);
    let reach = |visit: &Visit| REACH + 2.0 * visit.support.variance.sqrt();
    let of_peak = |peak: &Peak| {
        let own = visits.iter().filter(|visit| axis.distance(visit.support.cell, peak.cell) < REACH);
        Finding {
            support: Support::around(&summary, axis, peak.cell),
            evidence: peak.height.powi(2) / (peak.height + chance),
            reach: own.map(reach).fold(if scatters { f32::INFINITY } else { REACH + SPREAD }, f32::max),
        }
    };
    let steady = steady.smoothed();
    let unsteady = summary.smoothed().into_iter().zip(&steady).map(|(all, steady)| all - steady);
    let highest_fresh = unsteady.fold(0.0, f32::max);
    let stands_out = |peak: &Peak| {
        let is_fresh = peak.height - steady[axis.nearest(peak.cell)] > LEAST_FRESH_VOTES.max(0.5 * peak.height);
        let rival = if is_fresh { highest_fresh } else { highest };
        peak.prominence > LEAST_PROMINENCE * rival && peak.height > LEAST_VOTES + chance
    };
    let (clear, faint): (Vec<Peak>, Vec<Peak>) = summary.peaks().into_iter().partition(stands_out);

    let mut found: Vec<Finding> = clear.iter().map(of_peak).collect();
    for visit in visits.iter().filter(|visit| visit.leading_seconds > LEADING_SECONDS) {
        let support = visit.support;
        if found.iter().all(|it| axis.distance(it.support.cell, support.cell) > reach(visit).max(it.reach)) {
            found.push(Finding { support, evidence: support.votes, reach: reach(visit) });
        }
    }
    if let Some(count) = count {
        let visitors: Vec<f32> = found[clear.len()..].iter().map(|it| it.support.cell).collect();
        let is_new = |peak: &&Peak| visitors.iter().all(|&cell| axis.distance(cell, peak.cell) > REACH);
        found.extend(faint.iter().filter(is_new).take(count).map(of_peak));
        found.truncate(count);
    }
    found
}

/// The sources that a user has named by their azimuths. Each is at a peak of the votes, if one is near.
pub(crate) fn named(journeys: &Journeys, axis: Axis, azimuths: &[f32]) -> Vec<Finding> {
    let summary = journeys.summary();
    let cells: Vec<f32> = azimuths.iter().map(|&azimuth| axis.cell_of(azimuth)).collect();
    let peaks = summary.peaks();
    let finding = |&cell: &f32| {
        let is_own = |peak: &&Peak| {
            let distance = axis.distance(peak.cell, cell);
            distance < REACH && cells.iter().all(|&other| axis.distance(peak.cell, other) >= distance)
        };
        let support = Support::around(&summary, axis, peaks.iter().find(is_own).map_or(cell, |peak| peak.cell));
        Finding { support, evidence: support.votes, reach: REACH + SPREAD }
    };
    cells.iter().map(finding).collect()
}
