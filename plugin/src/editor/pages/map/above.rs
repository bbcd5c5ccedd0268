//! The scene from above: the head in the middle, the input on the inner ring and the output on the outer, with a line
//! from where each source was to where it went. The ring of a mix has no rear half.
//!
//! The view is the room's: the head turns in it, and what the listener hears is drawn where it stands in the room.

use std::f32::consts::TAU;

use earspan_dsp::controls::wrap_degrees;
use earspan_dsp::stages::Stage;
use earspan_dsp::{Control, Spec};
use earspan_locate::GRID;
use egui::emath::Rot2;
use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, Vec2, vec2};

use super::context::MapContext;
use super::handles::{self, Lane, Projection};
use super::heat::colour;
use super::{marker, seat_handles};
use crate::analysis::tap::Side;
use crate::editor::widgets::theme;
use crate::units;

/// The inner and the outer edge of each side's ring, as shares of the radius.
const RINGS: [[f32; 2]; 2] = [[0.44, 0.58], [0.86, 1.0]];
const HEAD: f32 = 0.13;
const MOVE_LANE: f32 = 0.79;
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
        let ease = |share: f32| share * share * (3.0 - 2.0 * share);
        let shares = (0..=20).map(|step| step as f32 / 20.0);
        shares.map(|share| self.at(egui::lerp(from.0..=to.0, ease(share)), egui::lerp(from.1..=to.1, share))).collect()
    }

    fn wedge(&self, edges: [f32; 2], [inner, outer]: [f32; 2], colour: Color32) {
        let azimuths = (0..=40).map(|step| egui::lerp(edges[0]..=edges[1], step as f32 / 40.0));
        let mut mesh = Mesh::default();
        theme::add_strip(
            &mut mesh,
            azimuths.map(|it| (self.at(it, inner), self.at(it, outer), colour.gamma_multiply(0.13))),
        );
        self.painter.add(mesh);
        for edge in edges {
            self.painter.line_segment(
                [self.at(edge, inner), self.at(edge, outer)],
                Stroke::new(1.0, colour.gamma_multiply(0.7)),
            );
        }
    }

    /// The map at its brightest over the elevations near the horizon.
    fn ring(&self, side: Side, heat: &[f32], has_rear: bool, tint: Color32) {
        let [inner, outer] = RINGS[side as usize];
        let mut mesh = Mesh::default();
        let reach: i16 = if has_rear { 180 } else { 90 };
        let column = |column: usize| {
            let azimuth = 180.0 - 360.0 * (column as f32 + 0.5) / GRID[0] as f32;
            let azimuth = if has_rear { azimuth } else { azimuth.clamp(-90.0, 90.0) };
            let weighted = heat.chunks(GRID[0]).enumerate().map(|(row, cells)| {
                cells[column % GRID[0]] * (std::f32::consts::PI * (row as f32 + 0.5) / GRID[1] as f32).sin().powi(4)
            });
            (self.at(azimuth, inner), self.at(azimuth, outer), colour(weighted.fold(0.0, f32::max)) * tint)
        };
        let columns = if has_rear { 0..=GRID[0] } else { GRID[0] / 4 - 1..=3 * GRID[0] / 4 };
        theme::add_strip(&mut mesh, columns.map(column));
        self.painter.add(mesh);
        for share in [inner, outer] {
            let arc = (-reach..=reach).step_by(3).map(|azimuth| self.at(azimuth.into(), share));
            self.painter.line(arc.collect(), Stroke::new(1.0, theme::RAISED));
        }
        let name = if has_rear { self.at(180.0, inner - 0.06) } else { self.at(90.0, middle(side)) + vec2(0.0, 16.0) };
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

    fn shows(&self, _: Side) -> bool {
        true
    }

    fn on_lane(&self, lane: Lane, lateral: f32) -> Pos2 {
        let share = match lane {
            Lane::Focus => 0.36,
            Lane::Sector => 0.63,
            Lane::Move | Lane::Factor => MOVE_LANE,
            Lane::Spare => 0.97,
        };
        self.at(lateral, share)
    }

    fn angles(&self, point: Pos2) -> (f32, Option<f32>) {
        let offset = self.centre - point;
        (wrap_degrees(offset.x.atan2(offset.y).to_degrees() - self.turn), None)
    }

    fn placed(&self, azimuth: f32, _: f32) -> Pos2 {
        self.at(azimuth, middle(Side::Input))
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
    let [input, output] = &positions;
    let has_rear = !(input.are_panned() && output.are_panned());
    let widest = 0.5 * rect.width() - 42.0;
    let view = if has_rear {
        Above { painter, centre: rect.center(), radius: widest.min(0.5 * rect.height() - 13.0), turn: 0.0 }
    } else {
        let radius = widest.min(0.8 * rect.height() - 16.0);
        Above { painter, centre: rect.center() + vec2(0.0, 0.45 * radius + 8.0), radius, turn: 0.0 }
    };
    painter.text(rect.left_top(), Align2::LEFT_TOP, "From above", theme::body(), theme::TEXT);
    for azimuth in (-5..=6).map(|step| 30.0 * step as f32).filter(|azimuth| has_rear || azimuth.abs() <= 90.0) {
        painter.line_segment(
            [view.at(azimuth, 0.28), view.at(azimuth, 1.02)],
            Stroke::new(1.0, theme::GRID.gamma_multiply(0.6)),
        );
        let outward = (view.at(azimuth, 1.0) - view.centre).normalized() * vec2(24.0, 12.0);
        painter.text(
            view.at(azimuth, 1.0) + outward,
            Align2::CENTER_CENTER,
            units::side(azimuth, 0),
            theme::small(),
            theme::MUTED,
        );
    }
    // The output is the listener's. So is the input after Place, and with it every direction of Focus and Expand.
    let audible = context.audible();
    let listener = Above { turn: audible.get(Control::Yaw), ..view };
    let view = if audible.is_active(Stage::Place) { listener } else { view };
    let views = [view, listener];
    for side in Side::BOTH {
        let has_rear = !positions[side as usize].are_panned();
        views[side as usize].ring(side, &context.scenes[side as usize].heat, has_rear, context.tint());
    }

    // The sector fans out from the inner ring to where the filters take it.
    let sector = context.sector();
    let (expand, focus) = (context.colour(Stage::Expand), context.colour(Stage::Focus));
    let unturned = if audible.is_active(Stage::Place) { settings } else { settings.with(Control::Yaw, 0.0) };
    let fan = |from: f32| view.sweep((from, RINGS[0][1]), (context.effect.heard(from, &unturned), RINGS[1][0]));
    let mut mesh = Mesh::default();
    for strip in 0..16 {
        let [near, far] = [strip, strip + 1].map(|step| fan(egui::lerp(sector[0]..=sector[1], step as f32 / 16.0)));
        theme::add_strip(
            &mut mesh,
            near.into_iter().zip(far).map(|(near, far)| (near, far, expand.gamma_multiply(0.13))),
        );
    }
    painter.add(mesh);
    painter.extend(sector.map(|edge| Shape::line(fan(edge), Stroke::new(1.0, expand.gamma_multiply(0.7)))));
    view.wedge(sector, RINGS[0], expand);
    if let Some(edges) = context.effect.focus_edges(&settings) {
        view.wedge(edges, [1.5 * HEAD, RINGS[0][1]], focus);
        if settings.is_active(Stage::Move) {
            let path = view.sweep(
                (context.effect.focus_azimuth(&settings), RINGS[0][1]),
                (settings.get(Control::MoveTo), MOVE_LANE),
            );
            painter.extend(Shape::dashed_line(&path, Stroke::new(1.2, focus), 4.0, 4.0));
        }
    }
    listener.head();

    seat_handles::sense_floor(
        ui,
        &view,
        Rect::from_center_size(view.centre, Vec2::splat(2.0 * view.radius)).intersect(rect),
        context,
    );

    let rim = marker::RADIUS / view.radius;
    for [source, sent] in context.routes() {
        let from = input.azimuth(source.direction);
        let to = from + wrap_degrees(output.azimuth(sent.direction) + listener.turn - view.turn - from);
        let line = view.sweep((from, middle(Side::Input) + rim), (to, middle(Side::Output) - rim));
        painter.line(line, Stroke::new(1.6, source.colour().gamma_multiply(0.9 * source.glow())));
    }
    for side in Side::BOTH {
        for mark in context.marks(side) {
            let at = views[side as usize].at(positions[side as usize].azimuth(mark.direction), middle(side));
            // On the input's ring, a seat's handle stands for its talker.
            let handle = mark.seat.filter(|_| side == Side::Input).map(|seat| view.placed(seat.lateral, 0.0));
            if handle.is_none_or(|handle| handle.distance(at) > 2.0 * marker::RADIUS) {
                marker::paint(painter, at, &mark);
            }
            marker::sense(ui, Above::NAME, side, at, &mark, context);
        }
    }
    let head = Rect::from_center_size(view.centre, HEAD * view.radius * vec2(3.6, 2.2));
    seat_handles::show(ui, &view, head, context);
    handles::show(ui, &view, context);
}
