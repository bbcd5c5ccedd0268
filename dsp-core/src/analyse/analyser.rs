//! Takes the spectra of short frames, and has their directions found.

use std::sync::Arc;

use rustfft::num_complex::Complex64;

use super::block::{BinBlock, SILENCE};
use super::level::Level;
use super::mismatch::GainMismatch;
use super::scene::Scene;
use super::spatial::SpatialModel;
use crate::hearing::{Covariance, RoomDetector};
use crate::signal::history::History;
use crate::signal::lanes::{Complex, LANES, Real, keep_lanes};
use crate::signal::matrix::{self, Hermitian};
use crate::signal::simd::Isa;
use crate::signal::spectra::{Spectra, hann};
use crate::tables::{SteeringTables, direction_index};

/// How long the analysis remembers whether it is in a room.
const ROOM_SECONDS: f32 = 3.0;
/// The room detector hears frames that overlap by half.
const HOPS_PER_ROOM_FRAME: u64 = 3;
/// In a room, a bin's covariance keeps this share of the last hop's. With more, re-panned sources lag their syllables and
/// get a third less of their change of level. Centred frames keep the second.
const WET_SMOOTHING: [f32; 2] = [0.3, 0.7];
/// Live's window peaks this far toward the present, so that the filters lag the sound less: 0.3 dB in a room.
const WINDOW_PEAK: f32 = 0.8;
/// In Live, a block from each of these frequencies up is worked on once in so many hops. Frames still overlap by a third.
const SPARED: [(f32, u64); 2] = [(7_000.0, 2), (12_000.0, 4)];
/// The same for more than four inputs. They have a null for each talker at once, and need not follow every syllable.
const SPARED_IN_ARRAYS: [(f32, u64); 2] = [(1_500.0, 2), (7_000.0, 4)];

pub(crate) struct Analyser<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    ear_inputs: [usize; 2],
    /// The hops since the last restart.
    hops: u64,
    /// By block, once in how many hops it is worked on.
    periods: Vec<u64>,
    smoothing: f32,
    level: Level,
    /// By how much the bins are louder than the sound.
    pub gain: f32,
    pub spectra: Spectra,
    pub bins: Vec<BinBlock<N>>,
    pub scene: Scene,
    /// The last hop's votes for the tracker, each a lateral angle and a weight.
    pub votes: [(f32, f32); 2],
    model: SpatialModel,
    room: RoomDetector,
    mismatch: GainMismatch<N>,
}

impl<const N: usize> Analyser<N> {
    /// For filters that act on the present sound. It saves work in the treble.
    pub fn causal(isa: Isa, tables: Arc<SteeringTables>, ear_inputs: [usize; 2]) -> Self {
        let window = |at: f32| hann(0.5 * (at / WINDOW_PEAK).min((1.0 - at) / (1.0 - WINDOW_PEAK)));
        let mut analyser = Self::new(isa, tables, ear_inputs, window);
        let (tables, spared) = (&analyser.tables, if N > 4 { SPARED_IN_ARRAYS } else { SPARED });
        // The two-source method has one pace for all bins.
        for (block, period) in analyser.periods.iter_mut().enumerate().filter(|_| !tables.is_two_source()) {
            *period = spared.iter().rfind(|(hertz, _)| tables.grid.hertz(block, 0) >= *hertz).map_or(1, |it| it.1);
        }
        analyser
    }

    /// For frames that are resynthesised.
    pub fn centred(isa: Isa, tables: Arc<SteeringTables>, ear_inputs: [usize; 2]) -> Self {
        Self { smoothing: WET_SMOOTHING[1], ..Self::new(isa, tables, ear_inputs, hann) }
    }

    fn new(isa: Isa, tables: Arc<SteeringTables>, ear_inputs: [usize; 2], window: impl Fn(f32) -> f32) -> Self {
        let grid = tables.grid;
        let diffuse = |bin: usize| {
            let (field, [left, right]) = (Hermitian::<N>::load(&tables.diffuse, bin / LANES), ear_inputs);
            let entry = |row: usize, column: usize| f64::from(field.0[row][column].0[bin % LANES]);
            let cross = Complex64::new(entry(left, right), entry(right, left));
            Covariance { left: entry(left, left), right: entry(right, right), cross }
        };
        Self {
            isa,
            ear_inputs,
            hops: 0,
            periods: vec![1; grid.blocks],
            smoothing: WET_SMOOTHING[0],
            level: Level::new(grid.hop_seconds()),
            gain: 1.0,
            spectra: Spectra::new(tables.arriving.receivers, grid.size, grid.blocks * LANES, window),
            bins: vec![BinBlock::SILENT; grid.blocks],
            scene: Scene::UNKNOWN,
            votes: Default::default(),
            model: SpatialModel::new(&tables, grid.hop_seconds()),
            room: RoomDetector::new(grid.step_hz, ROOM_SECONDS, diffuse),
            mismatch: GainMismatch::EQUAL,
            tables,
        }
    }

    /// Forgets what the last seconds have taught it, for sound that does not go on from them.
    pub fn restart(&mut self) {
        self.bins.fill(BinBlock::SILENT);
        self.hops = 0;
        self.level.reset();
        self.forget_scene();
    }

    fn forget_scene(&mut self) {
        self.scene = Scene::UNKNOWN;
        self.model.reset();
        self.room.reset();
    }

    /// Forgets what takes longer to learn.
    pub fn forget(&mut self) {
        self.mismatch = GainMismatch::EQUAL;
    }

    /// Takes what another has learned of the same input.
    pub fn inherit(&mut self, older: &Self) {
        self.mismatch = older.mismatch;
    }

    /// Analyses the latest frame. Where the only source has been `placed` at a lateral angle, nothing is estimated.
    ///
    /// Each step is vectorised on its own, since one function that held them all would take minutes to compile.
    pub fn analyse(&mut self, heard: &History, placed: Option<f32>) {
        self.hops += 1;
        let isa = self.isa;
        isa.vectorise(
            #[inline(always)]
            || self.transform(heard),
        );
        if self.scene.placed.is_some() != placed.is_some() {
            self.forget_scene();
        }
        match placed {
            Some(degrees) => (self.scene, self.votes) = (Scene::of_placed(degrees), [(degrees, 1.0), (0.0, 0.0)]),
            None => isa.vectorise(
                #[inline(always)]
                || self.find_directions(),
            ),
        }
    }

    #[inline(always)]
    fn transform(&mut self, heard: &History) {
        // Samples are finite, so their sizes are in the order of their bits, and a maximum of integers vectorises.
        let mut peak = 0;
        self.spectra.analyse(
            #[inline(always)]
            |input| {
                let runs = heard.runs(input, 0, self.tables.grid.size);
                for run in runs {
                    peak = run.iter().fold(peak, |peak, sample| sample.abs().to_bits().max(peak));
                }
                runs
            },
        );
        self.gain = self.level.gain(f32::from_bits(peak));
        self.spectra.scale(self.gain);
        for (block, (bin, &period)) in self.bins.iter_mut().zip(&self.periods).enumerate() {
            keep_lanes();
            bin.hops = if (self.hops + block as u64).is_multiple_of(period) { period as i32 } else { 0 };
            for (input, heard) in bin.heard.iter_mut().enumerate().take(self.tables.arriving.receivers) {
                keep_lanes();
                let [re, im] = self.spectra.parts(input);
                *heard = Complex { re: Real::load(re, block), im: Real::load(im, block) };
            }
        }
    }

    #[inline(always)]
    fn find_directions(&mut self) {
        let smoothing = self.smoothing * self.room.wetness();
        let mut power = Real::ZERO;
        for bin in &mut self.bins {
            keep_lanes();
            if bin.hops > 0 {
                bin.power = matrix::power(&bin.heard);
                bin.covariance.blend_outer(Real::all(smoothing.powi(bin.hops)), &bin.heard, Real::ONE);
                let scale = Real::ONE / (bin.covariance.trace() + SILENCE);
                bin.normalised.set_scaled(&bin.covariance, scale, scale * (SILENCE / N as f32) + 1e-6);
            }
            power += bin.power;
        }
        if self.hops.is_multiple_of(HOPS_PER_ROOM_FRAME) && power.sum() > SILENCE * (LANES * self.bins.len()) as f32 {
            self.room.hear(&self.spectra, self.ear_inputs, power.sum());
        }
        self.scene.wetness = self.room.wetness();
        self.votes = self.model.analyse(&self.tables, &mut self.bins, &self.mismatch.factors(), &mut self.scene);
        for (degrees, weight) in self.votes {
            self.mismatch.learn(&self.tables, &self.bins, direction_index(degrees), weight);
        }
    }
}
