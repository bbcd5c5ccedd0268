//! Plays sound through the engine's public interface, for studies that need no files.

use earspan_design::Setup;
use earspan_design::preset::Seating;
use earspan_dsp::{Engine, Settings};

use crate::sound::{RATE_HZ, Sound};

/// The ears, without the latency, for settings that may depend on the time in seconds.
pub fn render(setup: &Setup, sound: &Sound, settings: impl Fn(f32) -> Settings) -> Sound {
    render_seated(setup, &[], sound, settings)
}

/// The same with the mixer's seats at these lateral angles.
pub fn render_seated(setup: &Setup, seats: &[f32], sound: &Sound, settings: impl Fn(f32) -> Settings) -> Sound {
    let coefficients = setup.design(RATE_HZ).expect("the setup is sound");
    let (mut engine, latency) = (Engine::new(&coefficients), coefficients.latency());
    engine.set_mixer(&Seating::at(seats).mixer());
    let padded = |channel: &Vec<f32>| [channel.clone(), vec![0.0; latency]].concat();
    let mut channels: Sound = sound.iter().cycle().take(coefficients.inputs()).map(padded).collect();
    let (frames, interval) = (channels[0].len(), engine.control_interval());
    for start in (0..frames).step_by(interval) {
        engine.set(&settings(start as f32 / RATE_HZ as f32));
        engine.process(
            &mut channels.iter_mut().map(|it| &mut it[start..frames.min(start + interval)]).collect::<Vec<_>>(),
        );
    }
    channels[..2].iter().map(|channel| channel[latency..].to_vec()).collect()
}
