//! A rotary control with the usual gestures: drag, shift for fine steps, double-click to reset, the wheel, the arrow
//! keys, and a typed value after a click on the number or Enter.

use std::f32::consts::PI;

use egui::{Align2, Color32, Response, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::help::Help;
use super::theme;
use super::value::{self, Value};

pub const SIZE: Vec2 = vec2(58.0, 88.0);
const RADIUS: f32 = 21.0;
/// The drag, in points, that covers the whole range.
const TRAVEL: f32 = 240.0;

pub struct Knob<'a> {
    pub id: &'a str,
    pub name: &'a str,
    /// The short form of the name, which is drawn.
    pub label: &'a str,
    pub help: &'a str,
    pub min: f32,
    pub max: f32,
    pub default: f32,
    /// Where the coloured arc starts.
    pub neutral: f32,
    /// The change for a notch of the wheel or an arrow key.
    pub step: f32,
    /// Whether the value rises to the left.
    pub is_reversed: bool,
    pub colour: Color32,
}

impl Knob<'_> {
    pub fn show(&self, ui: &mut Ui, target: &mut dyn Value) {
        let Self { label, neutral, colour, .. } = *self;
        let (rect, _) = ui.allocate_exact_size(SIZE, Sense::hover());
        let (dial, number) = rect.split_top_bottom_at_y(rect.bottom() - 18.0);
        let response = ui.interact(dial, egui::Id::new(self.id), Sense::click_and_drag()).help(self.help);
        self.turn(ui, &response, target);
        let value = target.get();
        response.widget_info(|| WidgetInfo::slider(true, value.into(), self.name));

        let angle = |value: f32| self.sign() * 1.5 * PI * ((value - self.min) / (self.max - self.min) - 0.5);
        let centre = pos2(dial.center().x, dial.top() + 44.0);
        let at = |angle: f32, radius: f32| centre + radius * vec2(angle.sin(), -angle.cos());
        let arc = |from: f32, to: f32, colour| {
            let points = (0..=32).map(|step| at(egui::lerp(angle(from)..=angle(to), step as f32 / 32.0), RADIUS));
            Shape::line(points.collect(), Stroke::new(3.5, colour))
        };
        let painter = ui.painter();
        painter.text(dial.center_top(), Align2::CENTER_TOP, label, theme::label(), theme::MUTED);
        painter.extend([arc(self.min, self.max, theme::RAISED), arc(neutral, value, colour)]);
        let is_lit = response.hovered() || response.dragged() || response.has_focus();
        painter.circle(
            centre,
            RADIUS - 6.0,
            theme::RAISED,
            Stroke::new(1.0, if is_lit { colour } else { theme::RAISED }),
        );
        painter.line_segment([at(angle(value), 5.0), at(angle(value), RADIUS - 6.0)], Stroke::new(2.0, theme::TEXT));

        value::readout(ui, number, &response, self.name, target);
    }

    fn sign(&self) -> f32 {
        if self.is_reversed { -1.0 } else { 1.0 }
    }

    fn turn(&self, ui: &Ui, response: &Response, target: &mut dyn Value) {
        let speed = self.sign() * value::speed(ui);
        if response.double_clicked() {
            return target.hold(self.default);
        }
        if response.clicked() {
            response.request_focus();
        }
        if response.dragged() {
            let travel = (response.drag_delta().x - response.drag_delta().y) / TRAVEL;
            return target.hold(target.get() + speed * travel * (self.max - self.min));
        }
        let steps = value::steps(ui, response);
        if steps != 0.0 {
            target.hold(target.get() + speed * steps * self.step);
        }
    }
}
