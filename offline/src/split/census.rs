//! Who is in a take. Locate parts close neighbours and knows whole circles. The network hears voices in noise, knows
//! a crowd from a source, and keeps hold of a talker while the head turns. So Locate proposes, and the network corrects.

use std::collections::BTreeMap;

use earspan_dsp::sources::{SLOTS, SPREAD, SourceTable, cell_of_lateral, lateral_of_cell, nearest_seat};
use earspan_dsp::split::Glance;
use earspan_dsp::tables::{DIRECTIONS, direction_degrees};
use earspan_locate::{Locator, Source};

use super::Sources;

/// Levels are taken over so many short frames: about 100 ms.
const STEP_FRAMES: usize = 10;
/// Loudness is taken over so many of those steps, as in BS.1770.
const BLOCK_STEPS: usize = 4;
/// A trail is a voice's if this share of it is one. A fan has 0.1, and a talker 5 dB under a crowd 0.45.
const VOICE_SHARE: f32 = 0.33;
/// A source that Locate has missed counts if it is a voice and heard for so long, or is heard for this share of the take.
const VOICE_SECONDS: f32 = 0.6;
const LASTING_SHARE: f32 = 0.33;
/// A trail whose positions scatter by more than the first of these, in cells, has moved. Beyond the second, it has walked.
const MOVING_CELLS: f32 = 2.5;
const WALKING_CELLS: f32 = 9.0;
/// Two trails are two sources if more than this share of the shorter was heard beside the other.
const TOGETHER_SHARE: f32 = 0.15;
/// A source is heard in a step where it has this share of the loudness. The middle of a crowd never has over 0.07.
const LEAST_SHARE: f32 = 0.25;
/// A source has what lies within so many cells.
const REACH: f32 = 3.0 * SPREAD;

/// Where one source was whenever it was heard.
#[derive(Clone, Default)]
struct Trail {
    /// The short frame and the cell, in order of time.
    points: Vec<(u32, f32)>,
    /// The sum of their shares of a voice.
    voice: f32,
}

/// The mean and the standard deviation of a trail's cells.
#[derive(Clone, Copy)]
struct Extent {
    cell: f32,
    deviation: f32,
}

impl Trail {
    fn extent(&self) -> Extent {
        let mean = |power: i32| {
            self.points.iter().map(|it| f64::from(it.1).powi(power)).sum::<f64>() / self.points.len() as f64
        };
        Extent { cell: mean(1) as f32, deviation: (mean(2) - mean(1).powi(2)).max(0.0).sqrt() as f32 }
    }

    fn is_voice(&self) -> bool {
        self.voice > VOICE_SHARE * self.points.len() as f32
    }

    /// Whether the tracker lost a source in a turn of the head, and took it for a new one.
    fn is_continued_by(&self, shorter: &Self) -> bool {
        let [own, other] = [self, shorter].map(Self::extent);
        let is_near = (own.cell - other.cell).abs() < SPREAD + 2.0 * (own.deviation + other.deviation);
        let together = shorter.points.iter().filter(|it| self.points.binary_search_by_key(&it.0, |own| own.0).is_ok());
        is_near
            && own.deviation.max(other.deviation) < WALKING_CELLS
            && (together.count() as f32) < TOGETHER_SHARE * shorter.points.len() as f32
    }
}

/// Loudness over a step, as in [`Glance`].
#[derive(Clone, Copy)]
struct Step {
    by_direction: [f32; DIRECTIONS],
    voice: f32,
    whole: f32,
}

pub(super) struct Census {
    pub hop_seconds: f32,
    frames: u32,
    table: SourceTable,
    /// By the source's id.
    trails: BTreeMap<u64, Trail>,
    steps: Vec<Step>,
}

/// A source of the take.
pub(super) struct Member {
    pub source: Source,
    /// The lateral angle at which it is to be looked for first.
    pub home: f32,
    pub is_voice: bool,
    trail: Trail,
}

impl Member {
    fn new(source: Source, trail: Trail) -> Self {
        let home = match trail.points.first().map(|first| (first.1, trail.extent())) {
            Some((first, Extent { deviation: WALKING_CELLS.., .. })) => lateral_of_cell(first),
            Some((_, Extent { cell, deviation: MOVING_CELLS.. })) => lateral_of_cell(cell),
            _ => source.lateral,
        };
        Self { source, home, is_voice: trail.is_voice(), trail }
    }

    /// Its lateral angle in a step, or when it was next heard.
    fn lateral_in(&self, step: usize) -> f32 {
        let points = &self.trail.points;
        let next = points.get(points.partition_point(|point| (point.0 as usize) < step * STEP_FRAMES));
        next.or(points.last()).map_or(self.home, |point| lateral_of_cell(point.1))
    }
}

impl Census {
    pub fn new(hop_seconds: f32) -> Self {
        Self {
            hop_seconds,
            frames: 0,
            table: SourceTable::new(hop_seconds),
            trails: BTreeMap::new(),
            steps: Vec::new(),
        }
    }

    /// Takes the next short frame.
    pub fn hear(&mut self, glance: &Glance) {
        if (self.frames as usize).is_multiple_of(STEP_FRAMES) {
            self.steps.push(Step { by_direction: [0.0; DIRECTIONS], voice: 0.0, whole: 0.0 });
        }
        let step = self.steps.last_mut().expect("one has begun");
        step.by_direction.iter_mut().zip(glance.loudness).for_each(|(sum, loudness)| *sum += loudness);
        (step.voice, step.whole) = (step.voice + glance.voice_loudness, step.whole + glance.whole_loudness);
        self.frames += 1;

        self.table.hear(&glance.votes, true);
        for track in self.table.tracker.sources().filter(|track| track.paused_seconds == 0.0) {
            let is_own = |&vote: &usize| (cell_of_lateral(glance.votes[vote].0) - track.cell()).abs() < REACH;
            if let Some(vote) = (0..2).filter(|&vote| glance.votes[vote].1 > 0.0).find(is_own) {
                let trail = self.trails.entry(track.id).or_default();
                trail.points.push((self.frames, track.cell()));
                trail.voice += glance.voices[vote];
            }
        }
    }

    /// One trail for each source, the longest first.
    fn joined_trails(&self) -> Vec<Trail> {
        let (mut trails, mut joined): (Vec<&Trail>, Vec<Trail>) = (self.trails.values().collect(), Vec::new());
        trails.sort_by_key(|trail| std::cmp::Reverse(trail.points.len()));
        for trail in trails {
            if let Some(longer) = joined.iter_mut().find(|longer| longer.is_continued_by(trail)) {
                longer.points.extend(&trail.points);
                longer.points.sort_by_key(|point| point.0);
                longer.voice += trail.voice;
            } else {
                joined.push(trail.clone());
            }
        }
        joined
    }

    /// Whether anybody is heard speaking.
    pub fn has_voices(&self) -> bool {
        let steps = self.steps.iter().filter(|step| step.voice > 0.5 * step.whole).count();
        (steps * STEP_FRAMES) as f32 * self.hop_seconds > VOICE_SECONDS
    }

    /// Each member's loudness while it is heard, as a power in any unit. It is None for one that never is.
    pub fn loudnesses(&self, members: &[Member]) -> Vec<Option<f32>> {
        let of_step = |(index, step): (usize, &Step)| {
            let seats: Vec<Option<f32>> = members.iter().map(|member| Some(member.lateral_in(index))).collect();
            let mut powers = [0.0; SLOTS];
            for (direction, power) in step.by_direction.iter().enumerate() {
                nearest_seat(&seats, direction_degrees(direction as f32))
                    .into_iter()
                    .for_each(|seat| powers[seat] += power);
            }
            (powers, step.whole)
        };
        let (steps, mut heard) =
            (self.steps.iter().enumerate().map(of_step).collect::<Vec<_>>(), vec![Vec::new(); members.len()]);
        for block in steps.windows(BLOCK_STEPS) {
            for (seat, heard) in heard.iter_mut().enumerate() {
                if block.iter().any(|(powers, whole)| powers[seat] > LEAST_SHARE * whole) {
                    heard.push(block.iter().map(|(powers, _)| f64::from(powers[seat])).sum::<f64>());
                }
            }
        }
        // As in BS.1770, what lies 10 dB under the mean is left out.
        let mean_above = |powers: &[f64], gate: f64| {
            let counted = powers.iter().filter(|&&power| power > gate);
            counted.clone().sum::<f64>() / counted.count() as f64
        };
        heard
            .iter()
            .map(|it| Some(mean_above(it, 0.1 * mean_above(it, 0.0)) as f32).filter(|it| it.is_normal()))
            .collect()
    }

    /// Whether a lateral angle ever stands out of a step.
    fn stands_out(&self, degrees: f32) -> bool {
        let is_near = |&direction: &usize| cells_apart(direction_degrees(direction as f32), degrees) < REACH;
        let near: Vec<usize> = (0..DIRECTIONS).filter(is_near).collect();
        self.steps
            .iter()
            .any(|step| near.iter().map(|&it| step.by_direction[it]).sum::<f32>() > LEAST_SHARE * step.whole)
    }

    /// The sources, the likeliest first.
    pub fn members(&self, locator: &Locator, wanted: &Sources) -> Vec<Member> {
        let trails = self.joined_trails();
        let extents: Vec<Extent> = trails.iter().map(Trail::extent).collect();
        let (mut members, mut is_taken) = (Vec::new(), vec![false; trails.len()]);
        let is_named = matches!(wanted, Sources::At(_));
        for source in
            if let Sources::At(azimuths) = wanted { locator.sources_at(azimuths) } else { locator.sources(None) }
        {
            let miss = |&trail: &usize| {
                (cell_of_lateral(source.lateral) - extents[trail].cell).abs() / (REACH + 2.0 * extents[trail].deviation)
            };
            match (0..trails.len()).filter(|it| miss(it) < 1.0).min_by(|a, b| miss(a).total_cmp(&miss(b))) {
                Some(trail) if !std::mem::replace(&mut is_taken[trail], true) => {
                    members.push(Member::new(source, trails[trail].clone()))
                }
                // One who moves has left several peaks.
                Some(trail) if extents[trail].deviation >= MOVING_CELLS && !is_named => {}
                Some(trail) => {
                    members.push(Member { is_voice: trails[trail].is_voice(), ..Member::new(source, Trail::default()) })
                }
                None if is_named || self.stands_out(source.lateral) => {
                    members.push(Member::new(source, Trail::default()))
                }
                None => {}
            }
        }
        let missed = trails.into_iter().zip(extents).zip(is_taken).filter(|(_, is_taken)| !is_taken && !is_named);
        for ((trail, extent), _) in missed {
            let least = if trail.is_voice() { 0.0 } else { LASTING_SHARE * self.frames as f32 };
            if trail.points.len() as f32 > least.max(VOICE_SECONDS / self.hop_seconds) {
                members.push(Member::new(locator.sources_at(&[lateral_of_cell(extent.cell)]).remove(0), trail));
            }
        }
        if let Sources::Best(count) = *wanted {
            for faint in locator.sources(Some(count + members.len())) {
                if members.iter().all(|member| cells_apart(member.source.lateral, faint.lateral) > 2.0 * SPREAD) {
                    members.push(Member::new(faint, Trail::default()));
                }
            }
            members.truncate(count);
        }
        members
    }
}

fn cells_apart(degrees: f32, other: f32) -> f32 {
    (cell_of_lateral(degrees) - cell_of_lateral(other)).abs()
}
