//! The axis that the pages' charts share.

use crate::editor::widgets::chart::Axis;
use crate::units;

/// Azimuth, with left on the left.
pub fn azimuth(reach: f32, step: f32) -> Axis {
    Axis { ends: [reach, -reach], step, label: |azimuth| units::side(azimuth, 0) }
}
