//! The binaural panner: the mean of the inputs, as the receivers would hear it from one direction.

use std::sync::Arc;

use super::crossfader::Crossfader;
use crate::controls::{Control, Settings};
use crate::place::interpolation::PlaceTables;
use crate::room::reverb::Reverb;
use crate::signal::filters::Filters;
use crate::signal::simd::Isa;
use crate::timing::{TICKS_PER_HOP, Timing};

/// The controls that decide where the source is for the listener.
const AIMING: [Control; 5] =
    [Control::PlaceAzimuth, Control::PlaceElevation, Control::Yaw, Control::Pitch, Control::Roll];

pub(crate) struct Panner {
    isa: Isa,
    tables: Arc<PlaceTables>,
    /// One for each pair of receivers.
    pub crossfaders: Vec<Crossfader>,
    /// The same, in a room.
    pub reverbs: Vec<Reverb>,
    responses: Filters,
    /// The values of [`AIMING`] that the responses are for; none while Place is off.
    placed: Option<[f32; AIMING.len()]>,
    /// Those of the last tick.
    aimed: [f32; AIMING.len()],
    triangle: usize,
}

impl Panner {
    pub fn new(isa: Isa, timing: Timing, receivers: usize, tables: Arc<PlaceTables>) -> Self {
        let crossfaders =
            (0..receivers.div_ceil(2)).map(|_| Crossfader::new(isa, timing.tick, tables.length())).collect();
        let reverb = |pair: usize| Some(Reverb::new(isa, timing, pair, tables.room.clone()?, &tables));
        let reverbs = (0..receivers.div_ceil(2)).filter_map(reverb).collect();
        let responses = Filters::silent(1, tables.length());
        Self { isa, crossfaders, reverbs, responses, tables, placed: None, aimed: [0.0; AIMING.len()], triangle: 0 }
    }

    pub fn is_running(&self) -> bool {
        self.placed.is_some()
    }

    pub fn stop(&mut self) {
        self.placed = None;
    }

    /// Starts from silence if it was off, and otherwise follows the settings once the last change has faded in.
    pub fn begin_tick(&mut self, settings: &Settings) {
        let angles = AIMING.map(|control| settings.get(control));
        for reverb in &mut self.reverbs {
            if self.placed.is_none() {
                reverb.reset();
            }
            reverb.begin_tick(settings, self.aimed != angles, &self.tables);
        }
        self.aimed = angles;
        if self.placed.is_none() {
            self.crossfaders.iter_mut().for_each(Crossfader::reset);
            self.triangle = 0;
        } else if self.placed == Some(angles) || self.crossfaders[0].is_fading() {
            return;
        }
        let direction = settings.placed_direction();
        for (pair, crossfader) in self.crossfaders.iter_mut().enumerate() {
            self.tables.interpolate(self.isa, direction, pair, &mut self.triangle, &mut self.responses);
            crossfader.fade_to(&self.responses, if self.placed.is_some() { TICKS_PER_HOP } else { 0 });
        }
        self.placed = Some(angles);
    }
}
