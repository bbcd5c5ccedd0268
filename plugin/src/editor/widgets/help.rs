//! The line of help at the foot of the window. A tooltip would cover the value that is being changed.

use egui::text::LayoutJob;
use egui::{FontId, Id, Rect, Response, Sense, Ui, WidgetInfo, WidgetType};

use super::theme;

/// How a widget has the user's attention. Of several, the latest kind in this list is explained.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Attention {
    #[default]
    Focused,
    /// The pointer is somewhere in a group of widgets.
    Within,
    Hovered,
    Dragged,
}

/// The help that has been offered so far in this frame.
#[derive(Clone, Default)]
struct Offered {
    attention: Attention,
    text: String,
}

fn slot() -> Id {
    Id::new("help")
}

pub trait Help {
    /// Explains a widget in the line of help, while it is dragged, pointed at or has the focus.
    fn help(self, text: impl Into<String>) -> Self;

    /// Explains a group of widgets while the pointer is in it, unless the one under the pointer explains itself.
    fn help_within(&self, text: &str);
}

impl Help for Response {
    fn help(self, text: impl Into<String>) -> Self {
        let attention = if self.dragged() {
            Attention::Dragged
        } else if self.hovered() || (!self.enabled() && self.contains_pointer()) {
            Attention::Hovered
        } else if self.has_focus() {
            Attention::Focused
        } else {
            return self;
        };
        offer(&self, attention, text.into());
        self
    }

    fn help_within(&self, text: &str) {
        if self.ctx.rect_contains_pointer(self.layer_id, self.interact_rect) {
            offer(self, Attention::Within, text.into());
        }
    }
}

fn offer(response: &Response, attention: Attention, text: String) {
    response.ctx.data_mut(|data| {
        let offered = data.get_temp_mut_or_default::<Offered>(slot());
        if attention >= offered.attention {
            *offered = Offered { attention, text };
        }
    });
}

/// Shows this frame's help, so it is drawn after every widget that has some.
pub fn line(ui: &Ui, rect: Rect, otherwise: &str) {
    let offered = ui.data_mut(|data| data.remove_temp::<Offered>(slot()));
    let colour = if offered.is_some() { theme::TEXT } else { theme::MUTED };
    let text = offered.as_ref().map_or(otherwise, |offered| &offered.text);
    let lay_out = |font: FontId, max_rows| {
        let mut job = LayoutJob::simple(text.into(), font, colour, rect.width());
        job.wrap.max_rows = max_rows;
        ui.painter().layout_job(job)
    };
    let one_row = lay_out(theme::body(), 1);
    let galley = if one_row.elided { lay_out(theme::small(), 2) } else { one_row };
    ui.painter().galley(rect.left_center() - egui::vec2(0.0, galley.size().y / 2.0), galley, colour);
    let response = ui.interact(rect, slot(), Sense::hover());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.into()),
        ..WidgetInfo::labeled(WidgetType::Other, true, "Help")
    });
}
