//! Runs steering's steps, one in each tick of a hop, so that no block of sound has to wait for all of them.

use std::sync::Arc;

use rustfft::num_complex::Complex64;

use super::bin::{Bin, CLASSES, SILENCE};
use super::demand::Demand;
use super::lock::Lock;
use super::makeup::Makeup;
use super::repan::{Repanner, Wish};
use super::routes::Routes;
use super::scene::Scene;
use super::solver::{Response, Solver};
use super::tables::{FocusMethod, SteeringTables};
use super::taps::Converter;
use super::two_source::TwoSourceProcessor;
use super::wiener::Wiener;
use crate::controls::wrap_degrees;
use crate::expand::bank::Bank;
use crate::hearing::{Covariance, RoomDetector};
use crate::signal::filters::Filters;
use crate::signal::history::History;
use crate::signal::lanes::{Complex, LANES, Real, keep_lanes};
use crate::signal::matrix::{Hermitian, product};
use crate::signal::simd::Isa;
use crate::signal::spectra::{Spectra, hann};
use crate::timing::TICKS_PER_HOP;

/// Analysis hears nothing louder than +12 dBFS, so that a glitch is soon forgotten.
const LOUDEST: f32 = 4.0;
/// The window peaks this far toward the present, so that the filters lag the sound less: 0.3 dB in a room.
const WINDOW_PEAK: f32 = 0.8;

/// How long steering remembers whether it is in a room.
const ROOM_SECONDS: f32 = 3.0;
/// The room detector hears frames that overlap by half.
const HOPS_PER_ROOM_FRAME: usize = 3;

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

/// In a room, a bin's covariance keeps this share of the last hop's, which is worth 3 dB in a conversation.
const WET_SMOOTHING: Pace = Pace { steady: 0.7, quick: 0.3 };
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
    /// Forgets the scene, and starts from Expand's filters, or with Follow from none.
    fn start(&mut self, expand: &Filters, demand: &Demand);

    /// Tells of new filters for Expand.
    fn expand_changed(&mut self);

    /// Does one tick's work, and once in a hop gives new filters.
    fn tick(&mut self, heard: &History, expand: &Filters, demand: &Demand) -> Option<&mut Filters>;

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
    hop_seconds: f32,
    ticks_into_hop: usize,
    spectra: Spectra,
    bins: Vec<Bin<N>>,
    scene: Scene,
    room: RoomDetector,
    hops_into_frame: usize,
    lock: Lock,
    last_yaw: f32,
    /// In a hop with a placed source, how the classes share it. Nothing then has to be estimated.
    known: Option<[f32; CLASSES]>,
    wiener: Wiener<N>,
    two_source: Option<TwoSourceProcessor>,
    makeup: Makeup,
    solver: Solver<N>,
    converter: Converter,
    expand: Response<N>,
    is_expand_stale: bool,
    response: Response<N>,
    filters: Filters,
    /// A copy of the filters, which the engine may change.
    handed_out: Filters,
}

impl<const N: usize> Analyser<N> {
    fn new(isa: Isa, bank: &Bank, tables: Arc<SteeringTables>) -> Self {
        let (grid, timing) = (tables.grid, bank.timing);
        let hop_seconds = (TICKS_PER_HOP * timing.tick) as f32 / timing.rate_hz as f32;
        let window = |at: f32| hann(0.5 * (at / WINDOW_PEAK).min((1.0 - at) / (1.0 - WINDOW_PEAK)));
        let diffuse = |bin: usize| {
            let (field, [left, right]) = (Hermitian::<N>::load(&tables.diffuse, bin / LANES), bank.ear_inputs);
            let entry = |row: usize, column: usize| f64::from(field.0[row][column].0[bin % LANES]);
            let cross = Complex64::new(entry(left, right), entry(right, left));
            Covariance { left: entry(left, left), right: entry(right, right), cross }
        };
        let silent = vec![[[Complex::ZERO; N]; 2]; grid.blocks];
        Self {
            isa,
            ear_inputs: bank.ear_inputs,
            hop_seconds,
            ticks_into_hop: 0,
            spectra: Spectra::new(bank.inputs, grid.size, grid.blocks * LANES, window),
            bins: vec![Bin::SILENT; grid.blocks],
            scene: Scene::new(&tables, hop_seconds),
            room: RoomDetector::new(grid.step_hz, ROOM_SECONDS, diffuse),
            hops_into_frame: 0,
            lock: Lock::new(hop_seconds),
            last_yaw: 0.0,
            known: None,
            wiener: Wiener::new(grid.blocks, hop_seconds),
            two_source: (tables.method == FocusMethod::TwoSource)
                .then(|| TwoSourceProcessor::new(grid.blocks, hop_seconds)),
            makeup: Makeup::new(grid.blocks),
            solver: Solver::new(grid.blocks),
            converter: Converter::new(isa, grid, timing.latency),
            expand: silent.clone(),
            is_expand_stale: true,
            response: silent,
            filters: Filters::silent(bank.inputs, grid.taps),
            handed_out: Filters::silent(bank.inputs, grid.taps),
            tables,
        }
    }

    fn forget_scene(&mut self) {
        self.scene.reset();
        self.room.reset();
        self.hops_into_frame = 0;
        self.wiener.reset();
        self.two_source.iter_mut().for_each(TwoSourceProcessor::reset);
    }

    #[inline(always)]
    fn listen(&mut self, heard: &History, demand: &Demand) {
        self.spectra.analyse(
            #[inline(always)]
            |input, frames| {
                heard.read(input, 0, frames);
                frames.iter_mut().for_each(|sample| *sample = sample.clamp(-LOUDEST, LOUDEST));
            },
        );
        for (block, bin) in self.bins.iter_mut().enumerate() {
            keep_lanes();
            for (input, heard) in bin.heard.iter_mut().enumerate().take(self.filters.inputs()) {
                keep_lanes();
                let [re, im] = self.spectra.parts(input);
                // Whatever is this faint would make denormal products.
                let audible = |part: Real| part.map(|value| if value.abs() < 1e-9 { 0.0 } else { value });
                *heard = Complex { re: audible(Real::load(re, block)), im: audible(Real::load(im, block)) };
            }
        }
        // The two-source method is chosen to hear what it makes of a sound, so it is told nothing.
        let placed = demand.placed.filter(|_| self.two_source.is_none() || demand.focus == 0.0);
        if self.known.is_some() != placed.is_some() {
            self.forget_scene();
        }
        self.known = placed.map(|degrees| self.scene.know(degrees, &mut self.bins, demand));
        if self.known.is_some() {
            return;
        }
        let smoothing = Real::all(WET_SMOOTHING.at(demand.turning()) * self.room.wetness());
        let mut power = Real::ZERO;
        for bin in &mut self.bins {
            keep_lanes();
            let outer = Hermitian::outer(&bin.heard);
            bin.power = outer.trace();
            power += bin.power;
            bin.covariance.blend(smoothing, &outer, Real::ONE);
            let scale = Real::ONE / (bin.covariance.trace() + SILENCE);
            bin.shape = bin.covariance.scaled(scale, scale * (SILENCE / N as f32) + 1e-6);
        }
        self.hops_into_frame = (self.hops_into_frame + 1) % HOPS_PER_ROOM_FRAME;
        if self.hops_into_frame == 0 && power.sum() > SILENCE * (LANES * self.bins.len()) as f32 {
            self.room.hear(&self.spectra, self.ear_inputs, power.sum());
        }
        self.scene.listen(&self.tables, &mut self.bins, self.room.wetness(), demand);
    }

    fn separate(&mut self, demand: &Demand) {
        match &mut self.two_source {
            _ if self.known.is_some() => {}
            Some(processor) if demand.focus > 0.0 => {
                processor.separate(&self.tables, self.ear_inputs, &mut self.bins, demand)
            }
            _ => self.isa.vectorise(
                #[inline(always)]
                || self.wiener.separate(&self.tables, &self.scene, self.room.wetness(), &mut self.bins),
            ),
        }
    }

    #[inline(always)]
    fn solve(&mut self, demand: &Demand) {
        let wetness = self.room.wetness();
        let routes = Routes::new(&self.tables, &self.scene, wetness, demand);
        let shares = self.known.unwrap_or([1.0; CLASSES]);
        let repanner = Repanner {
            isa: self.isa,
            tables: &self.tables,
            ear_inputs: self.ear_inputs,
            routes: &routes,
            shares,
            demand,
        };
        let turning = demand.turning();
        let yaw_speed = wrap_degrees(demand.yaw - std::mem::replace(&mut self.last_yaw, demand.yaw)) / self.hop_seconds;
        let haste = (wetness * turning).max(yaw_speed.abs() / HASTY_DEGREES_PER_SECOND).min(1.0);
        let step = |seconds: Pace| 1.0 - (-self.hop_seconds / seconds.at(haste)).exp();
        let solver_step = step(SOLVER_SECONDS);
        let makeup_step = step(MAKEUP_SECONDS);
        for (block, bin) in self.bins.iter().enumerate() {
            keep_lanes();
            let Wish { ears: [left, right], unturned } = repanner.wish(block, bin, &self.expand[block]);
            let [to_left, to_right] = &self.response[block];
            let given = product(to_left, &bin.heard).power() + product(to_right, &bin.heard).power();
            self.makeup.measure(block, makeup_step, unturned[0].power() + unturned[1].power(), given);
            let gain = self.makeup.gain(block, turning);
            self.solver.add(block, solver_step, bin, [left * gain, right * gain]);
        }
        self.solver.solve(&mut self.response);
    }
}

impl<const N: usize> Steering for Analyser<N> {
    fn start(&mut self, expand: &Filters, demand: &Demand) {
        self.bins.fill(Bin::SILENT);
        self.forget_scene();
        self.lock.release();
        self.last_yaw = demand.yaw;
        self.known = None;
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
        self.lock.azimuth()
    }

    fn tick(&mut self, heard: &History, expand: &Filters, demand: &Demand) -> Option<&mut Filters> {
        let step = Step::HOP[self.ticks_into_hop];
        self.ticks_into_hop = (self.ticks_into_hop + 1) % TICKS_PER_HOP;
        let mut demand = *demand;
        if demand.is_locked {
            demand.azimuth = self.lock.aim(demand.azimuth);
        } else {
            self.lock.release();
        }
        // Each step is vectorised on its own, since one function that held them all would take minutes to compile.
        let isa = self.isa;
        match step {
            Step::Listen => isa.vectorise(
                #[inline(always)]
                || self.listen(heard, &demand),
            ),
            Step::Solve => {
                self.separate(&demand);
                isa.vectorise(
                    #[inline(always)]
                    || self.solve(&demand),
                );
            }
            Step::MakeTaps => self.converter.make_taps(&self.response, self.ear_inputs, &mut self.filters),
            Step::Measure => {
                self.converter.respond(&self.filters, &mut self.response);
                if std::mem::take(&mut self.is_expand_stale) {
                    self.converter.respond(expand, &mut self.expand);
                }
                if demand.is_locked {
                    self.lock.follow(self.scene.sources_sounding());
                }
            }
        }
        (step == Step::MakeTaps).then(|| {
            self.handed_out.copy_from(&self.filters);
            &mut self.handed_out
        })
    }
}
