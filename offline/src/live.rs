//! Plays sound that has no known end, while its controls are moved by hand. The output is late by the latency.

use earspan_dsp::{Engine, Settings};

use crate::stream::fill_inputs;

/// An engine for a fixed number of channels. [`crate::Job::live`] makes one.
pub struct Live {
    pub(crate) engine: Engine,
}

impl Live {
    /// Processes the next frames in place, and gives the ears. There must be as many channels as it was made for.
    pub fn play<'a>(&mut self, settings: &Settings, channels: &'a mut Vec<Vec<f32>>) -> [&'a [f32]; 2] {
        fill_inputs(channels, self.engine.coefficients().inputs());
        self.engine.set(settings);
        self.engine.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        [&channels[0], &channels[1]]
    }

    /// Forgets all sound and all that it has learned.
    pub fn reset(&mut self) {
        self.engine.reset();
    }

    /// How many frames the output is late.
    pub fn latency(&self) -> usize {
        self.engine.coefficients().latency()
    }

    /// For how many frames the output can go on after the input has stopped, the latency included.
    pub fn tail(&self) -> usize {
        self.engine.tail()
    }
}
