//! The kinds of track, as engineers name them.

use earspan_design::{Head, Microphones, Pair, Setup};

use super::form::Draft;
use crate::editor::model::commands::{Commands, FileAction};
use crate::session::setup_store::record_with;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    BuiltInHead,
    OwnHead,
    Mix,
    Pair(Pair),
    MidSide,
    Line,
    Close,
    Table,
}

impl Kind {
    pub fn all() -> Vec<Self> {
        let mut all = vec![Self::BuiltInHead, Self::OwnHead, Self::Mix];
        all.extend(Pair::NAMES.map(|(_, pair)| Self::Pair(pair)));
        all.extend([Self::MidSide, Self::Line, Self::Close, Self::Table]);
        all
    }

    pub fn of(setup: &Setup) -> Self {
        match setup.microphones {
            Microphones::Ears if setup.head == Head::kemar() => Self::BuiltInHead,
            Microphones::Ears => Self::OwnHead,
            Microphones::Stereo => Self::Mix,
            Microphones::Pair(pair) => Self::Pair(pair),
            Microphones::MidSide => Self::MidSide,
            Microphones::Line { .. } => Self::Line,
            Microphones::Close { .. } => Self::Close,
            Microphones::Array(_) => Self::Table,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::BuiltInHead => "Dummy head",
            Self::OwnHead => "SOFA head…",
            Self::Mix => "Panned mix",
            Self::Pair(pair) => pair.title(),
            Self::MidSide => "Mid/side",
            Self::Line => "Spaced omnis",
            Self::Close => "Close mics",
            Self::Table => "Mic table…",
        }
    }

    pub fn explanation(self) -> String {
        match self {
            Self::BuiltInHead => "A dummy head, or microphones in someone's ears. The built-in head stands in.".into(),
            Self::OwnHead => "The head that made the recording, from its SOFA file.".into(),
            Self::Mix => "A pan-potted mix, or any coincident pair. Hard left and right count as 90°.".into(),
            Self::Pair(pair) => describe_pair(pair),
            Self::MidSide => "A forward cardioid, then a figure of eight aimed left, not yet decoded.".into(),
            Self::Line => "Two or more omnidirectional microphones in a line, the first channel leftmost.".into(),
            Self::Close => "A microphone for each of two people, which hears the other one lower and later.".into(),
            Self::Table => "Any microphones, from a table of their positions, patterns and aims.".into(),
        }
    }

    /// Makes the setup one of this kind, or asks for the file that it takes.
    pub fn choose(self, setup: &Setup, draft: &Draft, commands: &Commands) {
        // A head that the project still carries comes back without its file.
        let has_spare_head = setup.head != Head::kemar() && setup.microphones != Microphones::Ears;
        let microphones = match self {
            Self::OwnHead if !has_spare_head => return commands.ask_for_file(FileAction::LoadRecordingHead),
            Self::Table => return commands.ask_for_file(FileAction::LoadMicrophones),
            Self::BuiltInHead | Self::OwnHead => Microphones::Ears,
            Self::Mix => Microphones::Stereo,
            Self::Pair(pair) => Microphones::Pair(pair),
            Self::MidSide => Microphones::MidSide,
            Self::Line => draft.line(),
            Self::Close => draft.close(),
        };
        commands.change_setup(move |setup| {
            record_with(setup, microphones);
            if self == Self::BuiltInHead {
                setup.head = Head::kemar();
            }
        });
    }
}

fn describe_pair(pair: Pair) -> String {
    let capsules = Microphones::Pair(pair).capsules().unwrap_or_default();
    let [left, right] = capsules[..] else { return String::new() };
    let patterns = if left.pattern == earspan_design::Pattern::Figure8 { "figures of eight" } else { "cardioids" };
    let spacing_cm = 100.0 * (left.position[1] - right.position[1]);
    let spacing = if spacing_cm > 0.0 { format!("{spacing_cm:.0} cm apart") } else { "at one point".into() };
    format!("Two {patterns} {spacing}, with {:.0}° between their axes.", left.aim - right.aim)
}
