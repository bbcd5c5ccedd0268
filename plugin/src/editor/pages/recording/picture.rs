//! The large picture of what was recorded: where the microphones stand, where the head was measured, or the pan law.

use earspan_design::recording::measurements;
use earspan_design::{Capsule, Head, Microphones, Pattern, Setup};
use egui::{Align2, Rect, Stroke, Ui, vec2};

use super::drawing::{pattern, toward};
use crate::editor::pages::{axes, colours};
use crate::editor::widgets::chart::{Axis, Chart};
use crate::editor::widgets::theme;

pub fn show(ui: &Ui, rect: Rect, setup: &Setup) {
    match setup.microphones.capsules() {
        Some(capsules) => microphones(ui, rect, &capsules),
        None if setup.microphones == Microphones::Ears => directions(ui, rect, &setup.head),
        None => pan_law(ui, rect),
    }
}

fn directions(ui: &Ui, rect: Rect, head: &Head) {
    let measured = measurements(head);
    let title = format!("The head's {} directions, by azimuth and elevation", measured.len());
    let chart = Chart::new(ui, rect, &title, axes::azimuth(180.0, 90.0), Axis::degrees([-90.0, 90.0], 30.0));
    chart.grid();
    for direction in measured.iter().map(|measured| measured.direction) {
        chart.painter.circle_filled(chart.at(direction.azimuth(), direction.elevation()), 1.4, colours::EXPAND);
    }
}

/// The constant-power gains for which sin θ = (L − R) / (L + R).
fn pan_law(ui: &Ui, rect: Rect) {
    let gain = Axis { ends: [0.0, 1.05], step: 0.25, label: |gain| format!("{gain:.2}") };
    let chart = Chart::new(ui, rect, "Each channel's gain, by a source's position", axes::azimuth(90.0, 30.0), gain);
    chart.grid();
    for (side, name) in [(1.0, "L"), (-1.0, "R")] {
        let point = |degrees: i8| {
            let sine = side * f32::from(degrees).to_radians().sin();
            (f32::from(degrees), (1.0 + sine) / (2.0 + 2.0 * sine * sine).sqrt())
        };
        chart.actual((-90..=90).map(point), colours::EXPAND);
        chart.painter.text(chart.at(side * 75.0, 0.9), Align2::CENTER_CENTER, name, theme::body(), colours::EXPAND);
    }
}

fn microphones(ui: &Ui, rect: Rect, capsules: &[Capsule]) {
    let farthest = |axis: usize| capsules.iter().map(|it| it.position[axis].abs()).fold(0.07, f32::max);
    let inside = Chart::within(rect);
    let radius = inside.size().min_elem() * if capsules.len() == 2 { 0.3 } else { 0.18 };
    let room = 0.5 * inside.size() - egui::Vec2::splat(radius + 6.0);
    let points_per_metre = (room / vec2(farthest(1), farthest(0))).min_elem();
    let reach = 0.5 * inside.size() / points_per_metre;
    let step = [0.05, 0.1, 0.25, 0.5].into_iter().find(|step| step * points_per_metre > 40.0).unwrap_or(1.0);
    let axis = |ends| Axis { ends, step, label: |metres| format!("{:.2}", metres + 0.0) };
    let title = "The channels from above, in metres; ahead is up";
    let chart = Chart::new(ui, rect, title, axis([reach.x, -reach.x]), axis([-reach.y, reach.y]));
    chart.grid();
    let place = |capsule: &Capsule| chart.at(capsule.position[1], capsule.position[0]);
    for capsule in capsules.iter().filter(|capsule| capsule.pattern != Pattern::Omni) {
        pattern(&chart.painter, place(capsule), radius, capsule, colours::EXPAND);
    }
    for (capsule, channel) in capsules.iter().zip(1..) {
        // Out along the axis, since directional microphones may share a point.
        let outward = if capsule.pattern == Pattern::Omni { 0.0 } else { 0.65 * radius };
        let at = place(capsule) + outward * toward(capsule.aim);
        chart.painter.circle(at, 9.0, colours::EXPAND, Stroke::new(1.5, theme::WELL));
        chart.painter.text(at, Align2::CENTER_CENTER, format!("{channel}"), theme::small(), theme::WELL);
    }
}
