//! Focus, Move and Follow: analysis on the side that steers the one lattice. No sound passes through here.
//!
//! Each hop's work is spread over its four ticks: listen, solve, make the taps, and see what those really do.

mod carry;
mod guide;
mod lanes;
mod scene;
mod solver;
mod taps;
mod two_source;
mod wiener;

use std::sync::Arc;

use self::carry::Carrier;
pub use self::guide::{DIRECTIONS, FocusMethod, Grid, Guide, Responses, direction_degrees};
use self::lanes::{Complex, Hermitian, Vector, keep_lanes};
pub use self::lanes::{LANES, Real};
use self::scene::{CLASSES, Scene};
use self::solver::{Response, Solver};
use self::taps::Converter;
use self::two_source::TwoSourceProcessor;
use self::wiener::Wiener;
use crate::bank::Bank;
use crate::controls::{Control, Settings};
use crate::filters::Filters;
use crate::history::History;
use crate::simd::Isa;
use crate::spectra::{Spectra, hann};
use crate::timing::TICKS_PER_HOP;

/// A bin's share of the power of −110 dBFS.
const SILENCE: f32 = 2e-14;
/// Analysis hears nothing louder than +12 dBFS, so that a glitch is soon forgotten.
const LOUDEST: f32 = 4.0;
/// The window peaks this far toward the present, so that the filters lag the sound less.
const WINDOW_PEAK: f32 = 0.8;
/// In a room, a bin's covariance keeps this share of the last hop's.
const WET_SMOOTHING: f32 = 0.7;

/// What the stages of one hop know of a block of bins.
#[derive(Clone)]
struct Bin<const N: usize> {
    heard: Vector<N>,
    power: Real,
    /// x xᴴ, smoothed in a room, and the same with a trace of 1.
    covariance: Hermitian<N>,
    shape: Hermitian<N>,
    /// The likeliest of each class's directions.
    directions: [Real; CLASSES],
    /// Each class's share by the templates.
    classes: [Real; CLASSES],
    /// Each class's part of `heard`.
    parts: [Vector<N>; CLASSES],
}

impl<const N: usize> Bin<N> {
    const SILENT: Self = Self {
        heard: [Complex::ZERO; N],
        power: Real::ZERO,
        covariance: Hermitian::ZERO,
        shape: Hermitian::ZERO,
        directions: [Real::ZERO; CLASSES],
        classes: [Real::ZERO; CLASSES],
        parts: [[Complex::ZERO; N]; CLASSES],
    };
}

/// Steering for any number of inputs.
pub(crate) trait Steering: Send {
    /// Forgets the scene, and starts from Expand's filters.
    fn start(&mut self, expand: &Filters);

    /// Tells of new filters for Expand.
    fn expand_changed(&mut self);

    /// Does one tick's work, and once in a hop gives new filters.
    fn tick(&mut self, heard: &History, expand: &Filters, settings: &Settings) -> Option<&mut Filters>;
}

pub(crate) fn steering(isa: Isa, bank: &Bank, guide: Arc<Guide>) -> Box<dyn Steering> {
    match bank.inputs.next_power_of_two() {
        2 => Box::new(Stages::<2>::new(isa, bank, guide)),
        4 => Box::new(Stages::<4>::new(isa, bank, guide)),
        _ => Box::new(Stages::<8>::new(isa, bank, guide)),
    }
}

struct Stages<const N: usize> {
    isa: Isa,
    guide: Arc<Guide>,
    ear_inputs: [usize; 2],
    phase: usize,
    spectra: Spectra,
    bins: Vec<Bin<N>>,
    scene: Scene,
    wiener: Wiener<N>,
    two_source: Option<TwoSourceProcessor>,
    solver: Solver<N>,
    converter: Converter,
    expand: Response<N>,
    is_expand_stale: bool,
    response: Response<N>,
    /// The steered filters, and a copy that the engine may change.
    filters: [Filters; 2],
}

impl<const N: usize> Stages<N> {
    fn new(isa: Isa, bank: &Bank, guide: Arc<Guide>) -> Self {
        let (grid, timing) = (guide.grid, bank.timing);
        let hop_seconds = (TICKS_PER_HOP * timing.tick) as f32 / timing.rate_hz as f32;
        let window = |at: f32| hann(0.5 * (at / WINDOW_PEAK).min((1.0 - at) / (1.0 - WINDOW_PEAK)));
        let silent = vec![[[Complex::ZERO; N]; 2]; grid.blocks];
        Self {
            isa,
            ear_inputs: bank.ear_inputs,
            phase: 0,
            spectra: Spectra::new(bank.inputs, grid.size, grid.blocks * LANES, window),
            bins: vec![Bin::SILENT; grid.blocks],
            scene: Scene::new(&guide, hop_seconds),
            wiener: Wiener::new(grid.blocks, hop_seconds),
            two_source: (guide.method == FocusMethod::TwoSource)
                .then(|| TwoSourceProcessor::new(grid.blocks, hop_seconds)),
            solver: Solver::new(grid.blocks, hop_seconds),
            converter: Converter::new(grid, timing.latency),
            expand: silent.clone(),
            is_expand_stale: true,
            response: silent,
            filters: [(); 2].map(|()| Filters::silent(bank.inputs, grid.taps)),
            guide,
        }
    }

    #[inline(always)]
    fn listen(&mut self, heard: &History, settings: &Settings) {
        self.spectra.analyse(
            #[inline(always)]
            |input, frames| {
                heard.read(input, 0, frames);
                frames.iter_mut().for_each(|sample| *sample = sample.clamp(-LOUDEST, LOUDEST));
            },
        );
        let smoothing = Real::all(WET_SMOOTHING * self.wiener.wetness());
        for (block, bin) in self.bins.iter_mut().enumerate() {
            keep_lanes();
            for (input, heard) in bin.heard.iter_mut().enumerate().take(self.filters[0].inputs()) {
                keep_lanes();
                let [re, im] = self.spectra.parts(input);
                // Whatever is this faint would make denormal products.
                let audible = |part: Real| part.map(|value| if value.abs() < 1e-9 { 0.0 } else { value });
                *heard = Complex { re: audible(Real::load(re, block)), im: audible(Real::load(im, block)) };
            }
            let outer = Hermitian::outer(&bin.heard);
            (bin.power, bin.covariance) = (outer.trace(), bin.covariance.blended(smoothing, &outer, Real::ONE));
            let scale = Real::ONE / (bin.covariance.trace() + SILENCE);
            bin.shape = bin.covariance.scaled(scale, scale * (SILENCE / N as f32) + 1e-6);
        }
        self.scene.listen(&self.guide, &mut self.bins, settings);
    }

    #[inline(always)]
    fn solve(&mut self, settings: &Settings) {
        match &mut self.two_source {
            Some(processor) if settings.is_on(Control::Focus) => {
                processor.separate(&self.guide, self.ear_inputs, &mut self.bins, settings)
            }
            _ => self.wiener.separate(&self.guide, &self.scene, &mut self.bins),
        }
        let carrier = Carrier::new(&self.guide, self.ear_inputs, &self.scene, settings);
        for (block, bin) in self.bins.iter().enumerate() {
            keep_lanes();
            self.solver.add(block, bin, carrier.wanted(block, bin, &self.expand[block]));
        }
        self.solver.solve(&mut self.response);
    }
}

impl<const N: usize> Steering for Stages<N> {
    fn start(&mut self, expand: &Filters) {
        self.bins.fill(Bin::SILENT);
        self.scene.reset();
        self.wiener.reset();
        self.two_source.iter_mut().for_each(TwoSourceProcessor::reset);
        self.solver.reset();
        self.converter.respond(expand, &mut self.expand);
        self.response.copy_from_slice(&self.expand);
        (self.phase, self.is_expand_stale) = (0, false);
    }

    fn expand_changed(&mut self) {
        self.is_expand_stale = true;
    }

    fn tick(&mut self, heard: &History, expand: &Filters, settings: &Settings) -> Option<&mut Filters> {
        let phase = self.phase;
        self.phase = (phase + 1) % TICKS_PER_HOP;
        self.isa.vectorise(
            #[inline(always)]
            || match phase {
                0 => self.listen(heard, settings),
                1 => self.solve(settings),
                2 => self.converter.make_taps(&self.response, self.ear_inputs, &mut self.filters[0]),
                _ => {
                    self.converter.respond(&self.filters[0], &mut self.response);
                    if std::mem::take(&mut self.is_expand_stale) {
                        self.converter.respond(expand, &mut self.expand);
                    }
                }
            },
        );
        let [own, copy] = &mut self.filters;
        (phase == 2).then(|| {
            copy.copy_from(own);
            copy
        })
    }
}
