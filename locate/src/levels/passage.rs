//! Some seconds of spectra and votes: their floor, and whose the sound above it is.

use earspan_dsp::signal::{Isa, LANES, keep_lanes};
use earspan_dsp::sources::SPREAD;

use super::blocks::{Block, Contest, Heard, load, to_blocks};
use super::floors::Floor;
use super::patterns::{Patterns, Stokes, power};
use crate::axis::Axis;
use crate::histogram::{Histogram, Vote};
use crate::lines::{Lanes, each};
use crate::voter::worth;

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
/// A bin bears a vote out if it misses the vote's direction by less than this, and has risen by this factor.
const FITTING: f32 = 0.15;
const RISEN: f32 = 2.0;
/// A direction that holds this share of a frame's power is above the floor even if nothing rises, as a held note is.
const HELD_SHARE: f32 = 0.7;
/// A direction with less than this share of its votes from above the floor is a steady noise's, and takes none of that.
const LEAST_FRESH_SHARE: f32 = 0.2;
/// A vote's claim on the sound fades with this time constant after it, as a room does, and with the next before it.
const CLAIM_SECONDS: [f32; 2] = [0.25, 0.08];
/// A claim counts from this share of the frame's strongest, and from this many votes.
const LEAST_CLAIM_SHARE: f32 = 0.05;
const LEAST_CLAIM: f32 = 0.01;
/// No direction fits a bin better than this, so where all fit well, the claims decide.
const LEAST_MISS: f32 = 0.005;
/// A direction is heard while this many votes lie both before and after, faded with the first time constant.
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
    /// The votes from above the floor, faded to the end of the last passage.
    claims: Vec<Vote>,
}

impl Sums {
    pub fn new(axis: Axis) -> Self {
        let [energy, seconds, votes, steady_votes] = [(); 4].map(|()| Histogram::new(axis));
        Self { energy, seconds, votes, steady_votes, claims: Vec::new() }
    }
}

struct Frame {
    blocks: Vec<Block>,
    powers: Vec<Lanes>,
    votes: Vec<Vote>,
}

impl Frame {
    /// Gives each bin above its bar to the rival that fits it best for its claim. Each comes with the root of that.
    #[inline(always)]
    fn divide(&self, bars: &[Lanes], rivals: &[(f32, &mut Claimant)]) -> [Lanes; DIRECTIONS] {
        let (pairs, mut given) = (self.blocks.len() / self.powers.len(), [[0.0; LANES]; DIRECTIONS]);
        for (block, (powers, bars)) in self.powers.iter().zip(bars).enumerate() {
            let mut contest = Contest::OPEN;
            for (number, (claim, it)) in rivals.iter().enumerate() {
                let (heard, scale) = (&self.blocks[block * pairs..][..pairs], claim.recip());
                contest.enter(number, heard, &it.wave[block * pairs..], |miss| (LEAST_MISS + miss) * scale);
            }
            let above = each(|lane| if powers[lane] > bars[lane] { powers[lane] } else { 0.0 });
            for (number, given) in given[..rivals.len()].iter_mut().enumerate() {
                keep_lanes();
                contest.award(number, &above, given);
            }
        }
        given
    }

    /// For each claimant: the worth of its rising bins, that of those above their bars, and its power above the bars.
    #[inline(always)]
    fn bear_out(
        &self,
        before: Option<&Self>,
        [bars, worths]: [&[Lanes]; 2],
        claimants: &[Claimant],
    ) -> [[Lanes; 3]; DIRECTIONS] {
        let (pairs, mut borne) = (self.blocks.len() / self.powers.len(), [[[0.0; LANES]; 3]; DIRECTIONS]);
        for (block, powers) in self.powers.iter().enumerate() {
            let mut contest = Contest { costs: [FITTING; LANES], ..Contest::OPEN };
            for (number, it) in claimants.iter().enumerate() {
                contest.enter(number, &self.blocks[block * pairs..][..pairs], &it.wave[block * pairs..], |miss| miss);
            }
            let (before, bars, worths) =
                (before.map_or(&[-1.0; LANES], |it| &it.powers[block]), bars[block], worths[block]);
            let risen = each(|lane| if powers[lane] > RISEN * before[lane] { worths[lane] } else { 0.0 });
            let risen_above = each(|lane| if powers[lane] > bars[lane] { risen[lane] } else { 0.0 });
            let above = each(|lane| if powers[lane] > bars[lane] { powers[lane] } else { 0.0 });
            for (number, borne) in borne[..claimants.len()].iter_mut().enumerate() {
                keep_lanes();
                contest.award(number, &risen, &mut borne[0]);
                contest.award(number, &risen_above, &mut borne[1]);
                contest.award(number, &above, &mut borne[2]);
            }
        }
        borne
    }
}

/// A direction that was voted for.
struct Claimant {
    cell: f32,
    wave: Vec<Block>,
    /// By frame: its votes from above the floor, and those faded from before and from after.
    fresh: Vec<f32>,
    before: Vec<f32>,
    after: Vec<f32>,
    /// By frame: the power that it was given.
    powers: Vec<f32>,
}

impl Claimant {
    fn heard_seconds(&self, floor_power: f32, frame_seconds: f32) -> f32 {
        let later = faded(self.fresh.iter().rev(), 0.0, (-frame_seconds / CLAIM_SECONDS[0]).exp());
        let has_votes = |frame: usize| self.before[frame].min(later[later.len() - 1 - frame]) > HEARD_VOTES;
        let loudest = self.powers.iter().copied().fold(0.0, f32::max);
        let bar = (HEARD_OVER_FLOOR * floor_power).max(HEARD_OF_LOUDEST * loudest);
        let heard: Vec<usize> = (0..self.powers.len()).filter(|&it| has_votes(it) || self.powers[it] > bar).collect();
        let gaps = heard.windows(2).map(|two| (two[1] - two[0] - 1) as f32 * frame_seconds);
        heard.len() as f32 * frame_seconds + gaps.filter(|&gap| gap < BRIDGED_SECONDS).sum::<f32>()
    }
}

#[derive(Default)]
pub(super) struct Passage {
    frames: Vec<Frame>,
    votes: Vec<Vote>,
}

impl Passage {
    pub fn add(&mut self, vote: Vote) {
        self.votes.push(vote);
    }

    pub fn hear(&mut self, Heard { blocks, powers }: Heard) {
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
        let bar = |(bin, hertz): (&[Stokes], f32)| power(bin) * if hertz < RUMBLE_HZ { ABOVE_RUMBLE } else { ABOVE };
        let bars: Vec<f32> = floor.chunks(pairs).zip(patterns.hertz()).map(bar).collect();
        let bars: Vec<Lanes> = bars.chunks(LANES).map(load).collect();
        let mut claimants = self.claimants(count, patterns, &sums.claims);
        self.weigh_votes(count, patterns, &bars, &mut claimants, sums);
        let kept = CLAIM_SECONDS.map(|seconds| (-frame_seconds / seconds).exp());
        for claimant in &mut claimants {
            let earlier = sums.claims.iter().filter(|it| patterns.axis.distance(it.cell, claimant.cell) < 2.0 * SPREAD);
            claimant.before = faded(claimant.fresh.iter(), earlier.map(|it| it.weight).sum(), kept[0]);
            claimant.after = faded(claimant.fresh.iter().rev(), 0.0, kept[1]);
            claimant.after.reverse();
        }
        sums.claims = claimants.iter().map(|it| Vote { cell: it.cell, weight: it.before[count - 1] }).collect();

        for (index, frame) in frames.iter().enumerate() {
            let claim = |claimant: &Claimant| claimant.before[index] + claimant.after[index];
            let least = LEAST_CLAIM.max(LEAST_CLAIM_SHARE * claimants.iter().map(claim).fold(0.0, f32::max));
            let rivals: Vec<_> = claimants
                .iter_mut()
                .map(|it| (claim(it), it))
                .filter(|it| it.0 > least)
                .map(|(claim, it)| (claim.sqrt(), it))
                .collect();
            let given = Isa::best().vectorise(
                #[inline(always)]
                || frame.divide(&bars, &rivals),
            );
            rivals.into_iter().zip(given).for_each(|((_, it), given)| it.powers[index] = given.iter().sum());
        }
        let above_rumble = floor.chunks(pairs).zip(patterns.hertz()).filter(|&(_, hertz)| hertz >= RUMBLE_HZ);
        let floor_power = above_rumble.map(|(bin, _)| power(bin)).sum();
        for it in &claimants {
            sums.energy.add(Vote { cell: it.cell, weight: it.powers.iter().sum::<f32>() * frame_seconds });
            sums.seconds.add(Vote { cell: it.cell, weight: it.heard_seconds(floor_power, frame_seconds) });
        }
        Floor { bins: floor, seconds: count as f64 * f64::from(frame_seconds) }
    }

    fn claimants(&self, count: usize, patterns: &Patterns, earlier: &[Vote]) -> Vec<Claimant> {
        let mut votes = Histogram::new(patterns.axis);
        self.frames.iter().flat_map(|frame| &frame.votes).chain(earlier).for_each(|&vote| votes.add(vote));
        let peaks = votes.peaks();
        let least =
            peaks.first().map_or(0.0, |highest| LEAST_PROMINENCE * highest.height).clamp(LEAST_CLAIM, PROMINENT_VOTES);
        let claimant = |cell: f32| Claimant {
            cell,
            wave: to_blocks(&patterns.wave(cell), patterns.pairs.len()),
            fresh: vec![0.0; self.frames.len()],
            before: Vec::new(),
            after: Vec::new(),
            powers: vec![0.0; count],
        };
        peaks.iter().filter(|peak| peak.prominence > least).take(DIRECTIONS).map(|peak| claimant(peak.cell)).collect()
    }

    /// Gives each vote to the nearest claimant, as far as the bins that bear it out lie above the floor.
    fn weigh_votes(
        &self,
        count: usize,
        patterns: &Patterns,
        bars: &[Lanes],
        claimants: &mut [Claimant],
        sums: &mut Sums,
    ) {
        let worths: Vec<f32> = patterns.hertz().map(worth).collect();
        let worths: Vec<Lanes> = worths.chunks(LANES).map(load).collect();
        let mut totals = vec![0.0; claimants.len()];
        for (index, frame) in self.frames.iter().enumerate().filter(|(_, frame)| !frame.votes.is_empty()) {
            let before = index.checked_sub(1).map(|before| &self.frames[before]);
            let borne = Isa::best().vectorise(
                #[inline(always)]
                || frame.bear_out(before, [bars, &worths], claimants),
            );
            let sums_of_lanes = frame.powers.iter().fold([0.0; LANES], |sums, it| each(|lane| sums[lane] + it[lane]));
            let whole: f32 = sums_of_lanes.iter().sum();
            for vote in &frame.votes {
                let distances = claimants.iter().map(|it| patterns.axis.distance(it.cell, vote.cell));
                let Some((nearest, _)) = least_of(distances) else { continue };
                let [risen, above, power] = borne[nearest].map(|lanes| lanes.iter().sum::<f32>());
                let share = if power > HELD_SHARE * whole { 1.0 } else { above / (risen + 1e-9) };
                claimants[nearest].fresh[index] += share * vote.weight;
                totals[nearest] += vote.weight;
                if index < count {
                    sums.votes.add(*vote);
                    sums.steady_votes.add(Vote { weight: (1.0 - share) * vote.weight, ..*vote });
                }
            }
        }
        for (claimant, total) in claimants.iter_mut().zip(totals) {
            if claimant.fresh.iter().sum::<f32>() < LEAST_FRESH_SHARE * total {
                claimant.fresh.fill(0.0);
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

/// The running sums of values that fade to a share with each step.
fn faded<'a>(values: impl Iterator<Item = &'a f32>, mut sum: f32, kept: f32) -> Vec<f32> {
    let step = |value: &f32| {
        sum = kept * sum + value + 1e-20;
        sum
    };
    values.map(step).collect()
}

fn least_of(values: impl Iterator<Item = f32>) -> Option<(usize, f32)> {
    values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
}
