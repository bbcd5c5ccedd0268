//! A warning that lies over the top of a page, so that nothing moves to make room.

use egui::{Align2, Area, Frame, Id, Label, Rect, RichText, Stroke, Ui};

use super::theme;

/// Says whether it was dismissed.
pub fn show(ui: &Ui, page: Rect, notice: &str) -> bool {
    let mut is_dismissed = false;
    let area = Area::new(Id::new("notice")).pivot(Align2::CENTER_TOP).fixed_pos(page.center_top()).fade_in(false);
    let frame = Frame::popup(ui.style()).stroke(Stroke::new(1.0, theme::WARNING));
    area.show(ui.ctx(), |ui| {
        frame.show(ui, |ui| {
            ui.set_width(0.8 * page.width());
            ui.horizontal(|ui| {
                is_dismissed = ui.button("Dismiss").clicked();
                ui.add(Label::new(RichText::new(notice).color(theme::WARNING)).wrap());
            });
        });
    });
    is_dismissed
}
