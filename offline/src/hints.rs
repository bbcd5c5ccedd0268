//! Analyses the start of a take as it passes, and says which settings would suit it better.

use earspan_design::Setup;
use earspan_design::recording::{Kind, Mismatch, Recogniser, Surroundings};
use earspan_dsp::stages::Stage;
use earspan_dsp::{Coefficients, Settings};

use crate::automation::Automation;

/// At how many rows of an automated control the gain is worked out. Each takes a fraction of a millisecond.
const AUTOMATION_SAMPLES: usize = 32;
/// How much sound is analysed, without its silences. More would slow long takes, and seldom change the result.
const ANALYSED_SECONDS: f32 = 30.0;

/// Something about a take that the settings do not suit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hint {
    /// This input, counted from 0, has the opposite polarity.
    Inverted(usize),
    /// The setup inverts an input that was right.
    WronglyInverted,
    /// It sounds like a head.
    Head,
    /// It sounds like a mix or a coincident pair.
    Stereo,
    /// It sounds like spaced microphones.
    Spaced,
    /// Both channels are the same.
    Mono,
    /// This input of two, counted from 0, is silent.
    Silent(usize),
    /// The fixed filters raise its room by up to so many decibels.
    RaisedRoom(f32),
    /// This microphone of an array, counted from 0, is noisy or dead.
    Faulty(usize),
}

/// The settings that a hint refers to. Each front end spells them in its own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// The inversion of this input, counted from 1.
    Invert(usize),
    /// The list of inverted inputs.
    Inversions,
    /// All the settings that describe microphones other than a head's.
    Microphones,
    /// Stereo, switched on.
    Stereo,
    /// The microphones' spacing.
    Spacing,
    /// Place.
    Place,
    /// Follow, switched on.
    Follow,
}

impl Remedy {
    /// The spelling for settings that come from a preset.
    pub fn in_preset(self) -> String {
        match self {
            Self::Invert(input) => format!("the preset's row invert,{input}"),
            Self::Inversions => "the preset's row invert".into(),
            Self::Microphones => "the preset's rows stereo, pair, spacing and mic".into(),
            Self::Stereo => "the preset's row stereo,on".into(),
            Self::Spacing => "the preset's row spacing".into(),
            Self::Place => "the preset's row place,on".into(),
            Self::Follow => "the preset's row follow,on".into(),
        }
    }
}

impl Hint {
    /// One line on the cause and the remedy, whose settings `spell` names.
    pub fn text(self, spell: impl Fn(Remedy) -> String) -> String {
        const POLARITY: &str = "one channel seems to have the opposite polarity";
        match self {
            Self::Inverted(input) => format!("{POLARITY}; {} flips it back", spell(Remedy::Invert(input + 1))),
            Self::WronglyInverted => format!("{POLARITY}; leave out {}", spell(Remedy::Inversions)),
            Self::Head => {
                format!("it sounds like a head's two ears; for those, leave out {}", spell(Remedy::Microphones))
            }
            Self::Stereo => {
                format!(
                    "it sounds like a pan-potted mix or a coincident pair; {} treats it as one",
                    spell(Remedy::Stereo)
                )
            }
            Self::Spaced => {
                format!(
                    "it sounds like spaced microphones; give their distance in metres with {}",
                    spell(Remedy::Spacing)
                )
            }
            Self::Mono => {
                format!(
                    "both channels are the same, so it holds no directions; give it one with {}",
                    spell(Remedy::Place)
                )
            }
            Self::Silent(input) => format!(
                "channel {} is silent, so it holds no directions; check the recording, or give it a direction with {}",
                input + 1,
                spell(Remedy::Place)
            ),
            Self::Faulty(input) => format!(
                "microphone {} seems noisy or dead; it is left out if the others can tell the directions apart",
                input + 1
            ),
            Self::RaisedRoom(gain_db) => format!(
                "the fixed filters raise its room or ambience by up to {gain_db:.0} dB; {} spreads only the sources",
                spell(Remedy::Follow)
            ),
        }
    }
}

/// Gathers the hints about one take.
pub(crate) struct Hints {
    setup: Setup,
    rate_hz: u32,
    recogniser: Recogniser,
    /// None if the settings never raise a room.
    room_gain_db: Option<f32>,
}

impl Hints {
    pub fn new(setup: &Setup, rate_hz: u32) -> Self {
        let recogniser = setup.recogniser(rate_hz).limited_to(ANALYSED_SECONDS);
        Self { setup: setup.clone(), rate_hz, recogniser, room_gain_db: None }
    }

    pub fn is_for(&self, setup: &Setup, rate_hz: u32) -> bool {
        (&self.setup, self.rate_hz) == (setup, rate_hz)
    }

    /// The same, for another take.
    pub fn reset(mut self) -> Self {
        self.recogniser.reset();
        Self { room_gain_db: None, ..self }
    }

    /// Also watches for a room that these settings raise.
    pub fn with_room(mut self, coefficients: &Coefficients, settings: Settings, automation: &Automation) -> Self {
        // A user who switches Follow on for a part of the sound needs no hint at it.
        if !Stage::Follow.may_be_active(&automation.span(settings)) {
            let samples = automation.samples(settings, AUTOMATION_SAMPLES);
            let gains_db = samples.iter().filter_map(|settings| self.recogniser.room_gain_db(coefficients, settings));
            self.room_gain_db = gains_db.reduce(f32::max);
        }
        self
    }

    pub fn hear(&mut self, channels: &[Vec<f32>]) {
        self.recogniser.hear(channels);
    }

    pub fn kind(&self) -> Kind {
        self.recogniser.kind()
    }

    /// The room's hint waits until the setup fits, since its gain depends on that.
    pub fn list(&self) -> Vec<Hint> {
        if let Some(input) = self.recogniser.silent_input() {
            return vec![Hint::Silent(input)];
        }
        let mismatches = self.recogniser.mismatches();
        let is_in_room = mismatches.is_empty() && self.recogniser.surroundings() == Surroundings::Diffuse;
        let room = self.room_gain_db.filter(|_| is_in_room).map(Hint::RaisedRoom);
        mismatches.into_iter().map(|mismatch| self.hint_at(mismatch)).chain(room).collect()
    }

    fn hint_at(&self, mismatch: Mismatch) -> Hint {
        match mismatch {
            Mismatch::Inverted => {
                self.recogniser.corrected_inversions().first().copied().map_or(Hint::WronglyInverted, Hint::Inverted)
            }
            Mismatch::Head => Hint::Head,
            Mismatch::Stereo => Hint::Stereo,
            Mismatch::Spaced => Hint::Spaced,
            Mismatch::Mono => Hint::Mono,
        }
    }
}
