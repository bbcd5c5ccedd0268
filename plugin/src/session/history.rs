//! What an engineer can go back to: the steps to undo and redo, the other side of A/B, and the preset in use.
//!
//! It belongs to the instance, so that it outlasts the editor's window. A step holds only what it changed, so undoing it
//! leaves alone whatever automation or OSC has done to the other controls.

use earspan_design::{Preset, Setup};
use earspan_dsp::Control;

use super::current_preset::CurrentPreset;
use super::difference::{differing, is_same_setup};
use super::seats::{SeatChanges, changes};

/// More than a day's undoing needs. Each step may keep a head in memory.
const MAX_STEPS: usize = 500;

/// A whole sound, and the preset that it came from.
#[derive(Clone)]
pub struct Snapshot {
    pub sound: Preset,
    pub preset: Option<CurrentPreset>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Slot {
    #[default]
    A,
    B,
}

impl Slot {
    pub fn other(self) -> Self {
        if self == Self::A { Self::B } else { Self::A }
    }
}

#[derive(Clone, Default)]
pub struct Comparison {
    pub heard: Slot,
    /// The sound of the other slot. One that has never been used starts as a copy.
    pub other: Option<Snapshot>,
}

/// New values for some things. All else stays as it is.
#[derive(Clone, Default)]
pub struct Change {
    pub values: Vec<(Control, f32)>,
    pub setup: Option<Setup>,
    pub seats: SeatChanges,
    pub preset: Option<Option<CurrentPreset>>,
    pub comparison: Option<Comparison>,
}

impl Change {
    pub fn between(from: &Snapshot, to: &Snapshot) -> Self {
        let settings = to.sound.settings;
        let setup = &to.sound.setup;
        Self {
            values: differing(from.sound.settings, settings).map(|control| (control, settings.get(control))).collect(),
            setup: (!is_same_setup(&from.sound.setup, setup)).then(|| setup.clone()),
            seats: changes(&from.sound.seats, &to.sound.seats),
            preset: Some(to.preset.clone()),
            comparison: None,
        }
    }

    fn controls(&self) -> impl Iterator<Item = Control> {
        self.values.iter().map(|&(control, _)| control)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Edit,
    /// A notch of the wheel or an arrow key. One that follows closely on another of the same control joins its step.
    Nudge {
        follows_closely: bool,
    },
    /// From A to B, or back. Two in a row leave no step, so that listening does not bury the edits.
    Switch,
}

#[derive(Clone)]
pub struct Step {
    /// It reads well after "Undo".
    pub name: String,
    pub kind: Kind,
    pub undo: Change,
    pub redo: Change,
}

#[derive(Default)]
pub struct History {
    /// Counts the states that the host has loaded. Work that began before the last of them leaves no step.
    pub epoch: u64,
    pub preset: Option<CurrentPreset>,
    pub comparison: Comparison,
    /// Values that the editor has yet to give to the host. They wait for their setup, so that both are heard at once.
    pub due: Vec<(Control, f32)>,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// What could be redone before the last switch, and can be again after switching back.
    undone_before_switch: Vec<Step>,
}

impl History {
    pub fn start_anew(&mut self, preset: Option<CurrentPreset>) {
        *self = Self { epoch: self.epoch + 1, preset, ..Self::default() };
    }

    pub fn to_undo(&self) -> Option<&Step> {
        self.done.last()
    }

    pub fn to_redo(&self) -> Option<&Step> {
        self.undone.last()
    }

    pub fn record(&mut self, step: Step) {
        let undone = std::mem::take(&mut self.undone);
        let undone_before_switch = std::mem::take(&mut self.undone_before_switch);
        match (self.done.last_mut(), step.kind) {
            (Some(last), Kind::Switch) if last.kind == Kind::Switch => {
                self.done.pop();
                self.undone = undone_before_switch;
            }
            (_, Kind::Switch) => {
                self.done.push(step);
                self.undone_before_switch = undone;
            }
            (Some(last), Kind::Nudge { follows_closely: true })
                if matches!(last.kind, Kind::Nudge { .. })
                    && undone.is_empty()
                    && last.redo.controls().eq(step.redo.controls()) =>
            {
                last.redo = step.redo;
            }
            _ => self.done.push(step),
        }
        if self.done.len() > MAX_STEPS {
            self.done.remove(0);
        }
    }

    pub fn step_back(&mut self) {
        self.undone.extend(self.done.pop());
        self.undone_before_switch.clear();
    }

    pub fn step_forward(&mut self) {
        self.done.extend(self.undone.pop());
    }

    /// Makes all of a change but its setup and its seats, which the store holds.
    pub fn apply(&mut self, change: Change) {
        self.due.extend(change.values);
        if let Some(preset) = change.preset {
            self.preset = preset;
        }
        if let Some(comparison) = change.comparison {
            self.comparison = comparison;
        }
    }
}
