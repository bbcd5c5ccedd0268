//! Turns what widgets ask for into the host's automation gestures.
//!
//! A widget only says which value a control should have, in each frame that it holds it. A gesture begins when a
//! control is first held and ends in the first frame that it is not, so every drag is exactly one, whatever ends it.

use earspan_dsp::{Control, Settings};

/// One call of a gesture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Begin,
    Set(f32),
    End,
}

/// The keeper of the parameters.
pub trait Host {
    fn settings(&self) -> Settings;
    fn send(&mut self, control: Control, step: Step);
}

/// What the user has done to a control.
pub struct Edit {
    pub control: Control,
    pub from: f32,
    pub to: f32,
}

#[derive(Default)]
pub struct Gestures {
    /// The host's values, and over them those that are held, which a host may take a block or two to echo.
    pub settings: Settings,
    /// The controls with an open gesture, and the last value sent.
    open: Vec<(Control, f32)>,
    held: Vec<Control>,
    /// What has been held since the history last took its step.
    pub edits: Vec<Edit>,
}

impl Gestures {
    pub fn begin_frame(&mut self, host: &dyn Host) {
        self.settings =
            self.open.iter().fold(host.settings(), |settings, &(control, value)| settings.with(control, value));
    }

    pub fn get(&self, control: Control) -> f32 {
        self.settings.get(control)
    }

    pub fn hold(&mut self, control: Control, value: f32) {
        let from = self.get(control);
        self.recall(control, value);
        let to = self.get(control);
        match self.edits.iter_mut().find(|edit| edit.control == control) {
            Some(edit) => edit.to = to,
            None => self.edits.push(Edit { control, from, to }),
        }
    }

    /// Holds a control at a value that the history knows of already.
    pub fn recall(&mut self, control: Control, value: f32) {
        self.settings.set(control, value);
        self.held.push(control);
    }

    pub fn are_all_ended(&self) -> bool {
        self.open.is_empty() && self.held.is_empty()
    }

    pub fn end_frame(&mut self, host: &mut dyn Host) {
        for &control in Control::ALL {
            let value = self.get(control);
            let open = self.open.iter().position(|&(open, _)| open == control);
            let sent = open.map(|index| self.open.swap_remove(index).1);
            if self.held.contains(&control) {
                if sent.is_none() {
                    host.send(control, Step::Begin);
                }
                if sent != Some(value) {
                    host.send(control, Step::Set(value));
                }
                self.open.push((control, value));
            } else if sent.is_some() {
                host.send(control, Step::End);
            }
        }
        self.held.clear();
    }

    /// Ends every gesture, for a window that closes in the middle of one.
    pub fn release_all(&mut self, host: &mut dyn Host) {
        self.held.clear();
        self.end_frame(host);
    }
}
