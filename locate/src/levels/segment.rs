//! Some seconds of spectra and votes: their noise floor, and the share of each direction in the sound above it.

use earspan_dsp::signal::{Isa, LANES, keep_lanes};
use earspan_dsp::sources::SPREAD;

use super::blocks::{BestFit, Block, LevelFrame, load, to_blocks};
use super::floors::Floor;
use super::patterns::{Patterns, Stokes, power};
use crate::axis::Axis;
use crate::bins::{Lanes, each};
use crate::histogram::{Histogram, Vote};
use crate::voter::frequency_weight;

/// The floor is the mean of the blocks of so many frames that are less than so many times the floor itself. That holds
/// for a tone and for noise alike, where a minimum would lie 5 dB too low for noise.
const BLOCK_FRAMES: usize = 8;
const FLOOR_SPREAD: f32 = 2.2;
/// A bin is above the floor at this many times its power. Noise passes with 4 % of its own. Rumble is often far louder
/// than the sources, so below the next frequency it may pass with only 0.01 %.
const ABOVE: f32 = 5.0;
const ABOVE_RUMBLE: f32 = 12.0;
const RUMBLE_HZ: f32 = 120.0;
/// The directions among which sound is shared: at most so many peaks of the votes, that stand out by this share
/// of the highest, or by so many votes.
const DIRECTIONS: usize = 8;
const LEAST_PROMINENCE: f32 = 0.02;
const PROMINENT_VOTES: f32 = 1.0;
/// A bin supports a vote if its residual from the vote's direction is less than this, and it has risen by this factor.
const MOST_RESIDUAL: f32 = 0.15;
const RISEN: f32 = 2.0;
/// A direction that holds this share of a frame's power is above the floor even if nothing rises, as a held note is.
const HELD_SHARE: f32 = 0.7;
/// A direction with less than this share of its votes from above the floor is a steady noise's, and takes none of that.
const LEAST_TRANSIENT_SHARE: f32 = 0.2;
/// A direction's activity decays with this time constant after a vote, as a room does, and with the next before it.
const ACTIVITY_SECONDS: [f32; 2] = [0.25, 0.08];
/// Activity counts from this share of the frame's strongest, and from this many votes.
const LEAST_ACTIVITY_SHARE: f32 = 0.05;
const LEAST_ACTIVITY: f32 = 0.01;
/// No direction fits a bin better than this, so where all fit well, the activities decide.
const LEAST_RESIDUAL: f32 = 0.005;
/// A direction is heard while this many votes lie both before and after, decayed with the first time constant.
const HEARD_VOTES: f32 = 0.25;
/// Noise takes a talker's votes sooner than its power. So it is also heard while it has this share of the floor's power,
/// and the next of its loudest frame's, and through pauses this long between.
const HEARD_OVER_FLOOR: f32 = 0.5;
const HEARD_OF_LOUDEST: f32 = 3e-3;
const BRIDGED_SECONDS: f32 = 0.5;

/// What each cell has been given.
#[derive(Clone)]
pub(super) struct Sums {
    /// The sound above the floor, in power times seconds, and for how long that was heard.
    pub energy: Histogram,
    pub seconds: Histogram,
    /// All votes, and those that the floor gave.
    pub votes: Histogram,
    pub steady_votes: Histogram,
    /// The votes from above the floor, decayed to the end of the last segment.
    activities: Vec<Vote>,
}

impl Sums {
    pub fn new(axis: Axis) -> Self {
        let [energy, seconds, votes, steady_votes] = [(); 4].map(|()| Histogram::new(axis));
        Self { energy, seconds, votes, steady_votes, activities: Vec::new() }
    }
}

struct Frame {
    blocks: Vec<Block>,
    powers: Vec<Lanes>,
    votes: Vec<Vote>,
}

impl Frame {
    /// Gives each bin above its threshold to the candidate with the least residual over the root of its activity.
    #[inline(always)]
    fn divide(&self, thresholds: &[Lanes], active: &[(f32, &mut Candidate)]) -> [Lanes; DIRECTIONS] {
        let (pairs, mut given) = (self.blocks.len() / self.powers.len(), [[0.0; LANES]; DIRECTIONS]);
        for (block, (powers, thresholds)) in self.powers.iter().zip(thresholds).enumerate() {
            let mut best_fit = BestFit::NONE;
            for (number, (prior, it)) in active.iter().enumerate() {
                let (heard, scale) = (&self.blocks[block * pairs..][..pairs], prior.recip());
                best_fit
                    .consider(number, heard, &it.wave[block * pairs..], |residual| (LEAST_RESIDUAL + residual) * scale);
            }
            let above = each(|lane| if powers[lane] > thresholds[lane] { powers[lane] } else { 0.0 });
            for (number, given) in given[..active.len()].iter_mut().enumerate() {
                keep_lanes();
                best_fit.accumulate(number, &above, given);
            }
        }
        given
    }

    /// For each candidate: the weight of its rising bins, that of those above the thresholds, and its power there.
    #[inline(always)]
    fn support(
        &self,
        before: Option<&Self>,
        [thresholds, frequency_weights]: [&[Lanes]; 2],
        candidates: &[Candidate],
    ) -> [[Lanes; 3]; DIRECTIONS] {
        let (pairs, mut support) = (self.blocks.len() / self.powers.len(), [[[0.0; LANES]; 3]; DIRECTIONS]);
        for (block, powers) in self.powers.iter().enumerate() {
            let mut best_fit = BestFit { costs: [MOST_RESIDUAL; LANES], ..BestFit::NONE };
            for (number, it) in candidates.iter().enumerate() {
                best_fit.consider(
                    number,
                    &self.blocks[block * pairs..][..pairs],
                    &it.wave[block * pairs..],
                    |residual| residual,
                );
            }
            let (before, thresholds, frequency_weights) =
                (before.map_or(&[-1.0; LANES], |it| &it.powers[block]), thresholds[block], frequency_weights[block]);
            let risen = each(|lane| if powers[lane] > RISEN * before[lane] { frequency_weights[lane] } else { 0.0 });
            let risen_above = each(|lane| if powers[lane] > thresholds[lane] { risen[lane] } else { 0.0 });
            let above = each(|lane| if powers[lane] > thresholds[lane] { powers[lane] } else { 0.0 });
            for (number, support) in support[..candidates.len()].iter_mut().enumerate() {
                keep_lanes();
                best_fit.accumulate(number, &risen, &mut support[0]);
                best_fit.accumulate(number, &risen_above, &mut support[1]);
                best_fit.accumulate(number, &above, &mut support[2]);
            }
        }
        support
    }
}

/// A candidate direction: a peak of the votes.
struct Candidate {
    cell: f32,
    wave: Vec<Block>,
    /// By frame: its votes from above the floor, and those decayed from before and from after.
    transient: Vec<f32>,
    before: Vec<f32>,
    after: Vec<f32>,
    /// By frame: the power that it was given.
    powers: Vec<f32>,
}

impl Candidate {
    fn heard_seconds(&self, floor_power: f32, frame_seconds: f32) -> f32 {
        let later = leaky_sums(self.transient.iter().rev(), 0.0, (-frame_seconds / ACTIVITY_SECONDS[0]).exp());
        let has_votes = |frame: usize| self.before[frame].min(later[later.len() - 1 - frame]) > HEARD_VOTES;
        let loudest = self.powers.iter().copied().fold(0.0, f32::max);
        let threshold = (HEARD_OVER_FLOOR * floor_power).max(HEARD_OF_LOUDEST * loudest);
        let heard: Vec<usize> =
            (0..self.powers.len()).filter(|&it| has_votes(it) || self.powers[it] > threshold).collect();
        let gaps = heard.windows(2).map(|two| (two[1] - two[0] - 1) as f32 * frame_seconds);
        heard.len() as f32 * frame_seconds + gaps.filter(|&gap| gap < BRIDGED_SECONDS).sum::<f32>()
    }
}

#[derive(Default)]
pub(super) struct Segment {
    frames: Vec<Frame>,
    votes: Vec<Vote>,
}

impl Segment {
    pub fn add(&mut self, vote: Vote) {
        self.votes.push(vote);
    }

    pub fn hear(&mut self, LevelFrame { blocks, powers }: LevelFrame) {
        self.frames.push(Frame { blocks, powers, votes: std::mem::take(&mut self.votes) });
    }

    pub fn frames(&self) -> usize {
        self.frames.len()
    }

    pub fn drop_first(&mut self, frames: usize) {
        self.frames.drain(..frames);
    }

    pub fn drop_last(&mut self, frames: usize) {
        self.frames.truncate(self.frames.len().saturating_sub(frames));
    }

    /// Shares out what lies above the floor in the first frames, and returns that floor.
    pub fn share(&self, count: usize, patterns: &Patterns, frame_seconds: f32, sums: &mut Sums) -> Floor {
        let (frames, pairs) = (&self.frames[..count], patterns.pairs.len());
        let floor = floor(frames, patterns.bins.len(), pairs);
        let threshold =
            |(bin, hertz): (&[Stokes], f32)| power(bin) * if hertz < RUMBLE_HZ { ABOVE_RUMBLE } else { ABOVE };
        let thresholds: Vec<f32> = floor.chunks(pairs).zip(patterns.hertz()).map(threshold).collect();
        let thresholds: Vec<Lanes> = thresholds.chunks(LANES).map(load).collect();
        let mut candidates = self.candidates(count, patterns, &sums.activities);
        self.weigh_votes(count, patterns, &thresholds, &mut candidates, sums);
        let kept = ACTIVITY_SECONDS.map(|seconds| (-frame_seconds / seconds).exp());
        for candidate in &mut candidates {
            let earlier =
                sums.activities.iter().filter(|it| patterns.axis.distance(it.cell, candidate.cell) < 2.0 * SPREAD);
            candidate.before = leaky_sums(candidate.transient.iter(), earlier.map(|it| it.weight).sum(), kept[0]);
            candidate.after = leaky_sums(candidate.transient.iter().rev(), 0.0, kept[1]);
            candidate.after.reverse();
        }
        sums.activities = candidates.iter().map(|it| Vote { cell: it.cell, weight: it.before[count - 1] }).collect();

        for (index, frame) in frames.iter().enumerate() {
            let activity = |candidate: &Candidate| candidate.before[index] + candidate.after[index];
            let least = LEAST_ACTIVITY.max(LEAST_ACTIVITY_SHARE * candidates.iter().map(activity).fold(0.0, f32::max));
            let active: Vec<_> = candidates
                .iter_mut()
                .map(|it| (activity(it), it))
                .filter(|it| it.0 > least)
                .map(|(activity, it)| (activity.sqrt(), it))
                .collect();
            let given = Isa::best().vectorise(
                #[inline(always)]
                || frame.divide(&thresholds, &active),
            );
            active.into_iter().zip(given).for_each(|((_, it), given)| it.powers[index] = given.iter().sum());
        }
        let above_rumble = floor.chunks(pairs).zip(patterns.hertz()).filter(|&(_, hertz)| hertz >= RUMBLE_HZ);
        let floor_power = above_rumble.map(|(bin, _)| power(bin)).sum();
        for it in &candidates {
            sums.energy.add(Vote { cell: it.cell, weight: it.powers.iter().sum::<f32>() * frame_seconds });
            sums.seconds.add(Vote { cell: it.cell, weight: it.heard_seconds(floor_power, frame_seconds) });
        }
        Floor { bins: floor, seconds: count as f64 * f64::from(frame_seconds) }
    }

    fn candidates(&self, count: usize, patterns: &Patterns, earlier: &[Vote]) -> Vec<Candidate> {
        let mut votes = Histogram::new(patterns.axis);
        self.frames.iter().flat_map(|frame| &frame.votes).chain(earlier).for_each(|&vote| votes.add(vote));
        let peaks = votes.peaks();
        let least = peaks
            .first()
            .map_or(0.0, |highest| LEAST_PROMINENCE * highest.height)
            .clamp(LEAST_ACTIVITY, PROMINENT_VOTES);
        let candidate = |cell: f32| Candidate {
            cell,
            wave: to_blocks(&patterns.wave(cell), patterns.pairs.len()),
            transient: vec![0.0; self.frames.len()],
            before: Vec::new(),
            after: Vec::new(),
            powers: vec![0.0; count],
        };
        peaks.iter().filter(|peak| peak.prominence > least).take(DIRECTIONS).map(|peak| candidate(peak.cell)).collect()
    }

    /// Gives each vote to the nearest candidate, as far as the bins that support it lie above the floor.
    fn weigh_votes(
        &self,
        count: usize,
        patterns: &Patterns,
        thresholds: &[Lanes],
        candidates: &mut [Candidate],
        sums: &mut Sums,
    ) {
        let frequency_weights: Vec<f32> = patterns.hertz().map(frequency_weight).collect();
        let frequency_weights: Vec<Lanes> = frequency_weights.chunks(LANES).map(load).collect();
        let mut totals = vec![0.0; candidates.len()];
        for (index, frame) in self.frames.iter().enumerate().filter(|(_, frame)| !frame.votes.is_empty()) {
            let before = index.checked_sub(1).map(|before| &self.frames[before]);
            let support = Isa::best().vectorise(
                #[inline(always)]
                || frame.support(before, [thresholds, &frequency_weights], candidates),
            );
            let sums_of_lanes = frame.powers.iter().fold([0.0; LANES], |sums, it| each(|lane| sums[lane] + it[lane]));
            let whole: f32 = sums_of_lanes.iter().sum();
            for vote in &frame.votes {
                let distances = candidates.iter().map(|it| patterns.axis.distance(it.cell, vote.cell));
                let Some((nearest, _)) = least_of(distances) else { continue };
                let [risen, above, power] = support[nearest].map(|lanes| lanes.iter().sum::<f32>());
                let share = if power > HELD_SHARE * whole { 1.0 } else { above / (risen + 1e-9) };
                candidates[nearest].transient[index] += share * vote.weight;
                totals[nearest] += vote.weight;
                if index < count {
                    sums.votes.add(*vote);
                    sums.steady_votes.add(Vote { weight: (1.0 - share) * vote.weight, ..*vote });
                }
            }
        }
        for (candidate, total) in candidates.iter_mut().zip(totals) {
            if candidate.transient.iter().sum::<f32>() < LEAST_TRANSIENT_SHARE * total {
                candidate.transient.fill(0.0);
            }
        }
    }
}

/// The mean of each bin where nothing more than usual sounds in it.
fn floor(frames: &[Frame], bins: usize, pairs: usize) -> Vec<Stokes> {
    let blocks = (frames.len() / BLOCK_FRAMES).max(1);
    let block = |index: usize| &frames[index * frames.len() / blocks..(index + 1) * frames.len() / blocks];
    let mean = |frames: &[Frame]| {
        let (mut sums, share) = (vec![[[0.0; LANES]; 4]; frames[0].blocks.len()], 1.0 / frames.len() as f32);
        for frame in frames {
            let parts = frame.blocks.as_flattened().as_flattened();
            sums.as_flattened_mut()
                .as_flattened_mut()
                .iter_mut()
                .zip(parts)
                .for_each(|(sum, part)| *sum += share * part);
        }
        sums
    };
    let means: Vec<Vec<Block>> = (0..blocks).map(|index| mean(block(index))).collect();
    let (mut floor, mut in_time, mut powers) = (vec![[0.0; 4]; bins * pairs], Vec::new(), Vec::new());
    for (bin, out) in floor.chunks_mut(pairs).enumerate() {
        let (lane, of_bin) = (bin % LANES, || means.iter().map(|mean| &mean[bin / LANES * pairs..][..pairs]));
        in_time.clear();
        in_time.extend(of_bin().map(|mean| mean.iter().map(|pair| pair[0][lane]).sum::<f32>()));
        powers.clone_from(&in_time);
        // No power is negative, so they are in the order of their bits.
        powers.sort_unstable_by_key(|power| power.to_bits());
        // Starting from several blocks, a fade at the start of a take or a dropout is no floor.
        let (mut taken, mut sum) = (0, 0.0);
        while taken < blocks && (taken <= blocks / 8 || powers[taken] * taken as f32 <= FLOOR_SPREAD * sum) {
            (taken, sum) = (taken + 1, sum + powers[taken]);
        }
        let share = 1.0 / taken as f32;
        for (mean, _) in of_bin().zip(&in_time).filter(|(_, power)| **power <= powers[taken - 1]).take(taken) {
            let parts = out.as_flattened_mut().iter_mut().zip(mean.as_flattened());
            parts.for_each(|(sum, part)| *sum += share * part[lane]);
        }
    }
    floor
}

/// The running sums of values that decay to a share with each step.
fn leaky_sums<'a>(values: impl Iterator<Item = &'a f32>, mut sum: f32, kept: f32) -> Vec<f32> {
    let step = |value: &f32| {
        sum = kept * sum + value + 1e-20;
        sum
    };
    values.map(step).collect()
}

fn least_of(values: impl Iterator<Item = f32>) -> Option<(usize, f32)> {
    values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
}
