//! Step 4, remix: each part's gain and destination, as a pure function of the settings and the sources.
//!
//! [`Remix`] is that function for one source, and the editor draws with it too. `plan` applies its gains to a frame's
//! parts, and `routes` its destinations to a frame's directions.

pub(crate) mod plan;
pub(crate) mod routes;

use crate::controls::{Control, Settings, wrap_degrees};
use crate::expand::warp::Magnification;
use crate::mixer::{OFF_DB, STRIPS};
use crate::signal::gain::decibels_to_gain;
use crate::signal::lanes::Real;
use crate::sources::SLOTS;
use crate::stages::Stage;

/// Yaw and Shift count fully as re-panning from this angle.
const FULL_DEGREES: f32 = 5.0;

/// What is done to one person.
#[derive(Clone, Copy, Debug)]
pub struct Strip {
    /// In amplitude.
    pub gain: f32,
    /// In degrees, positive to the left.
    pub shift: f32,
}

/// What the controls do to a source. Angles are lateral, in degrees, and switches lie between 0 and 1 while they ramp.
#[derive(Clone, Copy)]
pub struct Remix {
    focused_gain: f32,
    unfocused_gain: f32,
    /// The strips' gains in amplitude, and that of what is no seat's.
    strip_gains: [f32; SLOTS],
    rest_gain: f32,
    shifts: [f32; SLOTS],
    /// The gains of what is no voice, and of what is late.
    noise_gain: f32,
    reverb_gain: f32,
    moving: f32,
    /// Where Move takes what is in the focus, ahead of Expand.
    pub move_to: f32,
    pub(crate) expanding: f32,
    pub(crate) following: f32,
    pub(crate) magnification: Magnification,
    /// How far the recording's sources are turned against the listener. A placed source is turned by Place.
    pub(crate) yaw: f32,
}

impl Remix {
    /// For settings that have been through [`crate::mixer::Mixer::apply`].
    pub fn new(settings: &Settings) -> Self {
        let (focus, removing) = (settings.share(Stage::Focus), settings.get(Control::Remove));
        let lowering =
            if focus > 0.0 { focus * (decibels_to_gain(-settings.get(Control::FocusDepth)) - 1.0) } else { 0.0 };
        let strip = |level: Control, mute: f32| {
            let db = settings.get(level);
            // The last decibel runs out to silence, and a placed source has no seat.
            let gain =
                if db == 0.0 { 1.0 } else { decibels_to_gain(db) * (db - OFF_DB).clamp(0.0, 1.0) } * (1.0 - mute);
            gain + settings.get(Control::Place) * (1.0 - gain)
        };
        let remix = Self {
            focused_gain: 1.0 + removing * lowering,
            unfocused_gain: 1.0 + (1.0 - removing) * lowering,
            strip_gains: [1.0; SLOTS],
            rest_gain: strip(Control::RestLevel, 0.0),
            shifts: [0.0; SLOTS],
            noise_gain: decibels_to_gain(-settings.get(Control::Denoise)),
            reverb_gain: decibels_to_gain(-settings.get(Control::Dereverb)),
            moving: settings.share(Stage::Move),
            move_to: settings.get(Control::MoveTo),
            expanding: settings.share(Stage::Expand),
            following: settings.share(Stage::Follow),
            magnification: Magnification::new(settings),
            yaw: settings.recording_yaw(),
        };
        remix.with_strips((0..STRIPS).map(|seat| Strip {
            gain: strip(Control::seat_level(seat), settings.get(Control::seat_mute(seat))),
            shift: settings.get(Control::seat_shift(seat)) * (1.0 - settings.get(Control::Place)),
        }))
    }

    /// With these for the first seats. Offline there may be more than have controls.
    pub fn with_strips(mut self, strips: impl IntoIterator<Item = Strip>) -> Self {
        for ((gain, shift), strip) in self.strip_gains.iter_mut().zip(&mut self.shifts).zip(strips) {
            (*gain, *shift) = (strip.gain, strip.shift);
        }
        self
    }

    /// The gain of a seat's strip, or of the rest's.
    pub fn strip_gain(&self, seat: Option<usize>) -> f32 {
        seat.map_or(self.rest_gain, |seat| self.strip_gains[seat])
    }

    /// The gains of what stays of a source, and of what Move takes. `focused` says how far it lies in the focus.
    pub fn gains(&self, seat: Option<usize>, focused: f32) -> [f32; 2] {
        let kept = focused * self.focused_gain;
        [kept * (1.0 - self.moving) + (1.0 - focused) * self.unfocused_gain, kept * self.moving]
            .map(|gain| gain * self.strip_gain(seat))
    }

    /// Where a source that Expand has left at a lateral angle is heard, after its Shift. One that Yaw takes behind an ear has the lateral
    /// angle of its mirror image in front.
    pub fn after_expand(&self, seat: Option<usize>, degrees: f32) -> f32 {
        let azimuth = wrap_degrees((degrees + self.shift(seat)).clamp(-90.0, 90.0) - self.yaw);
        if azimuth.abs() > 90.0 { 180f32.copysign(azimuth) - azimuth } else { azimuth }
    }

    /// The gain of Denoise and Dereverb for bins with these shares of a voice and of early sound.
    #[inline(always)]
    pub(crate) fn cleaning(&self, voice: Real, early: Real) -> Real {
        (voice * (1.0 - self.noise_gain) + self.noise_gain) * (early * (1.0 - self.reverb_gain) + self.reverb_gain)
    }

    pub(crate) fn shift(&self, seat: Option<usize>) -> f32 {
        seat.map_or(0.0, |seat| self.shifts[seat])
    }

    /// Whether [`Self::after_expand`] moves anything.
    pub(crate) fn moves_after_expand(&self) -> bool {
        self.yaw != 0.0 || self.shifts != [0.0; SLOTS]
    }

    /// From 0 to 1: whether anything is re-panned.
    pub(crate) fn repanning(&self) -> f32 {
        let degrees = self.shifts.into_iter().map(f32::abs).fold(self.yaw.abs(), f32::max);
        self.following.max(self.moving).max((degrees / FULL_DEGREES).min(1.0))
    }

    /// From 0 to 1: whether the parts get different gains. It is 1 where any is 3 dB or more from the others.
    pub(crate) fn contrast(&self) -> f32 {
        let gains = self.strip_gains.into_iter().chain([self.rest_gain, self.focused_gain, self.unfocused_gain]);
        (gains.map(|gain| (gain - 1.0).abs()).fold(0.0, f32::max) / 0.3).min(1.0)
    }

    /// The highest of the strips' gains, and at least 1.
    pub(crate) fn highest_gain(&self) -> f32 {
        self.strip_gains.into_iter().fold(self.rest_gain.max(1.0), f32::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mixer::Mixer;

    const TWO_SEATS: Mixer = Mixer { seats: [Some(30.0), None, None, None, Some(10.0), None], solos: [false; STRIPS] };

    fn strip_gains(mixer: Mixer, settings: Settings) -> [f32; 3] {
        [Some(0), Some(4), None].map(|seat| Remix::new(&mixer.apply(settings)).strip_gain(seat))
    }

    #[test]
    fn a_source_has_the_gain_of_its_strip_and_of_the_focus() {
        let levels = Settings::default().with(Control::Seat1Level, 6.0206).with(Control::Seat5Level, OFF_DB);
        let settings = levels.with(Control::RestLevel, -20.0).with(Control::Focus, 1.0).with(Control::FocusDepth, 20.0);
        let remix = Remix::new(&TWO_SEATS.apply(settings));
        for (seat, focused, gain) in [(Some(0), 1.0, 2.0), (Some(0), 0.0, 0.2), (Some(4), 1.0, 0.0), (None, 1.0, 0.1)] {
            assert!((remix.gains(seat, focused)[0] - gain).abs() < 1e-4, "{seat:?}");
        }
    }

    #[test]
    fn a_strip_without_a_seat_does_nothing_and_solo_beats_mute_and_rest() {
        let unseated = Settings::default().with(Control::Seat2Level, 12.0).with(Control::Seat3Mute, 1.0);
        assert_eq!(TWO_SEATS.apply(unseated), Settings::default());
        let settings = Settings::default().with(Control::Seat1Mute, 1.0).with(Control::RestLevel, 6.0206);
        let solo = |seat: usize| Mixer { solos: std::array::from_fn(|it| it == seat), ..TWO_SEATS };
        assert_eq!(strip_gains(solo(0), settings), [1.0, 0.0, 0.0]);
        assert_eq!(strip_gains(solo(1), settings).map(f32::round), [0.0, 1.0, 2.0]);
    }
}
