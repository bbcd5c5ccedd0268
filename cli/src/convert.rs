//! Renders one take from its files into an output, and prints the warnings and hints about it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use earspan_design::Preset;
use earspan_dsp::Control;
use earspan_offline::{Job, Listening, Operation, Spelling, Tail, Told};
use earspan_sound_files::{Depth, Format, Routing, Writer};

use crate::batch::Mode;
use crate::input::ensure_not_read;
use crate::output::Outputs;
use crate::provenance::InputHashes;
use crate::{progress, relay, remedies, takes};

pub struct Converter {
    pub operation: Operation,
    pub job: Job,
    /// The SHA-256 of the automation's table.
    pub table_sha256: Option<String>,
    pub routing: Routing,
    pub told: Told,
    pub depth: Depth,
    pub overwrite: bool,
    pub tail: Tail,
}

impl Converter {
    pub fn convert(&self, inputs: &[PathBuf], output: &Path, mode: Mode) -> Result<()> {
        ensure_not_read(output)?;
        let mut take = takes::open(inputs, &self.routing)?;
        let outputs = Outputs::of_take(inputs, self.overwrite);
        let mut hashes = outputs.input_hashes();
        // Pipes may play live, and a batch has no core to spare.
        hashes.iter().filter(|_| mode == Mode::Single).for_each(|hashes| hashes.start());
        let is_relayed = hashes.is_some() && mode == Mode::Single && has_several_cores();
        let input = &inputs[0];
        let rate_hz = take.first().rate_hz();
        let frames = take.frames();
        let explain = |error| remedies::of_take(error, &take, self.job.setup(), &self.routing);
        let is_one_source = self.job.is_one_source(take.channels());
        let listening = if is_one_source { Listening::Not } else { self.told.listening };
        let told = Told { listening, ..self.told.clone() };
        let mut intake = takes::intake(&take, inputs, &self.routing, self.job.setup(), told)?;
        let rendering = self.job.start(&intake, None).map_err(explain)?;

        let mut parts = self.provenance(rendering.preset());
        parts.extend(takes::comment(&intake));
        // A header that is written only once has to wait for the hashes.
        parts.extend(hashes.take_if(|_| !Writer::can_revise(output)).map(InputHashes::wait).transpose()?);
        let comment = parts.iter().cloned().chain(hashes.map(InputHashes::placeholder)).collect::<Vec<_>>().join("; ");
        let used_channels = if is_one_source { Vec::new() } else { take.channels_of_first() };
        let metadata = take.first().metadata().for_mix_from(&used_channels, rendering.outputs);
        let used_ears = rendering.outputs;
        let format = Format { rate_hz, channels: used_ears, depth: self.depth, frames, metadata, comment };
        let mut writer = Writer::create(output, format)?;
        let bar = progress::file_bar(frames.filter(|_| mode == Mode::Single), rate_hz);
        let channels = take.channels();
        let read = intake.reader(|block| take.read(block).inspect(|&frames| bar.inc(frames as u64)));
        let write = |ears: [&[f32]; 2]| writer.write(&ears[..used_ears]);
        let room_hint = if is_relayed {
            relay::run(rendering, channels, self.tail, read, write)?
        } else {
            rendering.run(self.tail, read, write)?
        };
        if let Some(hashes) = hashes {
            parts.push(hashes.wait()?);
            writer.revise_comment(parts.join("; "))?;
        }
        let warnings: Vec<_> = take.warnings().into_iter().chain(takes::lost_metadata(&take, output)).collect();
        // The output may have an input's name, and Windows does not rename an open file on every disk.
        drop(take);
        let file = writer.finish()?;
        drop(bar);
        outputs.commit(vec![file], &[])?;
        for warning in warnings {
            eprintln!("warning: {warning}");
        }
        let has_preset = self.operation == Operation::Render && listening == Listening::ForHints;
        remedies::print_hints(
            input,
            &intake.hints(room_hint),
            if has_preset { Spelling::PRESET } else { remedies::FLAGS },
        );
        Ok(())
    }

    /// The settings that made a file, for its metadata.
    fn provenance(&self, preset: &Preset) -> Vec<String> {
        let mut parts = vec![format!("earspan {} {}", env!("CARGO_PKG_VERSION"), self.operation.name())];
        parts.extend(preset.summary());
        for (name, channels) in [("channels", &self.routing.channels), ("invert", &self.routing.inverted)] {
            let numbers: Vec<String> = channels.iter().map(|channel| (channel + 1).to_string()).collect();
            parts.extend((!numbers.is_empty()).then(|| format!("{name}={}", numbers.join(","))));
        }
        let laterals: Vec<String> = self.job.laterals().iter().map(|lateral| format!("{lateral:.1}")).collect();
        parts.extend((!laterals.is_empty()).then(|| format!("laterals={}", laterals.join(","))));
        let automated = Control::ALL.iter().filter(|&&control| self.job.automation().moves(control));
        parts.extend(automated.map(|control| format!("automated={}", control.spec().id)));
        parts.extend(self.table_sha256.iter().map(|hash| format!("automation-sha256={hash}")));
        parts.extend(self.routing.sound_track.map(|index| format!("sound-track={}", index + 1)));
        parts
    }
}

fn has_several_cores() -> bool {
    std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
}
