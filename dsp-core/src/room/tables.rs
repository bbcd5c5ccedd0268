//! A room's responses at the engine's rate, without their direct sound.

use super::shoebox::Shoebox;
use crate::direction::Direction;

/// At this distance, a measured room is as it was measured. The reverberation is this distance's at any other.
pub const REFERENCE_METRES: f32 = 1.5;

/// The taps of a pair of receivers.
pub type Taps = [Vec<f32>; 2];

/// All taps have one length, and are silent for the first tick.
#[derive(Debug)]
pub enum RoomTables {
    /// A source gets the reverberation of the nearest direction. Mixing two would comb its bass and lower its treble.
    Measured(Vec<(Direction, Taps)>),
    /// The engine makes the early reflections as the source and the head move.
    Simulated {
        /// What makes them.
        walls: Shoebox,
        /// For each pair of receivers, the diffuse sound.
        tails: Vec<Taps>,
    },
}

impl RoomTables {
    /// The number of taps in a response.
    pub fn length(&self) -> usize {
        match self {
            Self::Measured(responses) => responses[0].1[0].len(),
            Self::Simulated { tails, .. } => tails[0][0].len(),
        }
    }
}
