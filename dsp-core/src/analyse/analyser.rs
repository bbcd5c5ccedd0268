//! Takes the spectra of short frames, and has their directions found.

use std::sync::Arc;

use rustfft::num_complex::Complex64;

use super::block::{BinBlock, SILENCE};
use super::learned::Learned;
use super::level::Level;
use super::mismatch::GainMismatch;
use super::network::{BANDS, Estimate, votes};
use super::scene::Scene;
use super::spatial::SpatialModel;
use crate::hearing::{Covariance, RoomDetector};
use crate::signal::history::History;
use crate::signal::lanes::{LANES, Real, keep_lanes};
use crate::signal::matrix::{self, Hermitian};
use crate::signal::simd::Isa;
use crate::signal::spectra::{Spectra, hann};
use crate::tables::{SteeringTables, direction_index};

/// How long the analysis remembers whether it is in a room.
const ROOM_SECONDS: f32 = 3.0;
/// In a room, a bin's covariance keeps this share of the last hop's. With more, re-panned sources lag their syllables and
/// get a third less of their change of level.
const WET_SMOOTHING: f32 = 0.3;
/// From this wetness on, the shares are the network's alone. Dry, the spatial model parts 5 to 10 dB more deeply.
const TRUSTED_WETNESS: f32 = 0.9;
/// Even dry, the network gives this much of each bin's shares.
const DRY_SHARE: f32 = 0.5;
/// Beside a louder source that is no voice, a voice's share counts so many times for the tracker.
const MASKED_VOICE: f32 = 5.0;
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
    level: Level,
    /// By how much the bins are louder than the sound.
    pub gain: f32,
    pub spectra: Spectra,
    pub bins: Vec<BinBlock<N>>,
    pub scene: Scene,
    /// The last hop's votes for the tracker, each a lateral angle and a weight.
    pub votes: [(f32, f32); 3],
    model: SpatialModel,
    learned: Learned,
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
        Self::new(isa, tables, ear_inputs, hann)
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
            level: Level::new(grid.hop_seconds()),
            gain: 1.0,
            spectra: Spectra::new(tables.arriving.receivers, grid.size, grid.blocks * LANES, window),
            bins: vec![BinBlock::SILENT; grid.blocks],
            scene: Scene::UNKNOWN,
            votes: Default::default(),
            model: SpatialModel::new(&tables, grid.hop_seconds()),
            learned: Learned::new(grid.blocks),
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
        self.learned.reset();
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

    /// Analyses the frame that ends `delay` before the present. Where the only source has been `placed` at a lateral angle, nothing is estimated.
    ///
    /// Each step is vectorised on its own, since one function that held them all would take minutes to compile.
    pub fn analyse(&mut self, heard: &History, delay: usize, placed: Option<f32>) {
        self.hops += 1;
        let isa = self.isa;
        isa.vectorise(
            #[inline(always)]
            || self.transform(heard, delay),
        );
        if self.scene.placed.is_some() != placed.is_some() {
            self.forget_scene();
        }
        match placed {
            Some(degrees) => {
                (self.scene, self.votes) = (Scene::of_placed(degrees), [(0.0, 0.0), (0.0, 0.0), (degrees, 1.0)])
            }
            None => isa.vectorise(
                #[inline(always)]
                || self.find_directions(),
            ),
        }
    }

    /// Takes what the network says of the frame that has just been analysed.
    pub fn learn(&mut self, estimate: &Estimate) {
        let trust = if self.scene.placed.is_some() { 0.0 } else { (self.scene.wetness / TRUSTED_WETNESS).min(1.0) };
        self.isa.vectorise(
            #[inline(always)]
            || {
                self.learned.apply(
                    estimate,
                    if self.scene.placed.is_some() { 0.0 } else { trust.max(DRY_SHARE) },
                    &mut self.bins,
                );
                let (all, voiced) = (estimate.spread(&[1.0; BANDS]), estimate.spread(&estimate.voice));
                let [first, second] = votes(all).map(|(degrees, weight)| (degrees, trust * weight));
                let masked = (all.iter().sum::<f32>() - 2.0 * voiced.iter().sum::<f32>()).clamp(0.0, 0.5) * 2.0;
                let [(degrees, weight), _] = votes(voiced.map(|share| share * MASKED_VOICE));
                // The spatial model's second vote is the one for a dry recording.
                self.votes = [
                    first,
                    if masked * weight > second.1 { (degrees, masked * weight) } else { second },
                    self.votes[2],
                ];
            },
        );
        self.scene.trust = trust;
    }

    #[inline(always)]
    fn transform(&mut self, heard: &History, delay: usize) {
        self.gain = self.level.analyse(
            &mut self.spectra,
            #[inline(always)]
            |input| heard.runs(input, delay, self.tables.grid.size),
        );
        for (block, (bin, &period)) in self.bins.iter_mut().zip(&self.periods).enumerate() {
            keep_lanes();
            bin.hops = if (self.hops + block as u64).is_multiple_of(period) { period as i32 } else { 0 };
            for (input, heard) in bin.heard.iter_mut().enumerate().take(self.tables.arriving.receivers) {
                keep_lanes();
                *heard = self.spectra.block(input, block);
            }
            bin.power = matrix::power(&bin.heard);
        }
    }

    #[inline(always)]
    fn find_directions(&mut self) {
        let smoothing = WET_SMOOTHING * self.room.wetness();
        let mut power = Real::ZERO;
        for bin in &mut self.bins {
            keep_lanes();
            if bin.hops > 0 {
                bin.covariance.blend_outer(Real::all(smoothing.powi(bin.hops)), &bin.heard, Real::ONE);
                let scale = Real::ONE / (bin.covariance.trace() + SILENCE);
                bin.normalised.set_scaled(&bin.covariance, scale, scale * (SILENCE / N as f32) + 1e-6);
            }
            power += bin.power;
        }
        // The room detector hears frames that overlap by half.
        let half_frames = |hops: u64| hops * 2 * self.tables.grid.hop as u64 / self.tables.grid.size as u64;
        if half_frames(self.hops) > half_frames(self.hops - 1)
            && power.sum() > SILENCE * (LANES * self.bins.len()) as f32
        {
            self.room.hear(&self.spectra, self.ear_inputs, power.sum());
        }
        self.scene.wetness = self.room.wetness();
        let [onset, dry] = self.model.analyse(&self.tables, &mut self.bins, &self.mismatch.factors(), &mut self.scene);
        self.votes = [onset, (0.0, 0.0), dry];
        for (degrees, weight) in [onset, dry] {
            self.mismatch.learn(&self.tables, &self.bins, direction_index(degrees), weight);
        }
    }
}
