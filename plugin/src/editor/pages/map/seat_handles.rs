//! The seats on the input's ring, where they are named, dragged, added and deleted.

use earspan_dsp::direction::Direction;
use earspan_dsp::stages::Stage;
use egui::{CursorIcon, Id, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::context::{MapContext, Mark};
use super::handles::{self, Projection};
use super::legend::{self, Label};
use super::marker;
use crate::analysis::tap::Side;
use crate::editor::model::seats::Seat;
use crate::editor::pages::colours;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;
use crate::session::seat_edits::SeatEdit;
use crate::units;

const RADIUS: f32 = 10.0;

/// A placed source has no seat, and its handle has the ring to itself.
fn are_shown(context: &MapContext<'_>) -> bool {
    !context.audible().is_active(Stage::Place)
}

/// Adds a seat where the input's ring is double-clicked. It goes under everything else that takes the pointer.
pub fn sense_floor<View: Projection>(ui: &Ui, view: &View, rect: Rect, context: &MapContext<'_>) {
    if !are_shown(context) || context.seats.is_full() {
        return;
    }
    let response = ui.interact(rect, Id::new("floor"), Sense::CLICK);
    let Some(pointer) = response.hover_pos() else { return };
    let (azimuth, _) = view.angles(pointer);
    if pointer.distance(view.placed(azimuth, 0.0)) > 1.5 * RADIUS {
        return;
    }
    let lateral = Direction::from_degrees(azimuth, 0.0).lateral().round();
    if response.help(format!("Double-click to add a seat at {}", units::side(lateral, 0))).double_clicked() {
        context.edit(SeatEdit::Add(lateral));
    }
}

pub fn show<View: Projection>(ui: &Ui, view: &View, head: Rect, context: &mut MapContext<'_>) {
    if !are_shown(context) {
        return;
    }
    let seats = context.seats.all();
    let label = |seat: &Seat| {
        let marker = view.placed(seat.lateral, 0.0);
        Label {
            marker,
            text: seat.name.clone(),
            colour: colours::SEATS[seat.index],
            widest: 60.0,
            side: (head.center() - marker).normalized(),
        }
    };
    let taken = [handles::places(view, context), vec![head]].concat();
    legend::labels(ui.painter(), seats.iter().map(label).collect(), taken);
    let marks = context.marks(Side::Input);
    for seat in seats {
        let glow = marks.iter().filter(|mark| mark.seat == Some(seat)).map(Mark::glow).fold(0.0, f32::max);
        handle(ui, view, seat, glow, context);
    }
}

fn handle<View: Projection>(ui: &Ui, view: &View, seat: &Seat, glow: f32, context: &mut MapContext<'_>) {
    let at = view.placed(seat.lateral, 0.0);
    let name = format!("Seat {} {}", seat.index + 1, View::NAME);
    let rect = Rect::from_center_size(at, Vec2::splat(2.0 * RADIUS + 2.0));
    let response = ui.interact(rect, Id::new(&name), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, seat.lateral.into(), &name));
    let is_lit = response.hovered() || response.dragged();
    marker::disc(ui.painter(), at, RADIUS + f32::from(is_lit), seat, if is_lit { 1.0 } else { glow });
    if context.effect.strip_gain(seat.lateral, &context.gestures.settings) == 0.0 {
        let arm = 0.9 * vec2(RADIUS, -RADIUS);
        ui.painter().line_segment([at - arm, at + arm], Stroke::new(2.0, theme::TEXT));
    }
    let place = units::side(seat.lateral, 0);
    let help = format!("{}, {place}. Drag to move the seat, click to focus it, right-click to delete it", seat.name);
    let response = response.on_hover_cursor(CursorIcon::Grab).help(help);

    if let Some(point) = handles::dragged_to(ui, &response, at) {
        context.edit(SeatEdit::Move(seat.index, view.angles(point).0.clamp(-90.0, 90.0)));
    }
    if response.clicked() {
        marker::focus(context, seat.lateral);
    }
    response.context_menu(|ui| {
        if ui.button(format!("Focus on {}", seat.name)).clicked() {
            marker::focus(context, seat.lateral);
        }
        if ui.button("Delete this seat").clicked() {
            context.edit(SeatEdit::Delete(seat.index));
        }
    });
}
