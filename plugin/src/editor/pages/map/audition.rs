//! The first minute: what to do while no sound comes in, and the buttons that loop a demo scene or a file.

use egui::{Align, Button, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use super::layout::Cells;
use crate::editor::model::commands::{Command, Commands, FileAction};
use crate::editor::widgets::help::Help;
use crate::monitor::player::{Demo, Player, Programme};
use crate::session::setup_store::Status;

const CARD_SIZE: egui::Vec2 = vec2(470.0, 140.0);

pub struct AuditionContext<'a> {
    /// It decides which demos can play.
    pub status: &'a Status,
    pub player: &'a Player,
    pub is_waiting_for_sound: bool,
    /// Otherwise the card would hide strips.
    pub is_mixer_empty: bool,
    pub commands: &'a Commands,
}

/// Draws over the map's page: a card in the empty mixer, or buttons in the map's corner.
pub fn show(ui: &mut Ui, page: Rect, context: &AuditionContext<'_>) {
    let Cells { map, mixer, .. } = Cells::of(page);
    if context.is_waiting_for_sound && context.is_mixer_empty && context.player.playing().is_none() {
        invitation(ui, Rect::from_center_size(mixer.center(), CARD_SIZE), context);
    } else if !context.player.is_track_in_use() {
        let corner = map.right_top() + vec2(-12.0, 12.0);
        let rect = Rect::from_two_pos(corner, corner + vec2(-130.0, 24.0));
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::right_to_left(Align::Center)));
        ui.spacing_mut().item_spacing.x = 3.0;
        transport(&mut ui, context);
    }
}

fn invitation(ui: &mut Ui, card: Rect, context: &AuditionContext<'_>) {
    let mut ui = ui.new_child(UiBuilder::new().max_rect(card.shrink(14.0)).layout(Layout::top_down(Align::Min)));
    ui.label(RichText::new("No sound is coming in").size(17.0));
    let advice = if context.player.opens_files() {
        "Open a recording, or try a demo on headphones."
    } else if !Demo::Talkers.suits(context.status) {
        "Play the track, and its sources appear here. The demo needs a stereo track and two microphones."
    } else if context.player.is_track_in_use() {
        "The host is playing, but this track is silent. Check its input, or stop the host to try a demo."
    } else {
        "Play a dummy-head or stereo recording on this track, or try a demo on headphones."
    };
    ui.weak(advice);
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| choices(ui, context));
}

fn transport(ui: &mut Ui, context: &AuditionContext<'_>) {
    let playing = context.player.playing().map(Programme::name);
    if let Some(name) = &playing
        && ui.button("Stop").help(format!("Stops the loop of {name}")).clicked()
    {
        context.commands.send(Command::StopPlaying);
    }
    let title = if context.player.opens_files() { "Play" } else { "Demo" };
    ui.menu_button(title, |ui| choices(ui, context))
        .response
        .help("Loops a scene through Earspan, in place of the input");
}

fn choices(ui: &mut Ui, context: &AuditionContext<'_>) {
    let help = "Any file that the earspan command reads. It is looped in place of the input";
    if context.player.opens_files() && ui.button("Play a file…").help(help).clicked() {
        context.commands.ask_for_file(FileAction::PlaySound);
    }
    for demo in Demo::ALL {
        let is_possible = demo.suits(context.status) && !context.player.is_track_in_use();
        let button = Button::new(demo.name()).selected(context.player.playing() == Some(&Programme::Demo(demo)));
        let help = match demo {
            Demo::Interview => "A noisy interview with a quiet guest, for a head only. Try Even out and Denoise",
            Demo::Talkers => {
                "Three people close together. A demo stops when the host plays, and is never bounced or saved"
            }
            Demo::Room => {
                "The same three in a simulated classroom, for a head only. Mute one, and compare Live and Studio"
            }
            Demo::Walker => "One of the three walks to the left and back. Try Focus with Lock",
        };
        if ui.add_enabled(is_possible, button).help(help).clicked() {
            context.commands.send(Command::PlayDemo(demo));
            ui.request_repaint();
        }
    }
}
