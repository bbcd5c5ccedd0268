//! The automatable controls. Each one's name, range, default and unit stand here once, for the command, the plugin,
//! presets and the manual.

use crate::direction::Direction;
use crate::mixer::OFF_DB;
use crate::room::tables::REFERENCE_METRES;

/// A value that may change while sound plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Control {
    /// How many times the interaural delay is magnified.
    Factor,
    /// The full width of the directions that Expand is designed for.
    Sector,
    /// The direction that Expand leaves in place.
    Centre,
    /// Whether Expand follows the sources and leaves the room, in place of running fixed filters.
    Follow,
    /// Whether Focus is on.
    Focus,
    /// The direction that Focus keeps.
    FocusAzimuth,
    /// The full width of what Focus keeps.
    FocusWidth,
    /// How far Focus lowers the rest.
    FocusDepth,
    /// Whether the focused source is carried elsewhere.
    Move,
    /// Where the focused source is carried.
    MoveTo,
    /// Whether the input is placed as one source.
    Place,
    /// The placed source's azimuth.
    PlaceAzimuth,
    /// The placed source's elevation.
    PlaceElevation,
    /// The processed share of the output.
    Mix,
    /// The output's gain.
    Output,
    /// Whether the input passes unchanged, delayed by the latency.
    Bypass,
    /// Whether Expand is on, with Follow or without.
    Expand,
    /// Whether Focus holds on to the talker that it was pointed at.
    Lock,
    /// Whether Focus lowers what it points at, and keeps the rest.
    Remove,
    /// How far the listener has turned to the left.
    Yaw,
    /// How far the listener looks up.
    Pitch,
    /// How far the listener's right ear has dropped.
    Roll,
    /// The level of seat 1.
    Seat1Level,
    /// The level of seat 2.
    Seat2Level,
    /// The level of seat 3.
    Seat3Level,
    /// The level of seat 4.
    Seat4Level,
    /// The level of seat 5.
    Seat5Level,
    /// The level of seat 6.
    Seat6Level,
    /// Whether seat 1 is muted.
    Seat1Mute,
    /// Whether seat 2 is muted.
    Seat2Mute,
    /// Whether seat 3 is muted.
    Seat3Mute,
    /// Whether seat 4 is muted.
    Seat4Mute,
    /// Whether seat 5 is muted.
    Seat5Mute,
    /// Whether seat 6 is muted.
    Seat6Mute,
    /// The level of what is no seat's.
    RestLevel,
    /// How far away the placed source is, in a room.
    PlaceDistance,
    /// How far all that is no near voice is lowered, in Studio.
    Denoise,
    /// How far late reverberation is lowered, in Studio.
    Dereverb,
    /// How far the person of seat 1 is moved.
    Seat1Shift,
    /// How far the person of seat 2 is moved.
    Seat2Shift,
    /// How far the person of seat 3 is moved.
    Seat3Shift,
    /// How far the person of seat 4 is moved.
    Seat4Shift,
    /// How far the person of seat 5 is moved.
    Seat5Shift,
    /// How far the person of seat 6 is moved.
    Seat6Shift,
}

/// What a control's value measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// Off at 0 and on at 1.
    Switch,
    /// A plain ratio.
    Times,
    /// An azimuth in degrees, positive to the left.
    Azimuth,
    /// Any other angle, in degrees.
    Degrees,
    /// A level ratio in decibels.
    Decibels,
    /// A share in per cent.
    Percent,
    /// A length in metres.
    Metres,
}

/// All that is fixed about a control.
#[derive(Clone, Copy, Debug)]
pub struct Spec {
    /// The name in plugin state, presets and automation tables. It never changes.
    pub id: &'static str,
    /// The name that a host shows.
    pub name: &'static str,
    /// The lowest value.
    pub min: f32,
    /// The highest value.
    pub max: f32,
    /// The value of a new instance.
    pub default: f32,
    /// What the value measures.
    pub unit: Unit,
    /// One line for a tooltip or `--help`.
    pub help: &'static str,
}

pub(crate) const COUNT: usize = 44;

impl Control {
    /// Every control, in the order that a host lists them.
    pub const ALL: &'static [Self] = &[
        Self::Factor,
        Self::Sector,
        Self::Centre,
        Self::Follow,
        Self::Focus,
        Self::FocusAzimuth,
        Self::FocusWidth,
        Self::FocusDepth,
        Self::Move,
        Self::MoveTo,
        Self::Place,
        Self::PlaceAzimuth,
        Self::PlaceElevation,
        Self::Mix,
        Self::Output,
        Self::Bypass,
        Self::Expand,
        Self::Lock,
        Self::Remove,
        Self::Yaw,
        Self::Pitch,
        Self::Roll,
        Self::Seat1Level,
        Self::Seat2Level,
        Self::Seat3Level,
        Self::Seat4Level,
        Self::Seat5Level,
        Self::Seat6Level,
        Self::Seat1Mute,
        Self::Seat2Mute,
        Self::Seat3Mute,
        Self::Seat4Mute,
        Self::Seat5Mute,
        Self::Seat6Mute,
        Self::RestLevel,
        Self::PlaceDistance,
        Self::Denoise,
        Self::Dereverb,
        Self::Seat1Shift,
        Self::Seat2Shift,
        Self::Seat3Shift,
        Self::Seat4Shift,
        Self::Seat5Shift,
        Self::Seat6Shift,
    ];

    /// Whether the control is an angle that goes all the way round, and takes the short way to a new value.
    pub const fn wraps(self) -> bool {
        matches!(self, Self::PlaceAzimuth | Self::Yaw | Self::Roll)
    }

    /// The control's name, range, default and unit.
    pub const fn spec(self) -> &'static Spec {
        &SPECS[self as usize]
    }
}

const fn spec(id: &'static str, name: &'static str, values: [f32; 3], unit: Unit, help: &'static str) -> Spec {
    Spec { id, name, min: values[0], default: values[1], max: values[2], unit, help }
}

const fn switch(id: &'static str, name: &'static str, help: &'static str) -> Spec {
    spec(id, name, [0.0, 0.0, 1.0], Unit::Switch, help)
}

const fn level(id: &'static str, name: &'static str, help: &'static str) -> Spec {
    spec(id, name, [OFF_DB, 0.0, 12.0], Unit::Decibels, help)
}

const fn shift(id: &'static str, name: &'static str) -> Spec {
    spec(id, name, [-180.0, 0.0, 180.0], Unit::Azimuth, "How far whoever sits there is moved, after Expand")
}

const SEAT_LEVEL: &str = "The level of whoever sits there; the lowest is off";
const SEAT_MUTE: &str = "Silence whoever sits there";

#[rustfmt::skip]
static SPECS: [Spec; COUNT] = [
    spec("factor", "Factor", [0.5, 1.0, 4.0], Unit::Times,
        "How many times farther apart the sources are heard; 1 changes nothing"),
    spec("sector", "Sector", [10.0, 60.0, 180.0], Unit::Degrees,
        "Full width of the directions to spread; with Follow, those outside share what room is left"),
    spec("centre", "Centre", [-60.0, 0.0, 60.0], Unit::Azimuth,
        "The direction that stays put while the others move away from it"),
    spec("follow", "Follow", [0.0, 1.0, 1.0], Unit::Switch,
        "Move the sources alone, at all frequencies, and leave the room as it is"),
    switch("focus", "Focus", "Keep one direction and lower the rest"),
    spec("focus-azimuth", "Focus Azimuth", [-90.0, 0.0, 90.0], Unit::Azimuth,
        "The direction to keep; front and back count as one"),
    spec("focus-width", "Focus Width", [5.0, 30.0, 120.0], Unit::Degrees, "Full width of the directions to keep"),
    spec("focus-depth", "Focus Depth", [0.0, 30.0, 40.0], Unit::Decibels, "How far the rest is lowered, or with Remove the focus"),
    switch("move", "Move", "Carry the focused source to another direction"),
    spec("move-to", "Move To", [-90.0, 0.0, 90.0], Unit::Azimuth, "Where to carry the focused source"),
    switch("place", "Place", "Treat the input as one source and put it anywhere around the head"),
    spec("place-azimuth", "Place Azimuth", [-180.0, 0.0, 180.0], Unit::Azimuth,
        "The source's direction around the head"),
    spec("place-elevation", "Place Elevation", [-90.0, 0.0, 90.0], Unit::Degrees,
        "The source's height above the ears' plane"),
    spec("mix", "Mix", [0.0, 100.0, 100.0], Unit::Percent,
        "The share of the output that passes through Focus and Expand"),
    spec("output", "Output", [-24.0, 0.0, 24.0], Unit::Decibels, "The output's gain"),
    switch("bypass", "Bypass", "Pass the input through unchanged, at the same latency"),
    spec("expand", "Expand", [0.0, 1.0, 1.0], Unit::Switch, "Spread the sources apart; off includes Follow"),
    switch("focus-lock", "Lock", "Hold on to the talker in the focus, through movement and pauses"),
    switch("focus-remove", "Remove", "Lower what is in the focus, and keep the rest"),
    spec("yaw", "Yaw", [-180.0, 0.0, 180.0], Unit::Azimuth,
        "How far the listener has turned; the sources stay where they are in the room"),
    spec("pitch", "Pitch", [-90.0, 0.0, 90.0], Unit::Degrees, "How far the listener looks up; for a placed source"),
    spec("roll", "Roll", [-180.0, 0.0, 180.0], Unit::Degrees,
        "How far the listener's right ear has dropped; for a placed source"),
    level("seat-1-level", "Seat 1 Level", SEAT_LEVEL),
    level("seat-2-level", "Seat 2 Level", SEAT_LEVEL),
    level("seat-3-level", "Seat 3 Level", SEAT_LEVEL),
    level("seat-4-level", "Seat 4 Level", SEAT_LEVEL),
    level("seat-5-level", "Seat 5 Level", SEAT_LEVEL),
    level("seat-6-level", "Seat 6 Level", SEAT_LEVEL),
    switch("seat-1-mute", "Seat 1 Mute", SEAT_MUTE),
    switch("seat-2-mute", "Seat 2 Mute", SEAT_MUTE),
    switch("seat-3-mute", "Seat 3 Mute", SEAT_MUTE),
    switch("seat-4-mute", "Seat 4 Mute", SEAT_MUTE),
    switch("seat-5-mute", "Seat 5 Mute", SEAT_MUTE),
    switch("seat-6-mute", "Seat 6 Mute", SEAT_MUTE),
    level("rest-level", "Rest Level", "The level of what comes from no seat; the lowest is off"),
    spec("place-distance", "Place Distance", [0.5, REFERENCE_METRES, 10.0], Unit::Metres,
        "How far away the source is, in a room; each doubling lowers its direct sound by 6 dB"),
    spec("denoise", "Denoise", [0.0, 0.0, 30.0], Unit::Decibels,
        "How far all that is not a near voice is lowered, music too; needs Studio"),
    spec("dereverb", "Dereverb", [0.0, 0.0, 20.0], Unit::Decibels,
        "How far what arrives over 50 ms after its direct sound is lowered; needs Studio"),
    shift("seat-1-shift", "Seat 1 Shift"),
    shift("seat-2-shift", "Seat 2 Shift"),
    shift("seat-3-shift", "Seat 3 Shift"),
    shift("seat-4-shift", "Seat 4 Shift"),
    shift("seat-5-shift", "Seat 5 Shift"),
    shift("seat-6-shift", "Seat 6 Shift"),
];

/// A value for every control, each within its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings(pub(crate) [f32; COUNT]);

impl Default for Settings {
    fn default() -> Self {
        Self(SPECS.map(|spec| spec.default))
    }
}

impl Settings {
    /// The paper's example: the fixed filters at a factor of 2.
    pub fn paper() -> Self {
        Self::default().with(Control::Factor, 2.0).with(Control::Follow, 0.0)
    }

    /// A control's value.
    pub fn get(&self, control: Control) -> f32 {
        self.0[control as usize]
    }

    /// Whether any control has other bits. With no early exit, the comparison vectorises.
    #[inline(always)]
    pub(crate) fn differs(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |bits, (own, other)| bits | (own.to_bits() ^ other.to_bits())) != 0
    }

    /// Whether a switch is on.
    pub fn is_on(&self, control: Control) -> bool {
        self.get(control) > 0.0
    }

    /// Sets a control to the nearest value that it can have. Place Azimuth, Yaw and Roll wrap around instead, and a
    /// value that is not finite is ignored.
    pub fn set(&mut self, control: Control, value: f32) {
        let spec = control.spec();
        if value.is_finite() {
            self.0[control as usize] = match spec.unit {
                _ if control.wraps() => wrap_degrees(value),
                Unit::Switch => f32::from(value >= 0.5),
                _ => value.clamp(spec.min, spec.max),
            };
        }
    }

    /// Where Place's source is for the listener, whose head is turned by yaw, then pitch, then roll.
    pub fn placed_direction(&self) -> Direction {
        let azimuth = self.get(Control::PlaceAzimuth) - self.get(Control::Yaw);
        let turned = Direction::from_degrees(azimuth, self.get(Control::PlaceElevation));
        turned.pitched_and_rolled(self.get(Control::Pitch), self.get(Control::Roll))
    }

    /// These settings with one control changed.
    #[must_use]
    pub fn with(mut self, control: Control, value: f32) -> Self {
        self.set(control, value);
        self
    }
}

/// The same direction, within ±180°.
pub fn wrap_degrees(degrees: f32) -> f32 {
    if degrees.abs() <= 180.0 { degrees } else { (degrees + 180.0).rem_euclid(360.0) - 180.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_control_has_its_own_spec() {
        assert_eq!(Control::ALL.len(), COUNT);
        for control in Control::ALL {
            assert_eq!(control.spec().name.replace(' ', ""), format!("{control:?}"));
        }
    }

    #[test]
    fn values_stay_in_range() {
        let set = |control, value| Settings::default().with(control, value).get(control);
        assert_eq!(set(Control::Factor, 9.0), 4.0);
        assert_eq!(set(Control::Factor, f32::NAN), 1.0);
        assert_eq!(set(Control::PlaceAzimuth, 270.0), -90.0);
        assert_eq!(set(Control::Focus, 0.7), 1.0);
    }
}
