//! The people and the other sources, in whichever view. Each has an open ring around its peak on the input, and a line
//! from there to where it is heard. A person has their name there, and is dragged by either end.

use earspan_dsp::Control;
use earspan_dsp::direction::Direction;
use earspan_dsp::stages::Stage;
use egui::{
    Color32, CursorIcon, Id, Popup, Rect, Response, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, WidgetType, vec2,
};

use super::context::{MapContext, Mark};
use super::handles::{self, Lane, Projection};
use crate::analysis::tap::Side;
use crate::editor::model::seats::Seat;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{theme, typed};
use crate::session::seat_edits::{SeatEdit, can_merge};
use crate::units;

/// The radius of a ring.
pub const RING: f32 = 13.0;
const TAG_HEIGHT: f32 = 22.0;
const HANDLE_SIZE: Vec2 = vec2(38.0, 16.0);
/// A longer name is cut short.
const NAME_WIDTH: f32 = 84.0;

pub fn show<View: Projection>(ui: &Ui, view: &View, area: Rect, context: &mut MapContext<'_>) {
    sense_floor(ui, view, area, context);
    let (marks, mut taken) = (context.marks(), Vec::new());
    // Names that would cover each other go into further rows.
    let lay_out = |mark: &Mark<'_>| {
        let Some(seat) = mark.seat else {
            return Rect::from_center_size(view.heard(mark.to, Vec2::ZERO, 0.0), Vec2::ZERO);
        };
        let size = vec2(name(ui, seat, theme::WELL).size().x + 18.0, TAG_HEIGHT);
        let rows = [0.0, 1.0, 2.0].map(|row| Rect::from_center_size(view.heard(mark.to, size, row), size));
        first_free(rows, &mut taken).unwrap_or(rows[0])
    };
    let ends: Vec<Rect> = marks.iter().map(lay_out).collect();
    for (mark, &end) in marks.iter().zip(&ends).filter(|(mark, _)| mark.is_heard || mark.seat.is_some()) {
        let (width, opacity) = if mark.seat.is_some() && mark.is_heard { (1.8, mark.glow()) } else { (1.0, 0.4) };
        ui.painter()
            .line(view.route(mark.from, mark.to, end), Stroke::new(width, mark.colour().gamma_multiply(opacity)));
    }
    taken.extend(marks.iter().map(|mark| Rect::from_center_size(view.placed(mark.from), Vec2::splat(2.0 * RING))));
    let selected = marks.iter().filter_map(|mark| mark.seat).find(|seat| Some(seat.index) == *context.selected);
    let handle =
        selected.map(|seat| (seat, Rect::from_center_size(view.on_lane(Lane::Seat, seat.lateral), HANDLE_SIZE)));
    taken.extend(handle.map(|(_, rect)| rect));
    for (mark, &end) in marks.iter().zip(&ends) {
        ring(ui, view, mark, end, &mut taken, context);
    }
    for (mark, end) in marks.iter().zip(ends) {
        match mark.seat {
            Some(seat) => tag(ui, view, mark, seat, end, context),
            None if mark.is_heard => drop(ui.painter().circle_filled(end.center(), 3.0, mark.colour())),
            None => {}
        }
    }
    if let Some((seat, rect)) = handle {
        seat_handle(ui, view, seat, rect, context);
    }
}

/// Takes the first of these places that is free.
fn first_free<const N: usize>(places: [Rect; N], taken: &mut Vec<Rect>) -> Option<Rect> {
    let place = places.into_iter().find(|place| !taken.iter().any(|it| it.intersects(*place)));
    taken.extend(place);
    place
}

fn name(ui: &Ui, seat: &Seat, ink: Color32) -> std::sync::Arc<egui::Galley> {
    typed::line(ui.painter(), &seat.name, theme::body(), ink, NAME_WIDTH)
}

/// A click beside everything selects nobody, and a double-click on the input adds a seat.
fn sense_floor<View: Projection>(ui: &Ui, view: &View, area: Rect, context: &mut MapContext<'_>) {
    let response = ui.interact(area, Id::new("floor"), Sense::CLICK);
    context.selected.take_if(|_| response.clicked());
    if let Some(pointer) = response.hover_pos().filter(|&it| view.is_on_input(it) && can_add_seat(context)) {
        let lateral = Direction::from_degrees(view.angles(pointer).0, 0.0).lateral().round();
        if response.help(format!("Double-click to add a seat at {}", units::side(lateral, 0))).double_clicked() {
            context.edit(SeatEdit::Add(lateral));
        }
    }
}

fn can_add_seat(context: &MapContext<'_>) -> bool {
    !context.seats.is_full() && !context.audible().is_active(Stage::Place)
}

/// The angle is written on the side that the line leaves free, if there is room.
fn ring<View: Projection>(
    ui: &Ui,
    view: &View,
    mark: &Mark<'_>,
    end: Rect,
    taken: &mut Vec<Rect>,
    context: &mut MapContext<'_>,
) {
    let (at, painter) = (view.placed(mark.from), ui.painter());
    let label = match (mark.seat, mark.source) {
        (Some(seat), _) => format!("Input seat {} {}", seat.index + 1, View::NAME),
        (None, source) => format!("Input source {} {}", source.map_or(0, |source| source.number), View::NAME),
    };
    let sense = if mark.seat.is_some() { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
    let response = ui.interact(Rect::from_center_size(at, Vec2::splat(2.0 * RING)), Id::new(&label), sense);
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, &label));
    let is_lit =
        response.hovered() || response.dragged() || mark.seat.is_some_and(|it| Some(it.index) == *context.selected);
    let width = if mark.seat.is_some() { 2.0 } else { 1.0 } + f32::from(is_lit);
    painter.circle_stroke(at, RING - 1.5, Stroke::new(width + 2.0, theme::WELL.gamma_multiply(0.6)));
    painter.circle_stroke(at, RING - 0.5, Stroke::new(width, mark.colour().gamma_multiply(0.5 + 0.5 * mark.glow())));

    let positions = context.positions(Side::Input);
    let angle = painter.layout_no_wrap(units::side(positions.azimuth(mark.from), 0), theme::small(), mark.colour());
    let (away, size) = ((at - view.route(mark.from, mark.to, end)[0]).normalized(), angle.size() + vec2(6.0, 1.0));
    let places =
        [0.6, 1.7, 2.8].map(|steps| Rect::from_center_size(at + away * (Vec2::splat(RING + 2.0) + steps * size), size));
    if let Some(place) = first_free(places, taken) {
        painter.rect_filled(place, 3, theme::WELL.gamma_multiply(0.75));
        painter.galley(place.center() - 0.5 * angle.size(), angle, mark.colour());
    }

    if let Some(seat) = mark.seat {
        return take_hold(ui, view, response, mark, seat, context);
    }
    let confidence = mark.source.map_or(0.0, |source| source.confidence);
    let help = format!(
        "A source at {}, confidence {confidence:.2}. Click to focus on it or seat it",
        positions.name(mark.from)
    );
    Popup::menu(&response.help(help)).show(|ui| {
        if ui.button("Focus on it").clicked() {
            focus(context, mark.from.lateral());
        }
        if ui.add_enabled(can_add_seat(context), egui::Button::new("Give it a seat")).clicked() {
            context.edit(SeatEdit::Add(mark.from.lateral().round()));
        }
    });
}

/// A person's name, where they are heard. It is hollow while they are silenced.
fn tag<View: Projection>(ui: &Ui, view: &View, mark: &Mark<'_>, seat: &Seat, rect: Rect, context: &mut MapContext<'_>) {
    let label = format!("Seat {} {}", seat.index + 1, View::NAME);
    let response = ui.interact(rect, Id::new(&label), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, mark.to.lateral().into(), &label));
    let (painter, corner) = (ui.painter(), 0.5 * TAG_HEIGHT);
    let (fill, ink) = if mark.is_heard { (mark.colour(), Color32::BLACK) } else { (theme::CARD, mark.colour()) };
    painter.rect(rect, corner, fill, (1.0, mark.colour()), StrokeKind::Inside);
    if response.hovered() || Some(seat.index) == *context.selected {
        painter.rect_stroke(rect.expand(1.5), corner + 1.5, (1.5, theme::TEXT), StrokeKind::Outside);
    }
    let name = name(ui, seat, ink);
    // The font is light, and dark on bright it needs a second coat.
    (0..2).for_each(|_| painter.galley(rect.center() - 0.5 * name.size(), name.clone(), ink));
    take_hold(ui, view, response, mark, seat, context);
}

/// A drag moves a person, a double-click puts them back, and a click only selects them.
fn take_hold<View: Projection>(
    ui: &Ui,
    view: &View,
    response: Response,
    mark: &Mark<'_>,
    seat: &Seat,
    context: &mut MapContext<'_>,
) {
    let (effect, settings, shift) = (context.effect, context.gestures.settings, Control::seat_shift(seat.index));
    let [from, to] = [mark.from, mark.to].map(|direction| units::side(direction.lateral(), 0));
    let help = format!(
        "{} sits at {from} and is heard at {to}. Drag to move, double-click to put back, right-click for more",
        seat.name
    );
    let response = response.on_hover_cursor(CursorIcon::Grab).help(help);
    if response.clicked() || response.drag_started() {
        *context.selected = Some(seat.index);
    }
    // Behind the ears, the lateral angle runs against the azimuth.
    let sign = mark.to.0[0].signum();
    if response.double_clicked() {
        context.gestures.hold(shift, 0.0);
    } else if let Some(position) =
        handles::turned_to(ui, view, &response, sign * effect.position(seat.lateral, &settings))
    {
        context.gestures.hold(shift, effect.shift_for(seat.lateral, sign * position, &settings));
    }
    response.context_menu(|ui| menu(ui, seat, context));
}

/// The handle of the selected person's seat, for one that is not where the person really sits.
fn seat_handle<View: Projection>(ui: &Ui, view: &View, seat: &Seat, rect: Rect, context: &MapContext<'_>) {
    let label = format!("Place of the seat {}", View::NAME);
    let response = ui.interact(rect, Id::new(&label), Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, seat.lateral.into(), &label));
    let ink = if response.hovered() || response.dragged() { theme::TEXT } else { theme::MUTED };
    ui.painter().rect(rect, 3, theme::RAISED, (1.0, ink), StrokeKind::Inside);
    typed::centred(ui, rect, "seat", theme::small(), theme::TEXT);
    let help = format!("Where Earspan listens for {}. Drag this only if the ring has missed them", seat.name);
    let response = response.on_hover_cursor(CursorIcon::ResizeHorizontal).help(help);
    if let Some(lateral) = handles::turned_to(ui, view, &response, seat.lateral) {
        context.edit(SeatEdit::Move(seat.index, lateral.round()));
    }
}

fn focus(context: &mut MapContext<'_>, lateral: f32) {
    context.gestures.hold(Control::Focus, 1.0);
    context.gestures.hold(Control::FocusAzimuth, lateral);
}

/// What else can be done with a person, on the map and on their strip.
pub fn menu(ui: &mut Ui, seat: &Seat, context: &mut MapContext<'_>) {
    let name = &seat.name;
    if ui.button(format!("Focus on {name}")).help("Keeps this direction, and lowers all else by Depth").clicked() {
        focus(context, seat.lateral);
    }
    for other in context.seats.all().iter().filter(|other| other.index != seat.index) {
        let is_near = can_merge(seat.lateral, other.lateral);
        let help = if is_near {
            format!("For one person who has two seats. The strip of {} stays, and this one goes", other.name)
        } else {
            format!("{name} and {} sit too far apart for one seat", other.name)
        };
        if ui.add_enabled(is_near, egui::Button::new(format!("Merge into {}", other.name))).help(help).clicked() {
            context.edit(SeatEdit::Merge { from: seat.index, into: other.index });
        }
    }
    if ui.button("Delete this seat").help(format!("The sound of {name} then belongs to the Rest")).clicked() {
        context.edit(SeatEdit::Delete(seat.index));
    }
}
