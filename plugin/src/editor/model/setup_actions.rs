//! What the editor asks of the worker: changes of setup, commands, and files.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::task::Poll;

use earspan_design::error::read_file;
use earspan_design::text::MAX_BYTES;
use earspan_design::{Error, Head, HeardAs, MeasuredRoom, Microphones, Room, Setup, WarpCurve};
use earspan_dsp::Settings;

use super::commands::FileAction;
use crate::editor::widgets::dialog::Dialog;
use crate::session::commands::{HistoryCommand, Task};
use crate::session::files;
use crate::session::history::Step;
use crate::session::preset_list::{self, Entry};
use crate::session::setup_store::{SetupStore, record_with};
use crate::session::worker::Jobs;

const SOUND_ENDINGS: [&str; 14] =
    ["wav", "bwf", "rf64", "flac", "aif", "aiff", "caf", "mp3", "ogg", "m4a", "aac", "mp4", "mov", "mkv"];

pub struct SetupActions {
    store: Arc<SetupStore>,
    jobs: Jobs,
    dialog: Option<(Dialog, FileAction)>,
    /// Where the next dialog opens.
    pub folder: Option<PathBuf>,
    /// A recording that was chosen, until the player takes it.
    pub sound: Option<PathBuf>,
    /// Where the user's own presets are.
    pub preset_folder: Option<PathBuf>,
    /// Each waits for all before it, since it starts from the sound that they leave. It has the history's epoch.
    commands: VecDeque<(HistoryCommand, u64)>,
}

impl SetupActions {
    pub fn new(store: Arc<SetupStore>, jobs: Jobs) -> Self {
        let preset_folder = preset_list::standard_folder();
        Self { store, jobs, dialog: None, folder: None, sound: None, preset_folder, commands: VecDeque::new() }
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.is_busy() || !self.commands.is_empty()
    }

    pub fn has_dialog(&self) -> bool {
        self.dialog.is_some()
    }

    pub fn command(&mut self, command: HistoryCommand) {
        self.commands.push_back((command, self.store.history().epoch));
    }

    /// Gives the worker the next command, if all before it has been done. No gesture may be open.
    pub fn start_command(&mut self, settings: Settings) {
        if !self.jobs.is_busy()
            && self.store.history().due.is_empty()
            && let Some((command, epoch)) = self.commands.pop_front()
        {
            self.jobs.push(move |store| Task { store, epoch }.run(command, settings));
        }
    }

    /// Records a step that has been made already, behind any edit that the worker is still designing.
    pub fn record(&self, step: Step, epoch: u64) {
        let record = move |store: &SetupStore| _ = Task { store, epoch }.with_history(|history| history.record(step));
        if self.jobs.is_busy() { self.jobs.push(record) } else { record(&self.store) }
    }

    fn edit(&self, edit: impl FnOnce(&SetupStore) + Send + 'static) {
        self.jobs.push(|store| {
            let epoch = store.history().epoch;
            Task { store, epoch }.edit_setup(edit);
        });
    }

    pub fn change(&self, change: impl FnOnce(&mut Setup) + Send + 'static) {
        self.edit(|store| {
            store.edit(|mut setup| {
                change(&mut setup);
                Ok(setup)
            });
        });
    }

    pub fn ask(&mut self, action: FileAction) {
        let (title, endings, new_name): (_, &'static [&str], _) = match &action {
            FileAction::LoadHead => ("Load a head", &["sofa"], None),
            FileAction::LoadRecordingHead => ("Load the head that made the recording", &["sofa"], None),
            FileAction::LoadListener => ("Load the listener's head", &["sofa"], None),
            FileAction::LoadRoom => ("Load binaural room responses", &["sofa"], None),
            FileAction::LoadMicrophones => {
                ("Load microphones: columns x and y in metres, pattern and aim", &["csv", "tsv", "txt"], None)
            }
            FileAction::LoadCurve => ("Load a warp curve: columns from, to and weight", &["csv", "tsv", "txt"], None),
            FileAction::LoadPreset => ("Load a preset", &["csv"], None),
            FileAction::PlaySound => ("Open a recording", &SOUND_ENDINGS, None),
            FileAction::SavePreset(name) => ("Save the preset", &["csv"], Some(name.as_str())),
            FileAction::ExportFilters(_) => {
                ("Export the filters, as .wav or .csv", &["wav", "csv"], Some("filters.wav"))
            }
        };
        let own_folder = self
            .preset_folder
            .clone()
            .filter(|folder| matches!(action, FileAction::SavePreset(_)) && std::fs::create_dir_all(folder).is_ok());
        let dialog = Dialog::open(title, endings, own_folder.or_else(|| self.folder.clone()), new_name);
        self.dialog = Some((dialog, action));
    }

    pub fn show_dialog(&mut self, context: &egui::Context) {
        let Some((mut dialog, action)) = self.dialog.take() else { return };
        match dialog.show(context) {
            Poll::Pending => self.dialog = Some((dialog, action)),
            Poll::Ready(Some(path)) => {
                self.folder = path.parent().map(Path::to_path_buf);
                self.fulfil(action, path);
            }
            Poll::Ready(None) => {}
        }
    }

    fn load<T>(
        &self,
        path: PathBuf,
        read: impl FnOnce(&Path, &mut Vec<String>) -> Result<T, Error> + Send + 'static,
        apply: impl FnOnce(&mut Setup, T) + Send + 'static,
    ) {
        self.edit(move |store| files::load(store, &path, read, apply));
    }

    fn fulfil(&mut self, action: FileAction, path: PathBuf) {
        let table = |path: &Path| read_file(path, MAX_BYTES);
        let head =
            |path: &Path, warnings: &mut Vec<String>| Head::open(path).inspect(|it| warnings.extend(it.warning()));
        match action {
            FileAction::LoadHead => self.load(path, head, |setup, head| setup.head = head),
            FileAction::LoadRecordingHead => self.load(path, head, |setup, head| {
                setup.head = head;
                record_with(setup, Microphones::Ears);
            }),
            FileAction::LoadListener => self.load(path, head, |setup, head| setup.heard_as = HeardAs::Listener(head)),
            FileAction::LoadRoom => {
                let read = |path: &Path, warnings: &mut Vec<String>| {
                    MeasuredRoom::open(path).inspect(|room| warnings.extend(room.warning()))
                };
                self.load(path, read, |setup, room| setup.room = Some(Room::Measured(room)));
            }
            FileAction::LoadMicrophones => {
                self.load(path, move |path, warnings| Microphones::read_table(&table(path)?, warnings), record_with);
            }
            FileAction::LoadCurve => {
                let read =
                    move |path: &Path, warnings: &mut Vec<String>| WarpCurve::read_table(&table(path)?, warnings);
                self.load(path, read, |setup, curve| setup.warp = Some(curve));
            }
            FileAction::PlaySound => self.sound = Some(path),
            FileAction::LoadPreset => self.command(HistoryCommand::Load(Entry::File(path))),
            FileAction::SavePreset(_) => self.command(HistoryCommand::Save(path)),
            FileAction::ExportFilters(filters) => self.jobs.push(move |store| {
                let bytes = if files::has_ending(&path, "csv") { filters.to_csv().into() } else { filters.to_wav() };
                files::write(store, &path, &bytes);
            }),
        }
    }
}
