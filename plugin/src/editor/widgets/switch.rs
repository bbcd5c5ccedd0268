//! An on-off control: a lamp and its name.

use earspan_dsp::Control;
use egui::{Color32, Sense, Stroke, StrokeKind, Ui, WidgetInfo, WidgetType, vec2};

use super::help::Help;
use super::theme;
use crate::editor::model::gestures::Gestures;

pub fn switch(ui: &mut Ui, gestures: &mut Gestures, control: Control, colour: Color32) {
    let spec = control.spec();
    let label = ui.painter().layout_no_wrap(spec.name.into(), theme::body(), theme::TEXT);
    let (rect, response) = ui.allocate_exact_size(vec2(label.size().x + 28.0, 22.0), Sense::click());
    if response.clicked() {
        gestures.hold(control, 1.0 - gestures.get(control));
    }
    let is_on = gestures.settings.is_on(control);
    response.widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, true, is_on, spec.name));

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
    response.help(spec.help);
}
