//! Studio's renderer: plays the target spectrum itself.

use std::sync::Arc;

use super::fixed::FixedResponse;
use super::makeup::Makeup;
use super::repan::{Repanner, Target};
use super::synthesis::Synthesis;
use super::taps::Converter;
use super::{TOP_BLOCKS, top_gain};
use crate::analyse::block::SILENCE;
use crate::expand::bank::Bank;
use crate::remix::plan::Plan;
use crate::separate::frame::Frame;
use crate::signal::history::History;
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::power;
use crate::signal::simd::Isa;
use crate::tables::SteeringTables;

const MAKEUP_SECONDS: f32 = 0.1;

pub(crate) struct Resynthesiser<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    converter: Converter,
    fixed: FixedResponse<N>,
    makeup: Makeup,
    ears: Vec<[Complex; 2]>,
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
            samples: vec![0.0; grid.size],
            synthesis: Synthesis::new(window),
            tables,
        }
    }

    pub fn restart(&mut self) {
        self.makeup.reset();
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
                self.synthesise(frame, heard, delay);
            },
        );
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

    /// Above the analysed bins, each ear has its own input at the gain that the highest blocks have.
    #[inline(always)]
    fn synthesise(&mut self, frame: &Frame<N>, heard: &History, delay: usize) {
        for (ear, input) in self.fixed.bank.ear_inputs.into_iter().enumerate() {
            let (mut given, mut own) = (Real::all(SILENCE), Real::all(SILENCE));
            for (ears, block) in self.ears.iter().zip(&frame.blocks).rev().take(TOP_BLOCKS) {
                given += ears[ear].power();
                own += block.heard[input].power();
            }
            let gain = top_gain(given, own);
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
