//! The knob, the fader and the switch of a control.

use earspan_dsp::{Control, Unit};
use egui::{Color32, Rect, Ui};

use crate::editor::model::effect::Effect;
use crate::editor::model::gestures::Gestures;
use crate::editor::widgets::fader::Fader;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::knob::Knob;
use crate::editor::widgets::switch;
use crate::editor::widgets::value::Value;
use crate::units;

struct ControlValue<'a> {
    gestures: &'a mut Gestures,
    control: Control,
    /// With this, Move To is shown and typed as the angle that is heard.
    effect: Option<&'a Effect>,
}

impl Value for ControlValue<'_> {
    fn get(&self) -> f32 {
        self.gestures.get(self.control)
    }

    fn hold(&mut self, value: f32) {
        self.gestures.hold(self.control, value);
    }

    fn text(&self) -> String {
        let value = self.effect.map_or(self.get(), |effect| effect.moved(self.get(), &self.gestures.settings));
        let sign = if self.control.is_level() && value >= 0.05 { "+" } else { "" };
        format!("{sign}{}", units::show_for(self.control, value))
    }

    fn parse(&self, text: &str) -> Option<f32> {
        let value = units::parse_for(self.control, text)?;
        Some(self.effect.map_or(value, |effect| effect.move_to_for(value, &self.gestures.settings)))
    }
}

pub fn knob(ui: &mut Ui, gestures: &mut Gestures, effect: &Effect, control: Control, colour: Color32) {
    let spec = control.spec();
    let label = match control {
        Control::FocusAzimuth => "Focus At",
        _ => spec.name.trim_start_matches("Focus ").trim_start_matches("Place "),
    };
    let knob = Knob {
        id: spec.id,
        name: spec.name,
        label,
        help: spec.help,
        min: spec.min,
        max: spec.max,
        default: spec.default,
        neutral: if control == Control::Factor { 1.0 } else { 0f32.max(spec.min) },
        step: if spec.unit == Unit::Times { 0.1 } else { 1.0 },
        // An azimuth is positive to the left, and its knob turns that way.
        is_reversed: spec.unit == Unit::Azimuth,
        colour,
    };
    knob.show(ui, &mut ControlValue { gestures, control, effect: Some(effect).filter(|_| control == Control::MoveTo) });
}

pub fn fader(ui: &mut Ui, rect: Rect, gestures: &mut Gestures, control: Control, help: &str, colour: Color32) {
    Fader { name: control.spec().name, help, colour }.show(
        ui,
        rect,
        &mut ControlValue { gestures, control, effect: None },
    );
}

pub fn switch(ui: &mut Ui, gestures: &mut Gestures, control: Control, colour: Color32) {
    let spec = control.spec();
    if switch::switch(ui, spec.name, gestures.settings.is_on(control), colour).help(spec.help).clicked() {
        gestures.hold(control, 1.0 - gestures.get(control));
    }
}
