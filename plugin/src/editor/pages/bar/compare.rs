//! A/B: two sounds to switch between, and a copy from the one that is heard to the other.

use egui::{Align2, Ui};

use crate::editor::model::commands::{Command, Commands};
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{button, theme};
use crate::session::commands::HistoryCommand;
use crate::session::history::Slot;

const COPY_WIDTH: f32 = 44.0;

pub fn show(ui: &mut Ui, heard: Slot, commands: &Commands) {
    let name = format!("Copy {heard:?} to {:?}", heard.other());
    let (copy, colour) = button::blank(ui, COPY_WIDTH, &name, true);
    ui.painter().text(copy.rect.center(), Align2::CENTER_CENTER, "Copy", theme::body(), colour);
    if copy.help(name).clicked() {
        commands.send(Command::History(HistoryCommand::CopyToOther));
    }
    for slot in [Slot::B, Slot::A] {
        let response = button::choice(ui, button::SIZE.x, &format!("{slot:?}"), slot == heard);
        if response.help("Compare two sounds, A and B. Each has its own controls, setup and preset").clicked() {
            commands.send(Command::History(HistoryCommand::Hear(slot)));
        }
    }
}
