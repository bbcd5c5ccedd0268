//! The seats that a project saves, as a value that presets, A/B and undo can hold.

use earspan_design::Preset;
use earspan_dsp::mixer::STRIPS;

#[derive(Clone, Debug, PartialEq)]
pub struct Seat {
    /// In degrees, positive to the left.
    pub lateral: f32,
    /// Empty until one is typed.
    pub name: String,
}

/// A seat's index is its parameters' number less one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Seating(pub [Option<Seat>; STRIPS]);

/// What some of the seats become.
pub type SeatChanges = Vec<(usize, Option<Seat>)>;

impl Seating {
    pub fn of(preset: &Preset) -> Self {
        let seat = |index: usize| {
            Some(Seat { lateral: preset.settings.seats()[index]?, name: preset.seat_names[index].clone() })
        };
        Self(std::array::from_fn(seat))
    }

    /// The preset with these seats in place of its own.
    pub fn put_into(&self, mut preset: Preset) -> Preset {
        for (index, seat) in self.0.iter().enumerate() {
            preset.settings.set_seat(index, seat.as_ref().map(|seat| seat.lateral));
            preset.seat_names[index] = seat.as_ref().map(|seat| seat.name.clone()).unwrap_or_default();
        }
        preset
    }

    pub fn laterals(&self) -> [Option<f32>; STRIPS] {
        self.0.each_ref().map(|seat| seat.as_ref().map(|seat| seat.lateral))
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    pub fn changes_to(&self, other: &Self) -> SeatChanges {
        let differing = (0..STRIPS).filter(|&index| self.0[index] != other.0[index]);
        differing.map(|index| (index, other.0[index].clone())).collect()
    }
}
