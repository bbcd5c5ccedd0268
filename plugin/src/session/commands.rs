//! What changes parameters and setup together: undo, redo, A/B and presets. The worker carries them out.

use std::path::PathBuf;

use earspan_design::{Preset, Setup};
use earspan_dsp::{Control, Settings};

use super::current_preset::{CurrentPreset, Origin};
use super::difference::is_same_setup;
use super::files;
use super::history::{Change, Comparison, History, Kind, Slot, Snapshot, Step};
use super::preset_list::{self, Direction, Entry};
use super::setup_store::SetupStore;

pub enum HistoryCommand {
    Undo,
    Redo,
    Hear(Slot),
    CopyToOther,
    Load(Entry),
    /// The previous or the next preset, with the user's own in this folder.
    Browse(Direction, Option<PathBuf>),
    Save(PathBuf),
}

/// One piece of the worker's work on the history.
pub struct Task<'a> {
    pub store: &'a SetupStore,
    /// The history's, when the user asked.
    pub epoch: u64,
}

impl Task<'_> {
    /// Does nothing if the host has loaded a state since the user asked.
    pub fn with_history<T>(&self, work: impl FnOnce(&mut History) -> T) -> Option<T> {
        let mut history = self.store.history();
        (history.epoch == self.epoch).then(|| work(&mut history))
    }

    /// Runs an edit of the setup alone, and makes a step of what it changed.
    pub fn edit_setup(&self, edit: impl FnOnce(&SetupStore)) {
        let before = self.store.setup();
        edit(self.store);
        let after = self.store.setup();
        if !is_same_setup(&before, &after) {
            let name = format!("the change of {}", what_differs(&before, &after));
            let [undo, redo] = [before, after].map(|setup| Change { setup: Some(setup), ..Change::default() });
            self.with_history(|history| history.record(Step { name, kind: Kind::Edit, undo, redo }));
        }
    }

    pub fn run(&self, command: HistoryCommand, settings: Settings) {
        let Some((preset, comparison)) = self.with_history(|it| (it.preset.clone(), it.comparison.clone())) else {
            return;
        };
        let now = Snapshot { sound: self.store.sound(settings.with(Control::Bypass, 0.0)), preset };
        match command {
            HistoryCommand::Undo => self.retrace(|it| it.to_undo().map(|step| step.undo.clone()), History::step_back),
            HistoryCommand::Redo => {
                self.retrace(|it| it.to_redo().map(|step| step.redo.clone()), History::step_forward)
            }
            HistoryCommand::Hear(slot) if slot == comparison.heard => {}
            HistoryCommand::Hear(_) => self.switch(now, comparison),
            HistoryCommand::CopyToOther => self.copy(now, comparison),
            HistoryCommand::Load(entry) => _ = self.load(&now, &entry),
            HistoryCommand::Browse(direction, folder) => {
                self.load_first(&now, &preset_list::onward(&now, direction, folder.as_deref()));
            }
            HistoryCommand::Save(path) => self.save(now.sound, path),
        }
    }

    /// Says whether it worked. A setup that cannot be designed leaves everything as it was, and a notice.
    fn apply(&self, mut change: Change, then: impl FnOnce(&mut History)) -> bool {
        if change.setup.take().is_some_and(|setup| !self.store.edit(|_| Ok(setup))) {
            return false;
        }
        if change.preset.is_some() || !change.seats.is_empty() {
            self.store.note_edit();
        }
        self.with_history(|history| {
            self.store.seats.apply(std::mem::take(&mut change.seats));
            history.apply(change);
            then(history);
        });
        true
    }

    fn retrace(&self, change: impl FnOnce(&mut History) -> Option<Change>, then: fn(&mut History)) {
        if let Some(change) = self.with_history(change).flatten() {
            self.apply(change, then);
        }
    }

    fn take_step(&self, step: Step) -> bool {
        self.apply(step.redo.clone(), |history| history.record(step))
    }

    fn switch(&self, now: Snapshot, before: Comparison) {
        let other = before.other.clone().unwrap_or_else(|| now.clone());
        let after = Comparison { heard: before.heard.other(), other: Some(now.clone()) };
        self.take_step(Step {
            name: format!("the switch to {:?}", after.heard),
            kind: Kind::Switch,
            undo: Change { comparison: Some(before), ..Change::between(&other, &now) },
            redo: Change { comparison: Some(after), ..Change::between(&now, &other) },
        });
    }

    fn copy(&self, now: Snapshot, before: Comparison) {
        let after = Comparison { heard: before.heard, other: Some(now) };
        self.take_step(Step {
            name: format!("the copy to {:?}", after.heard.other()),
            kind: Kind::Edit,
            undo: Change { comparison: Some(before), ..Change::default() },
            redo: Change { comparison: Some(after), ..Change::default() },
        });
    }

    fn load(&self, now: &Snapshot, entry: &Entry) -> bool {
        let mut warnings = Vec::new();
        let sound = match entry.read(&now.sound.setup, &mut warnings) {
            Ok(sound) => with_seats_kept(sound, &now.sound),
            Err(notice) => {
                self.store.set_notice(Some(notice));
                return false;
            }
        };
        self.store.set_notice(None);
        let preset = CurrentPreset { name: entry.name(), origin: entry.origin(), sound: Some(sound.clone()) };
        let loaded = Snapshot { sound, preset: Some(preset) };
        let is_loaded = self.take_step(Step {
            name: format!("the preset “{}”", entry.name()),
            kind: Kind::Edit,
            undo: Change::between(&loaded, now),
            redo: Change::between(now, &loaded),
        });
        if let (Entry::File(path), true) = (entry, is_loaded) {
            files::warn(self.store, path, &warnings);
        }
        is_loaded
    }

    /// Skips a file that cannot be loaded, which would otherwise block those after it.
    fn load_first(&self, now: &Snapshot, entries: &[Entry]) {
        let mut failure = None;
        for entry in entries {
            if self.load(now, entry) {
                break;
            }
            failure = failure.or_else(|| self.store.notice());
        }
        if failure.is_some() {
            self.store.set_notice(failure);
        }
    }

    fn save(&self, sound: Preset, path: PathBuf) {
        if files::write(self.store, &path, sound.to_table().as_bytes()) {
            let preset = CurrentPreset { name: Entry::File(path).name(), origin: Origin::File, sound: Some(sound) };
            self.apply(Change { preset: Some(Some(preset)), ..Change::default() }, |_| {});
        }
    }
}

/// Seats and their strips belong to the recording, so a preset that has none leaves the user's as they are.
fn with_seats_kept(mut loaded: Preset, now: &Preset) -> Preset {
    if now.seats.is_empty() || !loaded.seats.is_empty() {
        return loaded;
    }
    for &control in Control::ALL.iter().filter(|control| control.is_of_mixer()) {
        loaded.settings.set(control, now.settings.get(control));
    }
    Preset { seats: now.seats.clone(), ..loaded }
}

fn what_differs(before: &Setup, after: &Setup) -> &'static str {
    let parts = [
        (before.microphones != after.microphones, "microphones"),
        (before.heard_as != after.heard_as, "listener"),
        (before.head != after.head, "head"),
        (before.inverted != after.inverted, "polarity"),
        (before.offset_ms != after.offset_ms, "offset"),
        (before.band_hz != after.band_hz, "band"),
        (before.warp != after.warp, "warp curve"),
        (before.studio != after.studio, "mode"),
        (before.room != after.room, "room"),
    ];
    parts.into_iter().find(|&(differs, _)| differs).map_or("setup", |(_, name)| name)
}
