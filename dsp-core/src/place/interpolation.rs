//! The responses for a source in any direction.
//!
//! A head's directions are the corners of triangles that cover the sphere. Within a triangle, each corner's response is
//! moved in time to where the three meet, and then they are mixed: h = Σᵢ wᵢ hᵢ(t − Σⱼ wⱼ lagᵢⱼ). On an edge only its
//! two ends count, so the result is continuous, and at a corner it is the measurement itself.

use std::sync::Arc;

use crate::direction::Direction;
use crate::room::tables::RoomTables;
use crate::signal::filters::{Ear, Filters};
use crate::signal::simd::Isa;
use crate::signal::sinc::windowed_sinc;
use crate::signal::weighted::add_filtered;

/// Half the length of the fractional delay, which is flat to 85 % of the Nyquist frequency.
pub const DELAY_REACH: usize = 12;
const DELAY_TAPS: usize = 2 * DELAY_REACH;
const DELAY_PHASES: usize = 64;
const KAISER_BETA: f32 = 5.5;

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
    /// The responses by number and ear, each with a margin on both sides.
    pub responses: Vec<f32>,
    /// More samples than any response is moved by, with the delay filter's reach.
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
pub enum Listener {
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
    listener: Listener,
    length: usize,
    /// What follows the direct sound, in a room.
    pub room: Option<Arc<RoomTables>>,
    /// The delay filter at even fractions of a sample from 0 to 1.
    phases: Vec<[f32; DELAY_TAPS]>,
}

impl PlaceTables {
    /// For responses of this length, margins aside.
    pub fn new(listener: Listener, length: usize) -> Self {
        let phase = |step: usize| {
            let centre = DELAY_REACH as f32 - step as f32 / DELAY_PHASES as f32;
            std::array::from_fn(|tap| windowed_sinc(tap as f32 - centre, DELAY_REACH as f32, KAISER_BETA))
        };
        Self { listener, length, room: None, phases: (0..=DELAY_PHASES).map(phase).collect() }
    }

    /// The number of taps in a response.
    pub fn length(&self) -> usize {
        self.length
    }

    /// A delay's whole samples, and a filter for the rest: its tap k weighs the sample k − [`DELAY_REACH`] later.
    fn delay(&self, samples: f32, gain: f32) -> (isize, [f32; DELAY_TAPS]) {
        let position = (samples - samples.floor()) * DELAY_PHASES as f32;
        let phase = (position as usize).min(DELAY_PHASES - 1);
        let (below, above, share) = (&self.phases[phase], &self.phases[phase + 1], position - phase as f32);
        (samples.floor() as isize, std::array::from_fn(|tap| gain * (below[tap] + share * (above[tap] - below[tap]))))
    }

    /// Writes the responses of one pair of receivers. `hint` is the last triangle used, where the search starts.
    pub fn interpolate(&self, isa: Isa, direction: Direction, pair: usize, hint: &mut usize, out: &mut Filters) {
        Ear::BOTH.into_iter().for_each(|ear| out.taps_mut(0, ear).fill(0.0));
        match &self.listener {
            Listener::Head(mesh) => {
                let (triangle, weights) = mesh.find(direction, hint);
                let corners = (0..3).filter(|&corner| weights[corner] > 0.0);
                for (corner, ear) in corners.flat_map(|corner| Ear::BOTH.map(|ear| (corner, ear))) {
                    let (next, last, lags) = ((corner + 1) % 3, (corner + 2) % 3, triangle.lags[ear as usize]);
                    let response = triangle.responses[corner];
                    let shift =
                        mesh.delays[response][ear as usize] + weights[next] * lags[corner] - weights[last] * lags[last];
                    let (whole, filter) = self.delay(shift, weights[corner]);
                    let stored = (2 * response + ear as usize) * (self.length + 2 * mesh.margin);
                    let start = (stored + mesh.margin - DELAY_REACH).saturating_add_signed(-whole);
                    add_filtered(isa, out.taps_mut(0, ear), &filter, &mesh.responses[start..]);
                }
            }
            Listener::PanPot => {
                let Direction([_, sine, _]) = direction;
                for (ear, toward) in Ear::BOTH.into_iter().zip([sine, -sine]) {
                    out.taps_mut(0, ear)[0] = (1.0 + toward) / (2.0 + 2.0 * sine * sine).sqrt();
                }
            }
            Listener::Microphones { microphones, lead } => {
                for (Microphone { position, aim, omni_share }, ear) in microphones[2 * pair..].iter().zip(Ear::BOTH) {
                    let gain = omni_share + (1.0 - omni_share) * aim.dot(direction);
                    let (whole, filter) = self.delay(lead - position.dot(direction), gain);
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
