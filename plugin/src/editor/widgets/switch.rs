//! An on-off control: a lamp and its name.

use egui::{Color32, Response, Sense, Stroke, StrokeKind, Ui, WidgetInfo, WidgetType, vec2};

use super::theme;

/// A click is drawn as the other state at once.
pub fn switch(ui: &mut Ui, name: &str, is_on: bool, colour: Color32) -> Response {
    let label = ui.painter().layout_no_wrap(name.into(), theme::body(), theme::TEXT);
    let (rect, response) = ui.allocate_exact_size(vec2(label.size().x + 28.0, 22.0), Sense::click());
    let is_on = is_on != response.clicked();
    response.widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, true, is_on, name));

    let lamp = rect.left_center() + vec2(11.0, 0.0);
    let painter = ui.painter();
    let edge = if response.hovered() || response.has_focus() { colour } else { Color32::TRANSPARENT };
    let fill = if is_on { colour.gamma_multiply(0.22) } else { theme::RAISED };
    painter.rect(rect, 11, fill, Stroke::new(1.0, edge), StrokeKind::Inside);
    if is_on {
        painter.circle_filled(lamp, 4.5, colour);
    } else {
        painter.circle_stroke(lamp, 4.0, Stroke::new(1.2, theme::MUTED));
    }
    painter.galley(lamp + vec2(9.0, -label.size().y / 2.0), label, theme::TEXT);
    response
}
