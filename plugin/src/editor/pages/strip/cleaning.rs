//! What stands above Denoise and Dereverb: their title, or in Live the way to Studio.

use earspan_dsp::stages::Stage;
use egui::{Button, RichText, Ui};

use super::StripContext;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;

pub fn header(ui: &mut Ui, context: &StripContext<'_>) {
    if context.setup.studio {
        return drop(ui.label("Clean up"));
    }
    let button = if context.gestures.settings.is_active(Stage::Cleaning) {
        Button::new(RichText::new("Needs Studio").color(theme::WELL)).fill(theme::WARNING)
    } else {
        Button::new("Needs Studio")
    };
    let help = "Denoise and Dereverb act only in Studio, which is nearly half a second late. Click to switch";
    if ui.add(button).help(help).clicked() {
        context.commands.change_setup(|setup| setup.studio = true);
    }
}
