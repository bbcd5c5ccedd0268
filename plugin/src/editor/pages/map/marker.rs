//! What marks a source on a map: a ring, or a numbered disc in the colour of its seat.

use earspan_dsp::Control;
use earspan_dsp::direction::Direction;
use egui::{Align2, Painter, Pos2, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo};

use super::context::{MapContext, Mark};
use crate::analysis::tap::Side;
use crate::editor::model::seats::Seat;
use crate::editor::pages::colours;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;

pub const RADIUS: f32 = 8.0;

/// A seat's colour and number. It is dimmed, and not translucent, so that the heat under it does not change its hue.
pub fn disc(painter: &Painter, at: Pos2, radius: f32, seat: &Seat, glow: f32) {
    let fill = theme::WELL.lerp_to_gamma(colours::SEATS[seat.index], 0.4 + 0.6 * glow);
    painter.circle(at, radius, fill, Stroke::new(1.5, theme::WELL));
    painter.text(at, Align2::CENTER_CENTER, seat.index + 1, theme::small(), theme::WELL);
}

pub fn paint(painter: &Painter, at: Pos2, mark: &Mark<'_>) {
    // A marker is a third larger at +12 dB.
    let radius = RADIUS * mark.gain.powf(0.2).max(0.7);
    if let Some(seat) = mark.seat {
        return disc(painter, at, radius, seat, mark.glow());
    }
    painter.circle_stroke(at, radius, Stroke::new(3.5, theme::WELL.gamma_multiply(0.6)));
    painter.circle_stroke(at, radius, Stroke::new(1.5, theme::TEXT.gamma_multiply(mark.glow())));
}

pub fn focus(context: &mut MapContext<'_>, lateral: f32) {
    context.gestures.hold(Control::Focus, 1.0);
    context.gestures.hold(Control::FocusAzimuth, lateral);
}

/// Explains a marker. A click on one of the input's focuses it.
pub fn sense(ui: &Ui, view: &str, side: Side, at: Pos2, mark: &Mark<'_>, context: &mut MapContext<'_>) {
    let Direction([forward, ..]) = mark.direction;
    let name = match (mark.source, mark.seat) {
        (Some(source), _) => format!("{side:?} source {} {view}", source.number),
        (None, Some(seat)) => format!("{side:?} seat {} {view}", seat.index + 1),
        (None, None) => return,
    };
    let response = ui.interact(Rect::from_center_size(at, Vec2::splat(22.0)), egui::Id::new(&name), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(egui::WidgetType::Button, true, &name));
    if response.hovered() {
        ui.painter().circle_stroke(at, RADIUS + 2.0, Stroke::new(1.5, theme::TEXT));
    }
    let mut hint = mark.seat.map(|seat| format!("{}, ", seat.name)).unwrap_or_default();
    hint += &context.positions(side).name(mark.direction);
    hint.extend(mark.source.map(|source| format!(", confidence {:.2}", source.confidence)));
    if side == Side::Input {
        hint += if forward < 0.0 { ". Click to focus it; front and back count as one" } else { ". Click to focus it" };
        if response.clicked() {
            focus(context, mark.direction.lateral());
        }
    }
    response.help(hint);
}

pub fn marker(ui: &Ui, view: &str, side: Side, at: Pos2, mark: &Mark<'_>, context: &mut MapContext<'_>) {
    paint(ui.painter(), at, mark);
    sense(ui, view, side, at, mark, context);
}
