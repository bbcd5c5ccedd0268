//! The page that says what was recorded and who listens: a tile for each kind of track, its details, and a picture.

mod drawing;
mod form;
mod kind;
mod picture;
mod tiles;

use egui::{Rect, Ui};

use self::form::Draft;
use crate::editor::model::commands::Commands;
use crate::editor::widgets::form::form;
use crate::editor::widgets::theme;
use crate::session::setup_store::Status;

pub struct RecordingContext<'a> {
    pub status: &'a Status,
    /// Whether the worker may yet change the setup.
    pub is_busy: bool,
    pub commands: &'a Commands,
}

#[derive(Default)]
pub struct RecordingPage {
    draft: Draft,
}

impl RecordingPage {
    pub fn show(&mut self, ui: &mut Ui, area: Rect, context: &RecordingContext<'_>) {
        let RecordingContext { status, is_busy, commands } = *context;
        let setup = &status.setup;
        if !is_busy && ui.dragged_id().is_none() && ui.drag_stopped_id().is_none() {
            self.draft.follow(setup);
        }
        let (top, below) = area.split_top_bottom_at_y(area.top() + tiles::HEIGHT);
        let (left, right) = below.split_left_right_at_fraction(0.6);
        if let Some(kind) = tiles::show(ui, theme::card_at(ui, top), status, &self.draft.line()) {
            kind.choose(setup, &self.draft, commands);
        }
        form(ui, left, |ui| form::show(ui, &mut self.draft, setup, commands));
        picture::show(ui, theme::card_at(ui, right), setup);
    }
}
