//! The main page: the sources from above and in a panorama, before and after, and over time.

mod above;
pub mod audition;
mod context;
mod handles;
mod heat;
mod legend;
mod marker;
mod pan_spectrum;
mod panorama;
mod position;
mod timeline;

use earspan_design::internal::locate::GRID;
use egui::{ColorImage, Rect, TextureHandle, TextureOptions, Ui};

use self::context::LEFT_SHARE;
pub use self::context::MapContext;
use self::heat::colour;
use crate::analysis::tap::Side;
use crate::editor::widgets::theme;

/// The page's textures, which are sent again only when their scene changes.
#[derive(Default)]
pub struct MapPage {
    panoramas: [Picture; 2],
    pan_spectra: [Picture; 2],
    timelines: [Picture; 2],
}

impl MapPage {
    pub fn show(&mut self, ui: &Ui, page: Rect, context: &mut MapContext<'_>) {
        let (left, right) = page.split_left_right_at_fraction(LEFT_SHARE);
        let (above, timelines) = left.split_top_bottom_at_fraction(0.71);
        let panoramas: [Rect; 2] = right.split_top_bottom_at_fraction(0.5).into();

        above::show(ui, theme::card_at(ui, above), context);
        let timelines: [Rect; 2] = theme::card_at(ui, timelines).split_left_right_at_fraction(0.5).into();
        for (index, side) in Side::BOTH.into_iter().enumerate() {
            let scene = &context.scenes[index];
            let texture = self.timelines[index].update(ui, scene.revision, || timeline::image(scene));
            timeline::show(ui, timelines[index], side, texture, context.tint());
            let card = theme::card_at(ui, panoramas[index]);
            if context.positions(side).are_panned() {
                let texture = self.pan_spectra[index].update(ui, scene.revision, || pan_spectrum::image(scene));
                pan_spectrum::show(ui, card, side, texture, context);
            } else {
                let pixels = || ColorImage::new(GRID, scene.heat.iter().copied().map(colour).collect());
                let texture = self.panoramas[index].update(ui, scene.revision, pixels);
                panorama::show(ui, card, side, texture, context);
            }
        }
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
