//! Renders one take from its files into an output, and prints the warnings and hints about it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use earspan_design::Preset;
use earspan_dsp::Control;
use earspan_offline::{Job, Operation, Remedy, Tail};
use earspan_sound_files::{Container, Depth, Foreign, Format, Routing, Take, Writer, is_wav_or_flac};

use crate::batch::Mode;
use crate::{progress, remedies};

pub struct Converter {
    pub operation: Operation,
    pub job: Job,
    pub routing: Routing,
    pub depth: Depth,
    pub foreign: Foreign,
    pub tail: Tail,
}

impl Converter {
    pub fn convert(&self, inputs: &[PathBuf], output: &Path, mode: Mode) -> Result<()> {
        let mut take = Take::open(inputs, &self.routing)?;
        let input = &inputs[0];
        let rate_hz = take.first().rate_hz();
        let frames = take.frames();
        let explain = |error| remedies::of_take(error, &take, self.job.setup(), &self.routing);
        let rendering = self.job.start(rate_hz, take.channels()).map_err(explain)?;

        let comment = self.provenance(rendering.preset());
        let used_channels = if rendering.is_one_source() { Vec::new() } else { take.channels_of_first() };
        let metadata = take.first().metadata().for_stereo_from(&used_channels);
        let format = Format { rate_hz, channels: 2, depth: self.depth, frames, metadata, comment };
        let mut writer = Writer::create(output, format, self.foreign_at(output, input))?;
        let bar = progress::file_bar(frames.filter(|_| mode == Mode::Single), rate_hz);
        let read = |block: &mut [Vec<f32>]| take.read(block).inspect(|&frames| bar.inc(frames as u64));
        let hints = rendering.run(self.tail, read, |ears| writer.write(&ears))?;
        let warnings = take.warnings();
        let is_metadata_incomplete = take.first().metadata().is_incomplete();
        // The output may replace an input, which Windows does not do on every disk while that is open.
        drop(take);
        let written = writer.finish()?;
        drop(bar);
        crate::output::warn_of(written.kept);
        for warning in warnings {
            eprintln!("warning: {warning}");
        }
        if is_metadata_incomplete {
            eprintln!("warning: {}: some of its metadata is too large, and was left out", input.display());
        }
        warn_about(output, written.clipped);
        let spell = if self.operation == Operation::Render { Remedy::in_preset } else { remedies::as_flag };
        remedies::print_hints(input, &hints, spell);
        Ok(())
    }

    /// A WAV or FLAC input that is named as its own output is meant to be replaced.
    fn foreign_at(&self, output: &Path, input: &Path) -> Foreign {
        let is_input = output.canonicalize().is_ok_and(|output| input.canonicalize().is_ok_and(|it| it == output));
        let is_meant = is_input && Container::of(output) != Container::Other && is_wav_or_flac(input);
        if is_meant { Foreign::Replace } else { self.foreign }
    }

    /// What made a file, for its metadata.
    fn provenance(&self, preset: &Preset) -> String {
        let mut parts = vec![format!("earspan {} {}", env!("CARGO_PKG_VERSION"), self.operation.name())];
        parts.extend(preset.summary());
        for (name, channels) in [("channels", &self.routing.channels), ("invert", &self.routing.inverted)] {
            let numbers: Vec<String> = channels.iter().map(|channel| (channel + 1).to_string()).collect();
            parts.extend((!numbers.is_empty()).then(|| format!("{name}={}", numbers.join(","))));
        }
        let automated = Control::ALL.iter().filter(|&&control| self.job.automation().moves(control));
        parts.extend(automated.map(|control| format!("automated={}", control.spec().id)));
        parts.join("; ")
    }
}

/// Says where a finished output is not what was asked for.
fn warn_about(output: &Path, clipped: u64) {
    let container = Container::of(output);
    let name = output.display();
    if container == Container::Other {
        eprintln!("warning: {name} holds WAV, since Earspan writes only WAV and FLAC; name it .wav or .flac");
    }
    if clipped > 0 {
        let floats = if container == Container::Flac { "name a .wav file" } else { "use --bits 32" };
        eprintln!("warning: {name}: {clipped} samples clipped; lower --gain, or {floats}");
    }
}
