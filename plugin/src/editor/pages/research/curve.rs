//! Where each direction should end up and where it does, with a warp curve's points to drag.

use earspan_design::expand::Warp;
use earspan_design::{WarpCurve, WarpPoint};
use earspan_dsp::Settings;
use earspan_dsp::stages::Stage;
use egui::{Align2, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::context::ResearchContext;
use crate::editor::pages::{axes, colours};
use crate::editor::widgets::chart::Chart;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;
use crate::units;

/// Points keep this many degrees between them.
const GAP: f32 = 1.0;
/// A curve with more points than this came from a table, and is too dense to drag.
const MAX_HANDLES: usize = 60;

/// The controls' warp as a curve of five points, to start editing from.
pub fn from_controls(settings: &Settings) -> Option<WarpCurve> {
    let warp = Warp::new(None, settings);
    let [right, left] = warp.sector_degrees();
    let directions = (0..5).map(|step| egui::lerp(right..=left, step as f32 / 4.0).round());
    WarpCurve::new(
        directions.map(|from| WarpPoint { from, to: warp.apply_degrees(from).round(), weight: 1.0 }).collect(),
    )
    .ok()
}

/// The points while one is being dragged. They reach the setup when it is dropped.
#[derive(Default)]
pub struct CurveEditor {
    points: Vec<WarpPoint>,
}

impl CurveEditor {
    pub fn show(&mut self, ui: &Ui, rect: Rect, context: &ResearchContext<'_>) {
        let ResearchContext { setup, settings, effect, is_busy, commands, .. } = *context;
        if !is_busy && ui.dragged_id().is_none() && ui.drag_stopped_id().is_none() {
            self.points = setup.warp.iter().flat_map(WarpCurve::points).copied().collect();
        }
        let sides = axes::azimuth(90.0, 30.0);
        let curve = WarpCurve::new(self.points.clone()).ok();
        let cue = match setup.of_output().microphones.is_coincident() {
            true if setup.expanded_below_hz().is_infinite() => "pan",
            true => "pan in the band",
            false => "delay in the band",
        };
        let audible = effect.audible(settings);
        let by = if audible.is_active(Stage::FixedFilters) { format!(", by its {cue}") } else { String::new() };
        let chart = Chart::new(ui, rect, &format!("Where each direction is heard{by}"), sides, sides);
        let warp = Warp::new(curve.as_ref(), settings);
        chart.shade(warp.sector_degrees(), colours::EXPAND.gamma_multiply(0.08));
        chart.grid();
        let directions = (-90..=90i8).map(f32::from);
        // Follow sends each source where it should go, so only the fixed filters have an ideal that they may miss.
        let is_following = settings.is_active(Stage::Follow);
        let ideal = |from| if is_following { warp.follow_degrees(from) } else { warp.apply_degrees(from) };
        chart.ideal(directions.clone().map(|from| (from, ideal(from))), theme::TEXT);
        chart.actual(directions.map(|from| (from, effect.heard(from, settings))), colours::EXPAND);
        mark_seats(&chart, context);

        if (2..=MAX_HANDLES).contains(&self.points.len()) && self.edit(ui, &chart) {
            let curve = WarpCurve::new(self.points.clone());
            commands.change_setup(|setup| setup.warp = curve.ok().or(setup.warp.take()));
        }
    }

    /// Says whether an edit has ended.
    fn edit(&mut self, ui: &Ui, chart: &Chart) -> bool {
        let field = ui.interact(chart.rect, egui::Id::new("warp curve"), Sense::CLICK);
        let mut removed = None;
        let mut has_ended = false;
        for index in 0..self.points.len() {
            let point = self.points[index];
            let name = format!("Warp point {}", index + 1);
            let at = chart.at(point.from, point.to);
            let response = ui.interact(
                Rect::from_center_size(at, Vec2::splat(16.0)),
                egui::Id::new(&name),
                Sense::CLICK | Sense::DRAG,
            );
            response.widget_info(|| WidgetInfo::slider(true, point.to.into(), &name));
            ui.painter().circle(at, 5.0 + f32::from(response.hovered()), theme::TEXT, Stroke::new(1.5, theme::WELL));
            if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
                let (from, to) = chart.values(pointer);
                let lowest = index.checked_sub(1).map_or(-90.0, |before| self.points[before].from + GAP);
                let highest = self.points.get(index + 1).map_or(90.0, |after| after.from - GAP);
                let from = if lowest <= highest { from.round().clamp(lowest, highest) } else { point.from };
                self.points[index] = WarpPoint { from, to: to.round(), ..point };
            }
            has_ended |= response.drag_stopped();
            removed = removed.or((response.secondary_clicked() && self.points.len() > 2).then_some(index));
            response.help(format!(
                "{} to {}. Right-click to remove",
                units::side(point.from, 0),
                units::side(point.to, 0)
            ));
        }
        if let Some((from, to)) =
            field.interact_pointer_pos().filter(|_| field.double_clicked()).map(|it| chart.values(it))
            && self.points.iter().all(|point| (point.from - from.round()).abs() >= GAP)
        {
            let index = self.points.partition_point(|point| point.from < from);
            self.points.insert(index, WarpPoint { from: from.round(), to: to.round(), weight: 1.0 });
            return true;
        }
        removed.map(|index| self.points.remove(index)).is_some() || has_ended
    }
}

/// Marks where each person is heard, or by a ring would be. One whom Shift or Move takes off the curve is tied to it.
fn mark_seats(chart: &Chart, &ResearchContext { settings, effect, seats, .. }: &ResearchContext<'_>) {
    for seat in seats.all().iter().filter(|_| !effect.audible(settings).is_active(Stage::Place)) {
        let (went, on_curve) = (effect.destination(seat.lateral, settings), effect.heard(seat.lateral, settings));
        let heard = went.unwrap_or_else(|| effect.position(seat.lateral, settings));
        let (at, colour) = (chart.at(seat.lateral, heard), colours::SEATS[seat.index]);
        chart.painter.line_segment([chart.at(seat.lateral, on_curve), at], (1.0, colour));
        let (fill, rim) = if went.is_some() { (colour, theme::WELL) } else { (theme::WELL, colour) };
        chart.painter.circle(at, 4.5, fill, Stroke::new(1.5, rim));
        // The curve rises to the right, which leaves a mark's lower right free, or the upper left of one above it.
        let is_above = heard < on_curve - 1.0;
        let is_on_left = seat.lateral < -45.0 || (is_above && seat.lateral < 45.0);
        let (anchor, offset) = if is_on_left { (Align2::RIGHT_CENTER, -9.0) } else { (Align2::LEFT_CENTER, 9.0) };
        let text = format!("{}, {}", seat.name, units::side(heard, 0));
        let beside = chart.rect.shrink(8.0).clamp(at + vec2(offset, 0.5 * offset));
        chart.painter.text(beside, anchor, text, theme::small(), colour);
    }
}
