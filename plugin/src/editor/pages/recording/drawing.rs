//! Line drawings of heads, microphones and a pan pot. They are seen from above, with ahead up.

use earspan_design::{Capsule, Microphones, Pattern};
use egui::{Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use crate::editor::widgets::theme;

/// All tiles share this scale, so that spacings can be compared. The widest named pair just fits the narrowest tile.
const POINTS_PER_METRE: f32 = 120.0;
const LINE_WIDTH: f32 = 1.3;

/// One point's step on the screen toward an azimuth.
pub fn toward(azimuth: f32) -> Vec2 {
    let (left, forward) = azimuth.to_radians().sin_cos();
    vec2(-left, -forward)
}

pub fn head(painter: &Painter, rect: Rect, ink: Color32) {
    let centre = rect.center();
    let size = 0.3 * rect.height();
    let stroke = Stroke::new(LINE_WIDTH, ink);
    painter.add(Shape::ellipse_filled(centre, size * vec2(0.85, 1.0), ink.gamma_multiply(0.15)));
    painter.add(Shape::ellipse_stroke(centre, size * vec2(0.85, 1.0), stroke));
    let nose = [(14.0, 1.0), (0.0, 1.3), (-14.0, 1.0)].map(|(azimuth, reach)| centre + size * reach * toward(azimuth));
    painter.line(nose.into(), stroke);
    for ear in [90.0, -90.0] {
        painter.add(Shape::ellipse_filled(centre + 0.95 * size * toward(ear), size * vec2(0.14, 0.3), ink));
    }
}

/// A head within the ring of directions that it was measured from.
pub fn measured_head(painter: &Painter, rect: Rect, ink: Color32) {
    head(painter, rect.scale_from_center(0.8), ink);
    for step in 0..18 {
        painter.circle_filled(rect.center() + 0.46 * rect.height() * toward(20.0 * step as f32), 1.2, ink);
    }
}

/// Two heads, each with a microphone before it.
pub fn two_people(painter: &Painter, rect: Rect, ink: Color32) {
    for side in [-1.0, 1.0] {
        let person = rect.scale_from_center(0.5).translate(vec2(0.27 * side * rect.width(), 0.12 * rect.height()));
        head(painter, person, ink);
        painter.circle_filled(person.center() + 0.36 * rect.height() * toward(0.0), 3.0, ink);
    }
}

pub fn pan_pot(painter: &Painter, rect: Rect, ink: Color32) {
    let at = |azimuth: f32, reach: f32| rect.center() + reach * rect.height() * toward(azimuth);
    let stroke = Stroke::new(LINE_WIDTH, ink);
    painter.circle(rect.center(), 0.27 * rect.height(), ink.gamma_multiply(0.15), stroke);
    painter.line_segment([at(45.0, 0.06), at(45.0, 0.27)], Stroke::new(2.0, ink));
    for azimuth in [-90.0, -45.0, 0.0, 45.0, 90.0] {
        painter.line_segment([at(azimuth, 0.35), at(azimuth, 0.42)], stroke);
    }
    for (azimuth, name) in [(130.0, "L"), (-130.0, "R")] {
        painter.text(at(azimuth, 0.47), egui::Align2::CENTER_CENTER, name, theme::small(), ink);
    }
}

/// Each microphone's pattern where it stands. An array that is too large for the common scale is shrunk to fit.
pub fn microphones(painter: &Painter, rect: Rect, microphones: &Microphones, ink: Color32) {
    let capsules = microphones.capsules().unwrap_or_default();
    let radius = match capsules[..] {
        [first, _] if first.pattern != Pattern::Omni => 0.35,
        [_, _] => 0.14,
        [first, ..] if first.pattern != Pattern::Omni => 0.22,
        _ => 0.08,
    } * rect.height();
    let offsets: Vec<Pos2> = capsules.iter().map(|Capsule { position: [x, y], .. }| Pos2::new(-y, -x)).collect();
    let bounds = Rect::from_points(&offsets);
    let fitting = (rect.size() - Vec2::splat(2.0 * radius)) / bounds.size().max(Vec2::splat(0.01));
    let scale = POINTS_PER_METRE.min(fitting.min_elem());
    for (capsule, offset) in capsules.iter().zip(offsets) {
        pattern(painter, rect.center() + scale * (offset - bounds.center()), radius, capsule, ink);
    }
}

/// A polar pattern with a line along its axis. A lobe of opposite polarity is left unfilled.
pub fn pattern(painter: &Painter, centre: Pos2, radius: f32, capsule: &Capsule, ink: Color32) {
    let azimuths = (0..=72).map(|step| capsule.aim + 5.0 * step as f32);
    let at = |azimuth: f32, gain: f32| centre + radius * gain * toward(azimuth);
    let mut mesh = Mesh::default();
    let fill = ink.gamma_multiply(0.15);
    theme::add_strip(&mut mesh, azimuths.clone().map(|it| (centre, at(it, capsule.gain(it).max(0.0)), fill)));
    painter.add(mesh);
    let outline: Vec<Pos2> = azimuths.map(|it| at(it, capsule.gain(it).abs())).collect();
    // Joined into one line, the cusp of a cardioid would grow a spike.
    let stroke = Stroke::new(LINE_WIDTH, ink);
    painter.extend(outline.windows(2).map(|ends| Shape::line_segment([ends[0], ends[1]], stroke)));
    if capsule.pattern != Pattern::Omni {
        painter.line_segment([centre, at(capsule.aim, 1.0)], Stroke::new(1.0, ink.gamma_multiply(0.6)));
    }
    painter.circle_filled(centre, 2.0, ink);
}
