//! Studio's renderer: plays the target spectrum itself.

use std::sync::Arc;

use super::fixed::FixedResponse;
use super::makeup::Makeup;
use super::repan::{Repanner, Target};
use super::solver::{Response, Solver};
use super::synthesis::Synthesis;
use super::taps::Converter;
use super::{TOP_BLOCKS, top_gain};
use crate::analyse::block::SILENCE;
use crate::analyse::level::GAIN;
use crate::expand::bank::Bank;
use crate::remix::plan::Plan;
use crate::separate::frame::Frame;
use crate::signal::history::History;
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::{power, product};
use crate::signal::simd::Isa;
use crate::signal::spectra::Spectra;
use crate::tables::SteeringTables;

const MAKEUP_SECONDS: f32 = 0.1;
const FILTER_SECONDS: f32 = 0.03;

pub(crate) struct Resynthesiser<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    converter: Converter,
    fixed: FixedResponse<N>,
    makeup: Makeup,
    ears: Vec<[Complex; 2]>,
    /// Only for stimuli: the frame's result as one filter in each bin, and what that is found from.
    pub has_filters: bool,
    solver: Solver<N>,
    fitted: Response<N>,
    filters: Response<N>,
    /// Each ear's gain above the analysed bins.
    top_gains: [f32; 2],
    samples: Vec<f32>,
    pub synthesis: Synthesis,
}

impl<const N: usize> Resynthesiser<N> {
    /// For spectra that were taken through this window.
    pub fn new(isa: Isa, bank: Arc<Bank>, tables: Arc<SteeringTables>, window: &[f32]) -> Self {
        let grid = tables.grid;
        Self {
            isa,
            converter: Converter::new(isa, grid, bank.timing.latency),
            fixed: FixedResponse::new(bank, grid.blocks),
            makeup: Makeup::new(grid.blocks),
            ears: vec![[Complex::ZERO; 2]; grid.blocks],
            has_filters: false,
            solver: Solver::new(grid.blocks),
            fitted: vec![[[Complex::ZERO; N]; 2]; grid.blocks],
            filters: vec![[[Complex::ZERO; N]; 2]; grid.blocks],
            top_gains: [0.0; 2],
            samples: vec![0.0; grid.size],
            synthesis: Synthesis::new(window),
            tables,
        }
    }

    pub fn restart(&mut self) {
        self.makeup.reset();
        self.solver.reset();
        self.fitted.fill([[Complex::ZERO; N]; 2]);
        self.synthesis.reset();
    }

    /// Plays a frame whose samples end `delay` before the present.
    pub fn play(&mut self, frame: &Frame<N>, plan: &Plan, heard: &History, delay: usize) {
        self.synthesis.advance();
        let isa = self.isa;
        self.fixed.update(isa, &mut self.converter, &frame.settings);
        isa.vectorise(
            #[inline(always)]
            || {
                self.repan(frame, plan);
                if self.has_filters || plan.known > 0 {
                    self.find_filters(frame, plan);
                }
                self.top_gains = [0, 1].map(|ear| self.top_gain(frame, ear));
                self.synthesise(|block, input| frame.blocks[block].heard[input], heard, delay);
            },
        );
    }

    /// Plays other sound through the filters that a `model` has just found.
    pub fn play_like(&mut self, model: &Self, spectra: &mut Spectra, heard: &History, delay: usize) {
        self.synthesis.advance();
        spectra.analyse(|input| heard.runs(input, delay, self.tables.grid.size));
        spectra.scale(GAIN);
        let inputs = self.tables.arriving.receivers;
        for (block, (ears, filters)) in self.ears.iter_mut().zip(&model.filters).enumerate() {
            let own =
                std::array::from_fn(|input| if input < inputs { spectra.block(input, block) } else { Complex::ZERO });
            *ears = filters.each_ref().map(|filter| product(filter, &own));
        }
        self.top_gains = model.top_gains;
        self.synthesise(|block, input| spectra.block(input, block), heard, delay);
    }

    /// Fits a filter to the last frames, as Live does. With known sources, that gives the result. Otherwise it is changed as
    /// little as it must be to give the result that there is.
    #[inline(never)]
    fn find_filters(&mut self, frame: &Frame<N>, plan: &Plan) {
        let step = self.tables.grid.hop_seconds() / FILTER_SECONDS;
        let gains = frame.blocks.iter().map(|block| plan.remix.cleaning(block.voice, block.early));
        for ((index, block), cleaning) in frame.blocks.iter().enumerate().zip(gains.clone()) {
            self.solver.add(index, step, block, self.ears[index].map(|ear| ear * (Real::ONE / cleaning)));
        }
        self.solver.solve(&self.tables, plan, &frame.blocks, &mut self.fitted);
        for ((index, block), cleaning) in frame.blocks.iter().enumerate().zip(gains) {
            let scale = Real::ONE / (power(&block.heard) + 1e-20);
            for ((filter, fitted), ear) in
                self.filters[index].iter_mut().zip(&self.fitted[index]).zip(&mut self.ears[index])
            {
                *filter = fitted.map(|gain| gain * cleaning);
                let miss = (*ear - product(filter, &block.heard)) * (scale * f32::from(plan.known == 0));
                filter.iter_mut().zip(block.heard).for_each(|(gain, heard)| *gain = *gain + miss.times_conj(heard));
                *ear = if plan.known > 0 { product(filter, &block.heard) } else { *ear };
            }
        }
    }

    #[inline(always)]
    fn repan(&mut self, frame: &Frame<N>, plan: &Plan) {
        let repanner = Repanner { isa: self.isa, tables: &self.tables, ear_inputs: self.fixed.bank.ear_inputs, plan };
        let (step, repanning) = (self.tables.grid.hop_seconds() / MAKEUP_SECONDS, plan.remix.repanning());
        for (index, (block, ears)) in frame.blocks.iter().zip(&mut self.ears).enumerate() {
            let Target { ears: repanned, in_place } = repanner.target(index, block, &self.fixed.response[index]);
            self.makeup.measure_plain(index, step, power(&in_place), power(&repanned));
            let cleaning = plan.remix.cleaning(block.voice, block.early);
            *ears = [repanned[0] * cleaning, repanned[1] * cleaning];
        }
        for (index, ears) in self.ears.iter_mut().enumerate().filter(|_| repanning > 0.0) {
            let gain = self.makeup.gain(index, Real::all(repanning));
            *ears = [ears[0] * gain, ears[1] * gain];
        }
    }

    /// The gain that an ear has of its own input in the highest blocks.
    #[inline(always)]
    fn top_gain(&self, frame: &Frame<N>, ear: usize) -> f32 {
        let (mut given, mut own) = (Real::all(SILENCE), Real::all(SILENCE));
        for (ears, block) in self.ears.iter().zip(&frame.blocks).rev().take(TOP_BLOCKS) {
            given += ears[ear].power();
            own += block.heard[self.fixed.bank.ear_inputs[ear]].power();
        }
        top_gain(given, own)
    }

    /// Above the analysed bins, each ear has its own input at that gain. `spectrum` gives a block of an input.
    #[inline(always)]
    fn synthesise(&mut self, spectrum: impl Fn(usize, usize) -> Complex, heard: &History, delay: usize) {
        for (ear, (input, gain)) in self.fixed.bank.ear_inputs.into_iter().zip(self.top_gains).enumerate() {
            for (block, ears) in self.ears.iter_mut().enumerate() {
                keep_lanes();
                ears[ear] = ears[ear] - spectrum(block, input) * Real::all(gain);
            }
            heard.read(input, delay, &mut self.samples);
            self.synthesis.add_samples(ear, gain, &self.samples);
        }
        self.synthesis.add_spectra(&self.ears);
    }
}
