//! What the controls ask of steering.

use crate::analyse::bin::SEATS;
use crate::controls::{Control, Settings};
use crate::expand::warp::Magnification;
use crate::mixer::Gains;
use crate::signal::gain::decibels_to_gain;
use crate::stages::Stage;
use crate::tables::STEP_DEGREES;

/// Angles are in degrees, and switches lie between 0 and 1 while they ramp.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    pub focus: f32,
    pub is_locked: bool,
    /// The middle of the focused class, and half its width.
    pub azimuth: f32,
    pub half_width: f32,
    pub focused_gain: f32,
    pub rest_gain: f32,
    pub moving: f32,
    pub move_to: f32,
    pub expanding: f32,
    pub following: f32,
    pub magnification: Magnification,
    /// How far the recording's sources are turned against the listener. A placed source is turned by Place.
    pub yaw: f32,
    /// The lateral angle of the only source, while Place has replaced the recording.
    pub placed: Option<f32>,
    /// The lateral angles of the sources that have a class of their own.
    pub seats: [Option<f32>; SEATS],
    /// Whether a seat's part is its source's alone, echoes included. Short frames cannot part them so well.
    pub are_seats_whole: bool,
    pub strips: Gains,
}

impl Demand {
    /// While Focus is off, this much on either side of Expand's centre is a class of its own.
    const CENTRE_DEGREES: f32 = 5.0;

    pub fn new(settings: &Settings) -> Self {
        let focus = settings.share(Stage::Focus);
        let removing = settings.get(Control::Remove);
        let expanding = settings.share(Stage::Expand);
        let lowering =
            if focus > 0.0 { focus * (decibels_to_gain(-settings.get(Control::FocusDepth)) - 1.0) } else { 0.0 };
        Self {
            focus,
            is_locked: settings.is_active(Stage::Lock),
            azimuth: settings.get(if focus > 0.0 { Control::FocusAzimuth } else { Control::Centre }),
            half_width: if focus > 0.0 { settings.get(Control::FocusWidth) / 2.0 } else { Self::CENTRE_DEGREES },
            focused_gain: 1.0 + removing * lowering,
            rest_gain: 1.0 + (1.0 - removing) * lowering,
            moving: settings.share(Stage::Move),
            move_to: settings.get(Control::MoveTo),
            expanding,
            following: settings.share(Stage::Follow),
            magnification: Magnification::new(settings),
            yaw: settings.recording_yaw(),
            placed: (settings.share(Stage::Place) == 1.0).then(|| settings.placed_direction().lateral()),
            seats: [None; SEATS],
            are_seats_whole: false,
            strips: Gains::new(settings),
        }
    }

    /// A source that is placed in a room comes from all around, and has to be found as a recorded one is.
    pub fn in_room(self, is_in_room: bool) -> Self {
        Self { placed: self.placed.filter(|_| !is_in_room), ..self }
    }

    /// From 0 to 1: how far a lateral angle lies in the focus.
    pub fn focus_share(&self, degrees: f32) -> f32 {
        1.0 - (2.0 * ((degrees - self.azimuth).abs() - self.half_width) / STEP_DEGREES).clamp(0.0, 1.0)
    }

    /// From 0 to 1: whether anything is re-panned. Yaw counts in full from 5°.
    pub fn turning(&self) -> f32 {
        self.following.max(self.moving).max((self.yaw.abs() / 5.0).min(1.0))
    }
}
