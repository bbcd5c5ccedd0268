//! Direction against time, scrolling down from the present.

use earspan_locate::cell_of_lateral;
use egui::{ColorImage, Rect, TextureId, Ui, Vec2, vec2};

use super::context::MapContext;
use super::heat::{WHOLE_TEXTURE, colour};
use super::legend::{self, Label};
use super::marker;
use crate::analysis::tap::Side;
use crate::analysis::{HISTORY, Scene};
use crate::editor::pages::axes;
use crate::editor::widgets::chart::{Axis, Chart};

const COLUMNS: usize = 180;
/// The locator updates every 32 ms.
const SECONDS: f32 = 0.032 * HISTORY as f32;

pub fn image(scene: &Scene) -> ColorImage {
    let cells: [usize; COLUMNS] = std::array::from_fn(|column| cell_of_lateral(89.5 - column as f32).round() as usize);
    let pixels = scene.history.iter().flat_map(|row| cells.map(|cell| colour(row[cell].sqrt())));
    ColorImage::new([COLUMNS, HISTORY], pixels.collect())
}

pub fn show(ui: &Ui, rect: Rect, side: Side, texture: TextureId, context: &MapContext<'_>) {
    let time = Axis {
        ends: [SECONDS, 0.0],
        step: 2.0,
        label: |ago| if ago == 0.0 { "now".into() } else { format!("−{ago} s") },
    };
    let chart = Chart::new(ui, rect, &format!("{side:?} over time"), axes::azimuth(90.0, 30.0), time);
    chart.painter.image(texture, chart.rect, WHOLE_TEXTURE, context.tint());
    chart.grid();
    let mut labels = Vec::new();
    for mark in context.marks(side) {
        let Some(seat) = mark.seat else { continue };
        let at = chart.at(mark.direction.lateral(), 0.0) + vec2(0.0, marker::RADIUS + 3.0);
        marker::paint(&chart.painter, at, &mark);
        labels.push(Label {
            marker: at,
            text: seat.name.clone(),
            colour: mark.colour(),
            widest: 100.0,
            side: Vec2::RIGHT,
        });
    }
    legend::labels(&chart.painter, labels, Vec::new());
}
