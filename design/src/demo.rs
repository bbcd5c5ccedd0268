//! The demo's scenes, for the command and the editor: three talkers close together, and an interview in a café.

use earspan_assets::VOICE_RATE_HZ;
use earspan_dsp::signal::dot;
use earspan_dsp::{Control, Engine, Settings};

use crate::error::Error;
use crate::place::equalised;
use crate::recording::ends::HeardAs;
use crate::recording::head::Head;
use crate::recording::room::{Acoustics, Room, diffuse_field};
use crate::setup::Setup;
use crate::signal::resample_one;

/// Each voice's name and azimuth.
pub const VOICES: [(&str, f32); 3] = [("the novel", 15.0), ("the cards", 0.0), ("the numbers", -15.0)];
const SECONDS: usize = 7;
/// Each voice's RMS, which leaves room for the peaks of the expanded scene.
const LEVEL: f32 = 0.03;
/// The café's other guests, the gain of each, and that of its steady noise.
const CROWD: u32 = 8;
const MURMUR: f32 = 0.025;
const RUMBLE: f32 = 0.2;
/// How often a walking voice is moved on, in frames.
const STEP: usize = 256;

type Ears = [Vec<f32>; 2];

/// The three voices, dry and equally loud.
pub fn speech(rate_hz: u32) -> [Vec<f32>; 3] {
    let frames = SECONDS * rate_hz as usize;
    earspan_assets::voices().map(|speech| {
        let speech = resample_one(speech, [VOICE_RATE_HZ, rate_hz], frames);
        let gain = LEVEL / (dot(&speech, &speech) / frames as f32).sqrt();
        speech.iter().map(|sample| gain * sample).collect()
    })
}

/// The sum of voices of one length.
pub fn mix(voices: &[Ears]) -> Ears {
    [0, 1].map(|ear| (0..voices[0][ear].len()).map(|frame| voices.iter().map(|it| it[ear][frame]).sum()).collect())
}

/// The voices in the simulated room, equalised as Place equalises dry ones.
pub fn in_room(head: &Head, rate_hz: u32) -> Result<Ears, Error> {
    let room = Room::new(&equalised(head)?, rate_hz);
    let voices = speech(rate_hz).into_iter().zip(VOICES).map(|(dry, (_, azimuth))| room.heard(&dry, azimuth));
    Ok(mix(&voices.collect::<Vec<_>>()))
}

/// An interview in a café. The host on the left and a guest on the right take turns, and the guest is 10 dB too quiet.
pub fn interview(head: &Head, rate_hz: u32) -> Result<Ears, Error> {
    let (head, [host, guest, other]) = (equalised(head)?, speech(rate_hz));
    let (room, silence) = (Room::new(&head, rate_hz), vec![0.0; host.len() + rate_hz as usize]);
    let guest: Vec<f32> = guest.iter().map(|sample| sample / 10f32.sqrt()).collect();
    let turns = [([&host[..], &silence].concat(), 35.0), ([&silence[..], &guest].concat(), -35.0)];
    let frames = turns[0].0.len();
    let mut sounds: Vec<Ears> = turns.iter().map(|(dry, azimuth)| room.heard(dry, *azimuth)).collect();
    // The crowd is a voice played backwards at many pitches, from far away.
    let far = room.with(Acoustics { distance_m: 3.2, rt60_seconds: 0.9 });
    for number in 0..CROWD {
        let backwards = other.iter().rev().cycle().skip(number as usize * other.len() / 11).take(2 * frames);
        let murmur =
            resample_one(backwards.map(|it| MURMUR * it).collect::<Vec<_>>(), [16_000 + 1000 * number, 20_000], frames);
        sounds.push(far.heard(&murmur, 360.0 * number as f32 / CROWD as f32 + 10.0));
    }
    sounds.push(diffuse_field(&head, rate_hz, frames, 1).map(|ear| ear.iter().map(|it| RUMBLE * it).collect()));
    Ok(mix(&sounds))
}

/// The voices as a setup of two channels would record them. The first walks so many degrees to the left, and back.
pub fn recorded_with(setup: &Setup, rate_hz: u32, walk: f32) -> Result<Ears, Error> {
    let plain = Setup { inverted: Default::default(), heard_as: HeardAs::Recorded, studio: false, ..setup.clone() };
    let mut engine = Engine::new(&plain.design(rate_hz)?);
    let placing = Settings::default().with(Control::Place, 1.0).with(Control::Mix, 0.0);
    let place = |((dry, (_, start)), walk): ((Vec<f32>, (&str, f32)), f32)| {
        let steps = dry.len().div_ceil(STEP) as f32;
        let [mut left, mut right] = [dry.clone(), dry];
        engine.reset();
        for (step, (left, right)) in left.chunks_mut(STEP).zip(right.chunks_mut(STEP)).enumerate() {
            let away = (std::f32::consts::PI * step as f32 / steps).sin().powi(2);
            engine.set(&placing.with(Control::PlaceAzimuth, start + walk * away));
            engine.process(&mut [left, right]);
        }
        [left, right]
    };
    Ok(mix(&speech(rate_hz).into_iter().zip(VOICES).zip([walk, 0.0, 0.0]).map(place).collect::<Vec<_>>()))
}
