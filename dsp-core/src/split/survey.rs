//! The first pass: what the network says of each frame. It is most of the work, so it is packed for the second pass.

use std::sync::Arc;

use crate::analyse::network::{BANDS, Estimate, FINE_BINS, Hearing, LOOK_AHEAD, Network, Row, votes};
use crate::engine::coefficients::Coefficients;
use crate::signal::history::History;
use crate::signal::simd::{Isa, dot, ln};
use crate::tables::{DIRECTIONS, Grid, SteeringTables, direction_index};
use crate::wiring::Wiring;

/// An estimate with a byte for each number: the angles, the voice, the early share and the powers.
pub type Packed = [[u8; BANDS]; DIRECTIONS + 3];

/// A power is stored in so many steps for each factor of e below the frame's highest.
const POWER_STEPS: f32 = 10.0;

/// What one frame says of who is there.
#[derive(Clone, Copy)]
pub struct Glance {
    /// Lateral angles with their weights for the tracker.
    pub votes: [(f32, f32); 2],
    /// The share of each that is a voice.
    pub voices: [f32; 2],
    /// The power from each direction, weighted as for loudness, in any unit.
    pub loudness: [f32; DIRECTIONS],
    /// How much of all that power is a voice's.
    pub voice_loudness: f32,
    /// All of it, also what comes from no direction.
    pub whole_loudness: f32,
}

/// Hears stretches of a take, each afresh. Threads may share it.
pub struct Surveyor {
    tables: Arc<SteeringTables>,
    wiring: Arc<Wiring>,
    pair: [usize; 2],
    weighting: Row,
}

impl Surveyor {
    /// The frames after a stretch that it needs to hear.
    pub const LOOK_AHEAD: usize = LOOK_AHEAD;

    /// None unless the coefficients are Studio's.
    pub fn new(coefficients: &Coefficients) -> Option<Self> {
        let tables = coefficients.steering.clone().filter(|tables| tables.network.is_some())?;
        // Close to BS.1770's weighting, for a band of one bin or of four.
        let weight = |band: usize| {
            let (bin, bins) = band.checked_sub(FINE_BINS).map_or((band, 1.0), |above| (FINE_BINS + 4 * above + 2, 4.0));
            let square = (bin as f32 * tables.grid.step_hz).powi(2);
            bins * (1.0 + 1.5 * square / (square + 1700f32.powi(2))) * (square / (square + 38f32.powi(2))).powi(2)
        };
        let (wiring, pair) = (coefficients.wiring.clone(), coefficients.bank.ear_inputs);
        Some(Self { wiring, pair, weighting: std::array::from_fn(weight), tables })
    }

    /// The lengths of its frames.
    pub fn grid(&self) -> Grid {
        self.tables.grid
    }

    /// Gives a result for each whole hop of these channels, but for the first `lead_in` and the look-ahead.
    pub fn hear(&self, channels: &[&[f32]], lead_in: usize) -> (Vec<Packed>, Vec<Glance>) {
        let (isa, grid) = (Isa::best(), self.tables.grid);
        let network = self.tables.network.clone().expect("they are Studio's");
        let mut hearing = Hearing::new(isa, grid, network, self.pair);
        let mut history = History::new(channels.len(), grid.size);
        let results = (0..channels[0].len() / grid.hop).filter_map(|frame| {
            history.append(&self.wiring, channels, frame * grid.hop..(frame + 1) * grid.hop);
            hearing.hear(&history);
            hearing.network.work(0..Network::STEPS);
            let estimate = (frame >= lead_in + LOOK_AHEAD).then(|| hearing.network.estimate())?;
            Some(isa.vectorise(
                #[inline(always)]
                || (pack(estimate), self.glance(estimate)),
            ))
        });
        results.unzip()
    }

    #[inline(always)]
    fn glance(&self, estimate: &Estimate) -> Glance {
        let weighted: Row = std::array::from_fn(|band| self.weighting[band] * estimate.powers[band]);
        let mut loudness = [0.0; DIRECTIONS];
        for (loudness, shares) in loudness.iter_mut().zip(&estimate.angles) {
            *loudness = dot(shares, &weighted);
        }
        let (all, voiced) = (estimate.spread(&[1.0; BANDS]), estimate.spread(&estimate.voice));
        let votes = votes(all);
        Glance {
            votes,
            voices: votes.map(|vote| direction_index(vote.0).round() as usize).map(|at| voiced[at] / (all[at] + 1e-9)),
            loudness,
            voice_loudness: dot(&estimate.voice, &weighted),
            whole_loudness: dot(&self.weighting, &estimate.powers),
        }
    }
}

/// It rounds the running sum of the angles' shares, so that their errors do not add up.
#[inline(always)]
fn pack(estimate: &Estimate) -> Packed {
    let (mut packed, mut sums, mut before) = ([[0; BANDS]; _], [0.5; BANDS], [0u8; BANDS]);
    for (bytes, shares) in packed.iter_mut().zip(&estimate.angles) {
        for band in 0..BANDS {
            sums[band] += 255.0 * shares[band];
            bytes[band] = (sums[band] as u8).saturating_sub(before[band]);
            before[band] = sums[band] as u8;
        }
    }
    let highest = estimate.powers.iter().fold(1e-20, |a: f32, &b| a.max(b));
    packed[DIRECTIONS] = estimate.voice.map(|share| (255.0 * share + 0.5) as u8);
    packed[DIRECTIONS + 1] = estimate.early.map(|share| (255.0 * share + 0.5) as u8);
    packed[DIRECTIONS + 2] = estimate.powers.map(|power| (-POWER_STEPS * ln(power / highest + 1e-20)) as u8);
    packed
}

/// The powers come back relative to the highest.
#[inline(always)]
pub(super) fn unpack(packed: &Packed, estimate: &mut Estimate) {
    let rows = estimate.angles.iter_mut().chain([&mut estimate.voice, &mut estimate.early]);
    for (shares, bytes) in rows.zip(packed) {
        shares.iter_mut().zip(bytes).for_each(|(share, &byte)| *share = f32::from(byte) * (1.0 / 255.0));
    }
    estimate.powers = packed[DIRECTIONS + 2].map(|steps| (f32::from(steps) / -POWER_STEPS).exp());
}
