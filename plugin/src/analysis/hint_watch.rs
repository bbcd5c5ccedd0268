//! Tells the editor when the setup does not fit the track, or the fixed filters are raising a room.
//! It runs on the analysis thread.

use std::time::{Duration, Instant};

use earspan_design::Setup;
use earspan_design::recording::{Mismatch, RoomWatch, Surroundings};
use earspan_dsp::stages::Stage;
use earspan_dsp::{Coefficients, Control, Settings};

use super::verdicts::Verdicts;

/// An answer changes only once the new one has lasted this long. Shorter, a knob that sweeps through a factor of 1
/// would make the hint blink; longer, the hint would seem not to belong to the knob.
const HOLD_TIME: Duration = Duration::from_millis(1500);

/// What the editor may offer.
#[derive(Clone, Default, PartialEq)]
pub struct Hints {
    /// Whether the fixed filters raise a room, or would without Follow and Bypass.
    pub is_room_raised: bool,
    pub mismatches: Vec<Mismatch>,
}

pub struct HintWatch {
    coefficients: Coefficients,
    setup: Setup,
    verdicts: Verdicts,
    room: RoomWatch,
    /// The last definite result.
    has_room: bool,
    /// The settings that were last judged, and whether they raise a room.
    judged: Option<(Settings, bool)>,
    is_room_raised: Steady<bool>,
    mismatches: Vec<Mismatch>,
}

impl HintWatch {
    pub fn new(setup: &Setup, coefficients: &Coefficients) -> Self {
        Self {
            coefficients: coefficients.clone(),
            setup: setup.clone(),
            verdicts: Verdicts::new(setup, coefficients.rate_hz()),
            room: RoomWatch::new(setup.recording(), coefficients.rate_hz()),
            has_room: false,
            judged: None,
            is_room_raised: Steady::default(),
            mismatches: Vec::new(),
        }
    }

    /// Takes the input's next frames, if any, and says what to offer.
    pub fn update(&mut self, input: &[Vec<f32>], settings: &Settings) -> Hints {
        if !settings.is_active(Stage::Place) {
            self.room.hear(input);
            if let Some((_, mismatches)) = self.verdicts.hear(input, &self.setup) {
                self.mismatches = mismatches.into_iter().filter(|it| !matches!(it, Mismatch::Silent(_))).collect();
            }
        }
        match self.room.surroundings() {
            Surroundings::Diffuse => self.has_room = true,
            Surroundings::Dry => self.has_room = false,
            Surroundings::Unknown => {}
        }
        // Bypass and Follow are how the user compares, so they leave the answer as it is.
        let fixed = settings.with(Control::Bypass, 0.0).with(Control::Follow, 0.0);
        let is_raised = self.has_room && self.raises_room(fixed);
        Hints {
            is_room_raised: self.is_room_raised.update(is_raised, Instant::now()),
            mismatches: self.mismatches.clone(),
        }
    }

    fn raises_room(&mut self, settings: Settings) -> bool {
        self.judged.take_if(|(judged, _)| *judged != settings);
        let judge = || (settings, self.room.room_gain_db(&self.coefficients, &settings).is_some());
        let (_, raises) = *self.judged.get_or_insert_with(judge);
        raises
    }
}

/// An answer that ignores short changes.
#[derive(Default)]
struct Steady<T> {
    value: T,
    differs_since: Option<Instant>,
}

impl<T: Clone + PartialEq> Steady<T> {
    fn update(&mut self, value: T, now: Instant) -> T {
        if value == self.value || now - *self.differs_since.get_or_insert(now) >= HOLD_TIME {
            self.value = value;
            self.differs_since = None;
        }
        self.value.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_answer_ignores_a_flutter_and_follows_a_lasting_change() {
        let start = Instant::now();
        let mut steady = Steady::default();
        let mut answers = String::new();
        for (second, value) in "-+-+-++++-+-+----".chars().enumerate() {
            let answer = steady.update(value == '+', start + Duration::from_secs(second as u64));
            answers.push(if answer { '+' } else { '-' });
        }
        assert_eq!(answers, "-------++++++++--");
    }
}
