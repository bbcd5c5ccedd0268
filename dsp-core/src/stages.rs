//! Which stages the settings make active. Switches depend on each other, and this is the one place that resolves them.
//!
//! Bypass is no part of this: the stages keep running behind it.

use crate::controls::{Control, Settings, wrap_degrees};

/// Yaw fades in up to this angle, so that the sound does not jump as it leaves 0.
const FULL_YAW_DEGREES: f32 = 1.0;

/// Cleaning fades in up to this depth.
const FULL_CLEANING_DB: f32 = 0.1;
/// Follow fades in as Factor leaves 1 by this much.
const FULL_FACTOR_STEP: f32 = 0.05;

/// A part of the processing that can be on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Expand, with Follow or without.
    Expand,
    /// Expand without Follow.
    FixedFilters,
    /// Expand with Follow.
    Follow,
    /// Focus, with or without its options.
    Focus,
    /// Move, which needs Focus.
    Move,
    /// Lock, which needs Focus.
    Lock,
    /// Remove, which needs Focus.
    Remove,
    /// Place.
    Place,
    /// Yaw on a recording. A placed source is turned by Place.
    Yaw,
    /// A strip of the mixer that is not at 0.
    Mixer,
    /// Denoise or Dereverb, which need Studio.
    Cleaning,
    /// Whatever needs analysis: Focus, Follow, Yaw, the mixer or cleaning.
    Steering,
}

impl Settings {
    /// How far a stage is on: 0 or 1, and between them while a switch ramps.
    #[inline]
    pub fn share(&self, stage: Stage) -> f32 {
        let (expand, focus) = (self.get(Control::Expand), self.get(Control::Focus));
        match stage {
            Stage::Expand => expand,
            Stage::FixedFilters => expand * (1.0 - self.get(Control::Follow)),
            Stage::Follow => expand * self.get(Control::Follow),
            Stage::Focus => focus,
            Stage::Move => focus * self.get(Control::Move),
            Stage::Lock => focus * self.get(Control::Lock),
            Stage::Remove => focus * self.get(Control::Remove),
            Stage::Place => self.get(Control::Place),
            Stage::Yaw => (self.recording_yaw() / FULL_YAW_DEGREES).powi(2).min(1.0),
            Stage::Mixer => self.mixer_share(),
            Stage::Cleaning => ((self.get(Control::Denoise) + self.get(Control::Dereverb)) / FULL_CLEANING_DB).min(1.0),
            Stage::Steering => focus
                .max(self.share(Stage::Cleaning))
                .max(self.share(Stage::Follow))
                .max(self.share(Stage::Yaw))
                .max(self.mixer_share()),
        }
    }

    /// Whether a stage is on at all.
    #[inline]
    pub fn is_active(&self, stage: Stage) -> bool {
        self.share(stage) > 0.0
    }

    /// These settings for a setup in which a factor of 1 moves nothing. Follow rests there, so the input keeps its samples.
    #[inline]
    pub(crate) fn with_idle_follow_off(mut self) -> Self {
        let step = (self.get(Control::Factor) - 1.0).abs() / FULL_FACTOR_STEP;
        // A host that stores Factor as a share of its range may miss 1 by a rounding error.
        self.0[Control::Follow as usize] *= (step - 1e-4).clamp(0.0, 1.0);
        self
    }

    /// What is left of them for fewer channels than the setup has. Cleaning needs no directions, and serves a mono track.
    pub(crate) fn for_too_few(&self, channels: usize) -> Self {
        let kept = [Control::Denoise, Control::Dereverb, Control::Bypass];
        let cleaning =
            kept.into_iter().fold(Self::default().with(Control::Expand, 0.0), |own, it| own.with(it, self.get(it)));
        if channels == 1 && self.is_active(Stage::Cleaning) { cleaning } else { cleaning.with(Control::Bypass, 1.0) }
    }

    /// How many degrees the recording's sources are turned against the listener.
    #[inline]
    pub fn recording_yaw(&self) -> f32 {
        wrap_degrees(self.get(Control::Yaw)) * (1.0 - self.get(Control::Place))
    }
}

impl Stage {
    /// Whether any settings between these lowest and highest ones make the stage active.
    pub fn may_be_active(self, [lowest, highest]: &[Settings; 2]) -> bool {
        // A stage needs each switch on, but for these two, which stop one; and Yaw or a level at either end of its span.
        let unhindered = match self {
            Self::FixedFilters => highest.with(Control::Follow, lowest.get(Control::Follow)),
            Self::Yaw | Self::Mixer | Self::Steering => highest.with(Control::Place, lowest.get(Control::Place)),
            _ => *highest,
        };
        let signed = Control::ALL.iter().filter(|&&it| it == Control::Yaw || it.is_of_mixer());
        let lowered = signed.fold(unhindered, |settings, &control| settings.with(control, lowest.get(control)));
        unhindered.is_active(self) || lowered.is_active(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on(controls: &[Control]) -> Settings {
        let off = Settings::paper().with(Control::Expand, 0.0);
        controls.iter().fold(off, |settings, &control| settings.with(control, 1.0))
    }

    #[test]
    fn an_option_needs_its_stage() {
        assert!(!on(&[Control::Follow, Control::Move, Control::Lock]).is_active(Stage::Steering));
        assert!(
            !on(&[Control::Move]).is_active(Stage::Move) && on(&[Control::Move, Control::Focus]).is_active(Stage::Move)
        );
        assert!(!on(&[Control::Expand, Control::Follow]).is_active(Stage::FixedFilters));
        assert!(on(&[Control::Yaw]).is_active(Stage::Steering));
        assert!(!on(&[Control::Yaw, Control::Place]).is_active(Stage::Steering));
    }

    #[test]
    fn a_span_holds_the_stages_of_all_settings_within_it() {
        let turning_right = [on(&[]).with(Control::Yaw, -10.0), on(&[Control::Place])];
        assert!(Stage::Steering.may_be_active(&turning_right) && Stage::Place.may_be_active(&turning_right));
        assert!(!Stage::Steering.may_be_active(&[on(&[Control::Place]), on(&[Control::Place, Control::Yaw])]));
        assert!(Stage::FixedFilters.may_be_active(&[on(&[]), on(&[Control::Expand, Control::Follow])]));
    }
}
