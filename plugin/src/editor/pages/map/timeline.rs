//! Who speaks when: a lane for each seat, with the present on the right.

use std::sync::Arc;

use egui::{Align2, Id, Mesh, Rect, Sense, Ui, WidgetInfo, WidgetType, pos2, vec2};

use super::context::MapContext;
use crate::editor::pages::colours;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{theme, typed};
use crate::session::roll::{BIN_SECONDS, Timeline};

/// The spans that the timeline grows through, each with the step of its axis, in seconds.
const SPANS: [(u16, u16); 8] = [(30, 5), (60, 10), (90, 15), (120, 20), (180, 30), (300, 60), (420, 60), (600, 60)];
const NAMES_WIDTH: f32 = 104.0;
const AXIS_HEIGHT: f32 = 14.0;

/// Keeps the turns as one mesh, which is made again only if they or their lanes have changed.
#[derive(Default)]
pub struct TimelineView {
    made_for: Option<(u64, Vec<(usize, Rect)>)>,
    turns: Arc<Mesh>,
}

impl TimelineView {
    pub fn show(&mut self, ui: &Ui, rect: Rect, context: &MapContext<'_>) {
        let (timeline, seats, painter) = (&context.seats.timeline, context.seats.all(), ui.painter());
        let well = Rect::from_min_max(rect.min + vec2(NAMES_WIDTH, 0.0), rect.max - vec2(0.0, AXIS_HEIGHT));
        let seconds = BIN_SECONDS * timeline.lanes[0].len() as f32;
        let longest = SPANS[SPANS.len() - 1];
        let (span, step) = SPANS.into_iter().find(|it| f32::from(it.0) >= seconds).unwrap_or(longest);
        painter.rect_filled(well, 0, theme::WELL);
        for ago in (0..=span).step_by(step.into()) {
            let x = well.right() - well.width() * f32::from(ago) / f32::from(span);
            let (align, text) = match ago {
                0 => (Align2::RIGHT_TOP, "now".into()),
                _ if ago == span => (Align2::LEFT_TOP, format!("−{}", clock(ago))),
                _ => (Align2::CENTER_TOP, format!("−{}", clock(ago))),
            };
            painter.vline(x, well.y_range(), (1.0, theme::GRID));
            painter.text(pos2(x, well.bottom() + 2.0), align, text, theme::small(), theme::MUTED);
        }
        painter.text(
            pos2(rect.left(), well.bottom() + 2.0),
            Align2::LEFT_TOP,
            "Who speaks when",
            theme::small(),
            theme::MUTED,
        );
        if seats.is_empty() {
            typed::centred(ui, well, "Each seat gets a lane here", theme::body(), theme::MUTED);
        }

        let height = well.height() / seats.len().max(2) as f32;
        let mut lanes = Vec::new();
        for (place, seat) in seats.iter().enumerate() {
            let lane = Rect::from_min_size(well.min + vec2(0.0, height * place as f32), vec2(well.width(), height));
            let colour = colours::SEATS[seat.index];
            let font = if height > 16.0 { theme::body() } else { theme::small() };
            let name = typed::line(painter, &seat.name, font, theme::TEXT, NAMES_WIDTH - 20.0);
            painter.circle_filled(pos2(rect.left() + 4.0, lane.center().y), 4.0, colour);
            painter.galley(pos2(rect.left() + 14.0, lane.center().y - 0.5 * name.size().y), name, colour);
            lanes.push((seat.index, lane.shrink2(vec2(0.0, 0.17 * height))));
        }
        let made_for = (context.seats.revision, lanes);
        if self.made_for.as_ref() != Some(&made_for) {
            self.turns = Arc::new(turns(timeline, &made_for.1, span.into()));
            self.made_for = Some(made_for);
        }
        painter.add(self.turns.clone());

        let response = ui.interact(rect, Id::new("timeline"), Sense::hover());
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(clock(span)),
            ..WidgetInfo::labeled(WidgetType::Other, true, "Who speaks when")
        });
        response
            .help("When each seat's talker was heard, up to ten minutes back. It stands still while no sound comes in");
    }
}

fn clock(seconds: u16) -> String {
    format!("{}:{:02}", seconds / 60, seconds % 60)
}

fn turns(timeline: &Timeline, lanes: &[(usize, Rect)], span_seconds: f32) -> Mesh {
    let mut mesh = Mesh::default();
    for &(seat, lane) in lanes {
        let steps = &timeline.lanes[seat];
        let x = |step: usize| lane.right() - lane.width() * BIN_SECONDS * (steps.len() - step) as f32 / span_seconds;
        let mut start = 0;
        for run in steps.chunk_by(|a, b| a.is_finite() == b.is_finite()) {
            if run[0].is_finite() {
                let (left, right) = (x(start).max(lane.left()), x(start + run.len()));
                mesh.add_colored_rect(
                    Rect::from_x_y_ranges(left.min(right - 1.0)..=right, lane.y_range()),
                    colours::SEATS[seat],
                );
            }
            start += run.len();
        }
    }
    mesh
}
