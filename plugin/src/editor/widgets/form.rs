//! A card of named rows of widgets.

use egui::vec2;

use super::help::Help;
use super::theme::card_at;

/// A card of widgets that fills a cell, and scrolls if they need more room.
pub fn form(ui: &mut egui::Ui, cell: egui::Rect, contents: impl FnOnce(&mut egui::Ui)) {
    let inside = card_at(ui, cell).shrink2(vec2(6.0, 0.0));
    let mut ui = ui.new_child(egui::UiBuilder::new().max_rect(inside));
    // As high as a button, so that labels line up with the widgets beside them.
    ui.spacing_mut().interact_size.y = 24.0;
    egui::ScrollArea::both().auto_shrink(false).show(&mut ui, contents);
}

/// A row of a form's grid: a name and its widgets. The help serves those that have none of their own.
pub fn row(ui: &mut egui::Ui, name: &str, help: &str, contents: impl FnOnce(&mut egui::Ui)) {
    ui.weak(name).help(help);
    let widgets = ui.horizontal(contents).response;
    widgets.help_within(help);
    ui.end_row();
}
