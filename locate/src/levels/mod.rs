//! How loud each source is, whatever the method that found it.
//!
//! The sound is taken some seconds at a time. In each bin, what is always there is the floor: room tone, rumble, fans.
//! What rises above the floor goes to the directions that were voted for just then, and so a talker gets its own
//! reverberation. The floors are kept, and at the end only their directional part goes to the steady sources.

mod blocks;
mod floors;
mod patterns;
mod segment;

use std::sync::Arc;

use earspan_design::recording::Receivers;
use earspan_dsp::signal::{Isa, Spectra, hann};

pub(super) use self::blocks::LevelFrame;
use self::floors::Floors;
use self::patterns::Patterns;
use self::segment::{Segment, Sums};
use crate::axis::Axis;
use crate::detection::Detection;
use crate::histogram::{Histogram, Vote};

/// A spectrum spans so many of the locator's hops, and one is taken every so many. At a third, the squares of Hann
/// windows add up to a constant, so a click counts the same wherever it falls.
pub(super) const WINDOW_HOPS: usize = 12;
pub(super) const FRAME_HOPS: usize = 4;
/// The frames of a segment: 4 s. In less, talkers in a room leave no floor bare; in more, the floor may change.
const SEGMENT_FRAMES: usize = 250;
/// How long a fault of a microphone may take to show: half a second.
const SUSPECT_FRAMES: usize = 32;
/// A source shares in the floor if this many of its votes came from it, and this share of them.
const LEAST_STEADY_VOTES: f64 = 1.0;
const LEAST_STEADY_SHARE: f64 = 0.25;
/// A shorter sound is a burst, even if it fills the recording.
const LEAST_STEADY_SECONDS: f64 = 1.5;

/// One source's level.
pub(super) struct Level {
    /// Its mean power over the channels, times seconds.
    pub energy: f64,
    pub heard_seconds: f64,
    pub is_steady: bool,
}

/// Takes the spectra for [`Levels`]. It remembers nothing.
pub(super) struct Meter {
    spectra: Spectra,
    patterns: Arc<Patterns>,
}

impl Meter {
    /// Takes each channel's last [`WINDOW_HOPS`].
    pub fn hear(&mut self, frame: &[&[f32]]) -> LevelFrame {
        Isa::best().vectorise(
            #[inline(always)]
            || {
                self.spectra.analyse(|channel| [frame[channel], &[]]);
                LevelFrame::new(&self.patterns, &self.spectra)
            },
        )
    }
}

pub(super) struct Levels {
    frame_seconds: f32,
    channels: usize,
    size: usize,
    patterns: Arc<Patterns>,
    segment: Segment,
    sums: Sums,
    floors: Floors,
    /// What was heard with more microphones than now.
    earlier: Option<Box<Self>>,
}

impl Levels {
    pub fn new(receivers: Receivers, axis: Axis, rate_hz: u32, hop: usize) -> Self {
        let (size, channels) = (WINDOW_HOPS * hop, receivers.count());
        let patterns = Patterns::new(receivers, axis, rate_hz, size);
        Self {
            frame_seconds: (FRAME_HOPS * hop) as f32 / rate_hz as f32,
            channels,
            size,
            patterns: Arc::new(patterns),
            segment: Segment::default(),
            sums: Sums::new(axis),
            floors: Floors::default(),
            earlier: None,
        }
    }

    pub fn meter(&self) -> Meter {
        let spectra = Spectra::new(self.channels, self.size, self.patterns.bins.end, hann);
        Meter { spectra, patterns: self.patterns.clone() }
    }

    /// Goes on from what was heard until a microphone failed.
    pub fn continue_from(&mut self, mut earlier: Self) {
        earlier.segment.drop_last(SUSPECT_FRAMES);
        self.earlier = Some(Box::new(earlier));
    }

    /// Moves its state out, so that another thread can update it.
    pub fn take(&mut self) -> Self {
        let empty = Self {
            patterns: self.patterns.clone(),
            segment: Segment::default(),
            sums: Sums::new(self.patterns.axis),
            floors: Floors::default(),
            earlier: None,
            ..*self
        };
        std::mem::replace(self, empty)
    }

    /// Takes a hop's votes, and the frame that ends with it if there is one.
    pub fn hear(&mut self, votes: &[Vote], frame: Option<LevelFrame>) {
        votes.iter().for_each(|&vote| self.segment.add(vote));
        let Some(frame) = frame else { return };
        self.segment.hear(frame);
        // The next segment has begun, so that the last one of a take is never too short to have a floor.
        if self.segment.frames() == SEGMENT_FRAMES + SEGMENT_FRAMES / 2 {
            self.floors.add(self.segment.share(SEGMENT_FRAMES, &self.patterns, self.frame_seconds, &mut self.sums));
            self.segment.drop_first(SEGMENT_FRAMES);
        }
    }

    /// All that has been heard, with the open segment shared out too.
    pub fn totals(&self) -> Totals<'_> {
        let (mut sums, mut floors) = (self.sums.clone(), self.floors.clone());
        if self.segment.frames() > 0 {
            floors.add(self.segment.share(self.segment.frames(), &self.patterns, self.frame_seconds, &mut sums));
        }
        let earlier = self.earlier.as_ref().map(|earlier| Box::new(earlier.totals()));
        Totals { patterns: &self.patterns, sums, floors, earlier }
    }
}

/// The energies, votes and floors of all that has been heard.
pub(super) struct Totals<'a> {
    patterns: &'a Patterns,
    sums: Sums,
    floors: Floors,
    earlier: Option<Box<Self>>,
}

impl Totals<'_> {
    /// The votes that steady sounds gave.
    pub fn steady_votes(&self) -> Histogram {
        let mut votes = self.sums.steady_votes.clone();
        let earlier = self.earlier.iter().flat_map(|earlier| earlier.steady_votes().sums);
        votes.sums.iter_mut().zip(earlier).for_each(|(sum, earlier)| *sum += earlier);
        votes
    }

    /// The level of each of these sources. What lies beyond their reach counts for none.
    pub fn levels(&self, sources: &[Detection]) -> Vec<Level> {
        let Self { patterns, sums, floors, .. } = self;
        let owner = |cell: usize| {
            let distance = |index: usize| patterns.axis.distance(cell as f32, sources[index].statistics.cell);
            let near = (0..sources.len()).filter(|&index| distance(index) < sources[index].reach);
            near.min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
        };
        let owners: Vec<Option<usize>> = (0..patterns.axis.cells()).map(owner).collect();
        let own = |index: usize, histogram: &Histogram| -> f64 {
            histogram.sums.iter().zip(&owners).filter(|(_, owner)| **owner == Some(index)).map(|(sum, _)| sum).sum()
        };
        let level = |index: usize| Level {
            energy: own(index, &sums.energy),
            heard_seconds: own(index, &sums.seconds),
            is_steady: false,
        };
        let mut levels: Vec<Level> = (0..sources.len()).map(level).collect();

        let is_in_floor = |&index: &usize| {
            own(index, &sums.steady_votes) > LEAST_STEADY_VOTES.max(LEAST_STEADY_SHARE * own(index, &sums.votes))
        };
        let steady: Vec<usize> = (0..sources.len()).filter(is_in_floor).collect();
        let cells: Vec<f32> = steady.iter().map(|&index| sources[index].statistics.cell).collect();
        for (index, floor) in steady.into_iter().zip(floors.share(patterns, &cells)) {
            let level = &mut levels[index];
            if floor.energy > level.energy {
                level.heard_seconds += floor.heard_seconds;
                level.is_steady = floor.heard_seconds > LEAST_STEADY_SECONDS;
            }
            level.energy += floor.energy;
        }
        for (level, earlier) in levels.iter_mut().zip(self.earlier.iter().flat_map(|earlier| earlier.levels(sources))) {
            level.is_steady = if earlier.energy > level.energy { earlier.is_steady } else { level.is_steady };
            level.energy += earlier.energy;
            level.heard_seconds += earlier.heard_seconds;
        }
        levels
    }
}
