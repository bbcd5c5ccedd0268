//! Which direction each bin comes from, and which directions the scene is using.
//!
//! A bin's covariance C, with a trace of 1, has the likelihood tr(B⁻¹ C)⁻² under a direction's B: the complex angular
//! central Gaussian, whose long tails forgive a head that is not the templates'. The prior is the scene itself, over
//! the last second and the last few hops, so bins that cannot decide follow those that can.

use crate::analyse::ambience::{Ambience, Match};
use crate::analyse::bin::{Bin, CLASSES, Class, Classes, FIRST_SEAT, SEATS, SILENCE};
use crate::mixer::nearest_seat;
use crate::remix::demand::Demand;
use crate::signal::lanes::{Real, keep_lanes};
use crate::signal::matrix::Hermitian;
use crate::signal::peak::{peak_position, vertex};
use crate::tables::{DIRECTIONS, SteeringTables, direction_degrees, direction_index};

const SLOW_SECONDS: f32 = 0.7;
const FAST_SECONDS: f32 = 0.02;
/// The prior's share that comes from the last few hops, and that is spread evenly so that a new source can start.
/// Without the first, Focus gains 8 dB less in a conversation.
const FAST_SHARE: f32 = 0.8;
const EVEN_SHARE: f32 = 0.05;
/// A bin this far below the mean counts half as evidence, which is worth 0.6 dB on an unknown head.
const MASKED: f32 = 0.01;
/// A class with less than this share of the scene is taken to be empty. That frees a null: 4 dB for two dry talkers.
const EMPTY: f32 = 0.05;

/// A class rests while its presence and its share of the hop are below these.
const RESTING: [f32; 2] = [0.02, 0.15];

/// A source starts to vote, and votes fully, with these shares of a hop's evidence.
const VOTING_SHARES: [f32; 2] = [0.25, 0.75];

/// A class's share of one hop counts this much toward its presence, which keeps 0.3 dB more of a clap beside a talker.
const PROMPTNESS: f32 = 0.2;

/// From here up, a block is narrower than a critical band, and each class has one direction in it.
const SHARED_FROM_HZ: f32 = 4_000.0;

type Spread = [f32; DIRECTIONS];
const EVEN: Spread = [1.0 / DIRECTIONS as f32; DIRECTIONS];

/// How much of the scene each class has.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shares {
    /// In this hop.
    pub now: [f32; CLASSES],
    /// From 0 to 1: whether there is a source in it at all.
    pub presence: [f32; CLASSES],
    /// The share of the scene that has changed class since the last hop, because the focus has moved.
    pub reassigned: f32,
}

pub(crate) struct Scene {
    hop_seconds: f32,
    /// How much each bin counts as evidence: alike for each octave from 1 kHz up, less below 400 Hz and where it aliases.
    worth: Vec<Real>,
    slow: Spread,
    fast: Spread,
    /// How many hops of sound the scene rests on. While they are few it is their plain mean, which settles sooner.
    experience: f32,
    pub classes: Classes,
    members: [[f32; CLASSES]; DIRECTIONS],
    /// The seats as they last were, and whose each direction is.
    seats: [Option<f32>; SEATS],
    owners: [Option<usize>; DIRECTIONS],
    /// The last hop's votes for the tracker, each a lateral angle and a weight.
    pub votes: [(f32, f32); 2],
    /// How far a class's share of one hop counts toward its presence.
    promptness: f32,
    pub shares: Shares,
    pub ambience: Ambience,
}

impl Scene {
    pub fn new(tables: &SteeringTables, hop_seconds: f32) -> Self {
        let worth = |hertz: f32| if hertz < 7_000.0 { (hertz / 400.0).min(1_000.0 / hertz).min(1.0) } else { 0.0 };
        let blocks = 0..tables.grid.blocks;
        Self {
            hop_seconds,
            worth: blocks
                .map(|block| {
                    Real(std::array::from_fn(|lane| worth(tables.grid.hertz(block, lane)))) * tables.clarity[block]
                })
                .collect(),
            slow: EVEN,
            fast: EVEN,
            experience: 0.0,
            votes: [(0.0, 0.0); 2],
            classes: Classes::new(&[None; SEATS]),
            members: [[0.0; CLASSES]; DIRECTIONS],
            seats: [None; SEATS],
            owners: [None; DIRECTIONS],
            promptness: 0.0,
            shares: Shares::default(),
            ambience: Ambience::new(tables.grid.blocks, hop_seconds),
        }
    }

    /// Lets a class be present from its first hop, where the sound waits for the analysis.
    pub fn be_prompt(&mut self) {
        self.promptness = PROMPTNESS;
    }

    pub fn reset(&mut self) {
        (self.slow, self.fast) = (EVEN, EVEN);
        self.members = [[0.0; CLASSES]; DIRECTIONS];
        self.experience = 0.0;
        self.ambience.reset();
    }

    /// Sorts the directions into classes.
    fn sort(&mut self, demand: &Demand) {
        self.shares.reassigned = 0.0;
        if std::mem::replace(&mut self.seats, demand.seats) != demand.seats {
            self.classes = Classes::new(&demand.seats);
            self.owners = std::array::from_fn(|index| nearest_seat(&demand.seats, direction_degrees(index as f32)));
        }
        for index in 0..DIRECTIONS {
            let degrees = direction_degrees(index as f32);
            let mut member = [0.0; CLASSES];
            match self.owners[index] {
                Some(seat) => member[FIRST_SEAT + seat] = 1.0,
                None => {
                    member[Class::Focused] = demand.focus_share(degrees);
                    member[if degrees > demand.azimuth { Class::Left } else { Class::Right }] =
                        1.0 - member[Class::Focused];
                }
            }
            if member != self.members[index] {
                let change: f32 = member.iter().zip(self.members[index]).map(|(new, old)| (new - old).abs()).sum();
                self.shares.reassigned += 0.5 * change * self.slow[index];
                self.members[index] = member;
            }
        }
    }

    /// The scene's centre of mass around a direction, which finds a source that lies between two.
    pub fn centre_near(&self, index: usize) -> f32 {
        self.centre((index.saturating_sub(1)..DIRECTIONS.min(index + 2)).map(|near| (near, 1.0)))
    }

    /// The classes that get a part of the sound. Most of the mixer's are silent at any time, and Live spares their work.
    pub fn sounding_classes(&self, demand: &Demand) -> Classes {
        let is_mixing = !demand.are_seats_whole && demand.seats != [None; SEATS];
        let Shares { now, presence, .. } = &self.shares;
        self.classes.those(|class| !is_mixing || presence[class] > RESTING[0] || now[class] > RESTING[1])
    }

    /// Each direction's share of the last few hops.
    pub fn sounding(&self) -> &[f32; DIRECTIONS] {
        &self.fast
    }

    /// Where the focused source is, as a position among the directions.
    pub fn focused_centre(&self, demand: &Demand) -> f32 {
        let share = |index: usize| demand.focus_share(direction_degrees(index as f32)) + 1e-9;
        self.centre((0..DIRECTIONS).map(|index| (index, share(index))))
    }

    fn centre(&self, weights: impl Iterator<Item = (usize, f32)>) -> f32 {
        let masses = weights.map(|(index, weight)| (index as f32, weight * (self.slow[index] + 1e-4).powi(2)));
        let (moment, mass) =
            masses.fold((0.0, 0.0), |(moment, total), (index, mass)| (moment + index * mass, total + mass));
        moment / mass
    }

    /// For one source whose lateral angle is known: gives every bin its direction, and says how the classes share it.
    pub fn know<const N: usize>(&mut self, degrees: f32, bins: &mut [Bin<N>], demand: &Demand) -> [f32; CLASSES] {
        let position = direction_index(degrees);
        // A lone source that is heard goes to the class of the nearest direction, and so does this one.
        self.slow = std::array::from_fn(|index| f32::from(index as f32 == position.round()));
        self.fast = self.slow;
        self.sort(demand);
        // Its route starts at a centre of mass, which weighs each share by its square.
        let roots: Spread = std::array::from_fn(|index| (1.0 - (index as f32 - position).abs()).max(0.0).sqrt());
        let total = roots.iter().sum::<f32>();
        self.slow = roots.map(|root| root / total);
        self.fast = self.slow;
        self.ambience.rule_out();
        let members = self.members[position.round() as usize];
        for bin in bins {
            bin.directions = [Real::all(position.round()); CLASSES];
            bin.directness = Real::ONE;
            bin.parts.iter_mut().zip(members).filter(|&(_, share)| share > 0.0).for_each(|(part, _)| *part = bin.heard);
        }
        members
    }

    /// Finds each bin's share and likeliest direction in each class, and updates the scene.
    #[inline(always)]
    pub fn listen<const N: usize>(
        &mut self,
        tables: &SteeringTables,
        bins: &mut [Bin<N>],
        trims: &[[f32; N]; N],
        wetness: f32,
        demand: &Demand,
    ) {
        self.sort(demand);
        // Squared shares keep a source from spreading to its neighbours, which is worth 0.3 dB in a conversation.
        let peaked = self.slow.map(|share| share * share);
        let peaked_total = peaked.iter().sum::<f32>();
        let even = EVEN_SHARE * EVEN[0];
        let prior: Spread = std::array::from_fn(|index| {
            (1.0 - FAST_SHARE) * peaked[index] / peaked_total + FAST_SHARE * self.fast[index] + even
        });

        let (mut heard, mut counted) = (Real::ZERO, Real::ZERO);
        for (bin, worth) in bins.iter().zip(&self.worth) {
            keep_lanes();
            heard += bin.power * *worth;
            counted += *worth;
        }
        let masked = MASKED * heard.sum() / counted.sum() + SILENCE;
        // Neighbouring directions that are shared alike among the classes are taken in one run, with the class that has
        // most of them, and any other that has a share.
        let (mut runs, mut count) = ([(0, 0, 0, None); DIRECTIONS], 0);
        for index in 0..DIRECTIONS {
            if index == 0 || self.members[index] != self.members[index - 1] {
                let members = &self.members[index];
                let home = members.iter().position(|&share| share >= 0.5).unwrap_or(0);
                runs[count] = (index, index, home, (0..CLASSES).find(|&class| class != home && members[class] > 0.0));
                count += 1;
            }
            runs[count - 1].1 = index + 1;
        }
        let (mut evidence, mut posterior) = ([Real::ZERO; DIRECTIONS], [Real::ZERO; DIRECTIONS]);
        let (mut misfits, mut shape) = ([Real::ZERO; DIRECTIONS], Hermitian::ZERO);
        for (block, bin) in bins.iter_mut().enumerate().filter(|(_, bin)| bin.hops > 0) {
            keep_lanes();
            trim(bin, trims, &mut shape);
            let shapes = &tables.shapes[block * DIRECTIONS * N * N..];
            let (mut classes, mut highest) = ([Real::ZERO; CLASSES], [Real::ZERO; CLASSES]);
            for &(start, end, home, other) in &runs[..count] {
                let members = &self.members[start];
                let (mut sum, mut best, mut direction) = (Real::ZERO, highest[home], bin.directions[home]);
                for index in start..end {
                    keep_lanes();
                    let misfit = shape.dot(&shapes[index * N * N..]);
                    let chance = Real::all(prior[index]) / (misfit * misfit + 1e-12);
                    sum += chance;
                    direction = chance.choose_above(best, [Real::all(index as f32), direction]);
                    best = chance.choose_above(best, [chance, best]);
                    (posterior[index], misfits[index]) = (chance, misfit);
                }
                (highest[home], bin.directions[home]) = (best, direction);
                classes[home] += sum * members[home];
                if let Some(other) = other {
                    classes[other] += sum * members[other];
                }
            }
            let (likelihood, worth) = (self.classes.total(&classes), self.worth[block] * bin.hops as f32);
            let diffuse_misfit = shape.dot(&tables.diffuse_shapes[block * N * N..]);
            self.ambience.compare(
                tables,
                block,
                bin,
                Match { misfits: &misfits, diffuse_misfit, likelihood, worth, masked },
            );
            let scale = Real::ONE / likelihood;
            for &class in self.classes.iter() {
                keep_lanes();
                let share = classes[class];
                bin.classes[class] = share * scale + 1e-6;
                if tables.grid.hertz(block, 0) >= SHARED_FROM_HZ {
                    let powers = share * scale * (bin.power + SILENCE);
                    let strongest =
                        Real::all(powers.highest()).choose_above(powers, [Real::ZERO, bin.directions[class]]);
                    bin.directions[class] = Real::all(strongest.highest());
                }
            }
            if worth.sum() > 0.0 {
                let weight = scale * worth * bin.power / (bin.power + masked);
                for (evidence, chance) in evidence.iter_mut().zip(&posterior) {
                    keep_lanes();
                    *evidence += *chance * weight;
                }
            }
        }
        let evidence = evidence.map(Real::sum);
        // Onsets tell directions in a room. In a dry recording they would blend talkers, whom the bins tell apart.
        let (onset, dry, rising) = (self.ambience.clearest(), likeliest(&evidence, &prior), self.ambience.evidence());
        self.votes = [(onset, wetness), (dry, 1.0 - wetness)]
            .map(|((position, weight), share)| (direction_degrees(position), weight * share * rising));
        self.ambience.conclude(bins, wetness);
        self.remember(evidence, counted.sum());
    }

    /// The scene moves on only as far as there is sound, so it stays as it is through a silence.
    fn remember(&mut self, evidence: Spread, possible: f32) {
        let total = evidence.iter().sum::<f32>() + 1e-9;
        let now = evidence.map(|share| share / total);
        let pace = (1e4 * total / possible).min(1.0);
        self.experience += pace;
        for (spread, seconds) in [(&mut self.slow, SLOW_SECONDS), (&mut self.fast, FAST_SECONDS)] {
            let step = pace * (1.0 - (-self.hop_seconds / seconds).exp()).max(1.0 / (self.experience + 2.0));
            spread.iter_mut().zip(now).for_each(|(share, now)| *share += step * (now + 1e-9 - *share));
        }
        let by_class = |spread: &Spread| -> [f32; CLASSES] {
            std::array::from_fn(|class| {
                spread.iter().zip(&self.members).map(|(share, member)| share * member[class]).sum()
            })
        };
        let (slow, now) = (by_class(&self.slow), by_class(&now));
        let presence = std::array::from_fn(|class| {
            1.0 / (1.0 + (EMPTY / (slow[class].max(self.promptness * now[class]) + 1e-4)).powi(4)) + 1e-5
        });
        self.shares = Shares { now, presence, ..self.shares };
    }
}

/// The position of the source with the most evidence, and from 0 to 1 how clearly it leads. The prior holds the evidence
/// back where a source has been, so the position is that of the likelihood's nearest peak.
fn likeliest(evidence: &Spread, prior: &Spread) -> (f32, f32) {
    let mut top = peak_position(evidence).round() as usize;
    let around = |index: usize| [index.saturating_sub(1), index, (index + 1).min(DIRECTIONS - 1)];
    let share = evidence[around(top)[0]..=around(top)[2]].iter().sum::<f32>() / (evidence.iter().sum::<f32>() + 1e-9);
    let likelihood = |index: usize| evidence[index] / prior[index];
    while let Some(better) = around(top).into_iter().find(|&near| likelihood(near) > likelihood(top)) {
        top = better;
    }
    let [least, full] = VOTING_SHARES;
    let position = top as f32 + vertex(around(top).map(likelihood));
    (position.clamp(0.0, (DIRECTIONS - 1) as f32), ((share - least) / (full - least)).clamp(0.0, 1.0))
}

/// Gives a bin's shape with the microphones' gains evened out, and doubled off the diagonal for [`Hermitian::dot`].
#[inline(always)]
fn trim<const N: usize>(bin: &Bin<N>, trims: &[[f32; N]; N], shape: &mut Hermitian<N>) {
    let entries = shape.0.as_flattened_mut().iter_mut().zip(bin.shape.0.as_flattened());
    for (index, ((entry, own), trim)) in entries.zip(trims.as_flattened()).enumerate() {
        keep_lanes();
        *entry = *own * if index % (N + 1) == 0 { *trim } else { 2.0 * trim };
    }
}
