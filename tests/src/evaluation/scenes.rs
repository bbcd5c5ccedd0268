//! The takes of an evaluation. All talkers of a take are equally loud at the ears, whatever gain their responses have.

use anyhow::Result;
use earspan_design::recording::heard_through;

use super::corpus::Clip;
use super::rooms::RoomResponses;
use crate::conversation::take_turns;
use crate::sound::{Sound, energy, mix, noise, part, scaled};

/// The RMS of a talker at the ears.
const LEVEL: f64 = 0.03;
/// No real room is silent, so takes without a noise have the steady one so far below a talker.
const ROOM_TONE_DB: f64 = -30.0;

/// What happens in a take.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Everyone speaks all the time.
    AtOnce,
    /// They take turns, with gaps and overlaps of up to half a second.
    Conversation,
    /// The noise is as loud as a talker.
    InNoise,
}

/// A row of the table.
pub struct Scene {
    /// Its name there.
    pub name: &'static str,
    /// What happens.
    pub kind: Kind,
    /// The talkers' azimuths in each of its takes.
    pub seatings: &'static [&'static [f32]],
}

/// All rows. The azimuths are those of common loudspeaker layouts, so most published rooms have them.
pub const SCENES: [Scene; 4] = [
    Scene { name: "Two at once", kind: Kind::AtOnce, seatings: &[&[30.0, -30.0], &[0.0, -45.0], &[45.0, 30.0]] },
    Scene { name: "Three at once", kind: Kind::AtOnce, seatings: THREE },
    Scene { name: "A conversation of three", kind: Kind::Conversation, seatings: THREE },
    Scene { name: "One in noise at 0 dB", kind: Kind::InNoise, seatings: &[&[0.0], &[30.0], &[-60.0]] },
];
const THREE: &[&[f32]] = &[&[30.0, 0.0, -30.0], &[60.0, 0.0, -45.0]];

/// A talker as the ears hear it alone, reverberation included.
pub struct Talker {
    /// Its true lateral angle.
    pub lateral: f32,
    /// Its two channels.
    pub sound: Sound,
}

/// A recording, and its truth.
pub struct Take {
    /// Who is in it.
    pub talkers: Vec<Talker>,
    /// All of them, and the noise.
    pub sound: Sound,
}

/// Makes the takes of one room. The talkers and the noises are used in turn.
pub struct Stage<'a> {
    room: &'a RoomResponses,
    speech: Vec<Vec<f32>>,
    steady_noise: Sound,
    noises: &'a [Clip],
    talkers_used: usize,
    noises_used: usize,
}

impl<'a> Stage<'a> {
    /// With no noises, a steady one with the speech's spectrum stands in.
    pub fn new(room: &'a RoomResponses, talkers: &[Clip], noises: &'a [Clip]) -> Self {
        let speech: Vec<Sound> = talkers.iter().map(|talker| at_level(&talker.at_rate(room.rate_hz), 0.0)).collect();
        let steady_noise = from_all_around(room, &with_spectrum_of(mix(&speech).remove(0)));
        Self { room, speech: speech.concat(), steady_noise, noises, talkers_used: 0, noises_used: 0 }
    }

    /// The next take. It fails if the room lacks one of the azimuths.
    pub fn take(&mut self, kind: Kind, azimuths: &[f32]) -> Result<Take> {
        let next = self.speech.iter().cycle().skip(self.talkers_used);
        let mut speech: Vec<_> = next.take(azimuths.len()).cloned().collect();
        // Where a take uses all the talkers, the next still seats them differently.
        self.talkers_used += if speech.len() == self.speech.len() { 1 } else { speech.len() };
        if kind == Kind::Conversation {
            take_turns(&mut speech, self.room.rate_hz, -0.5..0.5);
        }
        let seat = |(speech, &azimuth): (&Vec<f32>, &f32)| {
            let response = self.room.at(azimuth)?;
            let sound = at_level(&heard_through(speech, &response.ears).into(), 0.0);
            Ok(Talker { lateral: response.direction.lateral(), sound })
        };
        let talkers: Vec<Talker> = speech.iter().zip(azimuths).map(seat).collect::<Result<_>>()?;
        let noise = if kind == Kind::InNoise { self.next_noise() } else { at_level(&self.steady_noise, ROOM_TONE_DB) };
        let sound = mix(&talkers.iter().map(|talker| talker.sound.clone()).chain([noise]).collect::<Vec<_>>());
        Ok(Take { talkers, sound })
    }

    fn next_noise(&mut self) -> Sound {
        let clip = self.noises.iter().cycle().nth(self.noises_used);
        self.noises_used += 1;
        match clip.map(|clip| clip.at_rate(self.room.rate_hz)) {
            None => self.steady_noise.clone(),
            Some(mono) if mono.len() == 1 => from_all_around(self.room, &mono[0]),
            Some(binaural) => at_level(&binaural, 0.0),
        }
    }
}

/// A sound so many decibels above a talker.
fn at_level(sound: &Sound, db: f64) -> Sound {
    let power = energy(sound) / (sound.len() * sound[0].len()) as f64;
    scaled(sound, (LEVEL * 10f64.powf(db / 20.0) / power.sqrt()) as f32)
}

/// White noise through the sound as a filter, from where all of that filter is in use.
fn with_spectrum_of(sound: Vec<f32>) -> Vec<f32> {
    let frames = sound.len();
    let filtered = heard_through(&noise(1, 2 * frames), &[sound, vec![0.0; frames]]);
    part(&filtered.into(), frames..2 * frames).remove(0)
}

/// A noise as loud as a talker. Each of the room's directions plays it equally loud, from another point in its time.
fn from_all_around(room: &RoomResponses, noise: &[f32]) -> Sound {
    let mut sum = vec![vec![0.0; noise.len()]; 2];
    for (number, response) in room.ring.iter().enumerate() {
        let (end, start) = noise.split_at(number * noise.len() / room.ring.len());
        sum = mix(&[sum, at_level(&heard_through(&[start, end].concat(), &response.ears).into(), 0.0)]);
    }
    at_level(&sum, 0.0)
}
