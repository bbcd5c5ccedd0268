//! The menu that chooses Place's room.

use earspan_design::{Room, Setup};
use earspan_dsp::Control;
use egui::containers::menu::MenuButton;
use egui::{Button, Ui};

use crate::editor::model::commands::{Commands, FileAction};
use crate::editor::model::gestures::Gestures;
use crate::editor::widgets::help::Help;

fn title(room: Option<&Room>) -> &str {
    match room {
        None => "No room",
        Some(Room::Booth) => "Booth",
        Some(Room::Classroom) => "Classroom",
        Some(Room::Hall) => "Hall",
        Some(measured) => measured.name().trim_end_matches(".sofa"),
    }
}

fn help(room: Option<&Room>) -> &'static str {
    match room {
        None => "The source alone, as dry as it comes",
        Some(Room::Booth) => "A simulated booth that rings for 0.2 s",
        Some(Room::Classroom) => "A simulated classroom that rings for 0.5 s",
        _ => "A simulated hall that rings for 1.6 s",
    }
}

pub fn menu(ui: &mut Ui, setup: &Setup, gestures: &Gestures, commands: &Commands) {
    let button = Button::new(title(setup.room.as_ref())).truncate();
    let (response, _) = MenuButton::from_button(button).ui(ui, |ui| {
        for room in std::iter::once(None).chain(Room::BUILT_IN.map(Some)) {
            let choice = Button::new(title(room.as_ref())).selected(room == setup.room);
            if ui.add(choice).help(help(room.as_ref())).clicked() {
                commands.change_setup(|setup| setup.room = room);
            }
        }
        let measured = Button::new("A measured room…").selected(matches!(setup.room, Some(Room::Measured(_))));
        if ui.add(measured).help("Binaural room responses from a SOFA file. The project carries them").clicked() {
            commands.ask_for_file(FileAction::LoadRoom);
        }
    });
    response.help(if gestures.settings.is_on(Control::Place) {
        "The room that the source is in. In a room, drag P towards the head or away to set its distance"
    } else {
        "The room that Place puts its source in. It is heard only while Place is on"
    });
}
