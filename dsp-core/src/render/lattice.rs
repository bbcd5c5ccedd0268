//! Live's renderer: fits the lattice's filters to the target. It takes three ticks, so that no block has to wait for all.

use std::sync::Arc;

use super::fixed::FixedResponse;
use super::makeup::Makeup;
use super::repan::{Repanner, Target};
use super::solver::{Response, Solver};
use super::taps::Converter;
use crate::analyse::block::SILENCE;
use crate::controls::{Control, Settings, wrap_degrees};
use crate::expand::bank::Bank;
use crate::remix::plan::Plan;
use crate::separate::frame::Frame;
use crate::signal::filters::Filters;
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::{power, product};
use crate::signal::simd::Isa;
use crate::stages::Stage;
use crate::tables::SteeringTables;

/// Lengths of memory, in general and while sources are re-panned in a room. One lattice moves two dry sources at
/// once, and is the cleaner the steadier it is. In a room it has to go with whichever talker has a band, and a steady
/// one is late for every syllable.
const SOLVER_SECONDS: [f32; 2] = [0.03, 0.01];
const MAKEUP_SECONDS: [f32; 2] = [0.15, 0.03];
/// A head that turns this fast has the short memory too, or the sound would lag it by 45 ms.
const QUICK_DEGREES_PER_SECOND: f32 = 20.0;

pub(crate) struct LatticeRenderer<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    last_yaw: f32,
    makeup: Makeup,
    solver: Solver<N>,
    converter: Converter,
    fixed: FixedResponse<N>,
    response: Response<N>,
    pub filters: Filters,
}

impl<const N: usize> LatticeRenderer<N> {
    pub fn new(isa: Isa, bank: Arc<Bank>, tables: Arc<SteeringTables>) -> Self {
        let grid = tables.grid;
        Self {
            isa,
            last_yaw: 0.0,
            makeup: Makeup::new(grid.blocks),
            solver: Solver::new(grid.blocks),
            converter: Converter::new(isa, grid, bank.timing.latency),
            response: vec![[[Complex::ZERO; N]; 2]; grid.blocks],
            filters: Filters::silent(bank.inputs, grid.taps),
            fixed: FixedResponse::new(bank, grid.blocks),
            tables,
        }
    }

    /// Starts from Expand's fixed filters, or with Follow from none.
    pub fn restart(&mut self, settings: &Settings) {
        self.last_yaw = settings.recording_yaw();
        self.makeup.reset();
        self.solver.reset();
        self.fixed.update(self.isa, &mut self.converter, &settings.with(Control::Follow, 0.0));
        self.response.copy_from_slice(&self.fixed.response);
        if settings.is_active(Stage::Follow) {
            let mut unchanged = [[Complex::ZERO; N]; 2];
            unchanged.iter_mut().zip(self.fixed.bank.ear_inputs).for_each(|(ear, input)| ear[input].re = Real::ONE);
            self.response.fill(unchanged);
        }
    }

    /// The first tick: finds the response that gives the target.
    pub fn solve(&mut self, frame: &Frame<N>, plan: &Plan) {
        let (isa, remix, hop_seconds) = (self.isa, &plan.remix, self.tables.grid.hop_seconds());
        let ear_inputs = self.fixed.bank.ear_inputs;
        let repanner = Repanner { isa, tables: &self.tables, ear_inputs, plan };
        let (repanning, contrast) = (remix.repanning(), remix.contrast());
        let yaw_speed = wrap_degrees(remix.yaw - std::mem::replace(&mut self.last_yaw, remix.yaw)) / hop_seconds;
        let quickness = (frame.scene.wetness * repanning).max(yaw_speed.abs() / QUICK_DEGREES_PER_SECOND).min(1.0);
        let kept = [SOLVER_SECONDS, MAKEUP_SECONDS]
            .map(|[steady, quick]| (-hop_seconds / (steady + quickness * (quick - steady))).exp());
        isa.vectorise(
            #[inline(always)]
            || {
                for (block, bin) in frame.blocks.iter().enumerate().filter(|(_, bin)| bin.hops > 0) {
                    keep_lanes();
                    let (solver_step, makeup_step) = (1.0 - kept[0].powi(bin.hops), 1.0 - kept[1].powi(bin.hops));
                    let Target { ears: [left, right], in_place } =
                        repanner.target(block, bin, &self.fixed.response[block]);
                    let [to_left, to_right] = &self.response[block];
                    let given = product(to_left, &bin.heard).power() + product(to_right, &bin.heard).power();
                    self.makeup.measure(block, makeup_step, power(&in_place), given);
                    // What the lattice fails to give of a sound that is being lowered is no loss.
                    let kept_share = (power(&in_place)
                        / (power(&[bin.heard[ear_inputs[0]], bin.heard[ear_inputs[1]]]) + SILENCE))
                        .at_most(1.0);
                    let gain = self.makeup.gain(block, ((kept_share - 1.0) * contrast + 1.0) * repanning);
                    self.solver.add(block, solver_step, bin, [left * gain, right * gain]);
                }
                self.solver.solve(&self.tables, plan, &frame.blocks, &mut self.response);
            },
        );
    }

    /// The second: cuts it to taps.
    pub fn make_filters(&mut self) -> &Filters {
        let ear_inputs = self.fixed.bank.ear_inputs;
        let top_gains = self.solver.top_gains(&self.response, ear_inputs);
        self.converter.make_taps(&self.response, ear_inputs, top_gains, &mut self.filters);
        &self.filters
    }

    /// The third: finds what the taps really do, which the next solution starts from.
    pub fn measure(&mut self, settings: &Settings) {
        self.converter.respond(&self.filters, &mut self.response);
        self.fixed.update(self.isa, &mut self.converter, settings);
    }
}
