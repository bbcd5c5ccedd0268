//! The mixer for people: where its seats are, and the gain that each direction gets from their strips.
//!
//! A seat's place travels with the [`Settings`], so it changes with no new engine, but it is no control: it cannot be
//! automated, and does not glide.

use crate::controls::{Control, Settings};
use crate::signal::gain::decibels_to_gain;

/// How many seats the mixer has.
pub const STRIPS: usize = 6;
/// The level at which a strip is off.
pub const OFF_DB: f32 = -60.0;
/// A seat has the directions that are nearest to it, up to this far.
pub const SEAT_REACH_DEGREES: f32 = 15.0;
/// The mixer fades in up to this level, so that the sound does not jump as a strip leaves 0 dB.
const FULL_DB: f32 = 0.5;
/// Seats whose sines differ by less are not told apart: 10° ahead, and 24° beside an ear.
const LEAST_SINE_STEP: f32 = 0.17;

impl Control {
    /// The level of a seat, counted from 0.
    pub const fn seat_level(seat: usize) -> Self {
        assert!(seat < STRIPS);
        Self::ALL[Self::Seat1Level as usize + seat]
    }

    /// Its mute.
    pub const fn seat_mute(seat: usize) -> Self {
        assert!(seat < STRIPS);
        Self::ALL[Self::Seat1Mute as usize + seat]
    }

    /// The seat whose strip it is on, counted from 0.
    pub fn seat(self) -> Option<usize> {
        (0..STRIPS).find(|&seat| self == Self::seat_level(seat) || self == Self::seat_mute(seat))
    }

    /// Whether it is one of the mixer's.
    pub const fn is_of_mixer(self) -> bool {
        Self::Seat1Level as usize <= self as usize && self as usize <= Self::RestLevel as usize
    }
}

impl Settings {
    /// The lateral angle of each seat that there is.
    pub fn seats(&self) -> [Option<f32>; STRIPS] {
        self.1
    }

    /// Puts a seat at a lateral angle, or takes it away.
    pub fn set_seat(&mut self, seat: usize, degrees: Option<f32>) {
        self.1[seat] = degrees.filter(|degrees| degrees.is_finite()).map(|degrees| degrees.clamp(-90.0, 90.0));
    }

    /// These settings with only some seats heard. Solo is no control, since it must not reach a bounce.
    #[must_use]
    pub fn soloed(mut self, is_solo: [bool; STRIPS]) -> Self {
        if (0..STRIPS).any(|seat| is_solo[seat] && self.1[seat].is_some()) {
            (0..STRIPS).for_each(|seat| self.set(Control::seat_mute(seat), f32::from(!is_solo[seat])));
            self.set(Control::RestLevel, OFF_DB);
        }
        self
    }

    /// From 0, with no seat or with every strip at 0 dB, to 1. A placed source has no seat.
    #[inline]
    pub(crate) fn mixer_share(&self) -> f32 {
        if self.1 == [None; STRIPS] {
            return 0.0;
        }
        let moved = |level: Control| (self.get(level) / FULL_DB).powi(2);
        let seats = (0..STRIPS).filter(|&seat| self.1[seat].is_some());
        let strips = seats.map(|seat| moved(Control::seat_level(seat)) + self.get(Control::seat_mute(seat)));
        strips.fold(moved(Control::RestLevel), f32::max).min(1.0) * (1.0 - self.get(Control::Place))
    }
}

/// Whether two seats are too close for a strip to act on one of them alone.
pub fn are_too_close(first_degrees: f32, second_degrees: f32) -> bool {
    (first_degrees.to_radians().sin() - second_degrees.to_radians().sin()).abs() < LEAST_SINE_STEP
}

/// Which of these seats has a lateral angle, if any reaches it.
pub fn nearest_seat(seats: &[Option<f32>], degrees: f32) -> Option<usize> {
    let distances = seats.iter().enumerate().filter_map(|(seat, at)| Some((seat, ((*at)? - degrees).abs())));
    distances.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|nearest| nearest.1 < SEAT_REACH_DEGREES).map(|it| it.0)
}

/// The strips' gains in amplitude.
#[derive(Clone, Copy)]
pub(crate) struct Gains {
    seats: [Option<f32>; STRIPS],
    gains: [f32; STRIPS],
    pub rest: f32,
}

impl Gains {
    pub fn new(settings: &Settings) -> Self {
        let mut all = Self { seats: settings.1, gains: [1.0; STRIPS], rest: 1.0 };
        if settings.mixer_share() > 0.0 {
            let gain = |level: Control, mute: f32| {
                let db = settings.get(level);
                // The last decibel runs out to silence.
                let gain = decibels_to_gain(db) * (db - OFF_DB).clamp(0.0, 1.0) * (1.0 - mute);
                gain + settings.get(Control::Place) * (1.0 - gain)
            };
            all.gains = std::array::from_fn(|it| gain(Control::seat_level(it), settings.get(Control::seat_mute(it))));
            all.rest = gain(Control::RestLevel, 0.0);
        }
        all
    }

    /// That of a source at a lateral angle.
    pub fn at(&self, degrees: f32) -> f32 {
        nearest_seat(&self.seats, degrees).map_or(self.rest, |seat| self.gains[seat])
    }

    /// The highest, and at least 1.
    pub fn highest(&self) -> f32 {
        self.seats
            .iter()
            .zip(self.gains)
            .filter(|it| it.0.is_some())
            .fold(self.rest.max(1.0), |most, it| most.max(it.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn two_seats() -> Settings {
        let mut settings = Settings::default();
        settings.set_seat(0, Some(30.0));
        settings.set_seat(4, Some(10.0));
        settings
    }

    #[test]
    fn a_direction_has_the_gain_of_the_nearest_seat_in_reach() {
        let settings = two_seats().with(Control::Seat1Level, 6.0206).with(Control::Seat5Level, OFF_DB);
        let gains = Gains::new(&settings.with(Control::RestLevel, -20.0));
        for (degrees, gain) in [(44.0, 2.0), (21.0, 2.0), (19.0, 0.0), (46.0, 0.1), (-6.0, 0.1)] {
            assert!((gains.at(degrees) - gain).abs() < 1e-4, "{degrees}");
        }
    }

    #[test]
    fn a_strip_without_a_seat_does_nothing_and_solo_beats_mute() {
        assert_eq!(two_seats().with(Control::Seat2Level, 12.0).with(Control::Seat3Mute, 1.0).mixer_share(), 0.0);
        let solo = |seat: usize| two_seats().with(Control::Seat1Mute, 1.0).soloed(std::array::from_fn(|it| it == seat));
        assert_eq!([30.0, 10.0, -50.0].map(|degrees| Gains::new(&solo(0)).at(degrees)), [1.0, 0.0, 0.0]);
        assert_eq!([30.0, 10.0, -50.0].map(|degrees| Gains::new(&solo(1)).at(degrees)), [0.0, 1.0, 1.0]);
    }
}
