//! Hands the votes to the tracker, and sums them over a whole recording so that a source that travelled is one peak.

use std::collections::BTreeMap;

use earspan_dsp::internal::tracking::{self, Clutter, SPREAD, Track, Tracker};

use super::axis::Axis;
use super::histogram::{Histogram, Vote};

/// A track whose votes scatter by more than this many cells has travelled.
const TRAVELLED: f32 = 3.0 * SPREAD;
/// A source counts as sounding through a pause this long.
pub const PAUSE_SECONDS: f32 = 1.5;

/// The votes that one track was given, and where it was last.
struct Journey {
    votes: Histogram,
    cell: f32,
    is_source: bool,
}

impl Journey {
    /// Adds its votes as if it had stood at their mean, less the votes themselves, if it has travelled.
    fn gather(&self, axis: Axis, gathered: &mut Histogram) {
        if !self.is_source {
            return;
        }
        // On a circle, positions are counted the short way from the track's own.
        let position = |cell: u16| f64::from(self.cell + axis.row().offset(self.cell, cell.into()));
        let moment = |power: i32| {
            self.votes.sums.iter().zip(0..).map(|(weight, cell)| weight * position(cell).powi(power)).sum::<f64>()
        };
        let mean = moment(1) / moment(0);
        if moment(2) / moment(0) - mean * mean > f64::from(TRAVELLED).powi(2) {
            gathered.sums.iter_mut().zip(&self.votes.sums).for_each(|(sum, weight)| *sum -= weight);
            gathered.add(Vote { cell: axis.confine(mean as f32), weight: moment(0) as f32 });
        }
    }
}

pub(super) struct Journeys {
    axis: Axis,
    pub tracker: Tracker,
    /// By the track's id.
    open: BTreeMap<u64, Journey>,
    /// All votes, with those of ended tracks that travelled gathered.
    votes: Histogram,
}

impl Journeys {
    pub fn new(axis: Axis) -> Self {
        let clutter = if axis == Axis::Pan { Clutter::Heavy } else { Clutter::Light };
        Self { axis, tracker: Tracker::new(axis.row(), clutter), open: BTreeMap::new(), votes: Histogram::new(axis) }
    }

    pub fn add(&mut self, vote: Vote, seconds: f64) {
        self.tracker.add(tracking::Vote { cell: vote.cell, weight: vote.weight, seconds });
        self.votes.add(vote);
    }

    /// The sources that are sounding, or pause briefly.
    pub fn sounding(&self) -> impl Iterator<Item = &Track> {
        self.tracker.sources().filter(|track| track.paused_seconds < PAUSE_SECONDS)
    }

    /// All votes so far, with each moving source's gathered at its mean position.
    pub fn summary(&self) -> Histogram {
        let mut summary = self.votes.clone();
        self.open.values().for_each(|journey| journey.gather(self.axis, &mut summary));
        summary
    }

    /// Takes in the votes of the interval that has just ended.
    pub fn update(&mut self, now_seconds: f64, interval_seconds: f32) {
        let Self { axis, tracker, open, votes } = self;
        tracker.update(now_seconds, interval_seconds, |id, given| {
            let new = || Journey { votes: Histogram::new(*axis), cell: 0.0, is_source: false };
            let journey = open.entry(id).or_insert_with(new);
            given.iter().for_each(|vote| journey.votes.add(Vote { cell: vote.cell, weight: vote.weight }));
        });
        for track in tracker.tracks() {
            let absorbed = track.absorbed.and_then(|id| open.remove(&id));
            let Some(journey) = open.get_mut(&track.id) else { continue };
            let sums = absorbed.iter().flat_map(|other| &other.votes.sums);
            journey.votes.sums.iter_mut().zip(sums).for_each(|(sum, weight)| *sum += weight);
            (journey.cell, journey.is_source) = (track.cell(), track.number.is_some());
        }
        let has_ended = |id: &u64, _: &mut Journey| tracker.tracks().iter().all(|track| track.id != *id);
        open.extract_if(.., has_ended).for_each(|(_, journey)| journey.gather(*axis, votes));
    }
}
