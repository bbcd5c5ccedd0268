//! How the editor's gestures reach the host's parameters.

use std::sync::Arc;

use earspan_dsp::{Control, Settings};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;

use super::parameters::{Parameter, Parameters};
use crate::editor::{Host, Step};

pub struct Daw {
    pub parameters: Arc<Parameters>,
    pub context: GuiContext,
}

impl Host for Daw {
    fn settings(&self) -> Settings {
        self.parameters.settings()
    }

    fn send(&mut self, control: Control, step: Step) {
        fn send(setter: &ParamSetter<'_>, parameter: &impl Param, control: Control, step: Step) {
            let spec = control.spec();
            match step {
                Step::Begin => setter.begin_set_parameter(parameter),
                Step::Set(value) => {
                    setter.set_parameter_normalized(parameter, (value - spec.min) / (spec.max - spec.min))
                }
                Step::End => setter.end_set_parameter(parameter),
            }
        }
        if let Step::Set(value) = step {
            self.parameters.osc.values.editor_moved(control, value);
        }
        match self.parameters.get(control) {
            Parameter::Number(number) => send(&self.context.param_setter(), number, control, step),
            Parameter::Switch(switch) => send(&self.context.param_setter(), switch, control, step),
        }
    }
}
