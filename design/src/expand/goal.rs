//! What Expand is asked to do, apart from its automatable controls.

use earspan_dsp::Settings;

use super::warp::{Warp, WarpCurve};
use crate::recording::ends::Recording;
use crate::recording::receivers::Receivers;

/// The recording, the band and any curve.
#[derive(Clone)]
pub struct Goal {
    /// What was recorded, and who listens.
    pub recording: Recording,
    /// The delays below this are moved.
    pub band_hz: f32,
    /// A warp that replaces the controls.
    pub curve: Option<WarpCurve>,
}

impl Goal {
    /// The curve if there is one, and else the warp of these settings.
    pub(crate) fn warp(&self, settings: &Settings) -> Warp<'_> {
        Warp::new(self.curve.as_ref(), settings)
    }

    /// Whether both ends are coincident, so that one matrix of gains serves all frequencies.
    pub(crate) fn is_broadband(&self) -> bool {
        self.recording.microphones.is_coincident() && self.recording.of_output().microphones.is_coincident()
    }

    pub(super) fn ends(&self) -> Ends {
        Ends { input: self.recording.input(), output: self.recording.output() }
    }
}

/// The receivers that give the paper's d, and those that give its t.
pub(super) struct Ends {
    pub input: Receivers,
    pub output: Receivers,
}
