//! How what the user does in the editor reaches the host: gestures for parameters, and a mark for everything else.

use std::sync::Arc;

use earspan_dsp::{Control, Settings};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;

use super::frame::MainThread;
use crate::editor::model::gestures::{Host, Step};
use crate::host::parameters::{Parameter, Parameters};
use crate::session::host_link::HostLink;
use crate::session::worker::Jobs;

pub struct Daw {
    parameters: Arc<Parameters>,
    context: GuiContext,
    main_thread: MainThread,
}

impl Daw {
    pub fn new(parameters: Arc<Parameters>, context: GuiContext, main_thread: MainThread) -> Self {
        Self { parameters, context, main_thread }
    }

    /// Has the [`EditReporter`] called if there is something to report.
    pub fn announce_edits(&self) {
        if self.parameters.store.has_unreported_edit() {
            self.main_thread.call();
        }
    }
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

/// Marks the project as changed after an edit that no parameter shows. It lives on the host's main thread.
pub struct EditReporter {
    pub parameters: Arc<Parameters>,
    pub jobs: Jobs,
    pub link: Arc<HostLink>,
}

impl EditReporter {
    pub fn report(&self) {
        if self.parameters.store.take_unreported_edit() {
            self.link.mark_changed();
            // A new engine takes over only while blocks are played.
            self.link.wake();
        }
    }
}

impl Drop for EditReporter {
    /// An edit that is still being designed will end with no window left to report it.
    fn drop(&mut self) {
        if self.jobs.is_busy() {
            self.parameters.store.note_edit();
        }
        self.report();
    }
}
