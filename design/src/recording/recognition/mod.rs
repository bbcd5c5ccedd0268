//! What a recording itself sounds like, whatever the setup says. It gives hints, and never changes the sound.
//!
//! `frames` cuts the sound into short spectra, once. The engine's room detector and `differences` keep running sums of them.
//! `kind` classifies the differences, and `mismatch` compares the result with the setup.

mod differences;
mod field;
mod frames;
mod kind;
mod mismatch;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use earspan_dsp::hearing::RoomDetector;
pub use earspan_dsp::hearing::Surroundings;
use earspan_dsp::{Coefficients, Settings};

use self::differences::Differences;
use self::field::DiffuseField;
use self::frames::Frames;
use self::kind::Classification;
pub use self::kind::Kind;
pub use self::mismatch::Mismatch;
use super::ends::Recording;
use super::microphones::{SPACING_M, SPEED_OF_SOUND};

/// A room that gains less than this is not worth a hint. At a factor of 2 on a head, it gains over 3 dB.
const NOTICED_DB: f32 = 1.0;
/// How much sound a kind or a polarity needs. Sooner, one word or one chord would decide.
pub const LEAST_SECONDS: f32 = 1.5;

/// Listens to a recording as it streams by, in constant memory. Any split into blocks gives the same classifications.
pub struct Recogniser {
    recording: Recording,
    ear_inputs: [usize; 2],
    frames: Frames,
    field: DiffuseField,
    room: RoomDetector,
    differences: Differences,
}

impl Recogniser {
    pub(crate) fn new(recording: &Recording, rate_hz: u32) -> Self {
        let frames = Frames::new(rate_hz, differences::HEARD_HZ.end);
        let field = DiffuseField::new(recording);
        let diffuse = |bin: usize| field.covariance(bin as f64 * f64::from(frames.step_hz()));
        let room = RoomDetector::new(frames.step_hz(), frames::MEMORY_SECONDS, diffuse);
        let ear_inputs = recording.microphones.ear_inputs();
        // Decoding sees to the polarities.
        let flipped = ear_inputs.iter().filter(|_| !recording.wiring.decodes());
        let polarity = flipped.map(|&input| recording.wiring.polarities[input]).product();
        let differences = Differences::new(frames.bins(), frames.step_hz(), polarity);
        Self { recording: recording.clone(), ear_inputs, frames, field, room, differences }
    }

    /// Analyses only so much sound, without the silences.
    pub fn limited_to(mut self, seconds: f32) -> Self {
        self.frames.limit_seconds = seconds;
        self
    }

    /// Forgets all sound, as if new.
    pub fn reset(&mut self) {
        self.frames.reset();
        self.room.reset();
        self.differences.reset();
    }

    /// Takes the next frames of all the recording's channels.
    pub fn hear(&mut self, channels: &[impl AsRef<[f32]>]) {
        if self.recording.wiring.decodes() {
            self.hear_inputs(&self.recording.wiring.inputs(channels));
        } else {
            self.hear_inputs(channels);
        }
    }

    fn hear_inputs(&mut self, channels: &[impl AsRef<[f32]>]) {
        if let [Some(left), Some(right)] = self.ear_inputs.map(|input| channels.get(input)) {
            self.frames.cut([left.as_ref(), right.as_ref()], |frame| {
                if frame.is_first {
                    self.room.reset();
                    self.differences.reset();
                }
                self.room.hear(frame.spectra, [0, 1], frame.power);
                self.differences.add(frame);
            });
        }
    }

    /// How much sound it has heard, without the silences.
    pub fn heard_seconds(&self) -> f32 {
        self.frames.heard_seconds()
    }

    /// Whether the latest sound has a room or an ambience around its sources.
    pub fn surroundings(&self) -> Surroundings {
        self.room.surroundings()
    }

    fn classification(&self) -> Option<Classification> {
        let has_two_channels = self.differences.silent_channel().is_none();
        (self.heard_seconds() >= LEAST_SECONDS && has_two_channels).then(|| kind::classify(&self.differences))
    }

    /// The input of two that is silent beside the other. None for a mix or a coincident pair, where a source may be so.
    pub fn silent_input(&self) -> Option<usize> {
        let microphones = &self.recording.microphones;
        let is_decisive =
            self.heard_seconds() >= LEAST_SECONDS && microphones.count() == 2 && !microphones.is_coincident();
        self.differences.silent_channel().filter(|_| is_decisive).map(|channel| self.ear_inputs[channel])
    }

    /// What the latest sound looks like, whatever the setup says, and even with a channel inverted.
    pub fn kind(&self) -> Kind {
        self.classification().map_or(Kind::Unknown, |classification| classification.kind)
    }

    /// Where the latest sound clearly contradicts the setup: the polarity first, then the kind.
    pub fn mismatches(&self) -> Vec<Mismatch> {
        self.classification()
            .map(|classification| mismatch::mismatches(&classification, &self.recording))
            .unwrap_or_default()
    }

    /// The inputs to invert, in place of the setup's, that answer [`Mismatch::Inverted`].
    pub fn corrected_inversions(&self) -> BTreeSet<usize> {
        let is_one_inverted = self.recording.wiring.polarities[0] != self.recording.wiring.polarities[1];
        if is_one_inverted { BTreeSet::new() } else { BTreeSet::from([1]) }
    }

    /// A first guess at a pair's spacing, to 10 cm. A delay does not give it, so the strongest source is taken to be
    /// at 30°.
    pub fn guessed_spacing_m(&self) -> f32 {
        let delay_seconds = self.classification().map_or(0.0, |classification| classification.delay_seconds);
        let spacing_m = (2.0 * delay_seconds * SPEED_OF_SOUND) as f32;
        ((10.0 * spacing_m).round() / 10.0).clamp(0.1, SPACING_M[1])
    }

    /// By how much the fixed filters would raise a room at these settings, where they raise it most. None if that is
    /// too little to notice, or if the room does not pass through them. None for a mix too, where more side is
    /// what widening means.
    pub fn room_gain_db(&self, coefficients: &Coefficients, settings: &Settings) -> Option<f32> {
        if self.recording.microphones.is_coincident() {
            return None;
        }
        self.field.fixed_gain_db(coefficients, settings).filter(|&gain_db| gain_db >= NOTICED_DB)
    }
}
