//! How the map names a position on one side of Earspan, and whether that side has more than left and right.

use earspan_design::{Microphones, Setup};
use earspan_dsp::direction::Direction;
use earspan_locate::pan_label;

use crate::analysis::tap::Side;
use crate::units;

/// What the input or the output can tell of a direction.
pub struct Positions(Microphones);

impl Positions {
    pub fn new(setup: &Setup, side: Side) -> Self {
        Self(if side == Side::Input { setup.microphones.decoded() } else { setup.of_output().microphones })
    }

    /// Whether a source has only a place between left and right, with no height and no rear.
    pub fn are_panned(&self) -> bool {
        self.0.is_coincident() && self.0.count() == 2
    }

    /// The azimuth at which a direction is drawn.
    pub fn azimuth(&self, direction: Direction) -> f32 {
        if self.are_panned() { direction.lateral() } else { direction.azimuth() }
    }

    /// The pan that gives the same levels. A source in a microphone's rear lobe has none.
    pub fn pan(&self, lateral: f32) -> Option<String> {
        if !self.are_panned() {
            return None;
        }
        let Some(capsules) = self.0.capsules() else { return Some(pan_label(lateral)) };
        let [left, right] = [capsules[0].gain(lateral), capsules[1].gain(lateral)];
        let sine = (left - right) / (left + right);
        (sine.abs() < 1.001).then(|| pan_label(sine.clamp(-1.0, 1.0).asin().to_degrees()))
    }

    /// The angle, and the pan if there is one.
    pub fn name(&self, direction: Direction) -> String {
        let angle = units::side(self.azimuth(direction), 0);
        match self.pan(direction.lateral()) {
            Some(pan) => format!("{angle} · {pan}"),
            None => angle,
        }
    }
}

#[cfg(test)]
mod tests {
    use earspan_design::Pair;

    use super::*;

    #[test]
    fn a_blumlein_pair_is_hard_left_at_45_degrees_and_has_no_pan_beyond() {
        // Its side over its mid is tan θ, which is a half at 26.57°, as the sine is at 30°.
        let blumlein = Positions(Microphones::Pair(Pair::Blumlein));
        assert_eq!(blumlein.pan(26.57), Some(pan_label(30.0)));
        assert_eq!(blumlein.pan(45.0), Some(pan_label(90.0)));
        assert_eq!(blumlein.pan(60.0), None);
        assert_eq!(Positions(Microphones::Pair(Pair::Ortf)).pan(20.0), None);
    }
}
