//! Flat buttons. Their signs are drawn, since the font has no arrows that match.

use egui::{
    Align2, Color32, Painter, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, WidgetType, vec2,
};

use super::theme;

pub const SIZE: Vec2 = vec2(26.0, 23.0);

/// A button that shows its face only when pointed at. It gives the colour for its sign.
pub fn blank(ui: &mut Ui, width: f32, name: &str, is_enabled: bool) -> (Response, Color32) {
    let sense = if is_enabled { Sense::click() } else { Sense::hover() };
    let (rect, response) = ui.allocate_exact_size(vec2(width, SIZE.y), sense);
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, is_enabled, name));
    if !is_enabled {
        return (response, theme::IDLE.gamma_multiply(0.7));
    }
    if !response.hovered() && !response.has_focus() {
        return (response, theme::MUTED);
    }
    ui.painter().rect_filled(rect, 4, theme::RAISED);
    (response, theme::TEXT)
}

/// One of a few buttons, of which one is chosen.
pub fn choice(ui: &mut Ui, width: f32, name: &str, is_chosen: bool) -> Response {
    let (response, mut colour) = blank(ui, width, name, true);
    response.widget_info(|| WidgetInfo::selected(WidgetType::RadioButton, true, is_chosen, name));
    if is_chosen {
        ui.painter().rect_filled(response.rect, 4, theme::RAISED);
        colour = theme::TEXT;
    }
    ui.painter().text(response.rect.center(), Align2::CENTER_CENTER, name, theme::body(), colour);
    response
}

/// An arrow's head, which points along a direction of unit length.
pub fn chevron(painter: &Painter, tip: Pos2, direction: Vec2, size: f32, colour: Color32) {
    let back = tip - size * direction;
    let across = size * direction.rot90();
    painter.add(Shape::line(vec![back + across, tip, back - across], Stroke::new(1.5, colour)));
}

/// A small button that stays lit, as a mixer's Mute does. The label is the short form of the name, which is drawn.
pub fn latch(ui: &Ui, rect: Rect, name: &str, label: &str, is_on: bool, colour: Color32) -> Response {
    let response = ui.interact(rect, egui::Id::new(name), Sense::click());
    let is_on = is_on != response.clicked();
    response.widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, true, is_on, name));
    let is_lit = response.hovered() || response.has_focus();
    let (fill, ink) = match (is_on, is_lit) {
        (true, _) => (colour, theme::WELL),
        (false, true) => (theme::CAP, theme::TEXT),
        (false, false) => (theme::RAISED, theme::TEXT),
    };
    ui.painter().rect_filled(rect, 4, fill);
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, label, theme::small(), ink);
    response
}

/// Three dots that open a menu.
pub fn dots(ui: &Ui, rect: Rect, name: &str) -> Response {
    let response = ui.interact(rect, egui::Id::new(name), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, name));
    let is_lit = response.hovered() || response.has_focus();
    if is_lit {
        ui.painter().rect_filled(rect, 4, theme::RAISED);
    }
    for across in [-4.5, 0.0, 4.5] {
        ui.painter().circle_filled(
            rect.center() + vec2(across, 0.0),
            1.4,
            if is_lit { theme::TEXT } else { theme::MUTED },
        );
    }
    response
}
