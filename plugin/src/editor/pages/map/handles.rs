//! The controls that are dragged on the map, in whichever view.

use earspan_dsp::controls::wrap_degrees;
use earspan_dsp::direction::Direction;
use earspan_dsp::stages::Stage;
use earspan_dsp::{Control, Settings, Unit};
use egui::{Align2, Color32, CursorIcon, Pos2, Rect, Response, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, vec2};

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
    Move,
    /// Where Factor's handle gives way to Move's, in a view that has them in one lane.
    Spare,
}

/// A view's geometry.
pub trait Projection {
    const NAME: &str;

    fn shows(&self, side: Side) -> bool;
    fn on_lane(&self, lane: Lane, lateral: f32) -> Pos2;
    /// The azimuth at a point of the screen, and the elevation if the view has one.
    fn angles(&self, point: Pos2) -> (f32, Option<f32>);
    fn placed(&self, azimuth: f32, elevation: f32) -> Pos2;

    /// Where a source in a room is, if the view shows distances.
    fn at_distance(&self, _azimuth: f32, _metres: f32) -> Option<Pos2> {
        None
    }

    /// The distance at a point of the screen, likewise.
    fn distance(&self, _point: Pos2) -> Option<f32> {
        None
    }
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

fn handles(settings: &Settings, has_curve: bool, focus_azimuth: f32) -> Vec<Handle> {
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
        handles.extend(settings.is_active(Stage::Move).then(|| middle(Control::MoveTo, Lane::Move)));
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

/// The handles that a view shows, and where.
fn laid_out<View: Projection>(view: &View, context: &MapContext<'_>) -> Vec<(Handle, Rect)> {
    let settings = &context.gestures.settings;
    let mut handles = handles(settings, context.setup.warp.is_some(), context.effect.focus_azimuth(settings));
    handles.retain(|handle| view.shows(if handle.lane == Lane::Factor { Side::Output } else { Side::Input }));
    let rect = |handle: &Handle, lane| Rect::from_center_size(view.on_lane(lane, handle.lateral), handle.size());
    let moved = handles.iter().find(|handle| handle.lane == Lane::Move).map(|handle| rect(handle, Lane::Move));
    let lay_out = |handle: Handle| {
        let own = rect(&handle, handle.lane);
        let gives_way = handle.lane == Lane::Factor && moved.is_some_and(|moved| moved.intersects(own));
        let place = if gives_way { rect(&handle, Lane::Spare) } else { own };
        (handle, place)
    };
    handles.into_iter().map(lay_out).collect()
}

/// What a view's handles cover.
pub fn places<View: Projection>(view: &View, context: &MapContext<'_>) -> Vec<Rect> {
    let handles = laid_out(view, context).into_iter().map(|(_, rect)| rect);
    handles.chain(placed(view, context).map(|(rect, _)| rect)).collect()
}

pub fn show<View: Projection>(ui: &Ui, view: &View, context: &mut MapContext<'_>) {
    let settings = context.gestures.settings;
    let positions = context.positions(Side::Input);
    for (Handle { control, edge, lane, lateral, value }, rect) in laid_out(view, context) {
        let stage = if matches!(lane, Lane::Sector | Lane::Factor) { Stage::Expand } else { Stage::Focus };
        let sign = match control {
            Control::Factor => format!("{:.1}×", settings.get(control)),
            Control::MoveTo => "to".into(),
            _ => String::new(),
        };
        let look = Look { colour: context.colour(stage), sign };
        let name = format!("{}{edge} {}", control.spec().name, View::NAME);
        let pan = positions.pan(lateral).filter(|_| control.spec().unit == Unit::Azimuth);
        match grip(ui, &name, rect, &look, control, &settings, pan) {
            Some(Grip::Drag(point)) => {
                let (azimuth, elevation) = view.angles(point);
                // Past the side, a handle stays there and does not come back along the rear.
                let direction = Direction::from_degrees(azimuth.clamp(-90.0, 90.0), elevation.unwrap_or(0.0));
                context.gestures.hold(control, value(direction.lateral()));
            }
            Some(Grip::Reset) => context.gestures.hold(control, control.spec().default),
            None => {}
        }
    }
    place(ui, view, context);
}

/// Where a view has Place's handle, if it has, and the lateral angle of that.
fn placed<View: Projection>(view: &View, context: &MapContext<'_>) -> Option<(Rect, f32)> {
    let settings = context.gestures.settings;
    let positions = context.positions(Side::Input);
    // The views of a placed source are the listener's, and its controls are the room's.
    let yaw = settings.get(Control::Yaw);
    let azimuth = wrap_degrees(settings.get(Control::PlaceAzimuth) - yaw);
    let elevation = settings.get(Control::PlaceElevation);
    let lateral = Direction::from_degrees(azimuth, elevation).lateral();
    let (azimuth, elevation) = if positions.are_panned() { (lateral, 0.0) } else { (azimuth, elevation) };
    let in_room = context.setup.room.as_ref().and(view.at_distance(azimuth, settings.get(Control::PlaceDistance)));
    let at = in_room.unwrap_or_else(|| view.placed(azimuth, elevation));
    (settings.is_active(Stage::Place) && view.shows(Side::Input)).then(|| (Rect::from_center_size(at, SIZE), lateral))
}

fn place<View: Projection>(ui: &Ui, view: &View, context: &mut MapContext<'_>) {
    let Some((rect, lateral)) = placed(view, context) else { return };
    let settings = context.gestures.settings;
    let positions = context.positions(Side::Input);
    let yaw = settings.get(Control::Yaw);
    let elevation = settings.get(Control::PlaceElevation);
    let look = Look { colour: context.colour(Stage::Place), sign: "P".into() };
    let name = format!("Place {}", View::NAME);
    let grip = grip(ui, &name, rect, &look, Control::PlaceAzimuth, &settings, positions.pan(lateral));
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

fn grip(
    ui: &Ui,
    name: &str,
    rect: Rect,
    look: &Look,
    control: Control,
    settings: &Settings,
    pan: Option<String>,
) -> Option<Grip> {
    let id = egui::Id::new(name);
    let spec = control.spec();
    let at = rect.center();
    let response = ui.interact(Rect::from_center_size(at, rect.size().max(SIZE)), id, Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, settings.get(control).into(), name));
    let painter = ui.painter();
    let is_lit = response.hovered() || response.dragged();
    let shape = rect.expand(f32::from(is_lit));
    painter.rect(shape, 0.5 * shape.height(), look.colour, Stroke::new(1.5, theme::WELL), StrokeKind::Outside);
    painter.text(at, Align2::CENTER_CENTER, &look.sign, theme::small(), theme::WELL);
    let pan = pan.map(|pan| format!(" · {pan}")).unwrap_or_default();
    let hint = format!("{}: {}{pan}. {}", spec.name, units::show(spec.unit, settings.get(control)), spec.help);
    let response = response.on_hover_cursor(CursorIcon::Grab).help(hint);

    if response.double_clicked() {
        return Some(Grip::Reset);
    }
    dragged_to(ui, &response, at).map(Grip::Drag)
}

/// Where a drag has taken a handle: to a point of its own, so that it neither jumps to the pointer nor outruns a fine drag.
pub fn dragged_to(ui: &Ui, response: &Response, at: Pos2) -> Option<Pos2> {
    let speed = value::speed(ui);
    let travelled = if response.drag_started() { response.total_drag_delta()? } else { response.drag_delta() };
    response.dragged().then(|| {
        ui.data_mut(|data| {
            let point = data.get_temp_mut_or(response.id, at);
            *point = if response.drag_started() { at } else { *point } + speed * travelled;
            *point
        })
    })
}
