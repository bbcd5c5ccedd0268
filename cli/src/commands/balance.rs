//! `earspan balance`: the people equally loud, the place lower, and a file at the right loudness.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{ArgAction, Args};
use earspan_design::{Preset, Setup};
use earspan_dsp::Control;
use earspan_offline::{BalanceOptions, Balanced, Intake, LOUDNESS_LUFS, Listening, Located, Splitting, rules};
use earspan_sound_files::{Format, Writer};
use indicatif::ProgressBar;
use serde_json::Value;

use super::help::examples;
use crate::batch::{self, Mode};
use crate::flags::controls::{self, Controls};
use crate::flags::setup::{HeardAsFlags, Recording};
use crate::flags::take::TakeFlags;
use crate::flags::values::ArgExt;
use crate::flags::{Bits, OUTPUT, Overwrite};
use crate::labels::labels;
use crate::output::{Outputs, ensure_apart, pending};
use crate::provenance::InputHashes;
use crate::sources::{as_balance_table, as_json, round};
use crate::survey::{SourceFlags, Surveyed, reader};
use crate::{patterns, progress, remedies, stdout, takes};

/// Make the people of a take equally loud, lower the noise, and deliver at a loudness
#[derive(Args)]
#[group(skip)]
#[command(after_help = examples(&[
    "earspan balance interview.wav finished.wav",
    "earspan balance interview.wav finished.wav --loudness -23 --denoise 20 --positions 30,-30",
    "earspan balance takes/*.wav finished/",
]))]
#[command(mut_arg("denoise", |flag| flag.default_value(BalanceOptions::default().settings.get(Control::Denoise).to_string())))]
pub struct Balance {
    /// The integrated loudness, by BS.1770; true peaks stay under -1 dBTP
    #[arg(long, value_name = "LUFS", within = LOUDNESS_LUFS, default_value_t = BalanceOptions::default().loudness_lufs)]
    loudness: f32,
    #[command(flatten)]
    cleaning: Controls<controls::Cleaning>,
    /// Where each person is heard, from the leftmost to the rightmost; positive is left [default: where they sat]
    #[arg(long, value_name = "DEGREES,…", value_delimiter = ',', action = ArgAction::Set)]
    #[arg(within = rules::LATERALS, allow_hyphen_values = true)]
    positions: Vec<f32>,
    #[command(flatten)]
    sources: SourceFlags,
    #[command(flatten)]
    recording: Recording,
    #[command(flatten)]
    listener: HeardAsFlags,
    #[command(flatten)]
    take: TakeFlags,
    /// A WAV or FLAC file (with ffmpeg also MP3, m4a, Opus or Ogg), or a folder for several inputs
    #[arg(id = "OUT", value_name = "OUT", help_heading = None)]
    output: PathBuf,
    /// Print JSON instead of a table, one object for each take
    #[arg(long, help_heading = OUTPUT)]
    json: bool,
    /// Who is heard when: labels for Audacity, or in a .csv file regions for Reaper
    #[arg(long, value_name = "FILE.txt", help_heading = OUTPUT)]
    labels: Option<PathBuf>,
    /// The setup, the seats and their levels, to go on in the plugin
    #[arg(long, value_name = "FILE.csv", help_heading = OUTPUT)]
    save_preset: Option<PathBuf>,
    #[command(flatten)]
    bits: Bits,
    #[command(flatten)]
    overwrite: Overwrite,
}

impl Balance {
    pub fn run(&self) -> Result<()> {
        let mut setup = self.recording.setup(Some(&self.listener))?;
        setup.inverted.extend(self.take.inverted());
        ensure!(
            self.output != Path::new("-"),
            "balance prints its report on standard output; name a file for the sound"
        );
        let inputs = patterns::expand(&self.take.inputs, &self.output)?;
        self.bits.warn_of(&self.output);
        let is_one_take = self.take.join || inputs.len() == 1;
        ensure!(
            is_one_take || (self.labels.is_none() && self.save_preset.is_none()),
            "--labels and --save-preset name one file each; balance one take at a time with them"
        );
        batch::run_takes(&inputs, self.take.join, &self.output, |inputs, output, mode| {
            self.balance(&setup, inputs, output, mode)
        })
    }

    fn balance(&self, setup: &Setup, inputs: &[PathBuf], output: &Path, mode: Mode) -> Result<()> {
        let tables = || self.labels.iter().chain(&self.save_preset).map(PathBuf::as_path);
        ensure_apart(tables(), inputs)?;
        ensure_apart(tables().chain([output]), &[])?;
        let (outputs, routing) = (Outputs::of_take(inputs, self.overwrite.overwrite), self.take.routing());
        let hashes = outputs.input_hashes().inspect(|hashes| hashes.start());
        let bar = if mode == Mode::Single { progress::bar(1) } else { ProgressBar::hidden() };
        let told = self.take.told(self.recording.listening(Listening::ToTheEnd));
        let Surveyed { survey, mut take, mut intake, hints } =
            self.sources.survey(Splitting::for_people, inputs, &routing, setup, told, &bar)?;

        let settings = self.cleaning.applied_to(BalanceOptions::default().settings);
        let options = BalanceOptions { loudness_lufs: self.loudness, settings, positions: self.positions.clone() };
        let mut parts =
            vec![format!("earspan {} balance", env!("CARGO_PKG_VERSION")), format!("loudness={}", self.loudness)];
        let located = survey.located.clone();
        parts.extend(Preset::new(survey.setup.clone(), settings).summary());
        let balancing = survey.balancing(options).map_err(|error| remedies::of_take(error, &take, setup, &routing))?;
        parts.extend(
            balancing
                .people
                .iter()
                .zip(1..)
                .map(|(it, number)| format!("person-{number}={:+.1} dB at {:.1}", it.gain_db, it.position)),
        );
        parts.extend(takes::comment(&intake));
        parts.extend(hashes.map(InputHashes::wait).transpose()?);
        let format = Format {
            rate_hz: take.first().rate_hz(),
            channels: balancing.channels,
            depth: self.bits.depth(),
            frames: take.frames(),
            metadata: take.first().metadata().for_mix_from(&take.channels_of_first(), balancing.channels),
            comment: parts.join("; "),
        };
        let mut writer = Writer::create(output, format)?;
        let write = |sound: &Vec<Vec<f32>>| writer.write(&sound.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let balanced = balancing.run(&mut intake, reader(&mut take, &bar), write)?;
        let warnings: Vec<_> = take.warnings().into_iter().chain(takes::lost_metadata(&take, output)).collect();
        // The output may have an input's name, and Windows does not rename an open file on every disk.
        drop((take, bar));
        let mut files = vec![writer.finish()?];
        if let Some(path) = &self.labels {
            files.push(pending(path, labels(path, &located.sources, &balanced.turns.turns).as_bytes())?);
        }
        if let Some(path) = &self.save_preset {
            files.push(pending(path, balanced.preset.to_table().as_bytes())?);
        }
        outputs.commit(files, &[])?;

        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        remedies::print_hints(&inputs[0], &hints, remedies::FLAGS);
        stdout::print(&match (self.json, mode) {
            (true, Mode::Single) => format!("{:#}\n", report(&located, &intake, &balanced, output)),
            (true, Mode::Batch) => format!("{}\n", report(&located, &intake, &balanced, output)),
            (false, Mode::Single) => as_balance_table(&located.sources, &balanced),
            (false, Mode::Batch) => {
                format!("{}\n{}\n", output.display(), as_balance_table(&located.sources, &balanced))
            }
        })
    }
}

fn report(
    located: &Located,
    intake: &Intake,
    Balanced { people, turns, delivery, .. }: &Balanced,
    output: &Path,
) -> Value {
    let mut report = as_json(located, intake);
    for ((source, person), &is_voice) in
        report["sources"].as_array_mut().into_iter().flatten().zip(people).zip(&turns.voices)
    {
        source["voice"] = is_voice.into();
        source["gain_db"] = round(person.gain_db).into();
        source["position"] = round(person.position).into();
    }
    report["file"] = output.display().to_string().into();
    report["gain_db"] = round(delivery.gain_db).into();
    report["limited_db"] = round(delivery.limited_db).into();
    report["loudness_lufs"] = round(delivery.loudness_lufs).into();
    report
}
