//! Hints: what Earspan has noticed about the sound or the settings, each with a button that fixes it.

use earspan_design::Microphones;
use earspan_design::recording::Mismatch;
use egui::{Button, Label, RichText, Ui};

use crate::editor::model::commands::{Command, Commands};
use crate::editor::model::hint::Hint;
use crate::editor::pages::colours;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;
use crate::units;

/// The words of a hint.
struct Offer {
    finding: String,
    button: &'static str,
    help: &'static str,
}

/// Draws from right to left.
pub fn show(ui: &mut Ui, hint: &Hint, commands: &Commands) {
    let offer = match hint {
        Hint::Mismatch(mismatch) => for_mismatch(mismatch),
        Hint::Adopted(what) => Offer {
            finding: format!("Taken for {what}."),
            button: "Change…",
            help: "Opens the page where you can say what was recorded",
        },
        &Hint::Displaced(angles) => for_displacement(angles),
        Hint::RaisedRoom => Offer {
            finding: "The fixed filters are raising the room.".into(),
            button: "Turn Follow on",
            help: "Follow spreads the sources and leaves the room alone",
        },
    };
    let dismiss = ui.add(Button::new(RichText::new("Keep as is").color(theme::MUTED)).frame(false));
    let dismiss = dismiss.help("Changes nothing, and does not ask again");
    let accept = ui.add(Button::new(offer.button).fill(ui.visuals().selection.bg_fill)).help(offer.help);
    ui.add(Label::new(RichText::new(offer.finding).color(colours::EXPAND)).truncate().show_tooltip_when_elided(false));
    if accept.clicked() {
        commands.send(Command::AcceptHint(hint.clone()));
    } else if dismiss.clicked() {
        commands.send(Command::DismissHint(hint.clone()));
    }
}

/// A user who places a source expects it where they put it, but Expand comes after Place.
fn for_displacement(angles: [f32; 2]) -> Offer {
    let finding = match angles.map(|lateral| units::side(lateral, 0)) {
        [from, to] if from == to => "Expand is altering the placed source.".into(),
        [from, to] => format!("Expand takes the placed source from {from} to {to}."),
    };
    let help = "Expand comes after Place, and changes the source's direction and level";
    Offer { finding, button: "Turn Expand off", help }
}

fn for_mismatch(mismatch: &Mismatch) -> Offer {
    let (verb, button, help) = match mismatch {
        Mismatch::Kind(microphones) => {
            let button = match microphones {
                Microphones::Ears => "Treat as a head",
                Microphones::Stereo => "Treat as a mix",
                Microphones::Close { .. } => "Treat as close mics",
                _ => "Treat as a pair",
            };
            ("sounds like", button, "Chooses that tile on the Recording page, where you can correct it")
        }
        Mismatch::Inverted => {
            ("seems to have", "Flip its polarity", "Inverts the right input, or undoes the inversion that is set")
        }
        Mismatch::Apart(_) => ("seems to have", "Align them", "Sets the offset on the Recording page"),
        Mismatch::Mono | Mismatch::Silent(_) => ("has", "Turn Place on", "Place gives a mono sound a direction"),
    };
    Offer { finding: format!("This {verb} {}.", mismatch.describe()), button, help }
}
