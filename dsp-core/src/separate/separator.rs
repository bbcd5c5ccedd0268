//! Separates one short frame.

use std::sync::Arc;

use super::frame::{Frame, PartSet, PartsBlock};
use super::partition::Partition;
use super::two_source::TwoSourceProcessor;
use super::wiener::{Occupancy, Wiener};
use crate::analyse::analyser::Analyser;
use crate::analyse::block::{BinBlock, SILENCE};
use crate::analyse::level::GAIN;
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::simd::Isa;
use crate::sources::layout::{AMBIENT, Layout, PARTS};
use crate::tables::{SteeringTables, direction_index};

/// A part with less than this share of the scene is taken to be empty. That frees a null: 4 dB for two dry talkers.
const EMPTY: f32 = 0.05;
/// In Live, a seat rests while its presence and its share of the hop are below these. Most are silent at any time.
const RESTING: [f32; 2] = [0.02, 0.15];
/// Where the sound waits for the analysis, a part's share of one hop counts this much toward its presence. That keeps
/// 0.3 dB more of a clap beside a talker.
const PROMPTNESS: f32 = 0.2;
/// With so many more parts in use than there are inputs, the network's shares take over, however dry the take. The
/// Wiener filter would explain a new talker by the last two: 5 dB worse where four take turns.
const CROWDED: [f32; 2] = [0.2, 0.7];
/// From here up, a block is narrower than a critical band, and each part has one direction in it.
const SHARED_FROM_HZ: f32 = 4_000.0;

/// In a room, a part's power keeps this share of the last hop's, so that a talker's echoes stay with the talker.
const WET_SMOOTHING: f32 = 0.9;

/// What the parts are wanted for.
#[derive(Clone, Copy)]
pub(crate) struct Purpose {
    /// Only Focus uses the two-source method.
    pub is_focus: bool,
    /// From 0 to 1: whether they will get different gains. Steady, sharp shares then part them 2 dB more deeply in a room.
    /// Parts that are only re-panned need shares that follow every syllable.
    pub contrast: f32,
}

impl Purpose {
    pub const STEMS: Self = Self { is_focus: false, contrast: 0.0 };
}

pub(crate) struct Separator<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    ear_inputs: [usize; 2],
    /// Whether the parts are played themselves, and do not only steer a filter.
    is_resynthesised: bool,
    was_placed: bool,
    partition: Partition,
    /// By block, each part's smoothed power.
    powers: Vec<[Real; PARTS]>,
    wiener: Wiener<N>,
    two_source: Option<TwoSourceProcessor>,
}

impl<const N: usize> Separator<N> {
    pub fn new(isa: Isa, tables: Arc<SteeringTables>, ear_inputs: [usize; 2], is_resynthesised: bool) -> Self {
        let (blocks, hop_seconds) = (tables.grid.blocks, tables.grid.hop_seconds());
        Self {
            isa,
            ear_inputs,
            is_resynthesised,
            was_placed: false,
            partition: Partition::new(),
            powers: vec![[Real::ZERO; PARTS]; blocks],
            wiener: Wiener::new(blocks, hop_seconds),
            two_source: tables.is_two_source().then(|| TwoSourceProcessor::new(blocks, hop_seconds)),
            tables,
        }
    }

    /// Forgets the last second's sound.
    pub fn restart(&mut self) {
        self.partition = Partition::new();
        self.powers.fill([Real::ZERO; PARTS]);
        self.wiener.reset();
        self.two_source.iter_mut().for_each(TwoSourceProcessor::reset);
    }

    /// Fills a frame with the parts of what has just been analysed.
    pub fn separate(&mut self, analyser: &Analyser<N>, layout: &Layout, purpose: Purpose, frame: &mut Frame<N>) {
        let scene = &analyser.scene;
        if std::mem::replace(&mut self.was_placed, scene.placed.is_some()) != self.was_placed {
            self.restart();
        }
        let reassigned = self.partition.sort(layout, &scene.slow);
        let (slow, now) = (self.partition.sum(&scene.slow), self.partition.sum(&scene.now));
        let promptness = if self.is_resynthesised { PROMPTNESS } else { 0.0 };
        let presence = std::array::from_fn(|part| {
            1.0 / (1.0 + (EMPTY / (slow[part].max(promptness * now[part]) + 1e-4)).powi(4)) + 1e-5
        });
        let may_rest = !self.is_resynthesised && layout.has_sources();
        frame.parts = self.partition.parts.those(|it| !may_rest || presence[it] > RESTING[0] || now[it] > RESTING[1]);
        (frame.layout, frame.scene) = (*layout, *scene);
        let occupancy = Occupancy { parts: frame.parts, now, presence, reassigned, wetness: scene.wetness };
        if self.is_resynthesised {
            let present: f32 = frame.parts.iter().map(|&part| presence[part]).sum();
            let [some, all] = CROWDED;
            frame.scene.trust = scene.trust.max(((present - N as f32 - some) / (all - some)).clamp(0.0, 1.0));
        }
        let isa = self.isa;
        isa.vectorise(
            #[inline(always)]
            || self.divide(analyser, &occupancy, purpose, frame),
        );
        if self.is_resynthesised {
            frame.parts = frame.parts.iter().copied().chain([AMBIENT]).collect();
        }
    }

    #[inline(always)]
    fn divide(&mut self, analyser: &Analyser<N>, occupancy: &Occupancy, purpose: Purpose, frame: &mut Frame<N>) {
        // A glitch that the analysis has turned down must still be played.
        let gain = Real::all(if self.is_resynthesised { GAIN / analyser.gain } else { 1.0 });
        for (out, bin) in frame.blocks.iter_mut().zip(&analyser.bins) {
            (out.hops, out.voice, out.early) = (bin.hops, bin.voice, bin.early);
            out.directness = bin.directness + (Real::ONE - bin.directness) * frame.scene.trust;
            out.parts[AMBIENT] = [Complex::ZERO; N];
            for (out, &heard) in out.heard.iter_mut().zip(&bin.heard) {
                keep_lanes();
                *out = heard * gain;
            }
        }
        if let Some(degrees) = frame.scene.placed {
            return self.give_whole(direction_index(degrees).round(), frame);
        }
        let (tables, mut shares) = (&*self.tables, [Real::ZERO; PARTS]);
        let (is_two_source, steadiness) =
            (purpose.is_focus && !frame.layout.has_sources(), purpose.contrast * occupancy.wetness);
        let pace = self.wiener.pace(occupancy);
        for (block, (out, bin)) in frame.blocks.iter_mut().zip(&analyser.bins).enumerate() {
            keep_lanes();
            if bin.hops > 0 {
                self.partition.pool(
                    bin,
                    tables.grid.hertz(block, 0) >= SHARED_FROM_HZ,
                    &mut shares,
                    &mut out.directions,
                );
            }
            if bin.hops > 0 && !self.is_resynthesised {
                steady(&mut shares, &mut self.powers[block], &self.partition.parts, bin, steadiness);
            }
            if let Some(processor) = self.two_source.as_mut().filter(|_| is_two_source) {
                processor.separate(tables, self.ear_inputs, frame.layout.focus, block, &shares, out);
                continue;
            }
            let trust = frame.scene.trust;
            if trust < 1.0 {
                self.wiener.separate(tables, occupancy, pace, (block, bin), &shares, out);
            }
            if trust > 0.0 {
                shares[AMBIENT] = bin.ambient;
                mask(&shares, &occupancy.parts, trust, out);
            }
        }
    }

    /// Gives all sound to the part that has this direction.
    #[inline(always)]
    fn give_whole(&self, direction: f32, frame: &mut Frame<N>) {
        let shares = self.partition.sum(&std::array::from_fn(|index| f32::from(index as f32 == direction)));
        if !self.is_resynthesised {
            frame.parts = self.partition.parts.those(|part| shares[part] > 0.0);
        }
        for block in &mut frame.blocks {
            block.directness = Real::ONE;
            for &part in frame.parts.iter() {
                block.directions[part] = Real::all(direction);
                for (own, &heard) in block.parts[part].iter_mut().zip(&block.heard) {
                    keep_lanes();
                    *own = heard * Real::all(shares[part]);
                }
            }
        }
    }
}

/// Smooths a block's shares over time, with its louder moments counting for more, and then sharpens them.
#[inline(always)]
fn steady<const N: usize>(
    shares: &mut [Real; PARTS],
    powers: &mut [Real; PARTS],
    parts: &PartSet,
    bin: &BinBlock<N>,
    steadiness: f32,
) {
    let kept = (WET_SMOOTHING * steadiness).powi(bin.hops);
    for &part in parts.iter() {
        keep_lanes();
        powers[part] = powers[part] * kept + shares[part] * (bin.power + SILENCE);
    }
    let scale = Real::ONE / parts.total(powers);
    for &part in parts.iter() {
        keep_lanes();
        let share = powers[part] * scale;
        shares[part] = share * (share * steadiness + (1.0 - steadiness));
    }
    let scale = Real::ONE / parts.total(shares);
    for &part in parts.iter() {
        keep_lanes();
        shares[part] = shares[part] * scale + 1e-6;
    }
}

/// Takes each part of a block, by a `trust` from 0 to 1, toward its share of what was heard.
#[inline(always)]
fn mask<const N: usize>(shares: &[Real; PARTS], parts: &PartSet, trust: f32, out: &mut PartsBlock<N>) {
    let scale = Real::all(trust) / (parts.total(shares) + shares[AMBIENT]);
    for &part in parts.iter().chain(&[AMBIENT]) {
        for (own, &heard) in out.parts[part].iter_mut().zip(&out.heard) {
            keep_lanes();
            *own = *own * Real::all(1.0 - trust) + heard * (shares[part] * scale);
        }
    }
}
