//! Shares each interval's votes among the tracks, and decides which tracks are sources and which are forgotten.

use super::cells::{Row, SPREAD};
use super::track::{COASTING_SECONDS, Cluster, LOST_SECONDS, SAME_PLACE, Track};

/// The most tracks at one time, and the most votes in one interval.
const TRACKS: usize = 32;
const VOTES: usize = 1024;
/// Votes this close to their mean are one cluster.
const CLUSTER_REACH: f32 = 2.0 * SPREAD;
/// A source has the first claim on a cluster, unless a track that is none yet lies nearer by this much.
const CLAIM: f32 = 2.5 * SPREAD;
/// Within this of each other, a walker's votes cannot be told from another source's.
const PASSING: f32 = 3.0 * SPREAD;
/// A source is heard again at this share of the activity that a new one needs.
const FAMILIAR_SHARE: f32 = 0.55;
/// A track is a source once it has been heard for this long. Shorter makes sources of echoes and passing cars.
const PROVEN_SECONDS: f32 = 0.2;
/// Where two talkers share bins, a phantom comes and goes beside them. So this close to a source, it takes longer.
const CROWDED: f32 = 16.0;
const CROWDED_PROVEN_SECONDS: f32 = 0.8;
/// A track that has been heard for between these times may turn out to continue another.
const NEWCOMER_SECONDS: std::ops::Range<f32> = 0.1..2.0;
/// How long a track that is no source yet may pause.
const UNPROVEN_MEMORY_SECONDS: f32 = 0.5;
/// A seat is kept for this many times as long as it was heard, up to ten minutes.
const SEATS_MEMORY: f32 = 150.0;
const LONGEST_MEMORY_SECONDS: f32 = 600.0;

/// Evidence of a source. A frame of 4 ms that holds one source alone gives a weight of 1.
#[derive(Clone, Copy, Debug)]
pub struct Vote {
    /// Where it is.
    pub cell: f32,
    /// How much it counts.
    pub weight: f32,
    /// When it was heard.
    pub seconds: f64,
}

/// How many votes go astray.
#[derive(Clone, Copy, PartialEq)]
pub enum Clutter {
    /// Few, as with delays.
    Light,
    /// In a mix, bins that two sources share give a trickle of votes between them.
    Heavy,
}

impl Clutter {
    /// A cluster of fewer votes is ignored.
    fn least_cluster(self) -> f32 {
        if self == Self::Heavy { 0.7 } else { 1e-6 }
    }

    /// The activity at which a track is clearly heard. Lower lets an ambience in; higher misses a quiet talker.
    fn clear_activity(self, track: &Track) -> f32 {
        (if self == Self::Heavy { 6.0 } else { 3.0 }) * if track.number.is_some() { FAMILIAR_SHARE } else { 1.0 }
    }
}

/// The tracks of one recording. Only [`Tracker::new`] allocates.
pub struct Tracker {
    row: Row,
    clutter: Clutter,
    /// Oldest first.
    tracks: Vec<Track>,
    /// The votes since the last update, and those of the cluster in hand.
    pending: Vec<Vote>,
    clustered: Vec<Vote>,
    made: u64,
    numbered: usize,
    /// The id of a source that is never forgotten.
    pub(crate) held: Option<u64>,
}

impl Tracker {
    /// One that has heard nothing.
    pub fn new(row: Row, clutter: Clutter) -> Self {
        Self {
            row,
            clutter,
            tracks: Vec::with_capacity(TRACKS),
            pending: Vec::with_capacity(VOTES),
            clustered: Vec::with_capacity(VOTES),
            made: 0,
            numbered: 0,
            held: None,
        }
    }

    /// Forgets everything. No id is given again.
    pub fn reset(&mut self) {
        self.tracks.clear();
        self.pending.clear();
        (self.numbered, self.held) = (0, None);
    }

    /// Takes the tracks of another on the same row.
    pub(crate) fn inherit(&mut self, older: &Self) {
        self.reset();
        self.tracks.extend_from_slice(&older.tracks);
        (self.made, self.numbered, self.held) = (older.made, older.numbered, older.held);
    }

    /// The lateral angle of a position, in degrees.
    pub fn lateral(&self, cell: f32) -> f32 {
        (self.row.lateral)(cell)
    }

    /// Keeps a vote for the next update.
    pub fn add(&mut self, vote: Vote) {
        if vote.weight > 1e-6 && self.pending.len() < VOTES {
            self.pending.push(vote);
        }
    }

    /// Every track, also those that are no source yet.
    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// The sources, sounding or not, oldest first.
    pub fn sources(&self) -> impl Iterator<Item = &Track> + Clone {
        self.tracks.iter().filter(|track| track.number.is_some())
    }

    /// Takes in the votes of an interval of about 30 ms, and tells which of them the track of each id was given.
    pub fn update(&mut self, now_seconds: f64, interval_seconds: f32, mut given: impl FnMut(u64, &[Vote])) {
        self.tracks.iter_mut().for_each(|track| track.predict(self.row, interval_seconds));
        while let Some(cluster) = self.take_cluster() {
            if cluster.weight > self.clutter.least_cluster() {
                given(self.assign(cluster, now_seconds), &self.clustered);
            }
        }
        for index in (0..self.tracks.len()).rev() {
            let track = &mut self.tracks[index];
            if track.activity > self.clutter.clear_activity(track) {
                track.hear(self.row, interval_seconds, now_seconds);
                self.identify(index);
            }
        }
        for index in (0..self.tracks.len()).rev() {
            self.forget_if_gone(index);
        }
    }

    /// The votes around the heaviest.
    fn take_cluster(&mut self) -> Option<Cluster> {
        let (row, heaviest) = (self.row, *self.pending.iter().max_by(|a, b| a.weight.total_cmp(&b.weight))?);
        let summed = |votes: &[Vote]| {
            let (mut weight, mut offset, mut square, mut later) = (0.0, 0.0, 0.0, 0.0);
            for vote in votes {
                let apart = row.offset(heaviest.cell, vote.cell);
                weight += vote.weight;
                offset += vote.weight * apart;
                square += vote.weight * apart * apart;
                later += vote.weight * (vote.seconds - heaviest.seconds) as f32;
            }
            Cluster {
                cell: row.confine(heaviest.cell + offset / weight),
                weight,
                seconds: heaviest.seconds + f64::from(later / weight),
                variance: (square / weight - (offset / weight).powi(2)).max(0.0),
            }
        };
        self.clustered.clear();
        self.clustered.extend(self.pending.extract_if(.., |it| row.distance(heaviest.cell, it.cell) < CLUSTER_REACH));
        let middle = summed(&self.clustered).cell;
        self.clustered.extend(self.pending.extract_if(.., |it| row.distance(middle, it.cell) < CLUSTER_REACH));
        Some(summed(&self.clustered))
    }

    /// Gives a cluster to the nearest track or to a new one, whose id it returns.
    fn assign(&mut self, cluster: Cluster, now_seconds: f64) -> u64 {
        let row = self.row;
        let near = self.tracks.iter().enumerate().filter(|(_, track)| track.reaches(row, cluster.cell));
        let cost = |it: &Track| row.distance(it.cell(), cluster.cell) + CLAIM * f32::from(it.number.is_none());
        let nearest = near.clone().min_by(|a, b| cost(a.1).total_cmp(&cost(b.1)));
        let passing = nearest.and_then(|(index, own)| {
            let is_passing = |other: &Track| {
                (own.is_walking || other.is_walking) && row.distance(own.cell(), other.cell()) < PASSING
            };
            let (other, _) = near.clone().find(|(at, it)| *at != index && it.number.is_some() && is_passing(it))?;
            Some(if own.is_walking { [index, other] } else { [other, index] })
        });
        let is_sounding = |index: usize| self.tracks[index].paused_seconds < COASTING_SECONDS;
        let owner = match (passing, nearest) {
            // Both keep their course, which carries them past each other.
            (Some(both @ [walker, other]), _) if is_sounding(walker) && is_sounding(other) => {
                for index in both {
                    self.count(index, cluster);
                    self.tracks[index].coast();
                }
                return self.tracks[other].id;
            }
            (Some([walker, other]), _) => {
                if is_sounding(walker) {
                    walker
                } else {
                    other
                }
            }
            (None, Some((index, _))) => index,
            (None, None) => self.start(cluster),
        };
        self.count(owner, cluster);
        self.tracks[owner].correct(row, cluster, now_seconds);
        self.tracks[owner].id
    }

    fn count(&mut self, index: usize, cluster: Cluster) {
        let track = &mut self.tracks[index];
        track.count(cluster);
        if track.activity > self.clutter.clear_activity(track) {
            track.seconds = track.seconds.max(cluster.seconds);
        }
    }

    /// Starts a track, if need be in place of the one that has been heard least.
    fn start(&mut self, cluster: Cluster) -> usize {
        if self.tracks.len() == TRACKS {
            let worth = |it: &Track| if Some(it.id) == self.held { f32::MAX } else { it.heard_seconds + it.activity };
            let least = (0..TRACKS).min_by(|&a, &b| worth(&self.tracks[a]).total_cmp(&worth(&self.tracks[b])));
            self.tracks.remove(least.unwrap_or(0));
        }
        self.made += 1;
        self.tracks.push(Track::new(self.made, cluster));
        self.tracks.len() - 1
    }

    /// Asks of a track that is being heard whether it continues an older source, or has proven to be a new one.
    fn identify(&mut self, index: usize) {
        let (row, new) = (self.row, self.tracks[index]);
        let distance = |other: &Track| row.distance(other.cell(), new.cell());
        if NEWCOMER_SECONDS.contains(&new.heard_seconds) && Some(new.id) != self.held {
            let older = self.tracks.iter_mut().filter(|old| old.number.is_some() && old.is_continued_by(row, &new));
            if let Some(old) = older.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                old.absorb(row, &new);
                self.tracks.remove(index);
                return;
            }
        }
        let is_crowded = self.sources().any(|other| distance(other) < CROWDED);
        if new.number.is_none() && new.heard_seconds > if is_crowded { CROWDED_PROVEN_SECONDS } else { PROVEN_SECONDS }
        {
            self.numbered += 1;
            self.tracks[index].number = Some(self.numbered);
        }
    }

    fn forget_if_gone(&mut self, index: usize) {
        let (row, track) = (self.row, self.tracks[index]);
        let is_flanked = |side: f32| {
            let is_beside = |other: &&Track| (0.0..CROWDED).contains(&(side * row.offset(track.cell(), other.cell())));
            self.sources().filter(is_beside).any(|other| other.heard_seconds > 2.0 * track.heard_seconds)
        };
        // A source between two near ones that have been heard for much longer is their phantom.
        let memory = match track.number {
            Some(_) if track.is_walking => LOST_SECONDS + 1.0,
            Some(_) if !(is_flanked(1.0) && is_flanked(-1.0)) => {
                (SEATS_MEMORY * track.heard_seconds).min(LONGEST_MEMORY_SECONDS)
            }
            _ => UNPROVEN_MEMORY_SECONDS,
        };
        let takes_its_place = |other: &Track| {
            let is_same = !other.is_walking && row.distance(other.cell(), track.cell()) < SAME_PLACE;
            is_same && (other.heard_seconds, track.id) > (track.heard_seconds, other.id)
        };
        let is_replaced = !track.is_walking && self.sources().any(takes_its_place);
        if is_replaced || (self.held != Some(track.id) && track.paused_seconds > memory && track.activity < 1.0) {
            self.tracks.remove(index);
        }
    }
}
