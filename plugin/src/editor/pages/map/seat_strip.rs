//! One seat's strip: its colour and name, where its person is heard, its fader and meter, and its Mute and Solo.

use earspan_dsp::Control;
use egui::{
    Align2, Color32, CornerRadius, Id, Popup, Rect, Sense, StrokeKind, Ui, WidgetInfo, WidgetType, remap_clamp, vec2,
};

use super::context::MapContext;
use super::people;
use crate::editor::model::seats::Seat;
use crate::editor::pages::{colours, controls};
use crate::editor::widgets::help::Help;
use crate::editor::widgets::pan::Pan;
use crate::editor::widgets::typed::Typed;
use crate::editor::widgets::value::Value;
use crate::editor::widgets::{button, fader, theme};
use crate::session::seat_edits::SeatEdit;
use crate::units;

/// The meter's ends, in LUFS. Speech that peaks at full scale stays under its top.
const METER_DB: std::ops::RangeInclusive<f32> = -60.0..=-6.0;

/// The parts of a strip, from the top.
pub struct Rows {
    pub name: Rect,
    pub place: Rect,
    pan: Rect,
    pub fader: Rect,
    buttons: Rect,
}

impl Rows {
    pub fn of(strip: Rect) -> Self {
        let inner = strip.shrink2(vec2(3.0, 0.0));
        let row = |top: f32, bottom: f32| Rect::from_x_y_ranges(inner.x_range(), top..=bottom);
        let (top, bottom) = (strip.top(), strip.bottom());
        Self {
            name: row(top + 8.0, top + 30.0),
            place: row(top + 31.0, top + 48.0),
            pan: row(top + 48.0, top + 82.0),
            fader: row(top + 88.0, bottom - 29.0),
            buttons: row(bottom - 26.0, bottom - 4.0),
        }
    }
}

pub fn panel(ui: &Ui, rect: Rect, colour: Color32) {
    ui.painter().rect_filled(rect, 5, theme::PANEL);
    ui.painter().rect_filled(
        rect.with_max_y(rect.top() + 5.0),
        CornerRadius { sw: 0, se: 0, ..CornerRadius::same(5) },
        colour,
    );
}

/// The strip's ground and its name.
pub fn head(ui: &mut Ui, rect: Rect, seat: &Seat, context: &mut MapContext<'_>) {
    panel(ui, rect, colours::SEATS[seat.index]);
    if ui.interact(rect, Id::new(("strip", seat.index)), Sense::CLICK).clicked() {
        *context.selected = Some(seat.index);
    }
    if *context.selected == Some(seat.index) {
        ui.painter().rect_stroke(rect, 5, (1.5, colours::SEATS[seat.index]), StrokeKind::Inside);
    }
    let field = Rows::of(rect).name;
    ui.painter().rect_filled(field, 4, theme::BACKGROUND);
    let name = Typed {
        id: Id::new(("seat's name", seat.index)),
        name: &format!("Name of seat {}", seat.index + 1),
        help: "Click to type who sits here. Tab goes on to the next seat",
        text: &seat.name,
        is_name: true,
    };
    if let Some(name) = name.show(ui, field, false) {
        context.edit(if name == seat.name { SeatEdit::KeepAll } else { SeatEdit::Rename(seat.index, name) });
    }
}

/// Where a person is heard, which their Shift sets.
struct Position<'a, 'b> {
    seat: &'a Seat,
    context: &'a mut MapContext<'b>,
}

impl Value for Position<'_, '_> {
    fn get(&self) -> f32 {
        self.context.effect.position(self.seat.lateral, &self.context.gestures.settings)
    }

    fn hold(&mut self, position: f32) {
        let shift = self.context.effect.shift_for(self.seat.lateral, position, &self.context.gestures.settings);
        self.context.gestures.hold(Control::seat_shift(self.seat.index), shift);
    }

    fn text(&self) -> String {
        units::side(self.get(), 0)
    }

    fn parse(&self, text: &str) -> Option<f32> {
        units::parse_for(Control::MoveTo, text)
    }
}

pub fn body(ui: &mut Ui, rect: Rect, seat: &Seat, context: &mut MapContext<'_>) {
    let rows = Rows::of(rect);
    let (name, number) = (&seat.name, seat.index + 1);
    let gain = context.effect.strip_gain(seat.lateral, &context.gestures.settings);
    let colour = if gain > 0.0 { colours::SEATS[seat.index] } else { theme::IDLE };

    let (label, corner) = rows.place.split_left_right_at_x(rows.place.right() - 19.0);
    let response = ui.interact(label, Id::new(("seat's place", number)), Sense::hover());
    let write = |text: String, ink| {
        ui.painter().text(label.left_center() + vec2(2.0, 0.0), Align2::LEFT_CENTER, text, theme::small(), ink);
    };
    if let Some(other) = context.seats.too_close_to(seat) {
        write("Too close".into(), theme::WARNING);
        response.widget_info(|| {
            WidgetInfo::labeled(WidgetType::Label, true, format!("{name} is too close to {}", other.name))
        });
        response.help(format!(
            "{name} and {} sit too close to tell apart. If they are one person, merge them in the menu",
            other.name
        ));
    } else {
        let place = units::side(seat.lateral, 0);
        write(
            if label.width() > 100.0 { format!("{number} · sits at {place}") } else { format!("{number} · {place}") },
            theme::MUTED,
        );
        response.help(format!("{name} sits at {place}. The host has this strip's controls as those of Seat {number}"));
    }
    let dots =
        button::dots(ui, corner, &format!("Menu of seat {number}")).help("Focus on this seat, merge it or delete it");
    Popup::menu(&dots).show(|ui| people::menu(ui, seat, context));

    let unshifted = context.gestures.settings.with(Control::seat_shift(seat.index), 0.0);
    let pan = Pan {
        name: &format!("Position of seat {number}"),
        help: &format!("Where {name} is heard. Double-click to put them back"),
        neutral: context.effect.position(seat.lateral, &unshifted),
        colour,
    };
    pan.show(ui, rows.pan, &mut Position { seat, context });

    let help = format!("The level of {name}. Double-click for 0 dB");
    controls::fader(ui, rows.fader, context.gestures, Control::seat_level(seat.index), &help, colour);
    let track = fader::track(rows.fader);
    let width = if rect.width() > 100.0 { 10.0 } else { 6.0 };
    let well = Rect::from_x_y_ranges(track.left() + 18.0..=track.left() + 18.0 + width, track.y_range());
    meter(ui, well, seat, gain, colour);

    let (left, right) = rows.buttons.split_left_right_at_fraction(0.5);
    let mute = Control::seat_mute(seat.index);
    let is_muted = context.gestures.settings.is_on(mute);
    let response =
        button::latch(ui, left.with_max_x(left.right() - 1.5), mute.spec().name, "Mute", is_muted, theme::TEXT);
    if response.help(format!("Silences {name}")).clicked() {
        context.gestures.hold(mute, f32::from(!is_muted));
    }
    let solo = format!("Seat {number} Solo");
    let response = button::latch(ui, right.with_min_x(right.left() + 1.5), &solo, "Solo", seat.is_solo, theme::WARNING);
    if response.help(format!("Listen to {name} alone. It ends when the editor is closed or hidden")).clicked() {
        context.edit(SeatEdit::Solo(seat.index, !seat.is_solo));
    }
}

/// A talker's level after the fader. People take turns, so a line keeps each one's usual level for comparison.
fn meter(ui: &Ui, well: Rect, seat: &Seat, gain: f32, colour: Color32) {
    // A silenced talker's meter goes on in grey, as at the input.
    let gain_db = if gain > 0.0 { 20.0 * gain.log10() } else { 0.0 };
    let height = |level_db: f32| remap_clamp(level_db + gain_db, METER_DB, well.bottom()..=well.top());
    let painter = ui.painter();
    painter.rect_filled(well, 0, theme::WELL);
    if seat.level_db.is_finite() {
        painter.rect_filled(well.with_min_y(height(seat.level_db)), 0, colour);
    }
    let mut help = format!("How loud {} is, with the fader's gain", seat.name);
    if let Some(usual_db) = seat.usual_db {
        painter.hline(
            well.expand(1.0).x_range(),
            height(usual_db),
            (2.0, if gain > 0.0 { theme::TEXT } else { theme::MUTED }),
        );
        help += &format!(". The line is their loudness while they speak, {:.0} LUFS", usual_db + gain_db);
    }
    ui.interact(well, Id::new(("seat's meter", seat.index)), Sense::hover()).help(help);
}
