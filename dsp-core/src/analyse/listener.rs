//! Hears short frames, follows their sources, and divides each bin among the classes.

use std::sync::Arc;

use rustfft::num_complex::Complex64;

use crate::analyse::bin::{Bin, CLASSES, SEATS, SILENCE};
use crate::analyse::level::Level;
use crate::analyse::scene::Scene;
use crate::analyse::trims::Trims;
use crate::hearing::{Covariance, RoomDetector};
use crate::remix::demand::Demand;
use crate::separate::two_source::TwoSourceProcessor;
use crate::separate::wiener::Wiener;
use crate::signal::history::History;
use crate::signal::lanes::{Complex, LANES, Real, keep_lanes};
use crate::signal::matrix::{self, Hermitian};
use crate::signal::simd::Isa;
use crate::signal::spectra::Spectra;
use crate::sources::lock::Lock;
use crate::sources::{Clutter, Row, Tracker, Vote, cell_of_lateral};
use crate::tables::{FocusMethod, SteeringTables, direction_index};

/// How long steering remembers whether it is in a room.
const ROOM_SECONDS: f32 = 3.0;
/// The room detector hears frames that overlap by half, and the tracker is updated once in a frame's length.
const HOPS_PER_ROOM_FRAME: u64 = 3;
const HOPS_PER_UPDATE: u64 = 6;
/// The length of sound that a vote's weight is for.
const VOTE_SECONDS: f32 = 0.004;
/// In a room, a bin's covariance keeps this share of the last hop's, which is worth 3 dB in a conversation. While
/// sources are re-panned it keeps the second, or they would get a tenth less of their change.
const WET_SMOOTHING: [f32; 2] = [0.7, 0.3];
/// In Live, a block from each of these frequencies up is worked on once in so many hops. Frames still overlap by a third.
const SPARED: [(f32, u64); 2] = [(7_000.0, 2), (12_000.0, 4)];
/// The same for more than four inputs. They have a null for each talker at once, and need not follow every syllable.
const SPARED_IN_ARRAYS: [(f32, u64); 2] = [(1_500.0, 2), (7_000.0, 4)];

pub(crate) struct Listener<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    inputs: usize,
    ear_inputs: [usize; 2],
    hop_seconds: f32,
    hops: u64,
    /// By block, once in how many hops it is worked on.
    turns: Vec<u64>,
    /// The hops since the scene was forgotten. The turns go by these, so that a restart leaves no trace in them.
    fresh_hops: u64,
    level: Level,
    /// By how much the bins are louder than the sound.
    pub gain: f32,
    pub spectra: Spectra,
    pub bins: Vec<Bin<N>>,
    pub scene: Scene,
    room: RoomDetector,
    pub tracker: Tracker,
    lock: Lock,
    trims: Trims<N>,
    /// In a hop with a placed source, how the classes share it. Nothing then has to be estimated.
    pub known: Option<[f32; CLASSES]>,
    wiener: Wiener<N>,
    two_source: Option<TwoSourceProcessor>,
}

impl<const N: usize> Listener<N> {
    /// `window` gives the frames' shape, from 0 to 1.
    pub fn new(isa: Isa, tables: Arc<SteeringTables>, ear_inputs: [usize; 2], window: impl Fn(f32) -> f32) -> Self {
        let (grid, inputs) = (tables.grid, tables.arriving.receivers);
        let hop_seconds = grid.hop_seconds();
        let diffuse = |bin: usize| {
            let (field, [left, right]) = (Hermitian::<N>::load(&tables.diffuse, bin / LANES), ear_inputs);
            let entry = |row: usize, column: usize| f64::from(field.0[row][column].0[bin % LANES]);
            let cross = Complex64::new(entry(left, right), entry(right, left));
            Covariance { left: entry(left, left), right: entry(right, right), cross }
        };
        Self {
            isa,
            inputs,
            ear_inputs,
            hop_seconds,
            hops: 0,
            turns: vec![1; grid.blocks],
            fresh_hops: 0,
            level: Level::new(hop_seconds),
            gain: 1.0,
            spectra: Spectra::new(inputs, grid.size, grid.blocks * LANES, window),
            bins: vec![Bin::SILENT; grid.blocks],
            scene: Scene::new(&tables, hop_seconds),
            room: RoomDetector::new(grid.step_hz, ROOM_SECONDS, diffuse),
            tracker: Tracker::new(Row::LATERAL, Clutter::Light),
            lock: Lock::default(),
            trims: Trims::EQUAL,
            known: None,
            wiener: Wiener::new(grid.blocks, hop_seconds),
            two_source: (tables.method == FocusMethod::TwoSource)
                .then(|| TwoSourceProcessor::new(grid.blocks, hop_seconds)),
            tables,
        }
    }

    /// Lets the treble's blocks take turns. The two-source method has one pace for all.
    pub fn spare_treble(&mut self) {
        for (block, turn) in self.turns.iter_mut().enumerate().filter(|_| self.two_source.is_none()) {
            let spared = if N > 4 { SPARED_IN_ARRAYS } else { SPARED };
            let spared = spared.iter().rfind(|(hertz, _)| self.tables.grid.hertz(block, 0) >= *hertz);
            *turn = spared.map_or(1, |&(_, hops)| hops);
        }
    }

    /// Forgets what the last second taught it, but not who sits where.
    pub fn forget_scene(&mut self) {
        self.bins.fill(Bin::SILENT);
        self.fresh_hops = 0;
        self.level.reset();
        self.scene.reset();
        self.room.reset();
        self.wiener.reset();
        self.two_source.iter_mut().for_each(TwoSourceProcessor::reset);
    }

    /// Forgets everything.
    pub fn reset(&mut self) {
        self.forget_scene();
        self.tracker.reset();
        self.lock.release(&mut self.tracker);
        (self.hops, self.known, self.trims) = (0, None, Trims::EQUAL);
    }

    /// Takes what another has learned of the same input, and would need more than a second to learn again.
    pub fn inherit(&mut self, older: &Self) {
        self.tracker.inherit(&older.tracker);
        self.room.inherit(&older.room);
        (self.hops, self.lock, self.trims) = (older.hops, older.lock, older.trims);
    }

    /// From 0 in a dry recording to 1 in a room.
    pub fn wetness(&self) -> f32 {
        self.room.wetness()
    }

    /// Where Lock has taken the focus, if it is on.
    pub fn locked_azimuth(&self) -> Option<f32> {
        self.lock.azimuth()
    }

    /// The demand, with the focus where Lock has taken it.
    pub fn aimed(&mut self, demand: &Demand) -> Demand {
        if !demand.is_locked {
            self.lock.release(&mut self.tracker);
            return *demand;
        }
        Demand { azimuth: self.lock.aim(demand.azimuth, &mut self.tracker), ..*demand }
    }

    /// Analyses the latest frame. Each step is vectorised on its own, since one function that held them all would take
    /// minutes to compile.
    pub fn listen(&mut self, heard: &History, demand: &Demand) {
        self.hops += 1;
        self.fresh_hops += 1;
        let isa = self.isa;
        isa.vectorise(
            #[inline(always)]
            || self.transform(heard),
        );
        // The two-source method is chosen to hear what it makes of a sound, so it is told nothing.
        let placed = demand.placed.filter(|_| self.two_source.is_none() || demand.focus == 0.0);
        if self.known.is_some() != placed.is_some() {
            self.scene.reset();
            self.room.reset();
            self.wiener.reset();
        }
        self.known = placed.map(|degrees| self.scene.know(degrees, &mut self.bins, demand));
        if self.known.is_none() {
            isa.vectorise(
                #[inline(always)]
                || self.find_directions(demand),
            );
        }
        self.track(placed, demand);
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
        for (block, (bin, &turn)) in self.bins.iter_mut().zip(&self.turns).enumerate() {
            keep_lanes();
            bin.hops = if (self.fresh_hops + block as u64).is_multiple_of(turn) { turn as i32 } else { 0 };
            for (input, heard) in bin.heard.iter_mut().enumerate().take(self.inputs) {
                keep_lanes();
                let [re, im] = self.spectra.parts(input);
                *heard = Complex { re: Real::load(re, block), im: Real::load(im, block) };
            }
        }
    }

    #[inline(always)]
    fn find_directions(&mut self, demand: &Demand) {
        let [steady, quick] = WET_SMOOTHING;
        let smoothing = (steady + demand.turning() * (quick - steady)) * self.wetness();
        let mut power = Real::ZERO;
        for bin in &mut self.bins {
            keep_lanes();
            if bin.hops > 0 {
                bin.power = matrix::power(&bin.heard);
                bin.covariance.blend_outer(Real::all(smoothing.powi(bin.hops)), &bin.heard, Real::ONE);
                let scale = Real::ONE / (bin.covariance.trace() + SILENCE);
                bin.shape.set_scaled(&bin.covariance, scale, scale * (SILENCE / N as f32) + 1e-6);
            }
            power += bin.power;
        }
        if self.hops.is_multiple_of(HOPS_PER_ROOM_FRAME) && power.sum() > SILENCE * (LANES * self.bins.len()) as f32 {
            self.room.hear(&self.spectra, self.ear_inputs, power.sum());
        }
        self.scene.listen(&self.tables, &mut self.bins, &self.trims.factors(), self.room.wetness(), demand);
        for (degrees, weight) in self.scene.votes {
            self.trims.learn(&self.tables, &self.bins, direction_index(degrees), weight);
        }
    }

    fn track(&mut self, placed: Option<f32>, demand: &Demand) {
        let seconds = self.hops as f64 * f64::from(self.hop_seconds);
        for (degrees, weight) in placed.map_or(self.scene.votes, |degrees| [(degrees, 1.0), (0.0, 0.0)]) {
            let weight = weight * self.hop_seconds / VOTE_SECONDS;
            self.tracker.add(Vote { cell: cell_of_lateral(degrees), weight, seconds });
        }
        if self.hops.is_multiple_of(HOPS_PER_UPDATE) {
            self.tracker.update(seconds, HOPS_PER_UPDATE as f32 * self.hop_seconds, |_, _| {});
            self.lock.follow(demand.half_width, &mut self.tracker);
        }
    }

    /// Gives each bin its classes' parts.
    pub fn separate(&mut self, demand: &Demand) {
        let classes = self.scene.sounding_classes(demand);
        match &mut self.two_source {
            _ if self.known.is_some() => {}
            // It knows of no seats, so it gives way to the mixer.
            Some(processor) if demand.focus > 0.0 && demand.seats == [None; SEATS] => {
                processor.separate(&self.tables, self.ear_inputs, &mut self.bins, demand)
            }
            _ => self.isa.vectorise(
                #[inline(always)]
                || self.wiener.separate(&self.tables, &self.scene.shares, classes, self.room.wetness(), &mut self.bins),
            ),
        }
    }
}
