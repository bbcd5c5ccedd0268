//! What the views write: their title, their colour scale and their sources' labels.

use earspan_dsp::stages::Stage;
use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Ui, Vec2, vec2};

use super::context::{MapContext, Mark};
use super::heat::colour;
use super::marker;
use crate::analysis::tap::Side;
use crate::editor::model::effect::output_band_hz;
use crate::editor::widgets::{theme, typed};

pub fn title(side: Side, context: &MapContext<'_>) -> String {
    let settings = &context.audible();
    let scene = &context.scenes[side as usize];
    let cue = if context.positions(side).are_panned() { "pans" } else { "delays" };
    match (side, output_band_hz(context.setup, settings)) {
        (Side::Input, _) if scene.is_held && !scene.sources.is_empty() => "Input, as last heard".into(),
        (Side::Input, _) if settings.is_active(Stage::Place) => "Input, after Place".into(),
        (Side::Output, Some(band_hz)) => format!("Output, by its {cue} below {band_hz:.0} Hz"),
        _ => format!("{side:?}"),
    }
}

/// The colour scale over a chart's right corner, between the names of its ends.
pub fn scale(ui: &Ui, chart: Rect, [least, most]: [&str; 2]) {
    let painter = ui.painter();
    let corner = chart.right_top() - vec2(0.0, 14.0);
    let name = painter.text(corner, Align2::RIGHT_CENTER, most, theme::small(), theme::MUTED);
    let end = name.left_center() - vec2(5.0, 0.0);
    let mut mesh = Mesh::default();
    let half = vec2(0.0, 3.0);
    let steps = (0..=16).map(|step| (end - vec2(4.0 * (16 - step) as f32, 0.0), colour(step as f32 / 16.0)));
    theme::add_strip(&mut mesh, steps.map(|(middle, colour)| (middle - half, middle + half, colour)));
    painter.add(mesh);
    painter.text(end - vec2(69.0, 0.0), Align2::RIGHT_CENTER, least, theme::small(), theme::MUTED);
}

/// What is written beside a marker.
pub struct Label {
    pub marker: Pos2,
    pub text: String,
    pub colour: Color32,
    /// The width beyond which it is cut short.
    pub widest: f32,
    /// The side of the marker that it would best be on, as a vector of unit length.
    pub side: Vec2,
}

impl Label {
    /// A mark's position, after its seat's name.
    pub fn of(mark: &Mark<'_>, marker: Pos2, position: String) -> Self {
        let text = mark.seat.map(|seat| format!("{} · ", seat.name)).unwrap_or_default() + &position;
        Self { marker, text, colour: mark.colour(), widest: 140.0, side: Vec2::UP }
    }
}

/// Writes each label beside its marker, where it covers no other label, no marker and nothing that is `taken`. One that
/// has no such place is left out.
pub fn labels(painter: &Painter, labels: Vec<Label>, mut taken: Vec<Rect>) {
    taken.extend(labels.iter().map(|it| Rect::from_center_size(it.marker, Vec2::splat(2.0 * marker::RADIUS))));
    for Label { marker, text, colour, widest, side } in labels {
        let text = typed::line(painter, &text, theme::small(), colour.lerp_to_gamma(theme::TEXT, 0.25), widest);
        let size = vec2(text.size().x + 6.0, 14.0);
        let within = painter.clip_rect().shrink2(0.5 * size);
        let beside =
            |side: Vec2, gap: f32| side / side.abs().max_elem() * (0.5 * size + Vec2::splat(marker::RADIUS + gap));
        let across = side.rot90();
        let sides = [side, -side, across, -across, across - side, -across - side];
        let all_round = [3.0, 18.0, 33.0].into_iter().flat_map(|gap| sides.map(|side| (side, gap)));
        let offsets = [(side, 3.0), (side, 12.0)].into_iter().chain(all_round).map(|(side, gap)| beside(side, gap));
        let mut places = offsets.map(|offset| Rect::from_center_size(within.clamp(marker + offset), size));
        if let Some(rect) = places.find(|place| !taken.iter().any(|taken| taken.intersects(*place))) {
            painter.rect_filled(rect, 3, theme::WELL.gamma_multiply(0.75));
            painter.galley(rect.center() - 0.5 * text.size(), text, theme::TEXT);
            taken.push(rect);
        }
    }
}
