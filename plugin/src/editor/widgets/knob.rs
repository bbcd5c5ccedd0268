//! A rotary control with the usual gestures: drag, shift for fine steps, double-click to reset, the wheel, the arrow
//! keys, and a typed value after a click on the number or Enter.

use std::f32::consts::PI;

use egui::text::CCursorRange;
use egui::{
    Align, Align2, Color32, Event, EventFilter, Key, Rect, Response, Sense, Shape, Stroke, TextEdit, Ui, Vec2,
    WidgetInfo, pos2, vec2,
};

use super::help::Help;
use super::theme;

pub const SIZE: Vec2 = vec2(66.0, 88.0);
const RADIUS: f32 = 21.0;
/// The drag, in points, that covers the whole range.
const TRAVEL: f32 = 240.0;
/// How much slower everything moves with shift.
pub const FINE: f32 = 0.1;

/// What a knob sets.
pub trait Value {
    fn get(&self) -> f32;
    /// Is called in each frame in which the user holds a value, which may be out of range.
    fn hold(&mut self, value: f32);
    fn text(&self) -> String;
    fn parse(&self, text: &str) -> Option<f32>;
}

pub struct Knob<'a> {
    pub id: &'a str,
    pub name: &'a str,
    /// The short form of the name, which is drawn.
    pub label: &'a str,
    pub help: &'a str,
    pub min: f32,
    pub max: f32,
    pub default: f32,
    /// Where the coloured arc starts.
    pub neutral: f32,
    /// The change for a notch of the wheel or an arrow key.
    pub step: f32,
    /// Whether the value rises to the left.
    pub is_reversed: bool,
    pub colour: Color32,
}

impl Knob<'_> {
    pub fn show(&self, ui: &mut Ui, target: &mut dyn Value) {
        let Self { label, neutral, colour, .. } = *self;
        let (rect, _) = ui.allocate_exact_size(SIZE, Sense::hover());
        let (dial, number) = rect.split_top_bottom_at_y(rect.bottom() - 18.0);
        let response = ui.interact(dial, egui::Id::new(self.id), Sense::click_and_drag()).help(self.help);
        self.turn(ui, &response, target);
        let value = target.get();
        response.widget_info(|| WidgetInfo::slider(true, value.into(), self.name));

        let angle = |value: f32| self.sign() * 1.5 * PI * ((value - self.min) / (self.max - self.min) - 0.5);
        let centre = pos2(dial.center().x, dial.top() + 44.0);
        let at = |angle: f32, radius: f32| centre + radius * vec2(angle.sin(), -angle.cos());
        let arc = |from: f32, to: f32, colour| {
            let points = (0..=32).map(|step| at(egui::lerp(angle(from)..=angle(to), step as f32 / 32.0), RADIUS));
            Shape::line(points.collect(), Stroke::new(3.5, colour))
        };
        let painter = ui.painter();
        painter.text(dial.center_top(), Align2::CENTER_TOP, label, theme::body(), theme::MUTED);
        painter.extend([arc(self.min, self.max, theme::RAISED), arc(neutral, value, colour)]);
        let is_lit = response.hovered() || response.dragged() || response.has_focus();
        painter.circle(
            centre,
            RADIUS - 6.0,
            theme::RAISED,
            Stroke::new(1.0, if is_lit { colour } else { theme::RAISED }),
        );
        painter.line_segment([at(angle(value), 5.0), at(angle(value), RADIUS - 6.0)], Stroke::new(2.0, theme::TEXT));

        let wants_to_type =
            response.has_focus() && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
        self.readout(ui, number, target, wants_to_type);
    }

    fn sign(&self) -> f32 {
        if self.is_reversed { -1.0 } else { 1.0 }
    }

    fn turn(&self, ui: &Ui, response: &Response, target: &mut dyn Value) {
        let speed = self.sign() * if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
        if response.double_clicked() {
            return target.hold(self.default);
        }
        if response.clicked() {
            response.request_focus();
        }
        if response.dragged() {
            let travel = (response.drag_delta().x - response.drag_delta().y) / TRAVEL;
            return target.hold(target.get() + speed * travel * (self.max - self.min));
        }
        let mut steps = if response.hovered() { wheel_steps(ui) } else { 0.0 };
        if response.has_focus() {
            let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
            let presses =
                |keys: [Key; 2]| ui.input(|input| keys.map(|key| input.num_presses(key) as f32).iter().sum::<f32>());
            steps += presses([Key::ArrowUp, Key::ArrowRight]) - presses([Key::ArrowDown, Key::ArrowLeft]);
        }
        if steps != 0.0 {
            target.hold(target.get() + speed * steps * self.step);
        }
    }

    /// The value with its unit, which turns into a text field.
    fn readout(&self, ui: &mut Ui, rect: Rect, target: &mut dyn Value, wants_to_type: bool) {
        let id = egui::Id::new((self.id, "typed"));
        let shown = target.text();
        let draft: Option<String> = ui.data(|data| data.get_temp(id));
        if draft.is_none() {
            let response = ui.interact(rect, id.with("number"), Sense::CLICK).on_hover_cursor(egui::CursorIcon::Text);
            let response = response.help(format!("Click to type a value for {}", self.name));
            response.widget_info(|| WidgetInfo::labeled(egui::WidgetType::Button, true, format!("Type {}", self.name)));
            if !response.clicked() && !wants_to_type {
                ui.painter().text(rect.center(), Align2::CENTER_CENTER, shown, theme::body(), theme::TEXT);
                return;
            }
        }
        let mut text = draft.clone().unwrap_or(shown);
        let field = TextEdit::singleline(&mut text)
            .id(id)
            .horizontal_align(Align::Center)
            .margin(1)
            .desired_width(rect.width());
        let mut output = field.show(&mut ui.new_child(egui::UiBuilder::new().max_rect(rect)));
        output.response.response.clone().help("Enter takes the value, and Escape leaves it as it was");
        if draft.is_none() {
            output.response.request_focus();
            output.state.cursor.set_char_range(Some(CCursorRange::select_all(&output.galley)));
            output.state.store(ui.ctx(), id);
        } else if !output.response.has_focus() {
            if let Some(value) = target.parse(&text).filter(|_| !ui.input(|input| input.key_pressed(Key::Escape))) {
                target.hold(value);
            }
            return ui.data_mut(|data| data.remove::<String>(id));
        }
        ui.data_mut(|data| data.insert_temp(id, text));
    }
}

/// The wheel's notches in this frame. A touchpad gives fractions.
fn wheel_steps(ui: &Ui) -> f32 {
    let notches = |event: &Event| match event {
        Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / 40.0,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    ui.input(|input| input.events.iter().map(notches).sum())
}
