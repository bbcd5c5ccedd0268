//! How well each method of Focus parts tones, noises and talkers.

use earspan_design::Setup;
use earspan_dsp::{Control, FocusMethod, Settings};

use crate::engine::render;
use crate::sound::{RATE_HZ, SECOND, Sound, heard, mix, noise, part, si_sdr_db, talker, talkers, tone};

const FRAMES: usize = 4 * SECOND;

/// Settings that focus on an azimuth and do nothing else.
pub fn focused(azimuth: f32) -> Settings {
    Settings::paper().with(Control::Factor, 1.0).with(Control::Focus, 1.0).with(Control::FocusAzimuth, azimuth)
}

/// The gain in SI-SDR from a mixture to an output, over some frames.
pub fn gain_db(target: &Sound, mixture: &Sound, output: &Sound, frames: std::ops::Range<usize>) -> f64 {
    let [target, mixture, output] = [target, mixture, output].map(|sound| part(sound, frames.clone()));
    si_sdr_db(&target, &output) - si_sdr_db(&target, &mixture)
}

/// For each scene on the built-in head, the gain of the steered and the two-source method after the first second.
pub fn table() -> Vec<(&'static str, [f64; 2])> {
    let pair = |first: Vec<f32>, second: Vec<f32>| vec![heard(&first, 30.0, 0.0), heard(&second, -30.0, 0.0)];
    let scenes = [
        ("Two tones, 500 and 530 Hz", pair(tone(500.0, 0.0, FRAMES), tone(530.0, 0.0, FRAMES))),
        ("Two white noises", pair(noise(1, FRAMES), noise(2, FRAMES))),
        ("Two talkers", talkers(&[30.0, -30.0], FRAMES)),
        ("A talker and white noise", pair(talker(0, FRAMES), noise(2, FRAMES))),
        ("Three talkers", talkers(&[30.0, -20.0, 75.0], FRAMES)),
    ];
    let setups = [FocusMethod::Steered, FocusMethod::TwoSource].map(|method| {
        let setup = Setup { focus_method: method, ..Setup::default() };
        (setup.design(RATE_HZ), setup)
    });
    let row = |(name, sources): (_, Vec<Sound>)| {
        let (mixture, settled) = (mix(&sources), SECOND..FRAMES - SECOND / 10);
        let gain = |setup| gain_db(&sources[0], &mixture, &render(setup, &mixture, |_| focused(30.0)), settled.clone());
        (name, setups.each_ref().map(|(_, setup)| gain(setup)))
    };
    scenes.into_iter().map(row).collect()
}
