//! What to tell the user of a take that the settings do not suit, and of the settings that would.

use earspan_design::recording::{Alignment, Mismatch, RoomWatch, Surroundings};
use earspan_design::text::name_of;
use earspan_design::{Microphones, Pair, Setup};
use earspan_dsp::stages::Stage;
use earspan_dsp::{Coefficients, Settings};

use crate::automation::Automation;

/// At how many rows of an automated control the gain is worked out. Each takes a fraction of a millisecond.
const AUTOMATION_SAMPLES: usize = 32;
/// How much sound is analysed, without its silences. More would slow long takes, and seldom change the result.
const ANALYSED_SECONDS: f32 = 30.0;

/// Something about a take that the settings do not suit.
#[derive(Clone, Debug, PartialEq)]
pub enum Hint {
    /// It contradicts the setup.
    Mismatch(Mismatch),
    /// The setup inverts an input that was right.
    WronglyInverted,
    /// The fixed filters raise its room by up to so many decibels.
    RaisedRoom(f32),
    /// This microphone of an array, counted from 0, is noisy or dead.
    Faulty(usize),
}

/// The settings that a message refers to. Each front end spells them in its own way.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    /// A setting under the command's name for it, with a value.
    Set(&'static str, Value),
    /// The list of inverted inputs.
    Inversions,
    /// Place.
    Place,
    /// Follow, switched on.
    Follow,
}

/// The value of a setting.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A switch that is on.
    On,
    /// One of some choices.
    Name(&'static str),
    /// A number.
    Number(f64),
    /// A list of one input, counted from 1.
    Input(usize),
    /// Rows of a time, from 0 on, and the value from then.
    Steps(Vec<[f64; 2]>),
}

impl Remedy {
    /// The settings that correct a mismatch.
    pub fn of(mismatch: &Mismatch) -> Vec<Self> {
        let number = |name, value: &f64| Self::Set(name, Value::Number(*value));
        let metres = |name, value: &f32| number(name, &((100.0 * f64::from(*value)).round() / 100.0));
        vec![match mismatch {
            Mismatch::Kind(Microphones::Stereo) => Self::Set("stereo", Value::On),
            Mismatch::Kind(Microphones::Pair(pair)) => Self::Set("pair", Value::Name(name_of(&Pair::NAMES, *pair))),
            Mismatch::Kind(Microphones::Line { spacing_m, .. }) => metres("spacing", spacing_m),
            Mismatch::Kind(Microphones::Close { distance_m }) => metres("close-mics", distance_m),
            Mismatch::Kind(_) => Self::Set("head", Value::Name(crate::rules::BUILT_IN)),
            Mismatch::Inverted => Self::Set("invert", Value::Input(2)),
            Mismatch::Apart(Alignment { offset_ms, edits, drift_ppm }) => {
                let offset = match edits[..] {
                    [] => number("offset", offset_ms),
                    _ => Self::Set("offset", Value::Steps([&[[0.0, *offset_ms]], &edits[..]].concat())),
                };
                let drift = (*drift_ppm != 0.0).then(|| number("drift", drift_ppm));
                let is_needed = *offset_ms != 0.0 || !edits.is_empty() || drift.is_none();
                return is_needed.then_some(offset).into_iter().chain(drift).collect();
            }
            Mismatch::Mono | Mismatch::Silent(_) => Self::Place,
        }]
    }
}

/// How a front end writes settings.
#[derive(Clone, Copy)]
pub struct Spelling {
    /// One of them.
    pub of: fn(&Remedy) -> String,
    /// What stands between two.
    pub separator: &'static str,
}

impl Spelling {
    /// For settings that come from a preset, which holds neither edits nor drift.
    pub const PRESET: Self = Self {
        of: |remedy| match remedy {
            Remedy::Set("head", _) => "a preset that names no microphones".into(),
            Remedy::Set("drift", _) | Remedy::Set(_, Value::Steps(..)) => {
                "the offset and drift that locate names".into()
            }
            Remedy::Set(name, Value::On) => format!("the preset's row {name},on"),
            Remedy::Set(name, Value::Name(value)) => format!("the preset's row {name},{value}"),
            Remedy::Set(name, Value::Number(value)) => format!("the preset's row {name},{value}"),
            Remedy::Set(name, Value::Input(value)) => format!("the preset's row {name},{value}"),
            Remedy::Inversions => "the preset's row invert".into(),
            Remedy::Place => "the preset's row place,on".into(),
            Remedy::Follow => "the preset's row follow,on".into(),
        },
        separator: " and ",
    };

    /// Several settings in a row.
    pub fn list(self, remedies: &[Remedy]) -> String {
        remedies.iter().map(self.of).collect::<Vec<_>>().join(self.separator)
    }
}

impl Hint {
    /// One line on the cause and the remedy.
    pub fn text(&self, spelling: Spelling) -> String {
        match self {
            Self::Mismatch(mismatch) => {
                let (finding, remedy) = (mismatch.describe(), spelling.list(&Remedy::of(mismatch)));
                match mismatch {
                    Mismatch::Kind(_) => format!("it sounds like {finding}; say so with {remedy}"),
                    Mismatch::Inverted | Mismatch::Apart(_) => {
                        format!("it seems to have {finding}; correct that with {remedy}")
                    }
                    Mismatch::Mono => {
                        format!("both channels are the same, so it holds no directions; give it one with {remedy}")
                    }
                    Mismatch::Silent(input) => format!(
                        "channel {} is silent, so it holds no directions; check the recording, or give it a direction with {remedy}",
                        input + 1
                    ),
                }
            }
            Self::WronglyInverted => {
                format!(
                    "it seems to have {}; leave out {}",
                    Mismatch::Inverted.describe(),
                    (spelling.of)(&Remedy::Inversions)
                )
            }
            Self::Faulty(input) => format!(
                "microphone {} seems noisy or dead; it is left out if the others can tell the directions apart",
                input + 1
            ),
            Self::RaisedRoom(gain_db) => format!(
                "the fixed filters raise its room or ambience by up to {gain_db:.0} dB; {} spreads only the sources",
                (spelling.of)(&Remedy::Follow)
            ),
        }
    }
}

/// Watches one take for a room that the settings raise.
pub(crate) struct RoomHint {
    setup: Setup,
    rate_hz: u32,
    watch: RoomWatch,
    /// None if the settings never raise a room.
    gain_db: Option<f32>,
}

impl RoomHint {
    pub fn new(setup: &Setup, rate_hz: u32) -> Self {
        let watch = RoomWatch::new(setup.recording(), rate_hz).limited_to(ANALYSED_SECONDS);
        Self { setup: setup.clone(), rate_hz, watch, gain_db: None }
    }

    pub fn is_for(&self, setup: &Setup, rate_hz: u32) -> bool {
        (&self.setup, self.rate_hz) == (setup, rate_hz)
    }

    /// Starts on a take with these settings.
    pub fn start(mut self, coefficients: &Coefficients, settings: Settings, automation: &Automation) -> Self {
        self.watch.reset();
        // A user who switches Follow on for a part of the sound needs no hint at it.
        let is_due = !Stage::Follow.may_be_active(&automation.span(settings));
        let samples = if is_due { automation.samples(settings, AUTOMATION_SAMPLES) } else { Vec::new() };
        self.gain_db = samples.iter().filter_map(|it| self.watch.room_gain_db(coefficients, it)).reduce(f32::max);
        self
    }

    pub fn hear(&mut self, channels: &[Vec<f32>]) {
        if self.gain_db.is_some() {
            self.watch.hear(channels);
        }
    }

    pub fn hint(&self) -> Option<Hint> {
        self.gain_db.filter(|_| self.watch.surroundings() == Surroundings::Diffuse).map(Hint::RaisedRoom)
    }
}
