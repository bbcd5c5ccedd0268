//! The main page: the room from above, beside it a mixer for its people or the panoramas, and who speaks when.

mod above;
pub mod audition;
mod context;
mod handles;
mod heat;
mod layout;
mod legend;
mod marker;
mod mixer;
mod over_time;
mod pan_spectrum;
mod panorama;
mod position;
mod seat_handles;
mod seat_strip;
mod timeline;

use earspan_dsp::Control;
use earspan_dsp::stages::Stage;
use earspan_locate::GRID;
use egui::{Align, ColorImage, Id, Label, Layout, Rect, RichText, TextureHandle, TextureOptions, Ui, UiBuilder};

pub use self::context::MapContext;
use self::heat::colour;
use self::layout::Cells;
use self::timeline::TimelineView;
use crate::analysis::tap::Side;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{button, theme};

/// What is shown beside the ring.
#[derive(Clone, Copy, Default, PartialEq)]
enum Panel {
    #[default]
    Mixer,
    Panoramas,
    OverTime,
}

/// What the page keeps between frames. Its textures are sent again only when their scene changes.
#[derive(Default)]
pub struct MapPage {
    panel: Panel,
    timeline: TimelineView,
    panoramas: [Picture; 2],
    pan_spectra: [Picture; 2],
    plots: [Picture; 2],
}

impl MapPage {
    pub fn show(&mut self, ui: &mut Ui, page: Rect, context: &mut MapContext<'_>) {
        let cells = Cells::of(page);
        above::show(ui, theme::card_at(ui, cells.ring), context);
        self.timeline.show(ui, theme::card_at(ui, cells.timeline).expand2(egui::vec2(0.0, 4.0)), context);

        let card = theme::card_at(ui, cells.panel).expand(2.0);
        let (tabs, panel) = card.split_top_bottom_at_y(card.top() + button::SIZE.y);
        // With an id of its own, what is typed here keeps the keyboard's focus while the ring's markers come and go.
        let ui = &mut ui.new_child(UiBuilder::new().id(Id::new("panel")));
        self.show_tabs(ui, tabs, context);
        let panel = panel.with_min_y(panel.top() + 6.0);
        match self.panel {
            Panel::Mixer => mixer::show(ui, panel, context),
            Panel::Panoramas => self.show_panoramas(ui, panel, context),
            Panel::OverTime => self.show_plots(ui, panel, context),
        }
    }

    pub fn is_mixer_shown(&self) -> bool {
        self.panel == Panel::Mixer
    }

    fn show_tabs(&mut self, ui: &mut Ui, rect: Rect, context: &MapContext<'_>) {
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::left_to_right(Align::Center)));
        ui.spacing_mut().item_spacing.x = 2.0;
        for (panel, name, width, help) in [
            (Panel::Mixer, "Mixer", 54.0, "A strip for each person in the room"),
            (Panel::Panoramas, "Panoramas", 86.0, "Where the sources are, before Earspan and after"),
            (Panel::OverTime, "Over time", 78.0, "Where sound came from in the last six seconds, and where it went"),
        ] {
            if button::choice(&mut ui, width, name, self.panel == panel).help(help).clicked() {
                self.panel = panel;
            }
        }
        if let Some(status) = status(context).filter(|_| self.is_mixer_shown()) {
            let label = Label::new(status.font(theme::small())).truncate().show_tooltip_when_elided(false);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(label));
        }
    }

    fn show_panoramas(&mut self, ui: &Ui, rect: Rect, context: &mut MapContext<'_>) {
        let halves = layout::halves(rect);
        for (index, side) in Side::BOTH.into_iter().enumerate() {
            let scene = &context.scenes[index];
            if context.positions(side).are_panned() {
                let texture = self.pan_spectra[index].update(ui, scene.revision, || pan_spectrum::image(scene));
                pan_spectrum::show(ui, halves[index], side, texture, context);
            } else {
                let pixels = || ColorImage::new(GRID, scene.heat.iter().copied().map(colour).collect());
                let texture = self.panoramas[index].update(ui, scene.revision, pixels);
                panorama::show(ui, halves[index], side, texture, context);
            }
        }
    }

    fn show_plots(&mut self, ui: &Ui, rect: Rect, context: &MapContext<'_>) {
        let halves = layout::halves(rect);
        for (index, side) in Side::BOTH.into_iter().enumerate() {
            let scene = &context.scenes[index];
            let texture = self.plots[index].update(ui, scene.revision, || over_time::image(scene));
            over_time::show(ui, halves[index], side, texture, context);
        }
    }
}

/// Why the strips do not act, or where they came from.
fn status(context: &MapContext<'_>) -> Option<RichText> {
    let settings = &context.gestures.settings;
    let warning = |text| Some(RichText::new(text).color(theme::WARNING));
    let note = |text| Some(RichText::new(text).color(theme::MUTED));
    match context.seats.all() {
        [] => None,
        _ if settings.is_active(Stage::Place) => warning("The mixer does not act while Place is on"),
        _ if settings.is_on(Control::Bypass) => warning("The mixer does not act in Bypass"),
        _ if settings.get(Control::Mix) == 0.0 => warning("The mixer does not act while Mix is at 0"),
        seats if seats.iter().any(|seat| !seat.is_saved) => note("Newly heard. Touch any strip to keep them all"),
        _ if context.is_waiting_for_sound => note("Play the track to hear the mixer"),
        _ => None,
    }
}

#[derive(Default)]
struct Picture(Option<(u64, TextureHandle)>);

impl Picture {
    fn update(&mut self, ui: &Ui, revision: u64, image: impl Fn() -> ColorImage) -> egui::TextureId {
        let (shown, texture) =
            self.0.get_or_insert_with(|| (revision, ui.load_texture("map", image(), TextureOptions::LINEAR)));
        if std::mem::replace(shown, revision) != revision {
            texture.set(image(), TextureOptions::LINEAR);
        }
        texture.id()
    }
}
