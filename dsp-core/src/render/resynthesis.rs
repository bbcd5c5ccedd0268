//! Plays a short frame: takes each seat's part from the long frames where they can be trusted, and re-pans the parts.

use std::sync::Arc;

use crate::analyse::bin::{FIRST_SEAT, SEATS, SILENCE};
use crate::controls::{Control, Settings};
use crate::expand::bank::{BANK_AXES, Bank};
use crate::render::makeup::Makeup;
use crate::render::repan::{Parts, Repanner, Wish};
use crate::render::solver::Response;
use crate::render::synthesis::Synthesis;
use crate::render::taps::Converter;
use crate::separate::long::frames::{Circumstances, Frame};
use crate::signal::filters::Filters;
use crate::signal::history::History;
use crate::signal::lanes::{Complex, Real, keep_lanes, with_neighbours};
use crate::signal::matrix::{Vector, power};
use crate::signal::simd::Isa;
use crate::stages::Stage;
use crate::tables::SteeringTables;

/// In a room, a part has this share from the long frames. Dry, the short ones do about as well, and their mean is better.
const TRUST: f32 = 0.93;
const DRY_TRUST: f32 = 0.45;
/// Follow alone takes less, since it should leave the talkers' echoes where they are: 0.003 more of MBSTOI.
const FOLLOWED_TRUST: f32 = 0.55;
/// It loses this much of that share while someone has moved.
const DOUBTED: f32 = 0.6;
/// Long frames smear an attack, and the parts then cancel before it. So where their powers add up to more than this many
/// times what was heard, they give way to the short frames.
const CEILING: f32 = 2.0;
const MAKEUP_SECONDS: f32 = 0.1;
/// What lies above the analysed bins goes with so many blocks below it.
const TOP_BLOCKS: usize = 4;

pub(crate) struct Renderer<const N: usize> {
    isa: Isa,
    bank: Arc<Bank>,
    tables: Arc<SteeringTables>,
    /// Expand's fixed filters, their response, and the settings that they are for.
    filters: Filters,
    converter: Converter,
    expand: Response<N>,
    filtered: Option<Settings>,
    /// By block, the power that was heard and that of the refined parts.
    powers: [Vec<Real>; 2],
    makeup: Makeup,
    ears: Vec<[Complex; 2]>,
    samples: Vec<f32>,
    pub synthesis: Synthesis,
}

impl<const N: usize> Renderer<N> {
    pub fn new(isa: Isa, bank: Arc<Bank>, tables: Arc<SteeringTables>, window: &[f32]) -> Self {
        let grid = tables.grid;
        Self {
            isa,
            filters: bank.silent_filters(),
            converter: Converter::new(isa, grid, bank.timing.latency),
            expand: vec![[[Complex::ZERO; N]; 2]; grid.blocks],
            filtered: None,
            powers: [(); 2].map(|()| vec![Real::ZERO; grid.blocks]),
            makeup: Makeup::new(grid.blocks),
            ears: vec![[Complex::ZERO; 2]; grid.blocks],
            samples: vec![0.0; grid.size],
            synthesis: Synthesis::new(window),
            bank,
            tables,
        }
    }

    pub fn reset(&mut self) {
        self.makeup.reset();
        self.synthesis.reset();
    }

    /// Plays a frame whose samples end `delay` before the present. `doubt` is the refiner's.
    pub fn play(&mut self, frame: &mut Frame<N>, doubt: f32, heard: &History, delay: usize) {
        self.synthesis.advance();
        let Some(circumstances) = frame.circumstances.take() else { return };
        let settings = circumstances.settings;
        let mut shaping = BANK_AXES.into_iter().chain([Control::Expand]);
        let is_stale =
            self.filtered.is_none_or(|then| shaping.any(|control| then.get(control) != settings.get(control)));
        if is_stale && settings.share(Stage::Follow) < 1.0 {
            self.bank.interpolate(self.isa, &settings, &mut self.filters);
            self.converter.respond(&self.filters, &mut self.expand);
            self.filtered = Some(settings);
        }
        let isa = self.isa;
        isa.vectorise(
            #[inline(always)]
            || self.take_refined(frame, &circumstances, doubt),
        );
        isa.vectorise(
            #[inline(always)]
            || {
                self.repan(frame, &circumstances);
                self.synthesise(frame, heard, delay);
            },
        );
        frame.circumstances = Some(circumstances);
    }

    #[inline(always)]
    fn take_refined(&mut self, frame: &mut Frame<N>, circumstances: &Circumstances, doubt: f32) {
        let seats = || (0..SEATS).filter(|&seat| circumstances.seats[seat].is_some());
        let blocks = frame.refined.len();
        for (index, (block, refined)) in frame.blocks.iter().zip(&frame.refined).enumerate() {
            let (mut rest, mut sum): (Vector<N>, _) = (block.heard, Real::ZERO);
            for seat in seats() {
                keep_lanes();
                sum += power(&refined[seat]);
                (0..N).for_each(|input| rest[input] = rest[input] - refined[seat][input]);
            }
            self.powers[0][index] = power(&block.heard);
            self.powers[1][index] = sum + power(&rest);
        }
        let following =
            circumstances.settings.share(Stage::Follow) * (1.0 - circumstances.settings.share(Stage::Focus));
        let in_a_room = (TRUST + following * (FOLLOWED_TRUST - TRUST)) * (1.0 - DOUBTED * doubt);
        let trust = DRY_TRUST + circumstances.wetness * (in_a_room - DRY_TRUST);
        for (index, (block, refined)) in frame.blocks.iter_mut().zip(&frame.refined).enumerate() {
            let [heard, parted] = [0, 1].map(|which| with_neighbours(&self.powers[which][..blocks], index));
            let trust = (heard * CEILING / (parted + SILENCE)).at_most(1.0) * trust;
            let mut rest = block.heard;
            for seat in seats() {
                for (input, part) in block.parts[FIRST_SEAT + seat].iter_mut().enumerate() {
                    keep_lanes();
                    *part = *part + (refined[seat][input] - *part) * trust;
                    rest[input] = rest[input] - *part;
                }
            }
            // What the seats leave goes to the other classes, in the proportions that they had.
            let others = &mut block.parts[..FIRST_SEAT];
            let powers: [Real; FIRST_SEAT] = std::array::from_fn(|class| power(&others[class]) + SILENCE);
            let scale = Real::ONE / (powers[0] + powers[1] + powers[2]);
            let kept = (power(&rest) * scale).at_most(1.0).sqrt();
            for input in 0..N {
                let change = rest[input] - (others[0][input] + others[1][input] + others[2][input]) * kept;
                for (part, power) in others.iter_mut().zip(powers) {
                    keep_lanes();
                    part[input] = part[input] * kept + change * (power * scale);
                }
            }
        }
    }

    #[inline(always)]
    fn repan(&mut self, frame: &Frame<N>, Circumstances { routes, plan, turning, .. }: &Circumstances) {
        let repanner = Repanner { isa: self.isa, tables: &self.tables, ear_inputs: self.bank.ear_inputs, routes, plan };
        let step = 2.0 * self.tables.grid.hop_seconds() / MAKEUP_SECONDS;
        for (index, (block, ears)) in frame.blocks.iter().zip(&mut self.ears).enumerate() {
            let parts = Parts { sound: &block.parts, directions: &block.directions, directness: &block.directness };
            let Wish { ears: turned, unturned } = repanner.wish(index, parts, &self.expand[index]);
            self.makeup.measure_plain(index, step, power(&unturned), power(&turned));
            *ears = turned;
        }
        for (index, ears) in self.ears.iter_mut().enumerate().filter(|_| *turning > 0.0) {
            let gain = self.makeup.gain(index, *turning);
            *ears = [ears[0] * gain, ears[1] * gain];
        }
    }

    /// Above the analysed bins, each ear has its own input at the gain that the highest blocks have.
    #[inline(always)]
    fn synthesise(&mut self, frame: &Frame<N>, heard: &History, delay: usize) {
        for (ear, input) in self.bank.ear_inputs.into_iter().enumerate() {
            let (mut given, mut own) = (Real::all(SILENCE), Real::all(SILENCE));
            for (ears, block) in self.ears.iter().zip(&frame.blocks).rev().take(TOP_BLOCKS) {
                given += ears[ear].power();
                own += block.heard[input].power();
            }
            let gain = (given.sum() / own.sum()).sqrt().min(1.0);
            for (ears, block) in self.ears.iter_mut().zip(&frame.blocks) {
                keep_lanes();
                ears[ear] = ears[ear] - block.heard[input] * Real::all(gain);
            }
            heard.read(input, delay, &mut self.samples);
            self.synthesis.add_samples(ear, gain, &self.samples);
        }
        self.synthesis.add_spectra(&self.ears);
    }
}
