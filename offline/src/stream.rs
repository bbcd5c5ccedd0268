//! Plays sound through the engine, a block at a time, and takes the latency out.

use earspan_dsp::engine::mix_down;
use earspan_dsp::{Coefficients, Engine, Settings};

use crate::automation::Automation;

/// Takes any number of channels but that of the inputs as one source, and copies it to each.
pub fn fill_inputs(channels: &mut Vec<Vec<f32>>, inputs: usize) {
    let sources = channels.len();
    if sources != inputs {
        channels.resize(sources.max(inputs), vec![0.0; channels[0].len()]);
        mix_down(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), sources);
        channels.truncate(inputs);
    }
}

pub struct Stream<'a> {
    pub engine: Engine,
    settings: Settings,
    automation: &'a Automation,
    /// Frames that have entered the engine.
    played: usize,
}

impl<'a> Stream<'a> {
    pub fn new(engine: Engine, settings: Settings, automation: &'a Automation) -> Self {
        Self { engine, settings, automation, played: 0 }
    }

    pub fn coefficients(&self) -> &Coefficients {
        self.engine.coefficients()
    }

    /// Processes the input's next frames in place, and gives the ears.
    pub fn play<'b>(&mut self, channels: &'b mut Vec<Vec<f32>>) -> [&'b [f32]; 2] {
        let frames = channels[0].len();
        fill_inputs(channels, self.coefficients().inputs());
        let skipped = self.latency().saturating_sub(self.played).min(frames);
        let interval = self.engine.control_interval();
        let rate_hz = self.engine.coefficients().rate_hz();
        let mut start = 0;
        while start < frames {
            let run = if self.automation.is_empty() { frames } else { interval - self.played % interval };
            let end = frames.min(start + run);
            self.engine.set(&self.automation.at(self.played as f64 / f64::from(rate_hz), self.settings));
            self.engine.process(&mut channels.iter_mut().map(|channel| &mut channel[start..end]).collect::<Vec<_>>());
            self.played += end - start;
            start = end;
        }
        [&channels[0][skipped..], &channels[1][skipped..]]
    }

    /// The frames of silence that push the last of the input out.
    pub fn latency(&self) -> usize {
        self.engine.coefficients().latency()
    }

    /// The frames of silence that also let the filters ring out.
    pub fn tail(&self) -> usize {
        self.engine.tail()
    }
}
