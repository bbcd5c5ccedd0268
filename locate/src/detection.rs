//! Which sources a whole recording has: the prominent peaks of its votes, and tracks that were too brief to leave one.

use earspan_dsp::sources::SPREAD;

use crate::axis::Axis;
use crate::histogram::{Histogram, Peak};
use crate::history::{TrackHistory, TrackSummary};
use crate::source::Method;
use crate::uncertainty::VoteStatistics;

/// A peak is a source if it stands out by this share of the highest one. Reflections reach half of that, and the third
/// of three talkers in a room has 6 %.
const LEAST_PROMINENCE: f32 = 0.04;
/// It must also have this many votes, beyond so many times the median cell's, which is what chance gives. A street's
/// peaks reach three times the median.
const LEAST_VOTES: f32 = 1.5;
const CHANCE_MULTIPLE: f32 = 4.0;
/// A fan votes all the time, so a peak with this many votes that are not steady is measured against those alone.
const LEAST_TRANSIENT_VOTES: f32 = 8.0;
/// A track that was the strongest for this long is a source, however long the recording. An echo never is.
const LEADING_SECONDS: f32 = 0.4;
/// Within this many cells of a source, and twice the deviation of a track's votes, the track is that source's.
const REACH: f32 = 2.0 * SPREAD;

/// A source that was detected.
pub(crate) struct Detection {
    pub statistics: VoteStatistics,
    /// How many of them lie beyond chance.
    pub evidence: f32,
    /// How many cells from its mean position it was heard.
    pub reach: f32,
}

/// The best `count` sources if that is given, and else all that stand out. `steady` has the votes of steady sounds.
pub(crate) fn detect(
    history: &TrackHistory,
    steady: &Histogram,
    axis: Axis,
    method: Method,
    count: Option<usize>,
) -> Vec<Detection> {
    // The two-source method scatters all but steady tones widely, and its tracks then are no sources.
    let scatters = method == Method::TwoSource;
    let (all_votes, summaries) = (history.all_votes(), if scatters { Vec::new() } else { history.summaries() });
    let mut heights = all_votes.smoothed();
    heights.sort_by(f32::total_cmp);
    let (chance, highest) = (CHANCE_MULTIPLE * heights[heights.len() / 2], heights[heights.len() - 1]);
    let reach = |summary: &TrackSummary| REACH + 2.0 * summary.statistics.variance.sqrt();
    let of_peak = |peak: &Peak| {
        let own = summaries.iter().filter(|summary| axis.distance(summary.statistics.cell, peak.cell) < REACH);
        Detection {
            statistics: VoteStatistics::around(&all_votes, axis, peak.cell),
            evidence: peak.height.powi(2) / (peak.height + chance),
            reach: own.map(reach).fold(if scatters { f32::INFINITY } else { REACH + SPREAD }, f32::max),
        }
    };
    let steady = steady.smoothed();
    let unsteady = all_votes.smoothed().into_iter().zip(&steady).map(|(all, steady)| all - steady);
    let highest_transient = unsteady.fold(0.0, f32::max);
    let stands_out = |peak: &Peak| {
        let is_transient = peak.height - steady[axis.nearest(peak.cell)] > LEAST_TRANSIENT_VOTES.max(0.5 * peak.height);
        let reference = if is_transient { highest_transient } else { highest };
        peak.prominence > LEAST_PROMINENCE * reference && peak.height > LEAST_VOTES + chance
    };
    let (clear, faint): (Vec<Peak>, Vec<Peak>) = all_votes.peaks().into_iter().partition(stands_out);

    let mut found: Vec<Detection> = clear.iter().map(of_peak).collect();
    for summary in summaries.iter().filter(|summary| summary.leading_seconds > LEADING_SECONDS) {
        let statistics = summary.statistics;
        if found.iter().all(|it| axis.distance(it.statistics.cell, statistics.cell) > reach(summary).max(it.reach)) {
            found.push(Detection { statistics, evidence: statistics.votes, reach: reach(summary) });
        }
    }
    if let Some(count) = count {
        let brief_cells: Vec<f32> = found[clear.len()..].iter().map(|it| it.statistics.cell).collect();
        let is_new = |peak: &&Peak| brief_cells.iter().all(|&cell| axis.distance(cell, peak.cell) > REACH);
        found.extend(faint.iter().filter(is_new).take(count).map(of_peak));
        found.truncate(count);
    }
    found
}

/// The sources that a user has named by their azimuths. Each is at a peak of the votes, if one is near.
pub(crate) fn at_azimuths(history: &TrackHistory, axis: Axis, azimuths: &[f32]) -> Vec<Detection> {
    let all_votes = history.all_votes();
    let cells: Vec<f32> = azimuths.iter().map(|&azimuth| axis.cell_of(azimuth)).collect();
    let peaks = all_votes.peaks();
    let detection = |&cell: &f32| {
        let is_own = |peak: &&Peak| {
            let distance = axis.distance(peak.cell, cell);
            distance < REACH && cells.iter().all(|&other| axis.distance(peak.cell, other) >= distance)
        };
        let statistics =
            VoteStatistics::around(&all_votes, axis, peaks.iter().find(is_own).map_or(cell, |peak| peak.cell));
        Detection { statistics, evidence: statistics.votes, reach: REACH + SPREAD }
    };
    cells.iter().map(detection).collect()
}
