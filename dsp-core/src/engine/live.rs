//! Runs steering's steps, one in each tick of a hop, so that no block of sound has to wait for all of them.

use std::sync::Arc;

use crate::analyse::bin::CLASSES;
use crate::analyse::listener::Listener;
use crate::controls::wrap_degrees;
use crate::expand::bank::Bank;
use crate::remix::demand::Demand;
use crate::remix::routes::Routes;
use crate::render::makeup::Makeup;
use crate::render::repan::{Parts, Plan, Repanner, Wish};
use crate::render::solver::{Response, Solver};
use crate::render::taps::Converter;
use crate::signal::filters::Filters;
use crate::signal::history::History;
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::product;
use crate::signal::simd::Isa;
use crate::signal::spectra::hann;
use crate::tables::SteeringTables;
use crate::timing::TICKS_PER_HOP;

/// The window peaks this far toward the present, so that the filters lag the sound less: 0.3 dB in a room.
const WINDOW_PEAK: f32 = 0.8;

/// A length of memory, in general and while sources are re-panned in a room. One lattice moves two dry sources at
/// once, and is the cleaner the steadier it is. In a room it has to go with whichever talker has a band, and a steady
/// one is late for every syllable.
struct Pace {
    steady: f32,
    quick: f32,
}

impl Pace {
    fn at(&self, haste: f32) -> f32 {
        self.steady + haste * (self.quick - self.steady)
    }
}

const SOLVER_SECONDS: Pace = Pace { steady: 0.03, quick: 0.01 };
const MAKEUP_SECONDS: Pace = Pace { steady: 0.15, quick: 0.03 };

/// A head that turns this fast has the quick pace too, or the sound would lag it by 45 ms.
const HASTY_DEGREES_PER_SECOND: f32 = 20.0;

/// What one tick of a hop does.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Listen,
    Solve,
    MakeTaps,
    /// Finds what the taps really do, which the next solution starts from.
    Measure,
}

impl Step {
    const HOP: [Self; TICKS_PER_HOP] = [Self::Listen, Self::Solve, Self::MakeTaps, Self::Measure];
}

/// Steering for any number of inputs.
pub(crate) trait Steering: Send {
    /// Forgets who sits where.
    fn reset(&mut self);

    /// Forgets the last second's scene, and starts from Expand's filters, or with Follow from none.
    fn start(&mut self, expand: &Filters, demand: &Demand);

    /// Tells of new filters for Expand.
    fn expand_changed(&mut self);

    /// Does one tick's work, and once in a hop gives new filters.
    fn tick(&mut self, heard: &History, expand: &Filters, demand: &Demand) -> Option<&Filters>;

    /// Where Lock has taken the focus, if it is on.
    fn locked_azimuth(&self) -> Option<f32>;
}

pub(crate) fn steering(isa: Isa, bank: &Bank, tables: Arc<SteeringTables>) -> Box<dyn Steering> {
    match bank.inputs.next_power_of_two() {
        2 => Box::new(Analyser::<2>::new(isa, bank, tables)),
        4 => Box::new(Analyser::<4>::new(isa, bank, tables)),
        _ => Box::new(Analyser::<8>::new(isa, bank, tables)),
    }
}

struct Analyser<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    ear_inputs: [usize; 2],
    ticks_into_hop: usize,
    listener: Listener<N>,
    /// A hop in hand needs what it has found so far, so the listener forgets between two.
    is_forgetting: bool,
    last_yaw: f32,
    makeup: Makeup,
    solver: Solver<N>,
    converter: Converter,
    expand: Response<N>,
    is_expand_stale: bool,
    response: Response<N>,
    filters: Filters,
}

impl<const N: usize> Analyser<N> {
    fn new(isa: Isa, bank: &Bank, tables: Arc<SteeringTables>) -> Self {
        let (grid, timing) = (tables.grid, bank.timing);
        let window = |at: f32| hann(0.5 * (at / WINDOW_PEAK).min((1.0 - at) / (1.0 - WINDOW_PEAK)));
        let silent = vec![[[Complex::ZERO; N]; 2]; grid.blocks];
        let mut listener = Listener::new(isa, tables.clone(), bank.ear_inputs, window);
        listener.spare_treble();
        Self {
            isa,
            ear_inputs: bank.ear_inputs,
            ticks_into_hop: 0,
            listener,
            is_forgetting: false,
            last_yaw: 0.0,
            makeup: Makeup::new(grid.blocks),
            solver: Solver::new(grid.blocks),
            converter: Converter::new(isa, grid, timing.latency),
            expand: silent.clone(),
            is_expand_stale: true,
            response: silent,
            filters: Filters::silent(bank.inputs, grid.taps),
            tables,
        }
    }

    #[inline(always)]
    fn solve(&mut self, demand: &Demand) {
        let wetness = self.listener.wetness();
        let hop_seconds = self.tables.grid.hop_seconds();
        let routes = Routes::new(&self.tables, &self.listener.scene, wetness, demand);
        let sounding = self.listener.scene.sounding_classes(demand);
        let parted: [f32; CLASSES] = std::array::from_fn(|class| sounding.contains(&class).into());
        let plan = Plan::new(demand, &self.listener.known.unwrap_or(parted));
        let repanner =
            Repanner { isa: self.isa, tables: &self.tables, ear_inputs: self.ear_inputs, routes: &routes, plan: &plan };
        let turning = demand.turning();
        let yaw_speed = wrap_degrees(demand.yaw - std::mem::replace(&mut self.last_yaw, demand.yaw)) / hop_seconds;
        let haste = (wetness * turning).max(yaw_speed.abs() / HASTY_DEGREES_PER_SECOND).min(1.0);
        let kept = [SOLVER_SECONDS, MAKEUP_SECONDS].map(|seconds| (-hop_seconds / seconds.at(haste)).exp());
        for (block, bin) in self.listener.bins.iter().enumerate().filter(|(_, bin)| bin.hops > 0) {
            keep_lanes();
            let (solver_step, makeup_step) = (1.0 - kept[0].powi(bin.hops), 1.0 - kept[1].powi(bin.hops));
            let parts = Parts { sound: &bin.parts, directions: &bin.directions, directness: &bin.directness };
            let Wish { ears: [left, right], unturned } = repanner.wish(block, parts, &self.expand[block]);
            let [to_left, to_right] = &self.response[block];
            let given = product(to_left, &bin.heard).power() + product(to_right, &bin.heard).power();
            self.makeup.measure(block, makeup_step, unturned[0].power() + unturned[1].power(), given);
            let gain = self.makeup.gain(block, turning);
            self.solver.add(block, solver_step, bin, [left * gain, right * gain]);
        }
        self.solver.solve(&self.listener.bins, &mut self.response, demand.strips.highest());
    }
}

impl<const N: usize> Steering for Analyser<N> {
    fn reset(&mut self) {
        self.is_forgetting = true;
    }

    fn start(&mut self, expand: &Filters, demand: &Demand) {
        self.listener.forget_scene();
        self.last_yaw = demand.yaw;
        self.makeup.reset();
        self.solver.reset();
        self.converter.respond(expand, &mut self.expand);
        self.response.copy_from_slice(&self.expand);
        if demand.following > 0.0 {
            let mut unchanged = [[Complex::ZERO; N]; 2];
            unchanged.iter_mut().zip(self.ear_inputs).for_each(|(ear, input)| ear[input].re = Real::ONE);
            self.response.fill(unchanged);
        }
        self.ticks_into_hop = 0;
        self.is_expand_stale = false;
    }

    fn expand_changed(&mut self) {
        self.is_expand_stale = true;
    }

    fn locked_azimuth(&self) -> Option<f32> {
        self.listener.locked_azimuth()
    }

    fn tick(&mut self, heard: &History, expand: &Filters, demand: &Demand) -> Option<&Filters> {
        let step = Step::HOP[self.ticks_into_hop];
        self.ticks_into_hop = (self.ticks_into_hop + 1) % TICKS_PER_HOP;
        if step == Step::Listen && std::mem::take(&mut self.is_forgetting) {
            self.listener.reset();
        }
        let (isa, demand) = (self.isa, self.listener.aimed(demand));
        match step {
            Step::Listen => self.listener.listen(heard, &demand),
            Step::Solve => {
                self.listener.separate(&demand);
                isa.vectorise(
                    #[inline(always)]
                    || self.solve(&demand),
                );
            }
            Step::MakeTaps => {
                let top_gains = self.solver.top_gains(&self.response, self.ear_inputs);
                self.converter.make_taps(&self.response, self.ear_inputs, top_gains, &mut self.filters);
            }
            Step::Measure => {
                self.converter.respond(&self.filters, &mut self.response);
                if std::mem::take(&mut self.is_expand_stale) {
                    self.converter.respond(expand, &mut self.expand);
                }
            }
        }
        (step == Step::MakeTaps).then_some(&self.filters)
    }
}
