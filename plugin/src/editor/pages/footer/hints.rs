//! Hints: what Earspan has noticed about the sound or the settings, each with a button that fixes it.

use earspan_design::recording::Mismatch;
use earspan_dsp::stages::Stage;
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
pub fn show(ui: &mut Ui, hint: Hint, commands: &Commands) {
    let offer = match hint {
        Hint::Mismatch(mismatch) => for_mismatch(mismatch),
        Hint::Displaced(stage, angles) => for_displacement(stage, angles),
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
        commands.send(Command::AcceptHint(hint));
    } else if dismiss.clicked() {
        commands.send(Command::DismissHint(hint));
    }
}

/// A user who places or moves a source expects it where they put it, but Expand comes after both.
fn for_displacement(stage: Stage, angles: [f32; 2]) -> Offer {
    let source = if stage == Stage::Place { "placed" } else { "moved" };
    let finding = match angles.map(|lateral| units::side(lateral, 0)) {
        [from, to] if from == to => format!("Expand is altering the {source} source."),
        [from, to] => format!("Expand takes the {source} source from {from} to {to}."),
    };
    let help = "Expand comes after Place and Move, and changes their direction and level";
    Offer { finding, button: "Turn Expand off", help }
}

fn for_mismatch(mismatch: Mismatch) -> Offer {
    match mismatch {
        Mismatch::Inverted => Offer {
            finding: "One channel seems to be inverted.".into(),
            button: "Flip its polarity",
            help: "Inverts the right input, or undoes the inversion that is set",
        },
        Mismatch::Head => Offer {
            finding: "This sounds like a head's two ears.".into(),
            button: "Treat as a head",
            help: "Takes the track to be recorded with the head on the Recording page",
        },
        Mismatch::Stereo => Offer {
            finding: "This sounds like a pan-potted mix.".into(),
            button: "Treat as a mix",
            help: "Takes directions from the pan, which suits a coincident pair too",
        },
        Mismatch::Spaced => Offer {
            finding: "This sounds like spaced microphones.".into(),
            button: "Treat as a pair",
            help: "Starts from a guess at their spacing, and opens the page where you can correct it",
        },
        Mismatch::Mono => Offer {
            finding: "Both channels are the same.".into(),
            button: "Turn Place on",
            help: "Place gives a mono sound a direction",
        },
    }
}
