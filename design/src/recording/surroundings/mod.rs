//! Whether a recording has a room or an ambience around its sources, and what the fixed filters make of that.

mod field;
mod frames;
#[cfg(test)]
mod tests;

use earspan_dsp::hearing::RoomDetector;
pub use earspan_dsp::hearing::Surroundings;
use earspan_dsp::{Coefficients, Settings};

use self::field::DiffuseField;
use self::frames::Frames;
use super::ends::Recording;

/// A room that gains less than this is not worth a hint. At a factor of 2 on a head, it gains over 3 dB.
const NOTICED_DB: f32 = 1.0;

/// Listens to a recording as it streams by, in constant memory. Any split into blocks gives the same result.
pub struct RoomWatch {
    recording: Recording,
    frames: Frames,
    field: DiffuseField,
    room: RoomDetector,
}

impl RoomWatch {
    /// A watch at a rate that the recording's setup has been designed for.
    pub fn new(recording: Recording, rate_hz: u32) -> Self {
        let frames = Frames::new(rate_hz);
        let field = DiffuseField::new(&recording);
        let diffuse = |bin: usize| field.covariance(bin as f64 * f64::from(frames.step_hz()));
        let room = RoomDetector::new(frames.step_hz(), frames::MEMORY_SECONDS, diffuse);
        Self { recording, frames, field, room }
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
    }

    /// Takes the next frames of all the recording's channels.
    pub fn hear(&mut self, channels: &[impl AsRef<[f32]>]) {
        self.recording.with_ear_pair(channels, |pair| {
            self.frames.cut(pair, |frame| {
                if frame.is_first {
                    self.room.reset();
                }
                self.room.hear(frame.spectra, [0, 1], frame.power);
            });
        });
    }

    /// Whether the latest sound has a room or an ambience around its sources.
    pub fn surroundings(&self) -> Surroundings {
        self.room.surroundings()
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
