//! The editor's colours and type.

use egui::{Color32, CornerRadius, FontId, Stroke, Style, TextStyle, Visuals, vec2};

pub const BACKGROUND: Color32 = Color32::from_rgb(16, 18, 23);
pub const CARD: Color32 = Color32::from_rgb(26, 29, 37);
pub const WELL: Color32 = Color32::from_rgb(8, 9, 13);
pub const RAISED: Color32 = Color32::from_rgb(43, 48, 60);
pub const CAP: Color32 = Color32::from_rgb(68, 75, 92);
pub const PANEL: Color32 = Color32::from_rgb(32, 36, 46);
pub const GRID: Color32 = Color32::from_rgba_premultiplied(24, 25, 28, 28);
pub const TEXT: Color32 = Color32::from_rgb(228, 231, 238);
pub const MUTED: Color32 = Color32::from_rgb(150, 158, 174);
pub const IDLE: Color32 = Color32::from_rgb(92, 99, 114);

pub const WARNING: Color32 = Color32::from_rgb(240, 120, 50);

/// The space between cards.
pub const GAP: f32 = 8.0;

pub fn small() -> FontId {
    FontId::proportional(11.5)
}

/// For the name of a knob or a meter.
pub fn label() -> FontId {
    FontId::proportional(12.5)
}

pub fn body() -> FontId {
    FontId::proportional(13.5)
}

pub fn style() -> Style {
    let mut style = Style { visuals: Visuals::dark(), ..Style::default() };
    style.text_styles.extend([
        (TextStyle::Small, small()),
        (TextStyle::Body, body()),
        (TextStyle::Button, body()),
        (TextStyle::Heading, FontId::proportional(20.0)),
    ]);
    style.spacing.item_spacing = vec2(8.0, 6.0);
    style.spacing.button_padding = vec2(10.0, 4.0);
    style.spacing.slider_width = 260.0;
    style.interaction.selectable_labels = false;

    let visuals = &mut style.visuals;
    visuals.panel_fill = BACKGROUND;
    visuals.window_fill = CARD;
    visuals.extreme_bg_color = WELL;
    visuals.selection.bg_fill = Color32::from_rgb(38, 78, 106);
    visuals.selection.stroke = Stroke::new(1.0, TEXT);
    visuals.weak_text_color = Some(MUTED);
    let widgets = &mut visuals.widgets;
    widgets.inactive.weak_bg_fill = RAISED;
    widgets.inactive.bg_fill = RAISED;
    widgets.hovered.weak_bg_fill = Color32::from_rgb(58, 64, 80);
    widgets.noninteractive.bg_stroke.color = RAISED;
    for state in [&mut widgets.noninteractive, &mut widgets.inactive, &mut widgets.hovered, &mut widgets.active] {
        state.fg_stroke.color = TEXT;
        state.corner_radius = CornerRadius::same(4);
    }
    style
}

/// Paints a card that fills a cell of a page, and gives the room inside it.
pub fn card_at(ui: &egui::Ui, cell: egui::Rect) -> egui::Rect {
    ui.painter().rect_filled(cell.shrink(GAP / 2.0), 6, CARD);
    cell.shrink(GAP / 2.0 + 10.0)
}

/// Adds a ribbon through pairs of points, each pair with a colour.
pub fn add_strip(mesh: &mut egui::Mesh, rungs: impl Iterator<Item = (egui::Pos2, egui::Pos2, Color32)>) {
    for (rung, (near, far, colour)) in rungs.enumerate() {
        let next = mesh.vertices.len() as u32;
        mesh.colored_vertex(near, colour);
        mesh.colored_vertex(far, colour);
        if rung > 0 {
            mesh.add_triangle(next - 2, next - 1, next);
            mesh.add_triangle(next - 1, next, next + 1);
        }
    }
}
