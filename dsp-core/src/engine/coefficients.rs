//! The stages' tables for one setup.

use std::sync::Arc;

use crate::controls::Settings;
use crate::expand::bank::Bank;
use crate::lengths::Lengths;
use crate::place::interpolation::PlaceTables;
use crate::signal::filters::{Ear, Filters};
use crate::signal::lanes::LANES;
use crate::signal::simd::{Isa, add_scaled};
use crate::tables::SteeringTables;
use crate::wiring::Wiring;

/// Everything that is designed beforehand for one setup and sample rate. Clones share their tables.
#[derive(Clone, Debug)]
pub struct Coefficients {
    pub(crate) bank: Arc<Bank>,
    /// These two are missing only where the command knows that their stages stay off.
    pub(super) place: Option<Arc<PlaceTables>>,
    pub(crate) steering: Option<Arc<SteeringTables>>,
    pub(crate) wiring: Arc<Wiring>,
    pub(super) is_studio: bool,
}

impl Coefficients {
    /// Puts the stages' tables together.
    pub fn new(
        bank: Arc<Bank>,
        place: Option<Arc<PlaceTables>>,
        steering: Option<Arc<SteeringTables>>,
        wiring: Wiring,
        is_studio: bool,
    ) -> Self {
        Self { bank, place, steering, wiring: Arc::new(wiring), is_studio }
    }

    /// Whether both share all their tables.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let tables = |it: &Self| {
            (Arc::as_ptr(&it.bank), it.place.as_ref().map(Arc::as_ptr), it.steering.as_ref().map(Arc::as_ptr))
        };
        tables(self) == tables(other) && (&self.wiring, self.is_studio) == (&other.wiring, other.is_studio)
    }

    /// Whether sound reaches the inputs of both alike. One block of bins tells two heads or two arrays apart.
    pub(super) fn has_input_of(&self, other: &Self) -> bool {
        fn responses(it: &Coefficients) -> impl Iterator<Item = [[f32; LANES]; 2]> {
            let block = it.steering.iter().flat_map(|tables| {
                let arriving = &tables.arriving;
                &arriving.values[tables.grid.blocks / 2 * arriving.receivers..][..arriving.receivers]
            });
            block.flatten().map(|response| [response.amplitude.0, response.phase.0])
        }
        (self.rate_hz(), &self.wiring) == (other.rate_hz(), &other.wiring) && responses(self).eq(responses(other))
    }

    /// Whether a factor of 1 moves nothing.
    pub(crate) fn is_neutral(&self) -> bool {
        self.steering.as_ref().is_none_or(|tables| tables.curve.is_none() && tables.is_heard_as_recorded)
    }

    /// Whether this is Studio.
    pub fn is_studio(&self) -> bool {
        self.is_studio
    }

    /// The length of the responses of Place's room, or 0.
    pub(super) fn room_frames(&self) -> usize {
        self.place.as_ref().and_then(|tables| tables.room.as_ref()).map_or(0, |room| room.length())
    }

    /// By how much the wiring delays the earlier channels.
    pub(super) fn offset_frames(&self) -> usize {
        self.wiring.delay(0, self.rate_hz()) + self.wiring.delay(1, self.rate_hz())
    }

    pub(super) fn longest_filter(&self) -> usize {
        self.steering.as_ref().map_or(self.bank.timing.expand_taps(), |tables| tables.grid.taps)
    }

    /// How many input channels are used.
    pub fn inputs(&self) -> usize {
        self.bank.inputs
    }

    /// The sample rate.
    pub fn rate_hz(&self) -> u32 {
        self.bank.timing.rate_hz
    }

    /// The delay from input to output, in frames. It depends on the sample rate, and on whether this is Studio.
    pub fn latency(&self) -> usize {
        if self.is_studio { Lengths::new(self.bank.timing).latency } else { self.filter_delay() }
    }

    /// The delay of [`Self::expand_filters`], in frames. It is the whole latency, except in Studio.
    pub fn filter_delay(&self) -> usize {
        self.bank.timing.latency
    }

    /// The filters that Expand runs at these settings, delayed by [`Self::filter_delay`]. They include the decoding of
    /// mid and side.
    pub fn expand_filters(&self, settings: &Settings) -> Filters {
        let (lattice, mut filters) = (self.lattice_filters(settings), self.bank.silent_filters());
        for (input, gains) in self.wiring.decoder[..self.inputs()].iter().enumerate() {
            for (channel, &gain) in gains[..self.inputs()].iter().enumerate() {
                for ear in Ear::BOTH {
                    add_scaled(filters.taps_mut(channel, ear), gain, lattice.taps(input, ear));
                }
            }
        }
        filters
    }

    /// The same for inputs that are already decoded.
    pub fn lattice_filters(&self, settings: &Settings) -> Filters {
        let mut filters = self.bank.silent_filters();
        self.bank.interpolate(Isa::best(), settings, &mut filters);
        filters
    }
}
