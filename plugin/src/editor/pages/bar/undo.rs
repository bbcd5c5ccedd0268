//! Undo and redo: their buttons and their keys.

use std::f32::consts::PI;

use egui::{Color32, Event, Key, ModifierNames, Modifiers, Painter, Pos2, Shape, Stroke, Ui, Vec2, vec2};

use crate::editor::model::commands::{Command, Commands};
use crate::editor::widgets::button;
use crate::editor::widgets::help::Help;
use crate::session::commands::HistoryCommand;

pub struct UndoContext<'a> {
    /// The names of the next step each way.
    pub to_undo: Option<String>,
    pub to_redo: Option<String>,
    pub has_dialog: bool,
    pub commands: &'a Commands,
}

pub fn show(ui: &mut Ui, context: &UndoContext<'_>) {
    let UndoContext { to_undo, to_redo, has_dialog, commands } = context;
    // A text field has an undo of its own.
    if !ui.ctx().text_edit_focused() && !has_dialog {
        let pressed: Vec<_> = ui.input(|input| input.events.iter().filter_map(shortcut).collect());
        pressed.into_iter().for_each(|command| commands.send(Command::History(command)));
    }
    for (name, step, command, modifiers, direction) in [
        ("Redo", to_redo, HistoryCommand::Redo, Modifiers::COMMAND | Modifiers::SHIFT, Vec2::RIGHT),
        ("Undo", to_undo, HistoryCommand::Undo, Modifiers::COMMAND, Vec2::LEFT),
    ] {
        let (response, colour) = button::blank(ui, button::SIZE.x, name, step.is_some());
        turning_arrow(ui.painter(), response.rect.center(), direction, colour);
        let keys = ModifierNames::NAMES.format(&modifiers, cfg!(target_os = "macos"));
        let help = match step {
            Some(step) => format!("{name} {step} ({keys}+Z)"),
            None => format!("Nothing to {}", name.to_lowercase()),
        };
        if response.help(help).clicked() {
            commands.send(Command::History(command));
        }
    }
}

fn shortcut(event: &Event) -> Option<HistoryCommand> {
    let Event::Key { key, pressed: true, modifiers, .. } = event else { return None };
    // AltGr arrives as Ctrl and Alt.
    if !modifiers.command || modifiers.alt {
        return None;
    }
    match key {
        Key::Z if !modifiers.shift => Some(HistoryCommand::Undo),
        Key::Z | Key::Y => Some(HistoryCommand::Redo),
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
