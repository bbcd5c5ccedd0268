//! What the analysis knows of a frame as a whole: which directions are in use.

use crate::tables::{DIRECTIONS, direction_index};

/// A value for each lateral angle.
pub(crate) type Spread = [f32; DIRECTIONS];

pub(super) const EVEN: Spread = [1.0 / DIRECTIONS as f32; DIRECTIONS];

#[derive(Clone, Copy)]
pub(crate) struct Scene {
    /// Each direction's share of the last second, of the last few hops, and of this one.
    pub slow: Spread,
    pub fast: Spread,
    pub now: Spread,
    /// From 0 to 1: whether a source is sounding in each direction.
    pub presence: Spread,
    /// From 0 in a dry recording to 1 in a room.
    pub wetness: f32,
    /// From 0 to 1: how far the parts are simply their shares of what was heard, by the network.
    pub trust: f32,
    /// The lateral angle of the only source, where that is known and nothing has been estimated.
    pub placed: Option<f32>,
}

impl Scene {
    pub const UNKNOWN: Self =
        Self { slow: EVEN, fast: EVEN, now: EVEN, presence: [1.0; DIRECTIONS], wetness: 0.0, trust: 0.0, placed: None };

    /// One dry source at a lateral angle.
    pub(super) fn of_placed(degrees: f32) -> Self {
        // Its route starts at a centre of mass, which weighs each share by its square.
        let position = direction_index(degrees);
        let roots: Spread = std::array::from_fn(|index| (1.0 - (index as f32 - position).abs()).max(0.0).sqrt());
        let total = roots.iter().sum::<f32>();
        let shares = roots.map(|root| root / total);
        Self { slow: shares, fast: shares, now: shares, placed: Some(degrees), ..Self::UNKNOWN }
    }

    /// The centre of mass of some directions, each with a weight, as a position among the directions.
    pub fn centre(&self, weights: impl Iterator<Item = (usize, f32)>) -> f32 {
        let masses = weights.map(|(index, weight)| (index as f32, weight * (self.slow[index] + 1e-4).powi(2)));
        let (moment, mass) =
            masses.fold((0.0, 0.0), |(moment, total), (index, mass)| (moment + index * mass, total + mass));
        moment / mass
    }

    /// The same around one direction, which finds a source that lies between two.
    pub fn centre_near(&self, index: usize) -> f32 {
        self.centre((index.saturating_sub(1)..DIRECTIONS.min(index + 2)).map(|near| (near, 1.0)))
    }
}
