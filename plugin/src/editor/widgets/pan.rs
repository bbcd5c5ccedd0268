//! A horizontal slider for a position from 90° on the left to −90° on the right, with the knob's gestures.

use egui::{Color32, Id, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, remap_clamp, vec2};

use super::help::Help;
use super::theme;
use super::value::{self, Value};

const RADIUS: f32 = 5.5;
const NUMBER_HEIGHT: f32 = 18.0;

pub struct Pan<'a> {
    pub name: &'a str,
    pub help: &'a str,
    /// Where the coloured bar starts, and where a double-click goes.
    pub neutral: f32,
    pub colour: Color32,
}

impl Pan<'_> {
    pub fn show(&self, ui: &mut Ui, rect: Rect, target: &mut dyn Value) {
        let (slider, number) = rect.split_top_bottom_at_y(rect.bottom() - NUMBER_HEIGHT);
        let track = Rect::from_center_size(slider.center(), vec2(slider.width() - 2.0 * RADIUS - 4.0, 4.0));
        let response = ui.interact(slider, Id::new(self.name), Sense::click_and_drag()).help(self.help);
        let steps = value::steps(ui, &response);
        if response.double_clicked() {
            target.hold(self.neutral);
        } else if let Some(position) = value::dragged(ui, &response, target.get(), vec2(-180.0 / track.width(), 0.0)) {
            target.hold(position);
        } else if steps != 0.0 {
            target.hold(target.get() - value::speed(ui) * steps);
        }
        let position = target.get();
        response.widget_info(|| WidgetInfo::slider(true, position.into(), self.name));

        let at = |degrees: f32| pos2(remap_clamp(-degrees, -90.0..=90.0, track.x_range()), track.center().y);
        let painter = ui.painter();
        painter.vline(track.center().x, track.expand(3.0).y_range(), (1.0, theme::IDLE));
        painter.rect_filled(track, 2, theme::WELL);
        painter.line_segment([at(self.neutral), at(position)], (3.0, self.colour.gamma_multiply(0.6)));
        let is_lit = response.hovered() || response.dragged() || response.has_focus();
        painter.circle(
            at(position),
            RADIUS,
            self.colour,
            Stroke::new(1.5, if is_lit { theme::TEXT } else { theme::WELL }),
        );
        value::readout(ui, number, &response, self.name, target);
    }
}
