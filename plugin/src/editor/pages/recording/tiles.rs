//! The row of tiles from which the kind of track is chosen.

use earspan_design::{Capsule, Microphones, Pattern};
use egui::{Align2, Color32, FontId, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, WidgetType, vec2};

use super::drawing;
use super::kind::Kind;
use crate::editor::pages::colours;
use crate::editor::widgets::theme;
use crate::session::setup_store::{Adoption, Status};

/// With the card around them.
pub const HEIGHT: f32 = 148.0;
const HEADING_HEIGHT: f32 = 28.0;
const NAME_HEIGHT: f32 = 24.0;

/// Gives the kind that was clicked.
pub fn show(ui: &Ui, rect: Rect, status: &Status, line: &Microphones) -> Option<Kind> {
    let (painter, setup) = (ui.painter(), &status.setup);
    let is_recognised = status.recognised.as_ref() == Some(&setup.microphones);
    let current = Kind::of(setup);
    let kinds = Kind::all();
    let row = rect.with_min_y(rect.top() + HEADING_HEIGHT).expand2(vec2(3.0, 0.0));
    let width = row.width() / kinds.len() as f32;
    let mut explained = None;
    let mut clicked = None;
    for (kind, column) in kinds.into_iter().zip(0u8..) {
        let cell = row.with_max_x(row.left() + width).translate(vec2(f32::from(column) * width, 0.0));
        let tile = cell.shrink2(vec2(3.0, 0.0));
        let response = ui.interact(tile, egui::Id::new(("kind", column)), Sense::click());
        let is_chosen = kind == current;
        response.widget_info(|| WidgetInfo::selected(WidgetType::RadioButton, true, is_chosen, kind.name()));
        if response.clicked() {
            clicked = Some(kind);
        }
        let is_pointed_at = response.hovered() || response.has_focus();
        if is_pointed_at {
            explained = Some(kind);
        }

        let fill = if is_chosen { colours::EXPAND.gamma_multiply(0.16) } else { theme::BACKGROUND };
        let ink = if is_chosen { colours::EXPAND } else { theme::MUTED };
        let edge = if is_chosen || is_pointed_at { ink } else { Color32::TRANSPARENT };
        painter.rect(tile, 5, fill, Stroke::new(1.0, edge), StrokeKind::Inside);
        let (sketch, name) = tile.split_top_bottom_at_y(tile.bottom() - NAME_HEIGHT);
        let fits = painter.layout_no_wrap(kind.name().into(), theme::body(), theme::TEXT).size().x <= name.width();
        let font = if fits { theme::body() } else { theme::small() };
        painter.text(name.center_top(), Align2::CENTER_TOP, kind.name(), font, theme::TEXT);
        let sketch = sketch.shrink(6.0);
        match kind {
            Kind::BuiltInHead => drawing::head(painter, sketch, ink),
            Kind::OwnHead => drawing::measured_head(painter, sketch, ink),
            Kind::Mix => drawing::pan_pot(painter, sketch, ink),
            Kind::Pair(pair) => drawing::microphones(painter, sketch, &Microphones::Pair(pair), ink),
            Kind::MidSide => drawing::microphones(painter, sketch, &Microphones::MidSide, ink),
            Kind::Line => drawing::microphones(painter, sketch, line, ink),
            Kind::Close => drawing::two_people(painter, sketch, ink),
            Kind::Table if is_chosen => drawing::microphones(painter, sketch, &setup.microphones, ink),
            Kind::Table => drawing::microphones(painter, sketch, &cross(), ink),
        }
        if is_chosen && is_recognised {
            let badge = Rect::from_center_size(tile.center_top(), vec2(70.0, 15.0));
            painter.rect_filled(badge, 7, colours::EXPAND);
            painter.text(badge.center(), Align2::CENTER_CENTER, "Recognised", theme::small(), Color32::BLACK);
        }
    }
    let heading =
        painter.text(rect.left_top(), Align2::LEFT_TOP, "Recorded with", FontId::proportional(16.0), theme::TEXT);
    let beside = heading.right_bottom() + vec2(14.0, -1.0);
    let (line, ink) = match (explained, status.adoption) {
        (None, Adoption::Open) => ("Play the track, and Earspan recognises it. Or click a tile.".into(), theme::MUTED),
        (None, _) if is_recognised => {
            ("Recognised from the sound. Click another tile to overrule it.".into(), colours::EXPAND)
        }
        _ => (explained.unwrap_or(current).explanation(), theme::MUTED),
    };
    painter.text(beside, Align2::LEFT_BOTTOM, line, theme::body(), ink);
    clicked
}

/// Four cardioids that face outward, to stand for a table until one is loaded.
fn cross() -> Microphones {
    let capsule = |aim: f32| {
        let (left, forward) = aim.to_radians().sin_cos();
        Capsule::new([0.14 * forward, 0.14 * left], Pattern::Cardioid, aim)
    };
    Microphones::Array([45.0, -45.0, 135.0, -135.0].map(capsule).into())
}
