//! What a page can ask for, other than a control's value. The model carries it out within the same frame.

use std::cell::RefCell;

use earspan_design::Setup;
use earspan_design::expand::ExactFilters;
use earspan_locate::Cues;

use super::hint::Hint;
use crate::monitor::player::Demo;
use crate::osc::OscConfig;
use crate::session::commands::HistoryCommand;
use crate::session::seat_edits::SeatEdit;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Page {
    Map,
    Recording,
    Research,
    Osc,
}

/// What a chosen file is for.
pub enum FileAction {
    /// Another head in place of the setup's, in whichever part that plays.
    LoadHead,
    /// The head that made the recording.
    LoadRecordingHead,
    /// The listener's head.
    LoadListener,
    LoadRoom,
    LoadMicrophones,
    LoadCurve,
    LoadPreset,
    /// A recording for the standalone to loop.
    PlaySound,
    /// With the name to suggest.
    SavePreset(String),
    /// As CSV if the name ends so, and else as WAV.
    ExportFilters(ExactFilters),
}

pub enum Command {
    Show(Page),
    ChangeSetup(Box<dyn FnOnce(&mut Setup) + Send>),
    AskForFile(FileAction),
    History(HistoryCommand),
    /// Reads the user's folder of presets again.
    ListOwnPresets,
    SetCues(Cues),
    PlayDemo(Demo),
    StopPlaying,
    EditSeats(SeatEdit),
    SetMonoCheck(bool),
    RestartLoudness,
    ConfigureOsc(OscConfig),
    /// Puts the host's values back in place of OSC's.
    ReleaseOscValues,
    AcceptHint(Hint),
    DismissHint(Hint),
    DismissNotice,
}

/// The commands that have been sent and not yet carried out, in order.
#[derive(Default)]
pub struct Commands(RefCell<Vec<Command>>);

impl Commands {
    pub fn send(&self, command: Command) {
        self.0.borrow_mut().push(command);
    }

    pub fn change_setup(&self, change: impl FnOnce(&mut Setup) + Send + 'static) {
        self.send(Command::ChangeSetup(Box::new(change)));
    }

    pub fn ask_for_file(&self, action: FileAction) {
        self.send(Command::AskForFile(action));
    }

    pub(super) fn take(&self) -> Vec<Command> {
        self.0.take()
    }
}
