//! One frame of the editor: the bar, the chosen page, and the strip of controls under it.

use egui::{Id, Ui, UiBuilder, vec2};

use super::model::gestures::Host;
use super::pages::map::MapContext;
use super::pages::{audition, bar, footer, research, strip};
use super::view::{Page, View};
use super::widgets::{notice, theme};

pub fn show(ui: &mut Ui, view: &mut View, host: &mut dyn Host) {
    ui.set_theme(egui::Theme::Dark);
    ui.set_global_style(view.style.clone());
    ui.set_style(view.style.clone());
    view.catch_up(host);

    let window = ui.max_rect().shrink(theme::GAP / 2.0);
    ui.painter().rect_filled(ui.max_rect(), 0, theme::BACKGROUND);
    let top = ui.scope_builder(UiBuilder::new().max_rect(window.shrink2(vec2(10.0, 6.0))), |ui| bar::bar(ui, view));
    let below = window.with_min_y(top.response.rect.bottom() + theme::GAP / 2.0);
    let (below, footer) = below.split_top_bottom_at_y(below.bottom() - footer::HEIGHT);
    let (page, strip) = below.split_top_bottom_at_y(below.bottom() - strip::HEIGHT);
    match view.page {
        Page::Map => {
            let status = &view.status;
            let effect = &view.effect;
            let scenes = &view.scenes;
            view.map.show(ui, page, &mut MapContext { status, effect, scenes, gestures: &mut view.gestures });
            audition::show(ui, page, view);
        }
        Page::Recording => view.recording.show(ui, page, &view.status.setup, &mut view.actions),
        Page::Research => research::show(ui, page, view),
        Page::Osc => view.osc_page.show(ui, page, &view.osc),
    }
    // egui numbers widgets in the order drawn. Without ids of their own, the strip and the footer would lose a click or
    // the keyboard's focus whenever a part of the page came or went.
    let mut own = |name| ui.new_child(UiBuilder::new().id(Id::new(name)));
    let (mut strip_ui, mut footer_ui) = (own("strip"), own("footer"));
    strip::strip(&mut strip_ui, strip, view);
    if view.store.notice().is_some_and(|text| notice::show(ui, page, &text)) {
        view.store.dismiss_notice();
    }
    footer::show(&mut footer_ui, footer.shrink2(vec2(10.0, 0.0)), view);
    view.actions.show_dialog(ui.ctx());

    view.end_frame(ui, host);
}
