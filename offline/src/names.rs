//! The names of settings, as front ends and automation tables spell them. Of a list of choices, the first is the default.

use earspan_dsp::Control;
use earspan_locate::{Cues, Method};

/// A control under the name that an operation gives it.
pub type Named = (&'static str, Control);

/// The controls of the warp, which a curve replaces.
pub const EXPAND: [Named; 3] = [("factor", Control::Factor), ("sector", Control::Sector), ("centre", Control::Centre)];
/// Expand's switch for Follow.
pub const FOLLOW: Named = ("follow", Control::Follow);
/// The controls that need Studio, and as flags imply it.
pub const CLEANING: [Named; 2] = [("denoise", Control::Denoise), ("dereverb", Control::Dereverb)];
/// Focus's controls.
pub const FOCUS: [Named; 6] = [
    ("azimuth", Control::FocusAzimuth),
    ("width", Control::FocusWidth),
    ("depth", Control::FocusDepth),
    ("move-to", Control::MoveTo),
    ("lock", Control::Lock),
    ("remove", Control::Remove),
];
/// Place's controls.
pub const PLACE: [Named; 3] =
    [("azimuth", Control::PlaceAzimuth), ("elevation", Control::PlaceElevation), ("distance", Control::PlaceDistance)];
/// The one angle of the listener's head that acts on a recording.
pub const YAW: Named = ("yaw", Control::Yaw);
/// The angles of the listener's head.
pub const ORIENTATION: [Named; 3] = [YAW, ("pitch", Control::Pitch), ("roll", Control::Roll)];
/// The controls that every operation has.
pub const OUTPUT: [Named; 2] = [("mix", Control::Mix), ("gain", Control::Output)];

/// Locate's methods.
pub const METHODS: [(&str, Method); 3] =
    [("likelihood", Method::Likelihood), ("correlation", Method::Correlation), ("two-source", Method::TwoSource)];
/// The cues that Locate's likelihood can use.
pub const CUES: [(&str, Cues); 3] = [("all", Cues::All), ("level", Cues::Level), ("delay", Cues::Delay)];
