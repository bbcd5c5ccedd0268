//! Live or Studio, with the latency beside it.

use egui::{Align2, Sense, Ui, WidgetInfo, WidgetType, vec2};

use crate::editor::model::commands::Commands;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{button, theme};

const LATENCY_WIDTH: f32 = 44.0;

pub struct ModeContext {
    pub is_studio: bool,
    /// None until the host has activated the plugin.
    pub latency_ms: Option<f32>,
    /// Whether the other mode plays on, since the host has yet to take this one's latency.
    pub is_pending: bool,
}

/// Draws from right to left.
pub fn show(ui: &mut Ui, context: &ModeContext, commands: &Commands) {
    latency(ui, context);
    for (is_studio, name, width, help) in [
        (
            true,
            "Studio",
            52.0,
            "For mixing: Focus, Move and Follow learn the room and are cleaner in it, but nearly half a second late",
        ),
        (false, "Live", 38.0, "For playing, monitoring and head tracking: the sound is under 3 ms late"),
    ] {
        let is_chosen = is_studio == context.is_studio;
        if button::choice(ui, width, name, is_chosen).help(help).clicked() && !is_chosen {
            commands.change_setup(move |setup| setup.studio = is_studio);
        }
    }
}

fn latency(ui: &mut Ui, context: &ModeContext) {
    let (text, colour, help) = if context.is_pending {
        let help =
            "The other mode plays until the host restarts the plugin. If it does not, deactivate and activate it there";
        ("waiting".into(), theme::WARNING, help)
    } else {
        let text = context.latency_ms.map(|ms| format!("{ms:.decimals$} ms", decimals = usize::from(ms < 10.0)));
        (text.unwrap_or_default(), theme::MUTED, "The latency, which the host makes up for. Bypass has it too")
    };
    let (rect, response) = ui.allocate_exact_size(vec2(LATENCY_WIDTH, button::SIZE.y), Sense::hover());
    ui.painter().text(rect.left_center() + vec2(3.0, 0.0), Align2::LEFT_CENTER, &text, theme::small(), colour);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.clone()),
        ..WidgetInfo::labeled(WidgetType::Other, true, "Latency")
    });
    response.help(help);
}
