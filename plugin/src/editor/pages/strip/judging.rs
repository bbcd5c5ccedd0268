//! Aids for judging the output: meters for its correlation and its loudness, a level match against Bypass, and a mono check.

use earspan_dsp::Control;
use egui::{Align, Align2, Button, Layout, Rect, Sense, Ui, WidgetInfo, pos2, remap, vec2};

use crate::analysis::loudness::Reading;
use crate::editor::model::commands::{Command, Commands};
use crate::editor::model::gestures::Gestures;
use crate::editor::model::judging::Judging;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{knob, theme};

pub const LOUDNESS_WIDTH: f32 = 54.0;

pub fn show(ui: &mut Ui, judging: &Judging, gestures: &mut Gestures, commands: &Commands) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.spacing_mut().button_padding = vec2(6.0, 3.0);
        mono_check(ui, judging.is_mono(), commands);
        level_match(ui, judging.matching_db(), gestures);
        correlation_meter(ui, judging.correlation());
    });
}

fn mono_check(ui: &mut Ui, is_mono: bool, commands: &Commands) {
    let mut button = Button::new("Mono").selected(is_mono);
    if is_mono {
        button = button.fill(theme::WARNING.gamma_multiply(0.6));
    }
    let help = "Listen to the sum of left and right. It ends when the editor is closed or hidden";
    if ui.add(button).help(help).clicked() {
        commands.send(Command::SetMonoCheck(!is_mono));
    }
}

fn level_match(ui: &mut Ui, matching_db: Option<f32>, gestures: &mut Gestures) {
    let response = ui.add_enabled(matching_db.is_some(), Button::new("Match"));
    let Some(matching_db) = matching_db else {
        return drop(response.help("Play some sound first. Match then makes the output as loud as Bypass"));
    };
    let help = format!("Sets Output to {matching_db:+.1} dB, which makes the last few seconds as loud as Bypass");
    if response.help(help).clicked() {
        gestures.hold(Control::Output, (10.0 * matching_db).round() / 10.0);
    }
}

fn correlation_meter(ui: &mut Ui, correlation: Option<f32>) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width().min(130.0), 22.0), Sense::hover());
    let well = Rect::from_center_size(rect.center(), vec2(rect.width() - 38.0, 7.0));
    let painter = ui.painter();
    painter.text(well.left_center() - vec2(3.0, 0.0), Align2::RIGHT_CENTER, "−1", theme::small(), theme::MUTED);
    painter.text(well.right_center() + vec2(2.0, 0.0), Align2::LEFT_CENTER, "+1", theme::small(), theme::MUTED);
    painter.rect_filled(well, 0, theme::WELL);
    if let Some(correlation) = correlation {
        let end = pos2(remap(correlation, -1.0..=1.0, well.x_range()), well.bottom());
        let colour = if correlation < 0.0 { theme::WARNING } else { theme::MUTED };
        painter.rect_filled(Rect::from_two_pos(well.center_top(), end), 0, colour);
    }
    painter.vline(well.center().x, well.expand(2.0).y_range(), (1.0, theme::IDLE));
    let value = correlation.map_or("none in silence".into(), |correlation| format!("{correlation:+.2}"));
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(value.clone()),
        ..WidgetInfo::labeled(egui::WidgetType::Other, true, "Correlation")
    });
    response.help(format!("The output's correlation: {value}. Below 0, sound cancels in a mono sum"));
}

pub fn loudness(ui: &mut Ui, reading: &Reading, commands: &Commands) {
    let (rect, response) = ui.allocate_exact_size(vec2(LOUDNESS_WIDTH, knob::SIZE.y), Sense::CLICK);
    let rect = rect.with_min_x(rect.left() + 5.0);
    let [short_term, integrated] =
        [reading.short_term, reading.integrated].map(|lufs| lufs.map_or("–".into(), |lufs| format!("{lufs:.1}")));
    let painter = ui.painter();
    painter.text(rect.center_top(), Align2::CENTER_TOP, "LUFS", theme::label(), theme::MUTED);
    for (top, name, number) in [(20.0, "short", &short_term), (54.0, "integr.", &integrated)] {
        let well = Rect::from_min_size(rect.min + vec2(0.0, top), vec2(rect.width(), 32.0));
        painter.rect_filled(well, 3, theme::WELL);
        painter.text(well.center_top() + vec2(0.0, 1.0), Align2::CENTER_TOP, name, theme::small(), theme::MUTED);
        painter.text(well.center_bottom() - vec2(0.0, 2.0), Align2::CENTER_BOTTOM, number, theme::body(), theme::TEXT);
    }
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(format!("{short_term}, {integrated}")),
        ..WidgetInfo::labeled(egui::WidgetType::Button, true, "Loudness")
    });
    let help =
        "The output's loudness by BS.1770: over the last three seconds, and over all so far. Click to start again";
    if response.help(help).clicked() {
        commands.send(Command::RestartLoudness);
    }
}
