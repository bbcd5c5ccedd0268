//! The scene from above: the head in the middle, the input on the inner ring and the output on the outer, with a line
//! from where each source was to where it went. The ring of a mix has no rear half.
//!
//! The view is the room's: the head turns in it, and what the listener hears is drawn where it stands in the room.

use std::f32::consts::TAU;

use earspan_dsp::controls::wrap_degrees;
use earspan_dsp::direction::Direction;
use earspan_dsp::stages::Stage;
use earspan_dsp::{Control, Spec};
use earspan_locate::GRID;
use egui::emath::Rot2;
use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, Vec2, vec2};

use super::context::MapContext;
use super::handles::{self, Lane, Projection};
use super::{heat, people};
use crate::analysis::Scene;
use crate::analysis::tap::Side;
use crate::editor::widgets::theme;
use crate::units;

/// The inner and the outer edge of each side's ring, as shares of the radius.
const RINGS: [[f32; 2]; 2] = [[0.42, 0.56], [0.88, 1.0]];
const HEAD: f32 = 0.13;
/// Where a placed source is at its least and its greatest distance. Between them each doubling is as long, which puts
/// the default on the input's ring.
const DISTANCES: [f32; 2] = [0.3, 0.87];

#[derive(Clone, Copy)]
struct Above<'a> {
    painter: &'a Painter,
    centre: Pos2,
    radius: f32,
    /// How far what is drawn has been turned to the left.
    turn: f32,
    /// How much farther the output has.
    output_turn: f32,
}

fn middle(side: Side) -> f32 {
    0.5 * (RINGS[side as usize][0] + RINGS[side as usize][1])
}

impl Above<'_> {
    fn at(&self, azimuth: f32, share: f32) -> Pos2 {
        let (left, forward) = (azimuth + self.turn).to_radians().sin_cos();
        self.centre - self.radius * share * vec2(left, forward)
    }

    /// A line from one azimuth and radius to another, curving with the rings.
    fn sweep(&self, from: (f32, f32), to: (f32, f32)) -> Vec<Pos2> {
        let shares = (0..=20).map(|step| step as f32 / 20.0);
        shares
            .map(|share| self.at(egui::lerp(from.0..=to.0, handles::ease(share)), egui::lerp(from.1..=to.1, share)))
            .collect()
    }

    /// The output's frame.
    fn listener(&self) -> Self {
        Self { turn: self.turn + self.output_turn, output_turn: 0.0, ..*self }
    }

    /// The map at its brightest over the elevations near the horizon.
    fn ring(&self, side: Side, scene: &Scene, has_rear: bool, tint: Color32) {
        let [inner, outer] = RINGS[side as usize];
        let mut mesh = Mesh::default();
        let reach: i16 = if has_rear { 180 } else { 90 };
        let column = |column: usize| {
            let azimuth = 180.0 - 360.0 * (column as f32 + 0.5) / GRID[0] as f32;
            let azimuth = if has_rear { azimuth } else { azimuth.clamp(-90.0, 90.0) };
            let weighted = scene.heat.chunks(GRID[0]).enumerate().map(|(row, cells)| {
                cells[column % GRID[0]] * (std::f32::consts::PI * (row as f32 + 0.5) / GRID[1] as f32).sin().powi(4)
            });
            let colour =
                heat::of_direction(weighted.fold(0.0, f32::max), Direction::from_degrees(azimuth, 0.0), &scene.sources);
            (self.at(azimuth, inner), self.at(azimuth, outer), colour * tint)
        };
        let columns = if has_rear { 0..=GRID[0] } else { GRID[0] / 4 - 1..=3 * GRID[0] / 4 };
        theme::add_strip(&mut mesh, columns.map(column));
        self.painter.add(mesh);
        for share in [inner, outer] {
            let arc = (-reach..=reach).step_by(3).map(|azimuth| self.at(azimuth.into(), share));
            self.painter.line(arc.collect(), Stroke::new(1.0, theme::RAISED));
        }
        let name = if has_rear { self.at(180.0, inner - 0.05) } else { self.at(90.0, middle(side)) + vec2(0.0, 16.0) };
        self.painter.text(name, Align2::CENTER_CENTER, format!("{side:?}"), theme::small(), theme::MUTED);
    }

    fn head(&self) {
        let size = self.radius * HEAD;
        let fill = theme::IDLE;
        let nose = vec![self.at(-16.0, HEAD), self.at(0.0, 1.35 * HEAD), self.at(16.0, HEAD)];
        self.painter.add(Shape::convex_polygon(nose, fill, Stroke::NONE));
        let oval = |middle: Pos2, radii: Vec2| {
            let turn = Rot2::from_angle(-self.turn.to_radians());
            let rim = (0..32).map(|step| middle + turn * (radii * Vec2::angled(TAU * step as f32 / 32.0)));
            self.painter.add(Shape::convex_polygon(rim.collect(), fill, Stroke::NONE));
        };
        oval(self.centre, size * vec2(0.86, 1.05));
        for (azimuth, name) in [(90.0, "L"), (-90.0, "R")] {
            oval(self.at(azimuth, 0.88 * HEAD), size * vec2(0.16, 0.32));
            self.painter.text(self.at(azimuth, 1.6 * HEAD), Align2::CENTER_CENTER, name, theme::body(), theme::MUTED);
        }
    }
}

impl Projection for Above<'_> {
    const NAME: &'static str = "from above";

    fn on_lane(&self, lane: Lane, lateral: f32) -> Pos2 {
        match lane {
            Lane::Seat => self.at(lateral, 0.22),
            Lane::Focus => self.at(lateral, 0.25),
            Lane::Sector => self.at(lateral, 0.61),
            Lane::Factor => self.at(lateral, 0.71),
            Lane::Move => self.listener().at(lateral, middle(Side::Output)),
        }
    }

    fn angles(&self, point: Pos2) -> (f32, Option<f32>) {
        let offset = self.centre - point;
        (wrap_degrees(offset.x.atan2(offset.y).to_degrees() - self.turn), None)
    }

    fn is_on_input(&self, point: Pos2) -> bool {
        (RINGS[0][0]..RINGS[0][1]).contains(&(self.centre.distance(point) / self.radius))
    }

    fn placed(&self, direction: Direction) -> Pos2 {
        self.at(direction.azimuth(), middle(Side::Input))
    }

    fn heard(&self, direction: Direction, size: Vec2, row: f32) -> Pos2 {
        let rim = self.listener().at(direction.azimuth(), 1.0);
        let outward = (rim - self.centre).normalized();
        rim + outward * (0.5 * size + Vec2::splat(4.0)) - outward * row * (size + Vec2::splat(2.0))
    }

    fn route(&self, from: Direction, to: Direction, end: Rect) -> Vec<Pos2> {
        let start = (from.azimuth(), middle(Side::Input) + people::RING / self.radius);
        let to = start.0 + wrap_degrees(to.azimuth() + self.output_turn - start.0);
        [self.sweep(start, (to, RINGS[1][0])), vec![self.at(to, 1.0), end.center()]].concat()
    }

    fn at_distance(&self, azimuth: f32, metres: f32) -> Option<Pos2> {
        let Spec { min, max, .. } = *Control::PlaceDistance.spec();
        Some(self.at(azimuth, egui::remap(metres.ln(), min.ln()..=max.ln(), DISTANCES[0]..=DISTANCES[1])))
    }

    fn distance(&self, point: Pos2) -> Option<f32> {
        let Spec { min, max, .. } = *Control::PlaceDistance.spec();
        let share = self.centre.distance(point) / self.radius;
        Some(egui::remap_clamp(share, DISTANCES[0]..=DISTANCES[1], min.ln()..=max.ln()).exp())
    }
}

pub fn show(ui: &Ui, rect: Rect, context: &mut MapContext<'_>) {
    let painter = ui.painter();
    let settings = context.gestures.settings;
    let positions = Side::BOTH.map(|side| context.positions(side));
    let has_rear = positions.iter().any(|positions| !positions.are_panned());
    // The names stand around the outer ring.
    let widest = 0.5 * rect.width() - 70.0;
    let radius = widest.min(if has_rear { 0.5 * rect.height() - 18.0 } else { rect.height() - 90.0 });
    let centre = rect.center() + vec2(0.0, if has_rear { 12.0 } else { 0.45 * radius });
    // The output is the listener's. So is the input after Place, and with it every direction of Focus and Expand.
    let audible = context.audible();
    let (yaw, is_placed) = (audible.get(Control::Yaw), audible.is_active(Stage::Place));
    let room = Above { painter, centre, radius, turn: 0.0, output_turn: yaw };
    let view = if is_placed { room.listener() } else { room };
    for azimuth in (-5..=6).map(|step| 30.0 * step as f32).filter(|azimuth| has_rear || azimuth.abs() <= 90.0) {
        painter.line_segment(
            [room.at(azimuth, 0.28), room.at(azimuth, 0.73)],
            Stroke::new(1.0, theme::GRID.gamma_multiply(0.6)),
        );
        if azimuth != 180.0 {
            painter.text(
                room.at(azimuth, 0.79),
                Align2::CENTER_CENTER,
                units::side(azimuth, 0),
                theme::small(),
                theme::MUTED,
            );
        }
    }
    for (side, frame) in Side::BOTH.into_iter().zip([view, view.listener()]) {
        frame.ring(side, &context.scenes[side as usize], !positions[side as usize].are_panned(), context.tint());
    }
    if has_rear {
        painter.text(rect.left_bottom(), Align2::LEFT_BOTTOM, "Grey is a mirror image", theme::small(), theme::MUTED);
    }

    // The sector fans out from the inner ring to where the filters take it.
    if settings.is_active(Stage::Expand) {
        let unturned = if is_placed { settings } else { settings.with(Control::Yaw, 0.0) };
        let fan = |from: f32| view.sweep((from, RINGS[0][1]), (context.effect.heard(from, &unturned), RINGS[1][0]));
        handles::zone(painter, context.sector(), fan, context.colour(Stage::Expand));
    }
    if let Some(edges) = context.effect.focus_edges(&settings) {
        let spoke = |lateral| vec![view.at(lateral, 1.5 * HEAD), view.at(lateral, RINGS[0][1])];
        handles::zone(painter, edges, spoke, context.colour(Stage::Focus));
    }
    view.listener().head();
    people::show(ui, &view, rect, context);
    handles::show(ui, &view, context);
}
