//! A rectangle with labelled axes, and the mapping between its values and the screen.

use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Ui, pos2, remap, vec2};

use super::theme;

/// The values at the left and the right edge, or at the bottom and the top, and how to name them.
#[derive(Clone, Copy)]
pub struct Axis {
    pub ends: [f32; 2],
    pub step: f32,
    pub label: fn(f32) -> String,
}

impl Axis {
    pub fn degrees(ends: [f32; 2], step: f32) -> Self {
        Self { ends, step, label: |degrees| format!("{degrees:.0}°") }
    }

    fn ticks(self) -> impl Iterator<Item = f32> {
        let (low, high) = (self.ends[0].min(self.ends[1]), self.ends[0].max(self.ends[1]));
        ((low / self.step).ceil() as i32..=(high / self.step).floor() as i32).map(move |tick| tick as f32 * self.step)
    }
}

pub struct Chart {
    pub rect: Rect,
    /// Draws within the axes only.
    pub painter: Painter,
    x: Axis,
    y: Axis,
}

impl Chart {
    /// Draws the title, the labels and an empty well within `outer`.
    pub fn new(ui: &Ui, outer: Rect, title: &str, x: Axis, y: Axis) -> Self {
        let chart = Self::bare(ui, Self::within(outer), x, y);
        ui.painter().text(pos2(chart.rect.left(), outer.top()), Align2::LEFT_TOP, title, theme::body(), theme::TEXT);
        chart.label_x(ui, chart.rect.bottom() + 10.0);
        chart
    }

    /// Writes the labels of x at this height.
    pub fn label_x(&self, ui: &Ui, y: f32) {
        for tick in self.x.ticks() {
            let at = pos2(self.at(tick, 0.0).x, y);
            ui.painter().text(at, Align2::CENTER_CENTER, (self.x.label)(tick), theme::small(), theme::MUTED);
        }
    }

    /// Draws an empty well that fills `rect`, and the labels of y beside it.
    pub fn bare(ui: &Ui, rect: Rect, x: Axis, y: Axis) -> Self {
        let (chart, painter) = (Self { rect, painter: ui.painter_at(rect), x, y }, ui.painter());
        painter.rect_filled(rect, 0, theme::WELL);
        for tick in y.ticks() {
            let at = chart.at(x.ends[0], tick);
            let at = pos2(at.x - 5.0, at.y.clamp(rect.top() + 4.0, rect.bottom() - 4.0));
            painter.text(at, Align2::RIGHT_CENTER, (y.label)(tick), theme::small(), theme::MUTED);
        }
        chart
    }

    /// What the title and the labels leave of `outer`.
    pub fn within(outer: Rect) -> Rect {
        Rect::from_min_max(outer.min + vec2(42.0, 22.0), outer.max - vec2(14.0, 18.0))
    }

    pub fn grid(&self) {
        let stroke = Stroke::new(1.0, theme::GRID);
        self.painter.extend(self.x.ticks().map(|x| Shape::vline(self.at(x, 0.0).x, self.rect.y_range(), stroke)));
        self.painter.extend(self.y.ticks().map(|y| Shape::hline(self.rect.x_range(), self.at(0.0, y).y, stroke)));
    }

    pub fn at(&self, x: f32, y: f32) -> Pos2 {
        pos2(
            remap(x, self.x.ends[0]..=self.x.ends[1], self.rect.x_range()),
            remap(y, self.y.ends[1]..=self.y.ends[0], self.rect.y_range()),
        )
    }

    /// The values at a point of the screen.
    pub fn values(&self, point: Pos2) -> (f32, f32) {
        (
            egui::remap_clamp(point.x, self.rect.x_range(), self.x.ends[0]..=self.x.ends[1]),
            egui::remap_clamp(point.y, self.rect.y_range(), self.y.ends[1]..=self.y.ends[0]),
        )
    }

    /// Shades all between two values of x.
    pub fn shade(&self, [from, to]: [f32; 2], colour: Color32) {
        self.painter.rect_filled(
            Rect::from_two_pos(self.at(from, self.y.ends[0]), self.at(to, self.y.ends[1])),
            0,
            colour,
        );
    }

    /// What should be, dashed.
    pub fn ideal(&self, points: impl Iterator<Item = (f32, f32)>, colour: Color32) {
        let points: Vec<_> = points.map(|(x, y)| self.at(x, y)).collect();
        self.painter.extend(Shape::dashed_line(&points, Stroke::new(1.0, colour), 4.0, 4.0));
    }

    /// What is, solid.
    pub fn actual(&self, points: impl Iterator<Item = (f32, f32)>, colour: Color32) {
        self.painter.line(points.map(|(x, y)| self.at(x, y)).collect(), Stroke::new(1.8, colour));
    }
}
