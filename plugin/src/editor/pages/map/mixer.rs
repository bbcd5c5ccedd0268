//! The row of strips: one for each seat from left to right, and one for the rest. Above them is what acts on all.

use earspan_dsp::Control;
use earspan_dsp::stages::Stage;
use egui::{Align, Button, Label, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use super::context::MapContext;
use super::seat_strip::{self, Rows};
use crate::editor::pages::controls;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{button, theme, typed};
use crate::session::seat_edits::SeatEdit;

const REST_WIDTH: f32 = 58.0;
const GAP: f32 = 4.0;
/// Strips are as wide as if there were this many, so they keep their places while the first talkers are found.
const LEAST_SLOTS: usize = 3;

pub fn show(ui: &mut Ui, card: Rect, context: &mut MapContext<'_>) {
    let (header, rect) = card.split_top_bottom_at_y(card.top() + button::SIZE.y);
    show_header(
        &mut ui.new_child(UiBuilder::new().max_rect(header).layout(Layout::left_to_right(Align::Center))),
        context,
    );
    let (rect, seats) = (rect.with_min_y(rect.top() + 8.0), context.seats.all());
    if seats.is_empty() {
        // While no sound comes in, the card that asks for some is here.
        let advice = if context.is_waiting_for_sound { "" } else { "Each person who speaks gets a strip here." };
        return typed::centred(ui, rect, advice, theme::body(), theme::MUTED);
    }
    let (row, rest) = rect.split_left_right_at_x(rect.right() - REST_WIDTH);
    let width = row.width() / seats.len().max(LEAST_SLOTS) as f32;
    let slot = |place: usize| {
        Rect::from_min_size(
            row.min + vec2((width * place as f32).round(), 0.0),
            vec2(width.round() - GAP, row.height()),
        )
    };
    // The names come first, so that Tab goes from one to the next.
    for (place, seat) in seats.iter().enumerate() {
        seat_strip::head(ui, slot(place), seat, context);
    }
    for (place, seat) in seats.iter().enumerate() {
        seat_strip::body(ui, slot(place), seat, context);
    }
    show_rest(ui, rest, context);
}

fn show_header(ui: &mut Ui, context: &mut MapContext<'_>) {
    ui.spacing_mut().item_spacing.x = 4.0;
    let levels = context.seats.even_levels();
    let unheard = context.seats.all().iter().find(|seat| seat.usual_db.is_none());
    let help = match (&levels, unheard) {
        (None, _) => "Play until two people have spoken. Even out then makes them equally loud".into(),
        (_, Some(seat)) => format!("Makes the others equally loud. {} has not yet spoken for long enough", seat.name),
        _ => "Sets the faders once, so that the people are equally loud while they speak".to_string(),
    };
    if ui.add_enabled(levels.is_some(), Button::new("Even out")).help(help).clicked() {
        levels.into_iter().flatten().for_each(|(level, db)| context.gestures.hold(level, db));
        context.edit(SeatEdit::KeepAll);
    }
    let help = "Adds a strip for someone who has none. Double-click the input's map to say where";
    if ui.add_enabled(!context.seats.is_full(), Button::new("Add seat")).help(help).clicked() {
        let sources = context.scenes[0].sources.iter().map(|source| source.direction.lateral());
        context.edit(SeatEdit::Add(context.seats.free_place(sources)));
    }
    if let Some(status) = status(context) {
        let label = Label::new(status.font(theme::small())).truncate().show_tooltip_when_elided(false);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(label));
    }
}

/// Why the strips do not act, or where they came from.
fn status(context: &MapContext<'_>) -> Option<RichText> {
    let settings = &context.gestures.settings;
    let warning = |text| Some(RichText::new(text).color(theme::WARNING));
    let note = |text| Some(RichText::new(text).color(theme::MUTED));
    match context.seats.all() {
        [] => None,
        _ if settings.is_active(Stage::Place) => warning("The mixer does not act while Place is on"),
        _ if settings.is_on(Control::Bypass) => warning("The mixer does not act in Bypass"),
        _ if settings.get(Control::Mix) == 0.0 => warning("The mixer does not act while Mix is at 0"),
        seats if seats.iter().any(|seat| !seat.is_saved) => note("Newly heard. Touch any strip to keep them all"),
        _ if context.is_waiting_for_sound => note("Play the track to hear the mixer"),
        _ => None,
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
