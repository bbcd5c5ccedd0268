//! The row of controls under every page, grouped by stage.

use earspan_dsp::Control;
use egui::{Color32, RichText, Ui};

use super::gestures::Gestures;
use super::knob::knob;
use super::switch::switch;
use super::theme;

pub fn strip(ui: &mut Ui, gestures: &mut Gestures) {
    ui.horizontal(|ui| {
        theme::card().show(ui, |ui| {
            ui.label(RichText::new("Expand").color(theme::EXPAND));
            for control in [Control::Factor, Control::Sector, Control::Centre] {
                knob(ui, gestures, control, control.spec().name, theme::EXPAND);
            }
        });
        theme::card().show(ui, |ui| {
            switch(ui, gestures, Control::Bypass, theme::WARNING);
            for control in [Control::Mix, Control::Output] {
                knob(ui, gestures, control, control.spec().name, Color32::WHITE);
            }
        });
    });
}
