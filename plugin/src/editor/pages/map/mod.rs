//! The main page: the live map, beside it a mixer for its people, and who speaks when.

mod above;
pub mod audition;
mod context;
mod handles;
mod heat;
mod layout;
mod mixer;
mod panorama;
mod people;
mod position;
mod seat_strip;
mod timeline;

use earspan_dsp::Control;
use egui::{Align, Id, Layout, Rect, Ui, UiBuilder};

pub use self::context::MapContext;
use self::layout::Cells;
use self::panorama::Textures;
use self::timeline::TimelineView;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{button, theme};
use crate::session::seat_edits::SeatEdit;

#[derive(Clone, Copy, Default, PartialEq)]
enum MapView {
    #[default]
    Panorama,
    Above,
    OverTime,
}

/// What the page keeps between frames.
#[derive(Default)]
pub struct MapPage {
    view: MapView,
    timeline: TimelineView,
    textures: Textures,
}

impl MapPage {
    pub fn show(&mut self, ui: &mut Ui, page: Rect, context: &mut MapContext<'_>) {
        let (cells, before) = (Cells::of(page), context.gestures.settings);
        let card = theme::card_at(ui, cells.map).expand(2.0);
        let (tabs, map) = card.split_top_bottom_at_y(card.top() + button::SIZE.y);
        self.show_tabs(ui, tabs);
        match self.view {
            MapView::Above => above::show(ui, map, context),
            view => panorama::show(ui, map, view == MapView::OverTime, &mut self.textures, context),
        }
        self.timeline.show(ui, theme::card_at(ui, cells.timeline).expand2(egui::vec2(0.0, 4.0)), context);

        // With an id of its own, what is typed here keeps the keyboard's focus while the map's markers come and go.
        let ui = &mut ui.new_child(UiBuilder::new().id(Id::new("mixer")));
        mixer::show(ui, theme::card_at(ui, cells.mixer).expand(2.0), context);
        if Control::ALL.iter().any(|&it| it.is_of_mixer() && context.gestures.get(it) != before.get(it)) {
            context.edit(SeatEdit::KeepAll);
        }
    }

    fn show_tabs(&mut self, ui: &mut Ui, rect: Rect) {
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::left_to_right(Align::Center)));
        ui.spacing_mut().item_spacing.x = 2.0;
        for (view, name, width, help) in [
            (MapView::Panorama, "Panorama", 82.0, "Where the sources are, and below that where they are heard"),
            (MapView::Above, "From above", 90.0, "The room around the listener's head"),
            (MapView::OverTime, "Over time", 80.0, "Where sound came from in the last six seconds, and where it went"),
        ] {
            if button::choice(&mut ui, width, name, self.view == view).help(help).clicked() {
                self.view = view;
            }
        }
    }
}
