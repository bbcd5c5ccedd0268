//! The top of the window: the pages on the left; the mode, the preset, undo, A/B and Bypass on the right.

mod compare;
mod mode;
mod preset;
mod undo;

use earspan_dsp::Control;
use egui::{Align, Layout, RichText, Ui};

pub use self::mode::ModeContext;
pub use self::preset::PresetContext;
pub use self::undo::UndoContext;
use super::controls::switch;
use super::osc;
use crate::editor::model::commands::{Command, Commands, Page};
use crate::editor::model::gestures::Gestures;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;
use crate::osc::OscStatus;
use crate::session::history::Slot;

pub struct BarContext<'a> {
    pub page: Page,
    pub osc: &'a OscStatus,
    pub heard: Slot,
    pub mode: ModeContext,
    pub undo: UndoContext<'a>,
    pub preset: PresetContext<'a>,
    pub gestures: &'a mut Gestures,
    pub commands: &'a Commands,
}

pub fn show(ui: &mut Ui, context: BarContext<'_>) {
    ui.horizontal(|ui| {
        ui.label(RichText::new("Earspan").heading().extra_letter_spacing(1.5));
        ui.add_space(16.0);
        let mut chosen = context.page;
        for (page, help) in [
            (Page::Map, "Where the sources are, before and after"),
            (Page::Recording, "What kind of track this is, and who listens"),
            (Page::Research, "What the filters do, the warp curve, and the methods"),
        ] {
            ui.selectable_value(&mut chosen, page, format!("{page:?}")).help(help);
        }
        ui.selectable_value(&mut chosen, Page::Osc, osc::tab_label(context.osc))
            .help("Control from scripts and head trackers");
        if chosen != context.page {
            context.commands.send(Command::Show(chosen));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            switch(ui, context.gestures, Control::Bypass, theme::WARNING);
            // Each part has a fixed width, so nothing moves when a name or a state changes.
            ui.spacing_mut().item_spacing.x = 2.0;
            spaced(ui, |ui| compare::show(ui, context.heard, context.commands));
            spaced(ui, |ui| undo::show(ui, &context.undo));
            spaced(ui, |ui| preset::show(ui, &context.preset));
            mode::show(ui, &context.mode, context.commands);
        });
    });
}

fn spaced(ui: &mut Ui, part: impl FnOnce(&mut Ui)) {
    ui.add_space(theme::GAP);
    part(ui);
    ui.add_space(theme::GAP);
}
