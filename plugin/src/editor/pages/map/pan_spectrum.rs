//! Position against frequency: the panorama of a mix or a coincident pair, which has no height and no rear.

use earspan_dsp::stages::Stage;
use earspan_locate::{PAN_RANGE_HZ, cell_of_lateral};
use egui::{Align2, Color32, ColorImage, Pos2, Rect, Stroke, TextureId, Ui, pos2};

use super::context::{MapContext, Mark};
use super::handles::{self, Lane, Projection};
use super::heat::{WHOLE_TEXTURE, colour};
use super::legend::{self, Label};
use super::marker::marker;
use crate::analysis::Scene;
use crate::analysis::tap::Side;
use crate::editor::pages::axes;
use crate::editor::widgets::chart::{Axis, Chart};
use crate::editor::widgets::theme;

/// One for each degree.
const COLUMNS: usize = 180;
/// Sources and handles have no frequency, so each sort keeps to a share of the chart's height, from the top.
const SOURCE_LANE: f32 = 0.2;
const PLACE_LANE: f32 = 0.68;

struct PanSpectrum {
    chart: Chart,
    side: Side,
}

impl PanSpectrum {
    fn at(&self, lateral: f32, lane: f32) -> Pos2 {
        pos2(self.chart.at(lateral, 0.0).x, egui::lerp(self.chart.rect.y_range(), lane))
    }

    fn zone(&self, edges: [f32; 2], colour: Color32) {
        self.chart.shade(edges, colour.gamma_multiply(0.07));
        for edge in edges {
            let stroke = Stroke::new(1.0, colour.gamma_multiply(0.7));
            self.chart.painter.line_segment([self.at(edge, 0.0), self.at(edge, 1.0)], stroke);
        }
    }
}

impl Projection for PanSpectrum {
    const NAME: &str = "on the panorama";

    fn shows(&self, side: Side) -> bool {
        side == self.side
    }

    fn on_lane(&self, lane: Lane, lateral: f32) -> Pos2 {
        let share = match lane {
            Lane::Focus => 0.42,
            Lane::Move => 0.56,
            Lane::Sector | Lane::Factor | Lane::Spare => 0.8,
        };
        self.at(lateral, share)
    }

    fn angles(&self, point: Pos2) -> (f32, Option<f32>) {
        (self.chart.values(point).0, None)
    }

    fn placed(&self, azimuth: f32, _: f32) -> Pos2 {
        self.at(azimuth, PLACE_LANE)
    }
}

/// With left on the left and the treble at the top.
pub fn image(scene: &Scene) -> ColorImage {
    let cells: [usize; COLUMNS] = std::array::from_fn(|column| cell_of_lateral(89.5 - column as f32).round() as usize);
    let pixels = scene.pan_spectrum.iter().rev().flat_map(|band| cells.map(|cell| colour(band[cell])));
    ColorImage::new([COLUMNS, scene.pan_spectrum.len()], pixels.collect())
}

fn name_decade(decade: f32) -> String {
    let hertz = 10f32.powf(decade);
    if decade < 3.0 { format!("{hertz:.0} Hz") } else { format!("{:.0} kHz", hertz / 1000.0) }
}

pub fn show(ui: &Ui, rect: Rect, side: Side, texture: TextureId, context: &mut MapContext<'_>) {
    let positions = context.positions(side);
    let frequency = Axis { ends: PAN_RANGE_HZ.map(f32::log10), step: 1.0, label: name_decade };
    let chart = Chart::new(ui, rect, &legend::title(side, context), axes::azimuth(90.0, 30.0), frequency);
    chart.painter.image(texture, chart.rect, WHOLE_TEXTURE, context.tint());
    chart.grid();
    legend::scale(ui, chart.rect, ["quiet", "loud"]);

    let view = PanSpectrum { chart, side };
    let painter = &view.chart.painter;
    for lateral in (-3..=3).map(|step| 30.0 * step as f32) {
        let Some(pan) = positions.pan(lateral) else { continue };
        let at = view.chart.rect.shrink2(egui::vec2(16.0, 2.0)).clamp(view.at(lateral, 1.0));
        painter.text(at, Align2::CENTER_BOTTOM, pan, theme::small(), theme::MUTED);
    }
    context.zones(side).for_each(|(edges, colour)| view.zone(edges, colour));
    if side == Side::Output {
        for [source, sent] in context.routes() {
            let from = view.at(source.direction.lateral(), 2.0 * SOURCE_LANE);
            let ink = context.colour(Stage::Expand).gamma_multiply(source.glow());
            painter.line_segment([from, view.at(sent.direction.lateral(), SOURCE_LANE)], Stroke::new(1.5, ink));
            painter.circle_filled(from, 2.5, ink);
        }
    }
    let marks = context.marks(side);
    let at = |mark: &Mark<'_>| view.at(mark.direction.lateral(), SOURCE_LANE);
    let labels = marks.iter().map(|mark| Label::of(mark, at(mark), positions.name(mark.direction)));
    legend::labels(painter, labels.collect(), handles::places(&view, context));
    for mark in &marks {
        marker(ui, PanSpectrum::NAME, side, at(mark), mark, context);
    }
    handles::show(ui, &view, context);
}
