//! The main page: the sources from above and by azimuth and elevation, before and after, and over time.

mod above;
mod handles;
mod panorama;
mod timeline;

use earspan_design::internal::GRID;
use earspan_dsp::internal::Direction;
use egui::{Color32, ColorImage, Pos2, Rect, Sense, Stroke, TextureHandle, TextureOptions, Ui, Vec2, WidgetInfo};

use super::effect::Effect;
use super::gestures::Gestures;
use super::theme;
use crate::analysis::Scene;
use crate::rig::Status;
use crate::tap::Side;
use crate::units;

/// What every view of the map draws from.
pub struct Stage<'a> {
    pub status: &'a Status,
    pub effect: &'a Effect,
    pub scenes: &'a [Scene; 2],
    pub gestures: &'a mut Gestures,
}

/// The page's textures, which are sent again only when their scene changes.
#[derive(Default)]
pub struct MapPage {
    panoramas: [Picture; 2],
    timelines: [Picture; 2],
}

impl MapPage {
    pub fn show(&mut self, ui: &Ui, page: Rect, stage: &mut Stage<'_>) {
        let (left, right) = page.split_left_right_at_fraction(0.44);
        let (above, timelines) = left.split_top_bottom_at_fraction(0.71);
        let panoramas: [Rect; 2] = right.split_top_bottom_at_fraction(0.5).into();

        above::show(ui, theme::card_at(ui, above), stage);
        let timelines: [Rect; 2] = theme::card_at(ui, timelines).split_left_right_at_fraction(0.5).into();
        for (index, side) in Side::BOTH.into_iter().enumerate() {
            let scene = &stage.scenes[index];
            let texture = self.timelines[index].update(ui, scene.revision, || timeline::image(scene));
            timeline::show(ui, timelines[index], side, texture);
            let pixels = || ColorImage::new(GRID, scene.heat.iter().copied().map(colour).collect());
            let texture = self.panoramas[index].update(ui, scene.revision, pixels);
            panorama::show(ui, theme::card_at(ui, panoramas[index]), side, texture, stage);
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

const WHOLE_TEXTURE: Rect = Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0));

/// Magma, which rises evenly in lightness and so needs no colour vision.
fn colour(heat: f32) -> Color32 {
    static SCALE: std::sync::LazyLock<[Color32; 256]> = std::sync::LazyLock::new(|| {
        std::array::from_fn(|step| {
            let (red, green, blue) = colorous::MAGMA.eval_rational(step, 256).as_tuple();
            Color32::from_rgb(red, green, blue)
        })
    });
    SCALE[usize::from((heat * 255.0) as u8)]
}

/// Rings a source. A click on one of the input's focuses it.
fn marker(
    ui: &Ui,
    view: &str,
    side: Side,
    at: Pos2,
    source: &earspan_design::internal::Sighting,
    stage: &mut Stage<'_>,
) {
    let Direction([forward, ..]) = source.direction;
    let response = ui.interact(
        Rect::from_center_size(at, Vec2::splat(22.0)),
        egui::Id::new((view, side as usize, source.number)),
        Sense::CLICK,
    );
    let name = format!("{side:?} source {} {view}", source.number);
    response.widget_info(|| WidgetInfo::labeled(egui::WidgetType::Button, true, &name));
    let ink = theme::TEXT.gamma_multiply(if response.hovered() { 1.0 } else { 0.45 + 0.55 * source.activity });
    ui.painter().circle_stroke(at, 8.0, Stroke::new(3.5, theme::WELL.gamma_multiply(0.6)));
    ui.painter().circle_stroke(at, 8.0, Stroke::new(1.5, ink));
    let mut hint = format!("{}, confidence {:.2}", units::side(source.direction.azimuth(), 0), source.confidence);
    if side == Side::Input {
        hint += if forward < 0.0 { ". Click to focus it; front and back count as one" } else { ". Click to focus it" };
        if response.clicked() {
            stage.gestures.hold(earspan_dsp::Control::Focus, 1.0);
            stage.gestures.hold(earspan_dsp::Control::FocusAzimuth, source.direction.lateral());
        }
    }
    response.on_hover_text(hint);
}
