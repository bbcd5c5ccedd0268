//! `earspan split`: a stem for each source.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use clap::error::ErrorKind;
use earspan_design::Preset;
use earspan_dsp::Settings;
use earspan_offline::{Intake, Listening, Located, MOST_STEMS, Splitting};
use earspan_sound_files::{Depth, Format, Pending};

use super::help::examples;
use crate::flags::controls::{self, Controls};
use crate::flags::setup::Recording;
use crate::flags::take::TakeFlags;
use crate::flags::{OUTPUT, Overwrite, exit_with_usage_error};
use crate::labels::labels;
use crate::output::{Outputs, ensure_apart, make_folder};
use crate::provenance::InputHashes;
use crate::sources::{as_json, as_stem_table};
use crate::stems::{StemFiles, StemNames};
use crate::survey::{SourceFlags, Surveyed, reader};
use crate::{patterns, progress, remedies, stdout, takes};

/// Write a stem for each source of a recording, still in its place and its room
#[derive(Args)]
#[group(skip)]
#[command(after_help = examples(&[
    "earspan split interview.wav stems",
    "earspan split meeting.wav stems --pair ortf --sources 3 --labels turns.txt",
    "earspan split mix.wav stems --stereo --azimuths 30,-20",
]))]
pub struct Split {
    #[command(flatten)]
    sources: SourceFlags,
    #[command(flatten)]
    cleaning: Controls<controls::Cleaning>,
    #[command(flatten)]
    recording: Recording,
    #[command(flatten)]
    take: TakeFlags,
    /// The folder for NAME-1.wav, NAME-2.wav, … from left to right, and NAME-rest.wav
    #[arg(id = "DIR", value_name = "DIR", help_heading = None)]
    folder: PathBuf,
    /// Write each source as one channel, with its ears aligned first, so that it can be placed without a comb
    #[arg(long, help_heading = OUTPUT)]
    mono: bool,
    /// Print JSON instead of a table
    #[arg(long, help_heading = OUTPUT)]
    json: bool,
    /// Who is heard when: labels for Audacity, or in a .csv file regions for Reaper
    #[arg(long, value_name = "FILE.txt", help_heading = OUTPUT)]
    labels: Option<PathBuf>,
    #[command(flatten)]
    overwrite: Overwrite,
}

impl Split {
    pub fn run(&self) -> Result<()> {
        let mut setup = self.recording.setup(None)?;
        setup.inverted.extend(self.take.inverted());
        let inputs = patterns::files(&self.take.inputs);
        let names = StemNames { folder: &self.folder, take: inputs[0].file_stem().unwrap_or_default() };
        self.check(&inputs, &names)?;
        let outputs = Outputs::of_take(&inputs, self.overwrite.overwrite);
        let hashes = outputs.input_hashes().inspect(|hashes| hashes.start());
        let bar = progress::bar(1);
        let told = self.take.told(self.recording.listening(Listening::ToTheEnd));
        let Surveyed { survey, mut take, mut intake, hints } =
            self.sources.survey(Splitting::new, &inputs, &self.take.routing(), &setup, told, &bar)?;

        let (rate_hz, frames, located) = (take.first().rate_hz(), take.frames(), survey.located.clone());
        let laterals: Vec<f32> = located.sources.iter().map(|source| source.lateral).collect();
        make_folder(&self.folder)?;
        let mut label_file = self.labels.as_deref().map(Pending::create).transpose()?;
        let paths: Vec<String> = names.paths(laterals.len()).iter().map(|path| path.display().to_string()).collect();
        let comment = self.comment(&intake, &laterals, hashes)?;
        let mut files = StemFiles::create(&names, laterals.len(), |name, is_rest| {
            let (channels, own) =
                if self.mono && !is_rest { (1, Vec::new()) } else { (take.channels(), take.channels_of_first()) };
            let metadata = take.first().metadata().for_stem(name, channels, &own);
            Format { rate_hz, channels, depth: Depth::Float32, frames, metadata, comment: comment.clone() }
        })?;
        let settings = self.cleaning.applied_to(Settings::default());
        let turns =
            survey.split(&mut intake, settings, self.mono, reader(&mut take, &bar), |stems| files.write(stems))?;
        drop(bar);
        if let Some((file, path)) = label_file.as_mut().zip(self.labels.as_deref()) {
            file.write_all(labels(path, &located.sources, &turns.turns).as_bytes())?;
        }
        outputs.commit(files.finish()?.into_iter().chain(label_file).collect(), &names.left_over(laterals.len()))?;

        let lost = takes::lost_metadata(&take, paths[0].as_ref());
        take.warnings().into_iter().chain(lost).for_each(|warning| eprintln!("warning: {warning}"));
        remedies::print_hints(&inputs[0], &hints, remedies::FLAGS);
        stdout::print(&if self.json {
            report(&located, &intake, &turns.voices, &paths)
        } else {
            as_stem_table(&located.sources, &turns.voices, &paths)
        })
    }

    fn check(&self, inputs: &[PathBuf], names: &StemNames<'_>) -> Result<()> {
        if inputs.len() > 1 && !self.take.join {
            let message = "split takes one recording; name one file, or add --join if these are its channels";
            exit_with_usage_error(ErrorKind::TooManyValues, message);
        }
        ensure!(!self.folder.is_file(), "{} is a file; name a folder for the stems", self.folder.display());
        ensure_apart(names.paths(MOST_STEMS).iter().chain(&self.labels).map(PathBuf::as_path), inputs)
    }

    /// How a take was split, for the stems' metadata.
    fn comment(&self, intake: &Intake, laterals: &[f32], hashes: Option<&InputHashes>) -> Result<String> {
        let angles: Vec<String> = laterals.iter().map(|lateral| format!("{lateral:.1}")).collect();
        let is_of_recording = |row: &String| {
            ["head", "spacing", "close-mics", "mic", "mid-side", "stereo", "pair", "invert"]
                .iter()
                .any(|name| row.starts_with(name))
        };
        let recording =
            Preset::new(intake.setup().clone(), Settings::default()).summary().into_iter().filter(is_of_recording);
        let mut parts: Vec<_> = [format!("laterals={}", angles.join(","))].into_iter().chain(recording).collect();
        parts.extend(self.cleaning.given.iter().map(|(control, value)| format!("{}={value}", control.spec().id)));
        parts.extend(self.take.routing().sound_track.map(|index| format!("sound-track={}", index + 1)));
        parts.extend(takes::comment(intake));
        parts.extend(hashes.map(InputHashes::wait).transpose()?);
        Ok(parts.join("; "))
    }
}

fn report(located: &Located, intake: &Intake, voices: &[bool], paths: &[String]) -> String {
    let mut report = as_json(located, intake);
    for ((source, &is_voice), path) in report["sources"].as_array_mut().into_iter().flatten().zip(voices).zip(paths) {
        source["voice"] = is_voice.into();
        source["file"] = path.as_str().into();
    }
    report["rest"] = paths[located.sources.len()].as_str().into();
    format!("{report:#}\n")
}
