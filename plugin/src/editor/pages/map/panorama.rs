//! Azimuth against elevation, for the input or the output. The sector and the focus are bounded by cones of confusion.

use earspan_dsp::direction::Direction;
use earspan_dsp::stages::Stage;
use egui::{Align2, Color32, Mesh, Pos2, Rect, Stroke, TextureId, Ui, vec2};

use super::context::MapContext;
use super::handles::{self, Lane, Projection};
use super::heat::WHOLE_TEXTURE;
use super::legend::{self, Label};
use super::marker::marker;
use crate::analysis::tap::Side;
use crate::editor::pages::axes;
use crate::editor::widgets::chart::{Axis, Chart};
use crate::editor::widgets::theme;
use crate::units;

const NAME: &str = "on the panorama";

struct Panorama {
    chart: Chart,
    side: Side,
}

impl Panorama {
    fn at(&self, direction: Direction) -> Pos2 {
        self.chart.at(direction.azimuth(), direction.elevation())
    }

    /// Shades the frontal directions between two lateral angles.
    fn zone(&self, edges: [f32; 2], colour: Color32) {
        let cone = |lateral: f32| -> Vec<Pos2> {
            (-24..=24).map(|step| self.at(Direction::from_interaural(lateral, 89.9 * step as f32 / 24.0))).collect()
        };
        let mut mesh = Mesh::default();
        let steps = 12;
        for strip in 0..steps {
            let [near, far] =
                [strip, strip + 1].map(|step| cone(egui::lerp(edges[0]..=edges[1], step as f32 / steps as f32)));
            theme::add_strip(
                &mut mesh,
                near.into_iter().zip(far).map(|(near, far)| (near, far, colour.gamma_multiply(0.07))),
            );
        }
        self.chart.painter.add(mesh);
        self.chart
            .painter
            .extend(edges.map(|edge| egui::Shape::line(cone(edge), Stroke::new(1.0, colour.gamma_multiply(0.7)))));
    }
}

impl Projection for Panorama {
    const NAME: &str = NAME;

    fn shows(&self, side: Side) -> bool {
        side == self.side
    }

    fn on_lane(&self, lane: Lane, lateral: f32) -> Pos2 {
        let polar = match lane {
            Lane::Sector | Lane::Factor | Lane::Spare => -56.0,
            Lane::Focus => 48.0,
            Lane::Move => -20.0,
        };
        self.at(Direction::from_interaural(lateral, polar))
    }

    fn angles(&self, point: Pos2) -> (f32, Option<f32>) {
        let (azimuth, elevation) = self.chart.values(point);
        (azimuth, Some(elevation))
    }

    fn placed(&self, azimuth: f32, elevation: f32) -> Pos2 {
        self.chart.at(azimuth, elevation)
    }
}

pub fn show(ui: &Ui, rect: Rect, side: Side, heat: TextureId, context: &mut MapContext<'_>) {
    let title = legend::title(side, context);
    let chart = Chart::new(ui, rect, &title, axes::azimuth(180.0, 45.0), Axis::degrees([-90.0, 90.0], 45.0));
    chart.painter.image(heat, chart.rect, WHOLE_TEXTURE, context.tint());
    chart.grid();
    let corner = chart.rect.left_top() + vec2(6.0, 4.0);
    let mut taken = vec![chart.painter.text(corner, Align2::LEFT_TOP, "elevation", theme::small(), theme::MUTED)];
    for (azimuth, name, align) in [
        (178.0, "behind", Align2::LEFT_BOTTOM),
        (0.0, "ahead", Align2::CENTER_BOTTOM),
        (-178.0, "behind", Align2::RIGHT_BOTTOM),
    ] {
        taken.push(chart.painter.text(chart.at(azimuth, -88.0), align, name, theme::small(), theme::MUTED));
    }
    legend::scale(ui, chart.rect, ["unlikely", "likely"]);

    let view = Panorama { chart, side };
    context.zones(side).for_each(|(edges, colour)| view.zone(edges, colour));
    if side == Side::Output {
        for [source, sent] in context.routes() {
            let [from, to] = [source, sent].map(|it| view.at(it.direction));
            let ink = context.colour(Stage::Expand).gamma_multiply(source.glow());
            view.chart.painter.line_segment([from, to], Stroke::new(1.5, ink));
            view.chart.painter.circle_filled(from, 2.5, ink);
        }
    }
    let marks = context.marks(side);
    let labels = marks.iter().map(|it| Label::of(it, view.at(it.direction), units::side(it.direction.azimuth(), 0)));
    taken.extend(handles::places(&view, context));
    legend::labels(&view.chart.painter, labels.collect(), taken);
    for mark in &marks {
        marker(ui, NAME, side, view.at(mark.direction), mark, context);
    }
    handles::show(ui, &view, context);
}
