//! The top of the window: the pages on the left; the preset, undo, A/B and Bypass on the right.

mod compare;
mod preset;
mod undo;

use earspan_dsp::Control;
use egui::{Align, Layout, RichText, Ui};

use super::controls::switch;
use super::osc;
use crate::editor::view::{Page, View};
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;

pub fn bar(ui: &mut Ui, view: &mut View) {
    ui.horizontal(|ui| {
        ui.label(RichText::new("Earspan").heading().extra_letter_spacing(1.5));
        ui.add_space(16.0);
        for (page, help) in [
            (Page::Map, "Where the sources are, before and after"),
            (Page::Recording, "What kind of track this is, and who listens"),
            (Page::Research, "What the filters do, the warp curve, and the methods"),
        ] {
            ui.selectable_value(&mut view.page, page, format!("{page:?}")).help(help);
        }
        ui.selectable_value(&mut view.page, Page::Osc, osc::tab_label(&view.osc.status()))
            .help("Control from scripts and head trackers");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            switch(ui, &mut view.gestures, Control::Bypass, theme::WARNING);
            // Each part has a fixed width, so nothing moves when a name or a state changes.
            ui.spacing_mut().item_spacing.x = 2.0;
            for part in [compare::show, undo::show, preset::show] {
                ui.add_space(theme::GAP);
                part(ui, view);
                ui.add_space(theme::GAP);
            }
        });
    });
}
