//! Judges what a track was recorded with as it plays: for a new instance to adopt, and later for the hints.

use std::mem::discriminant;

use earspan_design::recording::{Kind, Mismatch, Recogniser};
use earspan_design::{Microphones, Setup};

use crate::session::setup_store::{Adoption, Status};

/// The track is judged again after this much sound, by up to so much of it.
const JUDGED_SECONDS: f32 = 1.0;
const MEMORY_SECONDS: f32 = 60.0;

pub struct Verdicts {
    recogniser: Recogniser,
    judged_at_seconds: f32,
}

impl Verdicts {
    pub fn new(setup: &Setup, rate_hz: u32) -> Self {
        Self { recogniser: Recogniser::new(setup.recording(), rate_hz), judged_at_seconds: 0.0 }
    }

    /// Takes the next frames. Now and then it gives the track's kind, and where the track contradicts a setup.
    pub fn hear(&mut self, input: &[Vec<f32>], setup: &Setup) -> Option<(Kind, Vec<Mismatch>)> {
        self.recogniser.hear(input);
        (self.recogniser.heard_seconds() >= self.judged_at_seconds + JUDGED_SECONDS).then(|| {
            self.recogniser.keep_last(MEMORY_SECONDS);
            self.judged_at_seconds = self.recogniser.heard_seconds();
            let recognition = self.recogniser.latest();
            (recognition.kind, recognition.mismatches(&setup.recording()))
        })
    }

    /// Takes the next frames, and gives the setup to adopt if that is another than the present one, or the first.
    pub fn better_setup(&mut self, input: &[Vec<f32>], status: &Status) -> Option<Setup> {
        let present = &status.setup;
        let mut heard = Setup::default();
        let (kind, mismatches) = self.hear(input, &heard)?;
        mismatches.iter().for_each(|mismatch| mismatch.correct(&mut heard));
        // A new setup makes the map start anew, which a small change is not worth.
        let is_alike = match (&heard.microphones, &present.microphones) {
            (Microphones::Line { spacing_m: new, .. }, Microphones::Line { spacing_m: old, .. })
            | (Microphones::Close { distance_m: new }, Microphones::Close { distance_m: old }) => {
                (0.75..1.3).contains(&(new / old))
            }
            (new, old) => discriminant(new) == discriminant(old),
        };
        let is_same =
            is_alike && heard.inverted == present.inverted && (heard.offset_ms - present.offset_ms).abs() < 0.3;
        let shows_nothing = matches!(kind, Kind::Unknown | Kind::Mono) && heard == Setup::default();
        ((!is_same || status.adoption == Adoption::Open) && !shows_nothing).then_some(heard)
    }
}
