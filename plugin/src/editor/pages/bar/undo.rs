//! Undo and redo: their buttons and their keys.

use std::f32::consts::PI;

use egui::{Color32, Event, Key, ModifierNames, Modifiers, Painter, Pos2, Shape, Stroke, Ui, Vec2, vec2};

use crate::editor::view::View;
use crate::editor::widgets::button;
use crate::editor::widgets::help::Help;
use crate::session::commands::Command;

pub fn show(ui: &mut Ui, view: &mut View) {
    // A text field has an undo of its own.
    if !ui.ctx().text_edit_focused() && !view.actions.has_dialog() {
        let pressed: Vec<_> = ui.input(|input| input.events.iter().filter_map(shortcut).collect());
        pressed.into_iter().for_each(|command| view.actions.command(command));
    }
    let [to_undo, to_redo] = {
        let history = view.store.history();
        [history.to_undo(), history.to_redo()].map(|step| step.map(|step| step.name.clone()))
    };
    for (name, step, command, modifiers, direction) in [
        ("Redo", to_redo, Command::Redo, Modifiers::COMMAND | Modifiers::SHIFT, Vec2::RIGHT),
        ("Undo", to_undo, Command::Undo, Modifiers::COMMAND, Vec2::LEFT),
    ] {
        let (response, colour) = button::blank(ui, button::SIZE.x, name, step.is_some());
        turning_arrow(ui.painter(), response.rect.center(), direction, colour);
        let keys = ModifierNames::NAMES.format(&modifiers, cfg!(target_os = "macos"));
        let help = match step {
            Some(step) => format!("{name} {step} ({keys}+Z)"),
            None => format!("Nothing to {}", name.to_lowercase()),
        };
        if response.help(help).clicked() {
            view.actions.command(command);
        }
    }
}

fn shortcut(event: &Event) -> Option<Command> {
    let Event::Key { key, pressed: true, modifiers, .. } = event else { return None };
    // AltGr arrives as Ctrl and Alt.
    if !modifiers.command || modifiers.alt {
        return None;
    }
    match key {
        Key::Z if !modifiers.shift => Some(Command::Undo),
        Key::Z | Key::Y => Some(Command::Redo),
        _ => None,
    }
}

fn turning_arrow(painter: &Painter, centre: Pos2, direction: Vec2, colour: Color32) {
    let at = |forward: f32, down: f32| centre + vec2(forward * direction.x, down);
    let tip = at(6.0, -3.0);
    let bend = (0..=8u8).map(|step| PI * f32::from(step) / 8.0);
    let bend = bend.map(|angle| at(-2.0 - 4.0 * angle.sin(), 1.0 - 4.0 * angle.cos()));
    let points = std::iter::once(tip).chain(bend).chain([at(2.0, 5.0)]);
    painter.add(Shape::line(points.collect(), Stroke::new(1.5, colour)));
    button::chevron(painter, tip, direction, 3.5, colour);
}
