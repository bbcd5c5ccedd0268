//! Hints: what Earspan has noticed about the sound or the settings, each with a button that mends it.

use std::sync::atomic::Ordering::Relaxed;

use earspan_design::Microphones;
use earspan_design::internal::recording::Misfit;
use earspan_dsp::Control;
use egui::{RichText, Ui};

use super::colours;
use crate::editor::view::{Page, View};
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;
use crate::units;

/// Draws the most pressing hint from right to left, and says whether there was one.
pub fn show(ui: &mut Ui, view: &mut View) -> bool {
    let displaced = view.effect.displaced(&view.gestures.settings).filter(|_| !view.is_displacing_meant);
    if let Some(misfit) = due_misfit(view) {
        misfit_hint(ui, view, misfit);
    } else if let Some((stage, angles)) = displaced {
        displacement_hint(ui, view, stage, angles);
    } else if is_room_hint_due(view) {
        room_hint(ui, view);
    } else {
        return false;
    }
    true
}

fn is_room_hint_due(view: &View) -> bool {
    let is_dismissed = view.store.is_room_hint_dismissed.load(Relaxed);
    let settings = &view.gestures.settings;
    view.hints.is_room_raised && !is_dismissed && settings.is_on(Control::Expand) && !settings.is_on(Control::Follow)
}

fn room_hint(ui: &mut Ui, view: &mut View) {
    let offer = Offer {
        finding: "The fixed filters are raising the room.",
        button: "Turn Follow on",
        help: "Follow spreads the sources and leaves the room alone",
    };
    match offer.show(ui) {
        Some(Reply::Apply) => view.gestures.hold(Control::Follow, 1.0),
        Some(Reply::Dismiss) => view.store.is_room_hint_dismissed.store(true, Relaxed),
        None => {}
    }
}

/// Whoever places or moves a source expects it where they put it, but Expand comes after both.
fn displacement_hint(ui: &mut Ui, view: &mut View, stage: Control, [from, to]: [f32; 2]) {
    let source = if stage == Control::Place { "placed" } else { "moved" };
    let finding = match [from, to].map(|lateral| units::side(lateral, 0)) {
        [from, to] if from == to => format!("Expand is altering the {source} source."),
        [from, to] => format!("Expand takes the {source} source from {from} to {to}."),
    };
    let help = "Expand comes after Place and Move, and changes their direction and level";
    match (Offer { finding: &finding, button: "Turn Expand off", help }).show(ui) {
        Some(Reply::Apply) => view.gestures.hold(Control::Expand, 0.0),
        Some(Reply::Dismiss) => view.is_displacing_meant = true,
        None => {}
    }
}

/// Place makes one source of any track, so nothing misfits while it is on.
fn due_misfit(view: &View) -> Option<Misfit> {
    let dismissed = view.store.dismissed_misfits();
    let misfit = view.hints.misfits.iter().copied().find(|misfit| !dismissed.contains(misfit));
    misfit.filter(|_| !view.gestures.settings.is_on(Control::Place))
}

fn misfit_hint(ui: &mut Ui, view: &mut View, misfit: Misfit) {
    let offer = match misfit {
        Misfit::Inverted => Offer {
            finding: "One channel seems to be inverted.",
            button: "Flip its polarity",
            help: "Inverts the right input, or undoes the inversion that is set",
        },
        Misfit::Head => Offer {
            finding: "This sounds like a head's two ears.",
            button: "Treat as a head",
            help: "Takes the track to be recorded with the head on the Recording page",
        },
        Misfit::Stereo => Offer {
            finding: "This sounds like a pan-potted mix.",
            button: "Treat as a mix",
            help: "Takes directions from the pan, which suits a coincident pair too",
        },
        Misfit::Spaced => Offer {
            finding: "This sounds like spaced microphones.",
            button: "Treat as a pair",
            help: "Starts from a guess at their spacing, and opens the page where you can correct it",
        },
        Misfit::Mono => Offer {
            finding: "Both channels are the same.",
            button: "Turn Place on",
            help: "Place gives a mono sound a direction",
        },
    };
    match offer.show(ui) {
        Some(Reply::Apply) => mend(view, misfit),
        Some(Reply::Dismiss) => view.store.dismissed_misfits().push(misfit),
        None => {}
    }
}

fn mend(view: &mut View, misfit: Misfit) {
    match misfit {
        Misfit::Inverted => {
            let inverted = view.hints.inverted.clone();
            view.actions.change(|setup| setup.inverted = inverted);
        }
        Misfit::Head => view.actions.change(|setup| setup.microphones = Microphones::Ears),
        Misfit::Stereo => view.actions.change(|setup| setup.microphones = Microphones::Stereo),
        Misfit::Spaced => {
            let pair = Microphones::Line { spacing_m: view.hints.spacing_m, count: 2 };
            view.actions.change(|setup| setup.microphones = pair);
            view.page = Page::Recording;
        }
        Misfit::Mono => view.gestures.hold(Control::Place, 1.0),
    }
}

/// The words of a hint.
struct Offer<'a> {
    finding: &'a str,
    button: &'static str,
    help: &'static str,
}

enum Reply {
    Apply,
    Dismiss,
}

impl Offer<'_> {
    fn show(&self, ui: &mut Ui) -> Option<Reply> {
        let dismiss = ui.add(egui::Button::new(RichText::new("Keep as is").color(theme::MUTED)).frame(false));
        let dismiss = dismiss.help("Changes nothing, and does not ask again");
        let apply = ui.add(egui::Button::new(self.button).fill(ui.visuals().selection.bg_fill)).help(self.help);
        ui.add(
            egui::Label::new(RichText::new(self.finding).color(colours::EXPAND))
                .truncate()
                .show_tooltip_when_elided(false),
        );
        if apply.clicked() { Some(Reply::Apply) } else { dismiss.clicked().then_some(Reply::Dismiss) }
    }
}
