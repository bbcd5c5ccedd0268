//! Hands the votes to the tracker, and sums them over a whole recording so that a moving source is one peak.

use std::collections::BTreeMap;

use earspan_dsp::sources::{self, Clutter, SPREAD, Track, Tracker};

use crate::axis::Axis;
use crate::histogram::{Histogram, Vote};
use crate::uncertainty::VoteStatistics;

/// A track whose votes scatter by more than this many cells has moved.
const MOVING_CELLS: f32 = 3.0 * SPREAD;
/// A source counts as sounding through a pause this long.
pub const PAUSE_SECONDS: f32 = 1.5;

/// A track that became a source.
#[derive(Clone, Copy)]
pub(crate) struct TrackSummary {
    /// Its votes, around their mean position.
    pub statistics: VoteStatistics,
    /// For how long it was the strongest track, without its pauses.
    pub leading_seconds: f32,
}

/// The votes that one track was given, and where it was last.
struct TrackVotes {
    votes: Histogram,
    cell: f32,
    is_source: bool,
    leading_seconds: f32,
}

impl TrackVotes {
    fn summary(&self, axis: Axis) -> Option<TrackSummary> {
        // On a circle, positions are counted the short way from the track's own.
        let position = |cell: u16| f64::from(self.cell + axis.row().offset(self.cell, cell.into()));
        let moment = |power: i32| {
            self.votes.sums.iter().zip(0..).map(|(weight, cell)| weight * position(cell).powi(power)).sum::<f64>()
        };
        self.is_source.then(|| {
            let (votes, mean) = (moment(0), moment(1) / moment(0));
            let variance = (moment(2) / votes - mean * mean).max(0.0) as f32;
            let statistics = VoteStatistics { cell: axis.confine(mean as f32), votes: votes as f32, variance };
            TrackSummary { statistics, leading_seconds: self.leading_seconds }
        })
    }

    /// Adds its votes as if it had stood at their mean, less the votes themselves, if it has moved.
    fn gather(&self, axis: Axis, gathered: &mut Histogram) {
        if let Some(TrackSummary { statistics, .. }) =
            self.summary(axis).filter(|it| it.statistics.variance > MOVING_CELLS.powi(2))
        {
            gathered.sums.iter_mut().zip(&self.votes.sums).for_each(|(sum, weight)| *sum -= weight);
            gathered.add(Vote { cell: statistics.cell, weight: statistics.votes });
        }
    }
}

pub(crate) struct TrackHistory {
    axis: Axis,
    pub tracker: Tracker,
    /// By the track's id.
    open: BTreeMap<u64, TrackVotes>,
    /// All votes. Those of an ended track that moved are gathered at its mean position.
    votes: Histogram,
    /// Of the ended tracks with their mean in one cell, the one with the most votes.
    ended: BTreeMap<usize, TrackSummary>,
}

impl TrackHistory {
    pub fn new(axis: Axis) -> Self {
        let clutter = if axis == Axis::Pan { Clutter::Heavy } else { Clutter::Light };
        Self {
            axis,
            tracker: Tracker::new(axis.row(), clutter),
            open: BTreeMap::new(),
            votes: Histogram::new(axis),
            ended: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, vote: Vote, seconds: f64) {
        self.tracker.add(sources::Vote { cell: vote.cell, weight: vote.weight, seconds });
        self.votes.add(vote);
    }

    /// The sources that are sounding, or pause briefly.
    pub fn sounding(&self) -> impl Iterator<Item = &Track> {
        self.tracker.sources().filter(|track| track.paused_seconds < PAUSE_SECONDS)
    }

    /// All votes so far, with each moving source's gathered at its mean position.
    pub fn all_votes(&self) -> Histogram {
        let mut all_votes = self.votes.clone();
        self.open.values().for_each(|record| record.gather(self.axis, &mut all_votes));
        all_votes
    }

    /// Those of ended tracks and of present ones, with the most votes first.
    pub fn summaries(&self) -> Vec<TrackSummary> {
        let present = self.open.values().filter_map(|record| record.summary(self.axis));
        let mut summaries: Vec<TrackSummary> = self.ended.values().copied().chain(present).collect();
        summaries.sort_by(|a, b| b.statistics.votes.total_cmp(&a.statistics.votes));
        summaries
    }

    /// Takes in the votes of the interval that has just ended.
    pub fn update(&mut self, now_seconds: f64, interval_seconds: f32) {
        let Self { axis, tracker, open, votes, ended } = self;
        tracker.update(now_seconds, interval_seconds, |id, given| {
            let new = || TrackVotes { votes: Histogram::new(*axis), cell: 0.0, is_source: false, leading_seconds: 0.0 };
            let record = open.entry(id).or_insert_with(new);
            given.iter().for_each(|vote| record.votes.add(Vote { cell: vote.cell, weight: vote.weight }));
        });
        let strongest = tracker.tracks().iter().map(|track| track.strength).fold(0.0, f32::max);
        for track in tracker.tracks() {
            let absorbed = track.absorbed.and_then(|id| open.remove(&id));
            let Some(record) = open.get_mut(&track.id) else { continue };
            let sums = absorbed.iter().flat_map(|other| &other.votes.sums);
            record.votes.sums.iter_mut().zip(sums).for_each(|(sum, weight)| *sum += weight);
            let is_leading = track.paused_seconds == 0.0 && track.strength == strongest;
            record.leading_seconds +=
                f32::from(is_leading) * interval_seconds + absorbed.map_or(0.0, |other| other.leading_seconds);
            (record.cell, record.is_source) = (track.cell(), track.number.is_some());
        }
        let has_ended = |id: &u64, _: &mut TrackVotes| tracker.tracks().iter().all(|track| track.id != *id);
        for (_, record) in open.extract_if(.., has_ended) {
            record.gather(*axis, votes);
            let Some(summary) = record.summary(*axis) else { continue };
            let kept = ended.entry(axis.nearest(summary.statistics.cell)).or_insert(summary);
            if summary.statistics.votes > kept.statistics.votes {
                *kept = summary;
            }
        }
    }
}
