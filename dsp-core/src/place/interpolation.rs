//! The responses for a source in any direction.
//!
//! A head's directions are the corners of triangles that cover the sphere. Within a triangle, each corner's response is
//! moved in time to where the three meet, and then they are mixed: h = Σᵢ wᵢ hᵢ(t − Σⱼ wⱼ lagᵢⱼ). On an edge only its
//! two ends count, so the result is continuous, and at a corner it is the measurement itself.
//!
//! Each response is also kept half a sample later. At twice the rate, a third of the taps move it as exactly.

use std::sync::Arc;

use crate::direction::Direction;
use crate::room::tables::RoomTables;
use crate::signal::filters::{Ear, Filters};
use crate::signal::simd::Isa;
use crate::signal::sinc::windowed_sinc;
use crate::signal::weighted::{SHORT_TAPS, add_weighted, put_filtered};

/// Half the length of the fractional delay, which is flat to 85 % of the Nyquist frequency.
pub const DELAY_REACH: usize = 12;
/// How far the interpolation reads beyond a response that it has moved.
pub const HEAD_MARGIN: usize = crate::signal::LANES + FINE_TAPS / 2;
const DELAY_TAPS: usize = 2 * DELAY_REACH;
const DELAY_PHASES: usize = 64;
const KAISER_BETA: f32 = 5.5;
/// The same at twice the rate, where it keeps within −55 dB of that at any frequency.
const FINE_TAPS: usize = 2 * SHORT_TAPS;
const FINE_KAISER_BETA: f32 = 6.3;

/// A delay filter at even fractions of a sample from 0 to 1.
#[derive(Debug)]
struct Delays<const TAPS: usize>(Vec<[f32; TAPS]>);

impl<const TAPS: usize> Delays<TAPS> {
    fn new(beta: f32) -> Self {
        let reach = (TAPS / 2) as f32;
        let phase = |step: usize| {
            let centre = reach - step as f32 / DELAY_PHASES as f32;
            std::array::from_fn(|tap| windowed_sinc(tap as f32 - centre, reach, beta))
        };
        Self((0..=DELAY_PHASES).map(phase).collect())
    }

    /// A delay's whole samples, and a filter for the rest: its tap k weighs the sample k − `TAPS` / 2 later.
    #[inline(always)]
    fn of(&self, samples: f32, gain: f32) -> (isize, [f32; TAPS]) {
        let whole = samples.floor();
        let position = (samples - whole) * DELAY_PHASES as f32;
        let phase = (position as usize).min(DELAY_PHASES - 1);
        let (below, above, share) = (&self.0[phase], &self.0[phase + 1], position - phase as f32);
        let mut filter = *below;
        filter.iter_mut().zip(above).for_each(|(tap, above)| *tap = gain * (*tap + share * (above - *tap)));
        (whole as isize, filter)
    }
}

/// Three directions of a head.
#[derive(Clone, Debug)]
pub struct Triangle {
    /// Each corner's response.
    pub responses: [usize; 3],
    /// Each corner's weight, before scaling, is the product of a direction with its row here.
    pub weighing: [Direction; 3],
    /// The triangle across from each corner.
    pub neighbours: [usize; 3],
    /// For each ear, how many samples later than each corner's response the next corner's arrives.
    pub lags: [[f32; 3]; 2],
}

/// A head's responses at one rate, and the triangles between them.
#[derive(Debug)]
pub struct HeadMesh {
    /// Triangles that cover the sphere.
    pub triangles: Vec<Triangle>,
    /// The responses by number and ear, each with a margin on both sides. The tables append what lies between their samples.
    pub responses: Vec<f32>,
    /// More samples than any response is moved by, and [`HEAD_MARGIN`] more.
    pub margin: usize,
    /// The fraction of a sample by which each response's ears are later than stored.
    pub delays: Vec<[f32; 2]>,
}

/// A first-order microphone.
#[derive(Debug)]
pub struct Microphone {
    /// Where it stands, in samples of travel.
    pub position: Direction,
    /// Which way it points.
    pub aim: Direction,
    /// The share of its gain that is the same in all directions.
    pub omni_share: f32,
}

/// What a source is placed around.
#[derive(Debug)]
pub enum PlaceTarget {
    /// Two ears.
    Head(HeadMesh),
    /// Bare microphones.
    Microphones {
        /// One for each input.
        microphones: Vec<Microphone>,
        /// A delay that keeps the nearest one causal, in samples.
        lead: f32,
    },
    /// Two channels in which sin θ = (L − R) / (L + R), at constant power.
    PanPot,
}

/// Everything that Place needs.
#[derive(Debug)]
pub struct PlaceTables {
    listener: PlaceTarget,
    length: usize,
    /// What follows the direct sound, in a room.
    pub room: Option<Arc<RoomTables>>,
    delays: Delays<DELAY_TAPS>,
    fine_delays: Delays<FINE_TAPS>,
}

impl PlaceTables {
    /// For responses of this length, margins aside. A head's is a multiple of 16.
    pub fn new(mut listener: PlaceTarget, length: usize) -> Self {
        let delays = Delays::new(KAISER_BETA);
        if let PlaceTarget::Head(HeadMesh { responses, margin, .. }) = &mut listener {
            let (half, count, (_, filter)) = (responses.len(), length + 2 * *margin, delays.of(0.5, 1.0));
            responses.resize(2 * half, 0.0);
            let ((stored, later), mut padded) = (responses.split_at_mut(half), vec![0.0; count + DELAY_TAPS]);
            for (stored, later) in stored.chunks(count).zip(later.chunks_mut(count)) {
                padded[DELAY_REACH..][..count].copy_from_slice(stored);
                add_weighted(Isa::best(), later, &filter, &padded, 1);
            }
        }
        Self { listener, length, room: None, delays, fine_delays: Delays::new(FINE_KAISER_BETA) }
    }

    /// The number of taps in a response.
    pub fn length(&self) -> usize {
        self.length
    }

    /// Writes the responses of one pair of receivers. `hint` is the last triangle used, where the search starts.
    pub fn interpolate(&self, isa: Isa, direction: Direction, pair: usize, hint: &mut usize, out: &mut Filters) {
        isa.vectorise(
            #[inline(always)]
            || self.write(isa, direction, pair, hint, out),
        );
    }

    #[inline(always)]
    fn write(&self, isa: Isa, direction: Direction, pair: usize, hint: &mut usize, out: &mut Filters) {
        if !matches!(self.listener, PlaceTarget::Head(_)) {
            Ear::BOTH.into_iter().for_each(|ear| out.taps_mut(0, ear).fill(0.0));
        }
        match &self.listener {
            PlaceTarget::Head(mesh) => {
                let (triangle, weights) = mesh.find(direction, hint);
                for ear in Ear::BOTH {
                    let mut filters = [(0, [0.0; SHORT_TAPS]); 2 * 3];
                    for (corner, phases) in filters.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                        let (next, last, lags) = ((corner + 1) % 3, (corner + 2) % 3, triangle.lags[ear as usize]);
                        let response = triangle.responses[corner];
                        let shift = mesh.delays[response][ear as usize] + weights[next] * lags[corner]
                            - weights[last] * lags[last];
                        let (halves, filter) = self.fine_delays.of(2.0 * shift, weights[corner]);
                        let stored = (2 * response + ear as usize) * (self.length + 2 * mesh.margin) + mesh.margin;
                        // Counted in half samples. An odd one is in the response that is half a sample later.
                        let first = (2 * stored - FINE_TAPS / 2).saturating_add_signed(-halves);
                        for (phase, (start, taps)) in phases.iter_mut().enumerate() {
                            let at = first + phase;
                            *start = at.div_ceil(2) + at % 2 * (mesh.responses.len() / 2);
                            *taps = std::array::from_fn(|tap| filter[2 * tap + phase]);
                        }
                    }
                    put_filtered(isa, out.taps_mut(0, ear), &filters, &mesh.responses);
                }
            }
            PlaceTarget::PanPot => {
                let Direction([_, sine, _]) = direction;
                for (ear, toward) in Ear::BOTH.into_iter().zip([sine, -sine]) {
                    out.taps_mut(0, ear)[0] = (1.0 + toward) / (2.0 + 2.0 * sine * sine).sqrt();
                }
            }
            PlaceTarget::Microphones { microphones, lead } => {
                for (Microphone { position, aim, omni_share }, ear) in microphones[2 * pair..].iter().zip(Ear::BOTH) {
                    let gain = omni_share + (1.0 - omni_share) * aim.dot(direction);
                    let (whole, filter) = self.delays.of(lead - position.dot(direction), gain);
                    let taps = out.taps_mut(0, ear)[..=whole as usize + DELAY_REACH].iter_mut().rev();
                    taps.zip(filter).for_each(|(tap, value)| *tap = value);
                }
            }
        }
    }
}

impl HeadMesh {
    /// Walks toward a direction, always across the edge that it lies farthest beyond.
    fn find(&self, direction: Direction, hint: &mut usize) -> (&Triangle, [f32; 3]) {
        let mut weights = [0.0; 3];
        for _ in 0..self.triangles.len() {
            weights = self.triangles[*hint].weighing.map(|row| row.dot(direction));
            let least = (1..3).fold(0, |least, corner| if weights[corner] < weights[least] { corner } else { least });
            if weights[least] > -1e-5 {
                break;
            }
            *hint = self.triangles[*hint].neighbours[least];
        }
        let weights = weights.map(|weight| if weight > 1e-5 { weight } else { 0.0 });
        let total = weights.iter().sum::<f32>().max(1e-5);
        (&self.triangles[*hint], weights.map(|weight| weight / total))
    }
}
