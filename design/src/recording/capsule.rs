//! One microphone: where it stands, which way it points, and how it hears.

use crate::error::{Error, within};
use crate::text::{Row, named};

/// A first-order polar pattern: a + (1 − a) cos φ, at an angle φ off the axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pattern {
    /// a = 1.
    #[default]
    Omni,
    /// a = 0.7.
    Subcardioid,
    /// a = 0.5.
    Cardioid,
    /// a = 0.366.
    Supercardioid,
    /// a = 0.25.
    Hypercardioid,
    /// a = 0.
    Figure8,
}

impl Pattern {
    /// Each pattern under its name in tables.
    pub const NAMES: [(&str, Self); 6] = [
        ("omni", Self::Omni),
        ("subcardioid", Self::Subcardioid),
        ("cardioid", Self::Cardioid),
        ("supercardioid", Self::Supercardioid),
        ("hypercardioid", Self::Hypercardioid),
        ("figure-8", Self::Figure8),
    ];

    /// The a of the formula: the share that is the same in all directions.
    pub fn omni_share(self) -> f32 {
        match self {
            Self::Omni => 1.0,
            Self::Subcardioid => 0.7,
            Self::Cardioid => 0.5,
            Self::Supercardioid => 0.366,
            Self::Hypercardioid => 0.25,
            Self::Figure8 => 0.0,
        }
    }
}

/// A microphone in the horizontal plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Capsule {
    /// Its x (forward) and y (left), in metres.
    pub position: [f32; 2],
    /// How it hears.
    pub pattern: Pattern,
    /// The azimuth that it points at, in degrees.
    pub aim: f32,
    /// The a of a pattern that is a sum of microphones, and lies between the named ones.
    pub(super) decoded_share: Option<f32>,
}

impl Capsule {
    /// A microphone with these fields.
    pub fn new(position: [f32; 2], pattern: Pattern, aim: f32) -> Self {
        Self { position, pattern, aim, decoded_share: None }
    }

    /// The sum and the difference of a mid with the pattern `omni` + `forward` cos θ and a figure of eight aimed left.
    pub(super) fn of_mid_and_side(position: [f32; 2], [omni, forward]: [f32; 2]) -> [Self; 2] {
        let decoded_share = Some(omni / (omni + forward.hypot(1.0)));
        let pattern = if omni == 0.0 { Pattern::Figure8 } else { Pattern::Cardioid };
        [1f32, -1.0].map(|side| Self { position, pattern, aim: side.atan2(forward).to_degrees(), decoded_share })
    }

    /// The share of its pattern that is the same in all directions.
    pub fn omni_share(&self) -> f32 {
        self.decoded_share.unwrap_or(self.pattern.omni_share())
    }

    /// Its pattern as a + b cos θ + c sin θ of the azimuth.
    pub fn terms(&self) -> [f32; 3] {
        let (omni, (left, forward)) = (self.omni_share(), self.aim.to_radians().sin_cos());
        [omni, (1.0 - omni) * forward, (1.0 - omni) * left]
    }

    /// An omnidirectional microphone.
    pub fn omni(position: [f32; 2]) -> Self {
        Self::new(position, Pattern::Omni, 0.0)
    }

    /// From the columns `x` and `y`, and optionally `pattern` and `aim`.
    pub(crate) fn from_row(row: &Row<'_>) -> Result<Self, Error> {
        let position = [row.required("x")? as f32, row.required("y")? as f32];
        let pattern = match row.text("pattern") {
            "" => Pattern::Omni,
            text => named(&Pattern::NAMES, text).map_err(|cause| Error::in_row(row.line(), cause))?,
        };
        let aim = within("aim", row.number("aim")?.unwrap_or(0.0), [-360.0, 360.0]);
        Ok(Self::new(position, pattern, aim.map_err(|cause| Error::in_row(row.line(), cause))?))
    }

    /// Its gain for a wave from an azimuth in degrees, which is negative in a rear lobe.
    pub fn gain(&self, azimuth: f32) -> f32 {
        let omni = self.omni_share();
        omni + (1.0 - omni) * (azimuth - self.aim).to_radians().cos()
    }

    /// How much more it hears from the left than from the right, from −2 to 2.
    pub(super) fn leftwardness(&self) -> f32 {
        self.gain(90.0) - self.gain(-90.0)
    }
}

/// A stereo microphone technique.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pair {
    /// Cardioids 17 cm apart, each turned out by 55°.
    Ortf,
    /// Cardioids 30 cm apart, each turned out by 45°.
    Nos,
    /// Cardioids 20 cm apart, each turned out by 45°.
    Din,
    /// Coincident cardioids, each turned out by 45°.
    Xy,
    /// Coincident figures of eight, each turned out by 45°.
    Blumlein,
    /// The left and right that mid and side are decoded to. It describes outputs, and is no choice for a setup.
    DecodedMidSide,
}

impl Pair {
    /// Each pair under its name in flags and presets.
    pub const NAMES: [(&str, Self); 5] =
        [("ortf", Self::Ortf), ("nos", Self::Nos), ("din", Self::Din), ("xy", Self::Xy), ("blumlein", Self::Blumlein)];

    /// The name as engineers write it.
    pub fn title(self) -> &'static str {
        match self {
            Self::Ortf => "ORTF",
            Self::Nos => "NOS",
            Self::Din => "DIN",
            Self::Xy => "XY",
            Self::Blumlein => "Blumlein",
            Self::DecodedMidSide => "decoded mid and side",
        }
    }

    /// The left and the right microphone.
    pub(crate) fn capsules(self) -> [Capsule; 2] {
        let (spacing_m, pattern, aim) = match self {
            Self::Ortf => (0.17, Pattern::Cardioid, 55.0),
            Self::Nos => (0.3, Pattern::Cardioid, 45.0),
            Self::Din => (0.2, Pattern::Cardioid, 45.0),
            Self::Xy => (0.0, Pattern::Cardioid, 45.0),
            Self::Blumlein => (0.0, Pattern::Figure8, 45.0),
            Self::DecodedMidSide => return Capsule::of_mid_and_side([0.0; 2], [0.5, 0.5]),
        };
        [1.0, -1.0].map(|side| Capsule::new([0.0, side * 0.5 * spacing_m], pattern, side * aim))
    }
}
