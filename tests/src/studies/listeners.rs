//! One talker converted for another listener, by the fixed filters and by Follow.

use earspan_design::{HeardAs, Microphones, Setup};
use earspan_dsp::{Control, Settings};

use crate::engine::render;
use crate::measures::{DirectCues, direct_cues};
use crate::sound::{SECOND, Sound, heard, on_line, talker};

/// Where the talker stands: within the default sector, which the fixed filters are designed for.
pub const AZIMUTH: f32 = 20.0;
const FRAMES: usize = 4 * SECOND;
/// Omnis this far apart hear the talker this many samples apart.
const SPACING_M: f32 = 0.409;
const DELAY_SAMPLES: isize = 18;

/// A source through a pan pot of constant power, in which sin θ = (L − R) / (L + R).
pub fn pan_potted(source: &[f32], azimuth: f32) -> Sound {
    let sine = azimuth.to_radians().sin();
    let gains = [1.0 + sine, 1.0 - sine].map(|gain| gain / (2.0 + 2.0 * sine * sine).sqrt());
    gains.map(|gain| source.iter().map(|sample| gain * sample).collect()).into()
}

/// The talker's cues in one conversion.
#[derive(Debug)]
pub struct Conversion {
    /// From what to what.
    pub name: &'static str,
    /// As recorded.
    pub input: DirectCues,
    /// Through the fixed filters.
    pub fixed: DirectCues,
    /// With Follow.
    pub followed: DirectCues,
    /// Had it been recorded for that listener.
    pub wanted: DirectCues,
}

/// The three conversions, at a factor of 1.
pub fn compare() -> [Conversion; 3] {
    let dry = vec![talker(0, FRAMES)];
    let (on_head, panned) = (heard(&dry[0], AZIMUTH, 0.0), pan_potted(&dry[0], AZIMUTH));
    let omnis = Microphones::Line { spacing_m: SPACING_M, count: 2 };
    let cases = [
        ("A head as stereo", Microphones::Ears, HeardAs::Stereo, &on_head, &panned),
        ("A mix as a head", Microphones::Stereo, HeardAs::Head, &panned, &on_head),
        ("Omnis 41 cm apart as stereo", omnis, HeardAs::Stereo, &on_line(&dry[0], 2, DELAY_SAMPLES), &panned),
    ];
    cases.map(|(name, microphones, heard_as, input, wanted)| {
        let setup = Setup { microphones, heard_as, ..Setup::default() };
        let cues = |sound: &Sound| direct_cues(&dry, sound)[0];
        let unchanged = Settings::paper().with(Control::Factor, 1.0);
        let converted = |follow| cues(&render(&setup, input, |_| unchanged.with(Control::Follow, follow)));
        Conversion { name, input: cues(input), fixed: converted(0.0), followed: converted(1.0), wanted: cues(wanted) }
    })
}
