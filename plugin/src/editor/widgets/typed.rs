//! A line of text that turns into a text field, with all of it selected.

use egui::text::{CCursorRange, LayoutJob};
use egui::{Align, Color32, CursorIcon, FontId, Id, Key, Rect, Sense, TextEdit, Ui, UiBuilder, WidgetInfo, WidgetType};

use super::help::Help;
use super::theme;

pub struct Typed<'a> {
    pub id: Id,
    /// What a screen reader calls it.
    pub name: &'a str,
    pub help: &'a str,
    pub text: &'a str,
    /// The Tab key stops at a name, ready to type. A name is also given unfinished while the pointer is outside the
    /// window, since the field is not told when its user turns to the host and saves.
    pub is_name: bool,
}

impl Typed<'_> {
    /// Gives what was typed, once the field is left by anything but Escape.
    pub fn show(&self, ui: &mut Ui, rect: Rect, wants_to_type: bool) -> Option<String> {
        let id = self.id;
        let draft: Option<String> = ui.data(|data| data.get_temp(id));
        if draft.is_none() {
            let sense = if self.is_name { Sense::click() } else { Sense::CLICK };
            let response = ui.interact(rect, id.with("shown"), sense).on_hover_cursor(CursorIcon::Text).help(self.help);
            response.widget_info(|| WidgetInfo {
                current_text_value: Some(self.text.into()),
                ..WidgetInfo::labeled(WidgetType::Button, true, self.name)
            });
            if !response.clicked() && !response.has_focus() && !wants_to_type {
                centred(ui, rect, self.text, theme::body(), theme::TEXT);
                return None;
            }
        }
        let mut text = draft.clone().unwrap_or_else(|| self.text.into());
        let field = TextEdit::singleline(&mut text)
            .id(id)
            .horizontal_align(Align::Center)
            .vertical_align(Align::Center)
            .margin(1)
            .min_size(rect.size())
            .desired_width(rect.width());
        let mut output = field.show(&mut ui.new_child(UiBuilder::new().max_rect(rect)));
        output.response.response.clone().help("Enter takes what you have typed, and Escape leaves it as it was");
        // That may start a drag, or take the field off the screen before it has lost the focus.
        let is_pressed_elsewhere = ui.input(|input| input.pointer.any_pressed()) && !output.response.contains_pointer();
        if draft.is_none() {
            output.response.request_focus();
            output.state.cursor.set_char_range(Some(CCursorRange::select_all(&output.galley)));
            output.state.store(ui.ctx(), id);
        } else if !output.response.has_focus() || is_pressed_elsewhere {
            output.response.surrender_focus();
            ui.data_mut(|data| data.remove::<String>(id));
            return Some(text).filter(|_| !ui.input(|input| input.key_pressed(Key::Escape)));
        }
        ui.data_mut(|data| data.insert_temp(id, text.clone()));
        (self.is_name && text != self.text && !ui.input(|input| input.pointer.has_pointer())).then_some(text)
    }
}

/// Lays out one line, which ends in an ellipsis if it is wider than this.
pub fn line(
    painter: &egui::Painter,
    text: &str,
    font: FontId,
    colour: Color32,
    width: f32,
) -> std::sync::Arc<egui::Galley> {
    let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(width);
    painter.layout_job(job)
}

/// Writes one line in the middle of a rectangle, and no wider.
pub fn centred(ui: &Ui, rect: Rect, text: &str, font: FontId, colour: Color32) {
    let galley = line(ui.painter(), text, font, colour, rect.width());
    ui.painter().galley(rect.center() - 0.5 * galley.size(), galley, colour);
}
