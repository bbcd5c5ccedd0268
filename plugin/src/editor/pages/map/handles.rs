//! The controls that are dragged on the map, in whichever view.

use earspan_dsp::controls::wrap_degrees;
use earspan_dsp::direction::Direction;
use earspan_dsp::stages::Stage;
use earspan_dsp::{Control, Unit};
use egui::{
    Align2, Color32, CursorIcon, Mesh, Painter, Pos2, Rect, Response, Sense, Shape, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo, vec2,
};

use super::context::MapContext;
use crate::analysis::tap::Side;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{theme, value};
use crate::units;

/// Factor's handle shows where a source goes that lies this far, in sine, from the centre.
const PROBE: f32 = 0.2;

/// The size of a handle that has a sign in it, and the least that the pointer can take hold of.
const SIZE: Vec2 = Vec2::splat(18.0);

/// Handles of one stage keep to one lane, so that they do not cover another's.
#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    Sector,
    Focus,
    Factor,
    /// It lies on the output, where the moved source is heard.
    Move,
    Seat,
}

/// A view's geometry.
pub trait Projection {
    const NAME: &str;

    fn on_lane(&self, lane: Lane, lateral: f32) -> Pos2;
    /// The azimuth at a point of the screen, and the elevation if the view has one there.
    fn angles(&self, point: Pos2) -> (f32, Option<f32>);
    fn is_on_input(&self, point: Pos2) -> bool;
    /// Where the input has a direction.
    fn placed(&self, direction: Direction) -> Pos2;
    /// The middle of a name of this size, for one who is heard from a direction. Rows count from 0, at the output.
    fn heard(&self, direction: Direction, size: Vec2, row: f32) -> Pos2;
    /// The line from a direction of the input to one of the output, whose name is at `end`.
    fn route(&self, from: Direction, to: Direction, end: Rect) -> Vec<Pos2>;

    /// Where a source in a room is, if the view shows distances.
    fn at_distance(&self, _azimuth: f32, _metres: f32) -> Option<Pos2> {
        None
    }

    /// The distance at a point of the screen, likewise.
    fn distance(&self, _point: Pos2) -> Option<f32> {
        None
    }
}

/// Runs from 0 to 1, and starts and ends gently.
pub fn ease(share: f32) -> f32 {
    share * share * (3.0 - 2.0 * share)
}

/// Shades all between two lateral angles. `line` gives the points that a view has for one.
pub fn zone(painter: &Painter, edges: [f32; 2], line: impl Fn(f32) -> Vec<Pos2>, colour: Color32) {
    let lines: Vec<_> = (0..=16).map(|step| line(egui::lerp(edges[0]..=edges[1], step as f32 / 16.0))).collect();
    let mut mesh = Mesh::default();
    for pair in lines.windows(2) {
        theme::add_strip(
            &mut mesh,
            pair[0].iter().zip(&pair[1]).map(|(&near, &far)| (near, far, colour.gamma_multiply(0.09))),
        );
    }
    painter.add(mesh);
    painter.extend(edges.map(|edge| Shape::line(line(edge), Stroke::new(1.0, colour.gamma_multiply(0.55)))));
}

/// A control that is a lateral angle on the map.
struct Handle {
    control: Control,
    /// Tells the two edges of a width apart.
    edge: &'static str,
    lane: Lane,
    lateral: f32,
    value: Box<dyn Fn(f32) -> f32>,
}

fn handles(context: &MapContext<'_>) -> Vec<Handle> {
    let settings = &context.gestures.settings;
    let (has_curve, focus_azimuth) = (context.setup.warp.is_some(), context.effect.focus_azimuth(settings));
    let middle =
        |control, lane| Handle { control, edge: "", lane, lateral: settings.get(control), value: Box::new(|it| it) };
    let edges = |control, middle: f32, lane| {
        [(" left", 1.0), (" right", -1.0)].map(|(edge, side): (_, f32)| Handle {
            control,
            edge,
            lane,
            lateral: (middle + side * settings.get(control) / 2.0).clamp(-90.0, 90.0),
            value: Box::new(move |lateral| 2.0 * side * (lateral - middle)),
        })
    };
    let mut handles = Vec::new();
    if !has_curve && settings.is_active(Stage::Expand) {
        let centre = settings.get(Control::Centre).to_radians().sin();
        let probe = if centre > 0.0 { -PROBE } else { PROBE };
        handles.extend(edges(Control::Sector, settings.get(Control::Centre), Lane::Sector));
        handles.push(middle(Control::Centre, Lane::Sector));
        handles.push(Handle {
            lateral: (centre + probe * settings.get(Control::Factor)).asin().to_degrees(),
            value: Box::new(move |lateral| (lateral.to_radians().sin() - centre) / probe),
            ..middle(Control::Factor, Lane::Factor)
        });
    }
    if settings.is_active(Stage::Focus) {
        handles.extend(edges(Control::FocusWidth, focus_azimuth, Lane::Focus));
        handles.push(Handle { lateral: focus_azimuth, ..middle(Control::FocusAzimuth, Lane::Focus) });
    }
    if settings.is_active(Stage::Move) {
        let lateral = context.effect.moved(settings.get(Control::MoveTo), settings);
        handles.push(Handle { lateral, ..middle(Control::MoveTo, Lane::Move) });
    }
    handles
}

impl Handle {
    fn size(&self) -> Vec2 {
        match self.control {
            Control::Factor => vec2(32.0, 16.0),
            Control::MoveTo => SIZE,
            _ if self.edge.is_empty() => Vec2::splat(13.0),
            _ => Vec2::splat(9.0),
        }
    }
}

pub fn show<View: Projection>(ui: &Ui, view: &View, context: &mut MapContext<'_>) {
    let settings = context.gestures.settings;
    let positions = context.positions(Side::Input);
    for handle in handles(context) {
        let rect = Rect::from_center_size(view.on_lane(handle.lane, handle.lateral), handle.size());
        let Handle { control, edge, lane, lateral, value } = handle;
        let stage = if matches!(lane, Lane::Sector | Lane::Factor) { Stage::Expand } else { Stage::Focus };
        let sign = match control {
            Control::Factor => format!("{:.1}×", settings.get(control)),
            Control::MoveTo => "to".into(),
            _ => String::new(),
        };
        let look = Look { colour: context.colour(stage), sign };
        let name = format!("{}{edge} {}", control.spec().name, View::NAME);
        let pan = positions.pan(lateral).filter(|_| control.spec().unit == Unit::Azimuth);
        let shown = if lane == Lane::Move { lateral } else { settings.get(control) };
        let response = grip(ui, &name, rect, &look, control, shown, pan);
        if response.double_clicked() {
            context.gestures.hold(control, control.spec().default);
        } else if let Some(lateral) = turned_to(ui, view, &response, lateral).map(|it| it.clamp(-90.0, 90.0)) {
            let value =
                if lane == Lane::Move { context.effect.move_to_for(lateral, &settings) } else { value(lateral) };
            context.gestures.hold(control, value);
        }
    }
    if settings.is_active(Stage::Place) {
        place(ui, view, context);
    }
}

fn place<View: Projection>(ui: &Ui, view: &View, context: &mut MapContext<'_>) {
    let settings = context.gestures.settings;
    let positions = context.positions(Side::Input);
    // The views of a placed source are the listener's, and its controls are the room's.
    let yaw = settings.get(Control::Yaw);
    let azimuth = wrap_degrees(settings.get(Control::PlaceAzimuth) - yaw);
    let elevation = settings.get(Control::PlaceElevation);
    let lateral = Direction::from_degrees(azimuth, elevation).lateral();
    let direction = if positions.are_panned() { [lateral, 0.0] } else { [azimuth, elevation] };
    let in_room = context.setup.room.as_ref().and(view.at_distance(direction[0], settings.get(Control::PlaceDistance)));
    let at =
        in_room.unwrap_or_else(|| view.placed(Direction::from_degrees(direction[0], direction[1].clamp(-89.9, 89.9))));
    let look = Look { colour: context.colour(Stage::Place), sign: "P".into() };
    let name = format!("Place {}", View::NAME);
    let (rect, shown) = (Rect::from_center_size(at, SIZE), settings.get(Control::PlaceAzimuth));
    let response = grip(ui, &name, rect, &look, Control::PlaceAzimuth, shown, positions.pan(lateral));
    let grip = if response.double_clicked() {
        Some(Grip::Reset)
    } else {
        dragged_to(ui, &response).map(|[_, to]| Grip::Drag(to))
    };
    let distance = match grip {
        Some(Grip::Drag(point)) => view.distance(point),
        Some(Grip::Reset) => Some(Control::PlaceDistance.spec().default),
        None => None,
    };
    if let Some(metres) = distance.filter(|_| context.setup.room.is_some()) {
        context.gestures.hold(Control::PlaceDistance, metres);
    }
    let (azimuth, elevation) = match grip {
        // A pan pot stops at the sides, and any height would keep it from reaching them.
        Some(Grip::Drag(point)) if positions.are_panned() => {
            (view.angles(point).0.clamp(-90.0, 90.0), (elevation != 0.0).then_some(0.0))
        }
        Some(Grip::Drag(point)) => view.angles(point),
        Some(Grip::Reset) => (-yaw, Some(0.0)),
        None => return,
    };
    context.gestures.hold(Control::PlaceAzimuth, wrap_degrees(azimuth + yaw));
    elevation.into_iter().for_each(|elevation| context.gestures.hold(Control::PlaceElevation, elevation));
}

struct Look {
    colour: Color32,
    sign: String,
}

enum Grip {
    Drag(Pos2),
    Reset,
}

fn grip(ui: &Ui, name: &str, rect: Rect, look: &Look, control: Control, shown: f32, pan: Option<String>) -> Response {
    let id = egui::Id::new(name);
    let spec = control.spec();
    let at = rect.center();
    let response = ui.interact(Rect::from_center_size(at, rect.size().max(SIZE)), id, Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, shown.into(), name));
    let painter = ui.painter();
    let is_lit = response.hovered() || response.dragged();
    let shape = rect.expand(f32::from(is_lit));
    painter.rect(shape, 0.5 * shape.height(), look.colour, Stroke::new(1.5, theme::WELL), StrokeKind::Outside);
    painter.text(at, Align2::CENTER_CENTER, &look.sign, theme::small(), theme::WELL);
    let pan = pan.map(|pan| format!(" · {pan}")).unwrap_or_default();
    let hint = format!("{}: {}{pan}. {}", spec.name, units::show(spec.unit, shown), spec.help);
    response.on_hover_cursor(CursorIcon::Grab).help(hint)
}

/// From where and to where a drag has taken a handle in this frame. That is a point of its own, so that it neither jumps
/// to the pointer nor outruns a fine drag.
fn dragged_to(ui: &Ui, response: &Response) -> Option<[Pos2; 2]> {
    let speed = value::speed(ui);
    let travelled = if response.drag_started() { response.total_drag_delta()? } else { response.drag_delta() };
    response.dragged().then(|| {
        let (id, start) = (response.id.with("point"), response.rect.center());
        let from = ui.data(|data| data.get_temp(id)).filter(|_| !response.drag_started()).unwrap_or(start);
        ui.data_mut(|data| data.insert_temp(id, from + speed * travelled));
        [from, from + speed * travelled]
    })
}

/// An angle as it was when a drag began, plus the azimuth that the drag has covered.
pub fn turned_to<View: Projection>(ui: &Ui, view: &View, response: &Response, degrees: f32) -> Option<f32> {
    let [from, to] = dragged_to(ui, response)?.map(|point| view.angles(point).0);
    let before = ui.data(|data| data.get_temp(response.id)).filter(|_| !response.drag_started()).unwrap_or(degrees);
    let now = before + wrap_degrees(to - from);
    ui.data_mut(|data| data.insert_temp(response.id, now));
    Some(now)
}
