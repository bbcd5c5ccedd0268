//! The ring that marks a source on a map.

use earspan_dsp::internal::direction::Direction;
use egui::{Pos2, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo};

use super::context::MapContext;
use crate::analysis::Source;
use crate::analysis::tap::Side;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;

pub const RADIUS: f32 = 8.0;

/// Rings a source. A click on one of the input's focuses it.
pub fn marker(ui: &Ui, view: &str, side: Side, at: Pos2, source: &Source, context: &mut MapContext<'_>) {
    let Direction([forward, ..]) = source.direction;
    let response = ui.interact(
        Rect::from_center_size(at, Vec2::splat(22.0)),
        egui::Id::new((view, side as usize, source.number)),
        Sense::CLICK,
    );
    let name = format!("{side:?} source {} {view}", source.number);
    response.widget_info(|| WidgetInfo::labeled(egui::WidgetType::Button, true, &name));
    let ink = theme::TEXT.gamma_multiply(if response.hovered() { 1.0 } else { source.glow() });
    ui.painter().circle_stroke(at, RADIUS, Stroke::new(3.5, theme::WELL.gamma_multiply(0.6)));
    ui.painter().circle_stroke(at, RADIUS, Stroke::new(1.5, ink));
    let mut hint = format!("{}, confidence {:.2}", context.positions(side).name(source.direction), source.confidence);
    if side == Side::Input {
        hint += if forward < 0.0 { ". Click to focus it; front and back count as one" } else { ". Click to focus it" };
        if response.clicked() {
            context.gestures.hold(earspan_dsp::Control::Focus, 1.0);
            context.gestures.hold(earspan_dsp::Control::FocusAzimuth, source.direction.lateral());
        }
    }
    response.help(hint);
}
