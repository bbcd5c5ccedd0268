//! The demo's scenes, for the command and the editor: three talkers close together.

use earspan_assets::VOICE_RATE_HZ;
use earspan_dsp::signal::dot;
use earspan_dsp::{Control, Engine, Settings};

use crate::error::Error;
use crate::place::equalised;
use crate::recording::ends::HeardAs;
use crate::recording::head::Head;
use crate::recording::room::Room;
use crate::setup::Setup;
use crate::signal::resample_one;

/// Each voice's name and azimuth.
pub const VOICES: [(&str, f32); 3] = [("the novel", 15.0), ("the cards", 0.0), ("the numbers", -15.0)];
const SECONDS: usize = 7;
/// Each voice's RMS, which leaves room for the peaks of the expanded scene.
const LEVEL: f32 = 0.03;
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
