//! The page for OSC: where it listens and sends, what has come, and the addresses. Its tab shows the port's state.

use earspan_dsp::Control;
use egui::{Key, Rect, RichText, TextEdit, Ui};

use super::colours;
use crate::editor::model::commands::{Command, Commands};
use crate::editor::widgets::form::{form, row};
use crate::editor::widgets::theme;
use crate::osc::{OscStatus, Port};

const ADDRESSES: [(&str, &str); 7] = [
    ("/earspan/ID", "Any parameter, in its own units"),
    ("/adm/obj/1/azim, /elev", "Place, in degrees"),
    ("/adm/obj/1/aed, /xyz", "Place, as ADM-OSC has it"),
    ("/adm/lis/ypr", "The listener, as ADM-OSC has it"),
    ("/ypr, /yaw, /pitch, /roll", "The listener, as for SPARTA"),
    ("/SceneRotator/ypr", "The listener, as for IEM"),
    ("/SceneRotator/quaternions", "The same, as w, x, y, z"),
];

pub fn tab_label(status: &OscStatus) -> RichText {
    let warning = |text: &str| RichText::new(text).color(theme::WARNING);
    match (&status.reception.port, status.config.port) {
        (Port::InUse, _) => warning("OSC in use"),
        (Port::Refused(_), _) => warning("OSC failed"),
        _ if status.send_error.is_some() || status.load_error.is_some() => warning("OSC failed"),
        (Port::Open, Some(port)) => RichText::new(format!("OSC {port}")).color(colours::PLACE),
        _ if status.config.send_to.is_some() => RichText::new("OSC out").color(colours::PLACE),
        _ => RichText::new("OSC"),
    }
}

pub struct OscContext<'a> {
    pub status: &'a OscStatus,
    /// The controls whose values come from OSC.
    pub held: &'a [Control],
    pub commands: &'a Commands,
}

#[derive(Default)]
pub struct OscPage {
    port: Field,
    send_to: Field,
}

impl OscPage {
    pub fn show(&mut self, ui: &mut Ui, area: Rect, context: &OscContext<'_>) {
        let (left, right) = area.split_left_right_at_fraction(0.56);
        let status = context.status;
        let grid = |name| egui::Grid::new(name).num_columns(2).spacing([18.0, 8.0]);
        form(ui, left, |ui| {
            if let Some(error) = &status.load_error {
                ui.colored_label(theme::WARNING, format!("The saved OSC settings were not loaded: {error}"));
            }
            grid("osc").show(ui, |ui| {
                self.listening(ui, context);
                self.sending(ui, context);
            });
            ui.add_space(theme::GAP);
            for error in [&self.port.error, &self.send_to.error].into_iter().flatten() {
                ui.colored_label(theme::WARNING, error);
            }
            held_values(ui, context);
        });
        ui.push_id("addresses", |ui| {
            form(ui, right, |ui| {
                grid("addresses").show(ui, |ui| {
                    for (address, meaning) in ADDRESSES {
                        ui.label(address);
                        ui.weak(meaning);
                        ui.end_row();
                    }
                });
            });
        });
    }

    fn listening(&mut self, ui: &mut Ui, context: &OscContext<'_>) {
        let status = context.status;
        row(ui, "Listen on port", "A UDP port. Leave it empty to close it", |ui| {
            self.port.show(ui, context, "port", status.config.port.map(|port| port.to_string()), "e.g. 9000");
            match &status.reception.port {
                Port::Closed => ui.weak("Closed"),
                Port::Open => ui.colored_label(colours::PLACE, "Open"),
                Port::InUse => ui.colored_label(theme::WARNING, "Port in use by another program"),
                Port::Refused(reason) => ui.colored_label(theme::WARNING, reason),
            };
        });
        row(ui, "From", "OSC has no password: anyone who can reach the port can set any parameter", |ui| {
            let mut config = status.config;
            ui.selectable_value(&mut config.other_machines, false, "This machine only");
            ui.selectable_value(&mut config.other_machines, true, "Other machines too");
            if config != status.config {
                context.commands.send(Command::ConfigureOsc(config));
            }
        });
        row(ui, "Packets", "One is dropped if it is malformed, too large, or for no address that Earspan has", |ui| {
            ui.label(format!("{} used, {} dropped", status.reception.used, status.reception.dropped));
        });
    }

    fn sending(&mut self, ui: &mut Ui, context: &OscContext<'_>) {
        let status = context.status;
        row(ui, "Send sources to", "The sources on the input's map go to this IP address and port", |ui| {
            let address = status.config.send_to.map(|address| address.to_string());
            self.send_to.show(ui, context, "send-to", address, "e.g. 127.0.0.1:4001");
            match (&status.send_error, status.config.send_to) {
                (Some(error), _) => ui.colored_label(theme::WARNING, error),
                (None, Some(_)) => ui.colored_label(colours::PLACE, "Sending ADM-OSC objects"),
                (None, None) => ui.weak("Off"),
            };
        });
    }
}

fn held_values(ui: &mut Ui, context: &OscContext<'_>) {
    let names: Vec<_> = context.held.iter().map(|control| control.spec().name).collect();
    if !names.is_empty() {
        ui.label(format!("Set by OSC, and not saved: {}.", names.join(", ")));
        if ui.button("Back to the project's values").clicked() {
            context.commands.send(Command::ReleaseOscValues);
        }
    }
}

/// A setting as text. It takes effect when the typing ends, so that 9000 does not open ports 9, 90 and 900 first.
#[derive(Default)]
struct Field {
    draft: Option<String>,
    error: Option<String>,
}

impl Field {
    fn show(&mut self, ui: &mut Ui, context: &OscContext<'_>, setting: &str, value: Option<String>, hint: &str) {
        let mut text = self.draft.take().or(value).unwrap_or_default();
        let response = ui.add(TextEdit::singleline(&mut text).id_salt(setting).hint_text(hint).desired_width(160.0));
        if response.has_focus() {
            self.draft = Some(text);
        } else if response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape)) {
            let mut config = context.status.config;
            self.error =
                config.set(setting, &text).map(|()| context.commands.send(Command::ConfigureOsc(config))).err();
        }
    }
}
