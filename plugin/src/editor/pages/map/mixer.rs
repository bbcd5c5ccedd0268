//! The row of strips: one for each seat from left to right, room for the next, and one for the rest.

use earspan_dsp::Control;
use earspan_dsp::mixer::STRIPS;
use egui::{Align, Button, Label, Layout, Rect, RichText, StrokeKind, Ui, UiBuilder, vec2};

use super::context::MapContext;
use super::seat_strip::{self, Rows};
use crate::editor::pages::controls;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{theme, typed};
use crate::session::seat_edits::SeatEdit;

const REST_WIDTH: f32 = 58.0;
const GAP: f32 = 4.0;
/// Strips are as wide as if there were this many, so they keep their places while the first talkers are found.
const LEAST_SLOTS: usize = 4;

pub fn show(ui: &mut Ui, rect: Rect, context: &mut MapContext<'_>) {
    let seats = context.seats.all();
    if seats.is_empty() {
        return empty(ui, rect, context);
    }
    let (row, rest) = rect.split_left_right_at_x(rect.right() - REST_WIDTH);
    let width = (row.width() / (seats.len() + 1).clamp(LEAST_SLOTS, STRIPS) as f32).floor();
    let slot =
        |place: usize| Rect::from_min_size(row.min + vec2(width * place as f32, 0.0), vec2(width - GAP, row.height()));
    let before = context.gestures.settings;
    // The names come first, so that Tab goes from one to the next.
    for (place, seat) in seats.iter().enumerate() {
        seat_strip::head(ui, slot(place), seat, context);
    }
    for (place, seat) in seats.iter().enumerate() {
        seat_strip::body(ui, slot(place), seat, context);
    }
    if !context.seats.is_full() {
        let free = slot(seats.len()).with_max_x(row.right() - GAP);
        ui.painter().rect_stroke(free, 5, (1.0, theme::RAISED), StrokeKind::Inside);
        add_button(ui, Rect::from_center_size(free.center(), vec2(70.0, 26.0)), context);
    }
    show_rest(ui, rest, context);
    if context.gestures.settings != before {
        context.edit(SeatEdit::KeepAll);
    }
}

fn show_rest(ui: &mut Ui, rect: Rect, context: &mut MapContext<'_>) {
    let rows = Rows::of(rect);
    seat_strip::panel(ui, rect, theme::IDLE);
    typed::centred(ui, rows.name, "Rest", theme::body(), theme::TEXT);
    typed::centred(ui, rows.place, "no seat", theme::small(), theme::MUTED);
    let help = "The level of all that comes from no seat, such as a fan or the room. Double-click for 0 dB";
    controls::fader(ui, rows.fader, context.gestures, Control::RestLevel, help, theme::TEXT);
}

/// Leaves its middle free for the card that asks for sound.
fn empty(ui: &mut Ui, rect: Rect, context: &MapContext<'_>) {
    ui.painter().rect_stroke(rect, 5, (1.0, theme::RAISED), StrokeKind::Inside);
    let reach = if context.is_waiting_for_sound { 0.5 * rect.height() - 8.0 } else { 56.0 };
    let inner = Rect::from_center_size(rect.center(), vec2(440.0, 2.0 * reach.min(150.0)));
    let mut text = ui.new_child(UiBuilder::new().max_rect(inner).layout(Layout::top_down(Align::Center)));
    text.spacing_mut().item_spacing.y = 2.0;
    text.label(RichText::new("A mixer for the people in the room").size(17.0));
    text.add(Label::new(RichText::new("Each one who speaks gets a strip here: name, level, mute and solo.").weak()));
    add_button(ui, Rect::from_center_size(inner.center_bottom() - vec2(0.0, 22.0), vec2(70.0, 26.0)), context);
}

fn add_button(ui: &mut Ui, rect: Rect, context: &MapContext<'_>) {
    let mut ui = ui.new_child(UiBuilder::new().id_salt("add").max_rect(rect));
    ui.spacing_mut().button_padding.x = 4.0;
    let help = "Adds a strip for a place in the room. Then drag its marker on the ring to where that person sits";
    if ui.put(rect, Button::new("Add seat")).help(help).clicked() {
        let sources = context.scenes[0].sources.iter().map(|source| source.direction.lateral());
        context.edit(SeatEdit::Add(context.seats.free_place(sources)));
    }
}
