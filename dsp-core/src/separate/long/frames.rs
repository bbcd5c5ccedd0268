//! The short frames between hearing and playing.

use crate::analyse::bin::{CLASSES, FIRST_SEAT, SEATS};
use crate::analyse::level::GAIN;
use crate::analyse::listener::Listener;
use crate::controls::Settings;
use crate::remix::demand::Demand;
use crate::remix::routes::Routes;
use crate::render::repan::Plan;
use crate::signal::lanes::{Complex, Real, keep_lanes};
use crate::signal::matrix::Vector;
use crate::sources::seating::Seat;
use crate::tables::SteeringTables;

/// One block of a short frame, at [`GAIN`].
#[derive(Clone)]
pub(crate) struct Block<const N: usize> {
    pub heard: Vector<N>,
    /// Each class's part, as the short frames have it.
    pub parts: [Vector<N>; CLASSES],
    pub directions: [Real; FIRST_SEAT],
    pub directness: Real,
}

/// What was known and asked for when a frame was heard.
pub(crate) struct Circumstances {
    pub settings: Settings,
    pub seats: [Option<Seat>; SEATS],
    pub routes: Routes,
    pub plan: Plan,
    pub turning: f32,
    pub wetness: f32,
}

pub(crate) struct Frame<const N: usize> {
    /// None for a frame from before the sound began.
    pub circumstances: Option<Circumstances>,
    pub blocks: Vec<Block<N>>,
    /// By block, each seat's part as the long frames have it.
    pub refined: Vec<[Vector<N>; SEATS]>,
}

impl<const N: usize> Frame<N> {
    pub fn new(blocks: usize, refined_blocks: usize) -> Self {
        let silent = [Complex::ZERO; N];
        let block = Block {
            heard: silent,
            parts: [silent; CLASSES],
            directions: [Real::ZERO; FIRST_SEAT],
            directness: Real::ZERO,
        };
        Self { circumstances: None, blocks: vec![block; blocks], refined: vec![[silent; SEATS]; refined_blocks] }
    }

    pub fn is_heard(&self) -> bool {
        self.circumstances.is_some()
    }

    /// Whether a class is a tenant's in this frame.
    pub fn has(&self, seat: usize, tenant: u64) -> bool {
        self.circumstances.as_ref().and_then(|it| it.seats[seat]).is_some_and(|seat| seat.tenant == tenant)
    }

    /// Takes what the listener has just separated.
    #[inline(always)]
    pub fn store(
        &mut self,
        listener: &Listener<N>,
        tables: &SteeringTables,
        settings: Settings,
        demand: &Demand,
        seats: [Option<Seat>; SEATS],
    ) {
        let (gain, classes) = (GAIN / listener.gain, listener.scene.classes);
        let shares = listener.known.unwrap_or([1.0; CLASSES]);
        for (block, bin) in self.blocks.iter_mut().zip(&listener.bins) {
            for input in 0..N {
                block.heard[input] = bin.heard[input] * Real::all(gain);
                for &class in classes.iter() {
                    keep_lanes();
                    block.parts[class][input] = bin.parts[class][input] * Real::all(gain * shares[class]);
                }
            }
            block.directions.copy_from_slice(&bin.directions[..FIRST_SEAT]);
            block.directness = bin.directness;
        }
        for seat in (0..SEATS).filter(|&seat| seats[seat].is_some()) {
            self.refined.iter_mut().for_each(|parts| parts[seat] = [Complex::ZERO; N]);
        }
        self.circumstances = Some(Circumstances {
            settings,
            seats,
            routes: Routes::new(tables, &listener.scene, listener.wetness(), demand),
            plan: Plan::new(demand, &[1.0; CLASSES]),
            turning: demand.turning(),
            wetness: listener.wetness(),
        });
    }
}
