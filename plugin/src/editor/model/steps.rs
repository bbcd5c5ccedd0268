//! Ties the gestures to the history: what the user does becomes a step, and what a command recalls goes to the host.
//!
//! Only what passes through the editor's gestures is seen here, so automation and OSC make no steps.

use egui::{Event, Key, Ui};

use super::gestures::{Edit, Gestures};
use super::setup_actions::SetupActions;
use super::waker::FRAME;
use crate::session::difference::is_recalled;
use crate::session::history::{Change, Kind, Step};
use crate::session::seat_edits::end_move;
use crate::session::setup_store::SetupStore;

/// A pause that ends a run of the wheel. Shorter splits a run where the finger is lifted; longer joins two decisions.
const RUN_SECONDS: f64 = 0.8;

#[derive(Default)]
pub struct Steps {
    /// The history's, when the edits began.
    epoch: u64,
    /// Set if the edits came from the wheel or the arrow keys.
    nudge: Option<Kind>,
    last_nudge_at: Option<f64>,
}

impl Steps {
    pub fn begin_frame(&mut self, store: &SetupStore, gestures: &mut Gestures) {
        let mut history = store.history();
        if history.epoch != self.epoch {
            self.epoch = history.epoch;
            gestures.edits.clear();
        }
        history.due.drain(..).for_each(|(control, value)| gestures.recall(control, value));
    }

    pub fn end_frame(&mut self, ui: &Ui, store: &SetupStore, gestures: &mut Gestures, actions: &mut SetupActions) {
        let is_dragging = ui.dragged_id().is_some();
        if !gestures.edits.is_empty() && !is_dragging && ui.input(|input| input.events.iter().any(is_nudge)) {
            let now = ui.input(|input| input.time);
            let follows_closely = self.last_nudge_at.replace(now).is_some_and(|last| now - last < RUN_SECONDS);
            self.nudge.get_or_insert(Kind::Nudge { follows_closely });
        }
        if !is_dragging && end_move(store) {
            // The step lights the Undo button.
            ui.request_repaint_after(FRAME);
        }
        if gestures.are_all_ended() && !is_dragging {
            self.record(gestures, actions);
            actions.start_command(gestures.settings);
        }
    }

    /// Records what a closing window cuts short, and ends its solo.
    pub fn close(&mut self, store: &SetupStore, gestures: &mut Gestures, actions: &SetupActions) {
        store.seats.end_solo();
        end_move(store);
        self.record(gestures, actions);
    }

    fn record(&mut self, gestures: &mut Gestures, actions: &SetupActions) {
        let kind = self.nudge.take().unwrap_or(Kind::Edit);
        let mut edits = std::mem::take(&mut gestures.edits);
        edits.retain(|edit| is_recalled(edit.control) && edit.from != edit.to);
        if edits.is_empty() {
            return;
        }
        let names: Vec<_> = edits.iter().map(|edit| edit.control.spec().name).collect();
        let change = |value: fn(&Edit) -> f32| Change {
            values: edits.iter().map(|edit| (edit.control, value(edit))).collect(),
            ..Change::default()
        };
        let name = format!("the change of {}", names.join(" and "));
        actions.record(Step { name, kind, undo: change(|edit| edit.from), redo: change(|edit| edit.to) }, self.epoch);
    }
}

fn is_nudge(event: &Event) -> bool {
    let arrows = [Key::ArrowUp, Key::ArrowDown, Key::ArrowLeft, Key::ArrowRight];
    match event {
        Event::Key { key, pressed: true, .. } => arrows.contains(key),
        _ => matches!(event, Event::MouseWheel { .. }),
    }
}
