//! What went wrong with a file or a design. It lies over the top of the page, so that nothing moves to make room.

use egui::{Align2, Area, Frame, Id, Label, Rect, RichText, Stroke, Ui};

use super::theme;
use crate::session::setup_store::SetupStore;

pub fn show(ui: &Ui, page: Rect, store: &SetupStore) {
    let Some(notice) = store.notice() else { return };
    let area = Area::new(Id::new("notice")).pivot(Align2::CENTER_TOP).fixed_pos(page.center_top()).fade_in(false);
    let frame = Frame::popup(ui.style()).stroke(Stroke::new(1.0, theme::WARNING));
    area.show(ui.ctx(), |ui| {
        frame.show(ui, |ui| {
            ui.set_width(0.8 * page.width());
            ui.horizontal(|ui| {
                if ui.button("Dismiss").clicked() {
                    store.dismiss_notice();
                }
                ui.add(Label::new(RichText::new(notice).color(theme::WARNING)).wrap());
            });
        });
    });
}
