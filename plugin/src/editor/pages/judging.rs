//! Aids for judging the output: a correlation meter, a level match against Bypass, and a mono check.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use earspan_dsp::{Control, Settings};
use egui::{Align, Align2, Button, Layout, Rect, Sense, Ui, WidgetInfo, pos2, remap, vec2};

use crate::editor::model::gestures::Gestures;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;
use crate::monitor::{Monitor, Sums};

/// As long as a short-term loudness. A shorter memory follows single words.
const LOUDNESS_SECONDS: f32 = 3.0;
/// Slow enough to read.
const CORRELATION_SECONDS: f32 = 0.4;
/// Quieter sound, below −70 dBFS, is a pause: the loudness is held, and there is no correlation.
const LEAST_POWER: f32 = 1e-7;
/// What is left of the loudness heard so far, in each frame in which the sound's settings change.
const KEPT_AFTER_CHANGE: f32 = 0.05;

pub struct Judging {
    monitor: Arc<Monitor>,
    sums: Sums,
    /// What the sums were last heard with: the settings that shape the sound, and the setup's revision.
    heard_with: (Settings, u64),
}

impl Judging {
    pub fn new(monitor: Arc<Monitor>) -> Self {
        monitor.levels.take();
        Self { monitor, sums: Sums::default(), heard_with: Default::default() }
    }

    pub fn catch_up(&mut self, settings: &Settings, revision: u64) {
        let new = self.monitor.levels.take();
        let now = (settings.with(Control::Output, 0.0).with(Control::Bypass, 0.0), revision);
        let kept = if std::mem::replace(&mut self.heard_with, now) == now { 1.0 } else { KEPT_AFTER_CHANGE };
        let is_audible = new.loudness[0] > LEAST_POWER * new.seconds;
        let memory = if is_audible { (-new.seconds / LOUDNESS_SECONDS).exp() } else { 1.0 };
        self.sums.loudness = [0, 1].map(|side| kept * memory * self.sums.loudness[side] + new.loudness[side]);

        let memory = (-new.seconds / CORRELATION_SECONDS).exp();
        self.sums.energy = [0, 1].map(|ear| memory * self.sums.energy[ear] + new.energy[ear]);
        self.sums.product = memory * self.sums.product + new.product;
    }

    /// The value of Output that makes the output as loud as the input.
    fn matching_db(&self) -> Option<f32> {
        let [input, output] = self.sums.loudness;
        (input.min(output) > LEAST_POWER * LOUDNESS_SECONDS).then(|| 10.0 * (input / output).log10())
    }

    fn correlation(&self) -> Option<f32> {
        let [left, right] = self.sums.energy;
        let is_audible = left.min(right) > LEAST_POWER * CORRELATION_SECONDS;
        is_audible.then(|| (self.sums.product / (left.sqrt() * right.sqrt())).clamp(-1.0, 1.0))
    }

    pub fn show(&self, ui: &mut Ui, gestures: &mut Gestures) {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.spacing_mut().button_padding = vec2(6.0, 3.0);
            self.mono_check(ui);
            self.level_match(ui, gestures);
            self.correlation_meter(ui);
        });
    }

    fn mono_check(&self, ui: &mut Ui) {
        let is_mono = self.monitor.is_mono.load(Relaxed);
        let mut button = Button::new("Mono").selected(is_mono);
        if is_mono {
            button = button.fill(theme::WARNING.gamma_multiply(0.6));
        }
        let help = "Listen to the sum of left and right. It ends with the editor, and stays out of an offline bounce";
        if ui.add(button).help(help).clicked() {
            self.monitor.is_mono.store(!is_mono, Relaxed);
        }
    }

    fn level_match(&self, ui: &mut Ui, gestures: &mut Gestures) {
        let response = ui.add_enabled(self.matching_db().is_some(), Button::new("Match"));
        let Some(matching_db) = self.matching_db() else {
            return drop(response.help("Play some sound first. Match then makes the output as loud as Bypass"));
        };
        let help = format!("Sets Output to {matching_db:+.1} dB, which makes the last few seconds as loud as Bypass");
        if response.help(help).clicked() {
            gestures.hold(Control::Output, (10.0 * matching_db).round() / 10.0);
        }
    }

    fn correlation_meter(&self, ui: &mut Ui) {
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width().min(130.0), 22.0), Sense::hover());
        let well = Rect::from_center_size(rect.center(), vec2(rect.width() - 38.0, 7.0));
        let painter = ui.painter();
        painter.text(well.left_center() - vec2(3.0, 0.0), Align2::RIGHT_CENTER, "−1", theme::small(), theme::MUTED);
        painter.text(well.right_center() + vec2(2.0, 0.0), Align2::LEFT_CENTER, "+1", theme::small(), theme::MUTED);
        painter.rect_filled(well, 0, theme::WELL);
        let correlation = self.correlation();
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
}

impl Drop for Judging {
    fn drop(&mut self) {
        self.monitor.is_mono.store(false, Relaxed);
    }
}
