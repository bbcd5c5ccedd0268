//! What counts as a change of the sound, for presets, A/B and undo.

use earspan_design::Setup;
use earspan_dsp::{Control, Settings};

/// A value comes back from the host as a share of its range, rounded by some 1e-7. The finest drag moves 4e-4.
const SAME_SHARE: f32 = 1e-5;

/// Bypass is a way of listening, and no part of the sound that presets, A/B and the history hold.
pub fn is_recalled(control: Control) -> bool {
    control != Control::Bypass
}

/// The recalled controls that differ.
pub fn differing(one: Settings, other: Settings) -> impl Iterator<Item = Control> {
    Control::ALL.iter().copied().filter(move |&control| {
        let spec = control.spec();
        is_recalled(control) && (one.get(control) - other.get(control)).abs() > SAME_SHARE * (spec.max - spec.min)
    })
}

/// Heads with the same data are equal, but the user sees their names too.
pub fn is_same_setup(one: &Setup, other: &Setup) -> bool {
    one == other && one.head.name() == other.head.name() && one.describe() == other.describe()
}
