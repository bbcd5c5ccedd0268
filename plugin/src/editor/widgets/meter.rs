//! A stereo peak meter. Its clip mark and its number, the highest peak so far, stay until it is clicked.

use egui::{Align2, Rect, Sense, Ui, WidgetInfo, WidgetType, pos2, remap_clamp, vec2};

use super::help::Help;
use super::{knob, theme};

const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_SECOND: f32 = 30.0;
/// How often a falling meter is drawn: as often as the map changes.
const FRAME_SECONDS: f32 = 0.032;
pub const WIDTH: f32 = 30.0;

pub struct Meter {
    levels_db: [f32; 2],
    highest_db: f32,
    /// When it was last drawn, by egui's clock.
    seconds: f64,
}

impl Default for Meter {
    fn default() -> Self {
        Self { levels_db: [FLOOR_DB; 2], highest_db: f32::NEG_INFINITY, seconds: 0.0 }
    }
}

impl Meter {
    fn is_at_rest(&self) -> bool {
        self.levels_db == [FLOOR_DB; 2]
    }

    /// The label is the short form of the name, which is drawn.
    pub fn show(&mut self, ui: &mut Ui, name: &str, label: &str, unit: &str, peaks: [f32; 2]) {
        let now = ui.input(|input| input.time);
        let fall_db = FALL_DB_PER_SECOND * (now - std::mem::replace(&mut self.seconds, now)) as f32;
        let peaks_db = peaks.map(|peak| 20.0 * peak.log10());
        self.levels_db = [0, 1].map(|ear| peaks_db[ear].max(self.levels_db[ear] - fall_db).max(FLOOR_DB));
        if !self.is_at_rest() {
            ui.request_repaint_after_secs(FRAME_SECONDS);
        }
        let (rect, response) = ui.allocate_exact_size(vec2(WIDTH, knob::SIZE.y), Sense::CLICK);
        let held_db = if response.clicked() { f32::NEG_INFINITY } else { self.highest_db };
        self.highest_db = peaks_db.into_iter().fold(held_db, f32::max);
        let has_clipped = self.highest_db >= 0.0;
        let number = match self.highest_db {
            highest if highest < -99.0 => "–".into(),
            highest if has_clipped => format!("{highest:+.1}"),
            highest => format!("{highest:.1}"),
        };
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(number.clone()),
            ..WidgetInfo::selected(WidgetType::Checkbox, true, has_clipped, format!("{name} clip"))
        });

        let painter = ui.painter();
        painter.text(rect.center_top(), Align2::CENTER_TOP, label, theme::label(), theme::MUTED);
        let mark = Rect::from_center_size(pos2(rect.center().x, rect.top() + 22.0), vec2(16.0, 4.0));
        painter.rect_filled(mark, 1, if has_clipped { theme::WARNING } else { theme::RAISED });
        for (level, left) in self.levels_db.into_iter().zip([mark.left(), mark.center().x + 1.0]) {
            let well = Rect::from_min_max(pos2(left, mark.bottom() + 2.0), pos2(left + 7.0, rect.bottom() - 19.0));
            let height = |level: f32| remap_clamp(level, FLOOR_DB..=0.0, well.bottom()..=well.top());
            painter.rect_filled(well, 0, theme::WELL);
            painter.rect_filled(well.with_min_y(height(level)), 0, theme::MUTED);
            for tick in [-12.0, -24.0, -36.0, -48.0] {
                painter.hline(well.x_range(), height(tick), (1.0, theme::CARD));
            }
        }
        let colour = if has_clipped { theme::WARNING } else { theme::TEXT };
        painter.text(rect.center_bottom() - vec2(0.0, 9.0), Align2::CENTER_CENTER, number, theme::small(), colour);
        response
            .help(format!("{name} peaks, in steps of 12 dB, and the highest so far in {unit}. Click to start again"));
    }
}
