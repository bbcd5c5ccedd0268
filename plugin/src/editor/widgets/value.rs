//! What a knob, a fader and a pan share: the value that they set, its steps by the wheel and the arrow keys, and its number.

use egui::{Event, EventFilter, Id, Key, Modifiers, Rect, Response, Ui, Vec2};

use super::typed::Typed;

/// How much slower everything moves with shift.
const FINE: f32 = 0.1;

/// What a knob or a fader sets.
pub trait Value {
    fn get(&self) -> f32;
    /// Is called in each frame in which the user holds a value, which may be out of range.
    fn hold(&mut self, value: f32);
    fn text(&self) -> String;
    fn parse(&self, text: &str) -> Option<f32>;
}

/// The share of a drag or a step that counts.
pub fn speed(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
}

/// Where a drag has taken a slider from its value, which changes so much for each point. A click gives it the focus.
///
/// The cap stays under the pointer: it makes up for the start of the drag, and waits at an end for its return.
pub fn dragged(ui: &Ui, response: &Response, value: f32, per_point: Vec2) -> Option<f32> {
    if response.clicked() {
        response.request_focus();
    }
    let moved = if response.drag_started() { response.total_drag_delta()? } else { response.drag_delta() };
    let change = speed(ui) * moved.dot(per_point);
    response.dragged().then(|| {
        ui.data_mut(|data| {
            let held = data.get_temp_mut_or(response.id, value);
            *held = change + if response.drag_started() { value } else { *held };
            *held
        })
    })
}

/// This frame's notches of the wheel over a widget, and presses of the arrow keys while it has the focus.
pub fn steps(ui: &Ui, response: &Response) -> f32 {
    let mut steps = if response.hovered() { wheel_steps(ui) } else { 0.0 };
    if response.has_focus() {
        let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        let presses =
            |keys: [Key; 2]| ui.input(|input| keys.map(|key| input.num_presses(key) as f32).iter().sum::<f32>());
        steps += presses([Key::ArrowUp, Key::ArrowRight]) - presses([Key::ArrowDown, Key::ArrowLeft]);
    }
    steps
}

/// A touchpad gives fractions.
fn wheel_steps(ui: &Ui) -> f32 {
    let notches = |event: &Event| match event {
        Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / 40.0,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    ui.input(|input| input.events.iter().map(notches).sum())
}

/// The value with its unit, which turns into a text field after a click on it, or Enter on its widget.
pub fn readout(ui: &mut Ui, rect: Rect, widget: &Response, name: &str, target: &mut dyn Value) {
    let wants_to_type = widget.has_focus() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
    let number = Typed {
        id: Id::new((widget.id, "typed")),
        name: &format!("Type {name}"),
        help: &format!("Click to type a value for {name}"),
        text: &target.text(),
        is_name: false,
    };
    if let Some(value) = number.show(ui, rect, wants_to_type).and_then(|text| target.parse(&text)) {
        target.hold(value);
    }
}
