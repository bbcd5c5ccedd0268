//! The mixer for people: its seats, and their strips' controls.

use crate::controls::{Control, Settings, Unit};

/// How many seats the mixer has.
pub const STRIPS: usize = 6;
/// The level at which a strip is off.
pub const OFF_DB: f32 = -60.0;
/// The mixer fades in up to this level in dB or this shift in degrees, so that the sound does not jump as a strip leaves 0.
const FULL_STEP: f32 = 0.5;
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

    /// Its shift.
    pub const fn seat_shift(seat: usize) -> Self {
        assert!(seat < STRIPS);
        Self::ALL[Self::Seat1Shift as usize + seat]
    }

    /// All of its strip's controls.
    pub const fn of_strip(seat: usize) -> [Self; 3] {
        [Self::seat_level(seat), Self::seat_mute(seat), Self::seat_shift(seat)]
    }

    /// The seat whose strip it is on, counted from 0.
    pub fn seat(self) -> Option<usize> {
        (0..STRIPS).find(|&seat| Self::of_strip(seat).contains(&self))
    }

    /// Whether it is one of the mixer's faders.
    pub fn is_level(self) -> bool {
        self.is_of_mixer() && self.spec().unit == Unit::Decibels
    }

    /// Whether it is one of the mixer's.
    pub fn is_of_mixer(self) -> bool {
        self == Self::RestLevel || self.seat().is_some()
    }
}

/// What the mixer has beside its controls. It changes with no new engine, but cannot be automated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mixer {
    /// The lateral angle of each seat that there is, in degrees.
    pub seats: [Option<f32>; STRIPS],
    /// Which seats are heard alone. Solo is no control, since it must not reach a bounce.
    pub solos: [bool; STRIPS],
}

impl Mixer {
    /// The settings as they act: a strip with no seat stays neutral, and solo silences all else.
    #[inline]
    pub fn apply(&self, mut settings: Settings) -> Settings {
        let has_solo = (0..STRIPS).any(|seat| self.solos[seat] && self.seats[seat].is_some());
        let mut set = |control: Control, value: f32| settings.0[control as usize] = value;
        for seat in 0..STRIPS {
            if self.seats[seat].is_none() {
                Control::of_strip(seat).into_iter().for_each(|control| set(control, 0.0));
            } else if has_solo {
                set(Control::seat_mute(seat), f32::from(!self.solos[seat]));
            }
        }
        if has_solo || self.seats == [None; STRIPS] {
            set(Control::RestLevel, if has_solo { OFF_DB } else { 0.0 });
        }
        settings
    }
}

impl Settings {
    /// From 0, with every strip at 0, to 1. A placed source has no seat.
    #[inline]
    pub(crate) fn mixer_share(&self) -> f32 {
        let moved = |level: Control| (self.get(level) / FULL_STEP).powi(2);
        let strips = (0..STRIPS).map(|seat| {
            moved(Control::seat_level(seat)) + self.get(Control::seat_mute(seat)) + moved(Control::seat_shift(seat))
        });
        // `f32::max` would take several steps for each, to look for what is not a number.
        strips.fold(moved(Control::RestLevel), |most, strip| if strip > most { strip } else { most }).min(1.0)
            * (1.0 - self.get(Control::Place))
    }
}

/// Whether two seats are too close for a strip to act on one of them alone.
pub fn are_too_close(first_degrees: f32, second_degrees: f32) -> bool {
    (first_degrees.to_radians().sin() - second_degrees.to_radians().sin()).abs() < LEAST_SINE_STEP
}
