//! A vertical fader for a level in decibels, with the knob's gestures.

use egui::{
    Align2, Color32, Id, Rect, Response, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2, remap_clamp, vec2,
};

use super::help::Help;
use super::theme;
use super::value::{self, Value};

/// Levels, and how far up they are. From −12 to +12 dB, where a voice is balanced, is over three fifths of the way.
const TAPER: [(f32, f32); 5] = [(-60.0, 0.0), (-40.0, 0.08), (-24.0, 0.2), (-12.0, 0.38), (12.0, 1.0)];
const MARKS: [(f32, &str); 8] =
    [(12.0, "+12"), (6.0, "+6"), (0.0, "0"), (-6.0, "−6"), (-12.0, "−12"), (-24.0, "−24"), (-40.0, ""), (-60.0, "off")];
/// The change for a notch of the wheel or an arrow key.
const STEP_DB: f32 = 1.0;
const CAP: Vec2 = vec2(24.0, 16.0);
const NUMBER_HEIGHT: f32 = 20.0;

pub struct Fader<'a> {
    pub name: &'a str,
    pub help: &'a str,
    pub colour: Color32,
}

fn along(points: [(f32, f32); 5], from: f32) -> f32 {
    let next = points.partition_point(|point| point.0 < from).clamp(1, points.len() - 1);
    let [before, after] = [points[next - 1], points[next]];
    remap_clamp(from, before.0..=after.0, before.1..=after.1)
}

fn share_of(level_db: f32) -> f32 {
    along(TAPER, level_db)
}

fn level_at(share: f32) -> f32 {
    along(TAPER.map(|(level_db, share)| (share, level_db)), share)
}

/// The line along which the cap of a fader in this rectangle travels. The scale is on its left.
pub fn track(rect: Rect) -> Rect {
    let x = rect.center().x.max(rect.left() + 37.0).round();
    Rect::from_x_y_ranges(x..=x, rect.top() + 0.5 * CAP.y..=rect.bottom() - NUMBER_HEIGHT - 0.5 * CAP.y - 2.0)
}

impl Fader<'_> {
    pub fn show(&self, ui: &mut Ui, rect: Rect, target: &mut dyn Value) {
        let track = track(rect);
        let response =
            ui.interact(track.expand2(0.5 * CAP + vec2(2.0, 0.0)), Id::new(self.name), Sense::click_and_drag());
        let response = response.help(self.help);
        slide(ui, &response, track.height(), target);
        let level_db = target.get();
        response.widget_info(|| WidgetInfo::slider(true, level_db.into(), self.name));

        let at = |level_db: f32| pos2(track.left(), track.bottom() - share_of(level_db) * track.height());
        let painter = ui.painter();
        for (mark_db, text) in MARKS {
            let colour = if mark_db == 0.0 { theme::MUTED } else { theme::RAISED };
            painter.hline(track.expand(9.0).x_range(), at(mark_db).y, (1.0, colour));
            painter.text(at(mark_db) - vec2(15.0, 0.0), Align2::RIGHT_CENTER, text, theme::small(), theme::MUTED);
        }
        painter.rect_filled(track.expand(2.0), 2, theme::WELL);
        painter.rect_filled(Rect::from_two_pos(at(0.0), at(level_db)).expand2(vec2(2.0, 0.0)), 0, self.colour);
        let is_lit = response.hovered() || response.dragged() || response.has_focus();
        let cap = Rect::from_center_size(at(level_db), CAP);
        let edge = Stroke::new(1.0, if is_lit { self.colour } else { theme::WELL });
        painter.rect(cap, 3, theme::CAP, edge, StrokeKind::Outside);
        painter.hline(cap.shrink(3.0).x_range(), cap.center().y, (2.0, self.colour));

        value::readout(ui, rect.with_min_y(rect.bottom() - NUMBER_HEIGHT), &response, self.name, target);
    }
}

fn slide(ui: &Ui, response: &Response, travel: f32, target: &mut dyn Value) {
    if response.double_clicked() {
        return target.hold(0.0);
    }
    if let Some(share) = value::dragged(ui, response, share_of(target.get()), vec2(0.0, -1.0 / travel)) {
        return target.hold((10.0 * level_at(share)).round() / 10.0);
    }
    let steps = value::steps(ui, response);
    if steps != 0.0 {
        target.hold(target.get() + value::speed(ui) * steps * STEP_DB);
    }
}
