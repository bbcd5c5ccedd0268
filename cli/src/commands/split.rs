//! `earspan split`: a stem for each source.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::error::ErrorKind;
use clap::{ArgAction, Args, value_parser};
use earspan_design::Preset;
use earspan_dsp::Settings;
use earspan_offline::{
    Intake, Listening, LocateOptions, Located, Locating, MOST_STEMS, Splitting, choose_stems, rules,
};
use earspan_sound_files::{Depth, Format, Pending, Take};
use indicatif::ProgressBar;

use super::help::examples;
use crate::flags::setup::Recording;
use crate::flags::take::TakeFlags;
use crate::flags::values::{ArgExt, rivals};
use crate::flags::{OUTPUT, Overwrite, exit_with_usage_error};
use crate::labels::labels;
use crate::output::{Outputs, ensure_apart, make_folder};
use crate::provenance::InputHashes;
use crate::sources::{as_json, as_stem_table};
use crate::stems::{StemFiles, StemNames};
use crate::{patterns, progress, remedies, stdout, takes};

/// Splitting a frame takes about so many times as long as locating it.
const SPLITTING_COST: u64 = 5;

/// Write a stem for each source of a recording, still in its place and its room
#[derive(Args)]
#[group(skip)]
#[command(after_help = examples(&[
    "earspan split interview.wav stems",
    "earspan split meeting.wav stems --pair ortf --sources 3 --labels turns.txt",
    "earspan split mix.wav stems --stereo --azimuths 30,-20",
]))]
pub struct Split {
    /// How many sources there are [default: count them]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=MOST_STEMS as i64))]
    sources: Option<u8>,
    /// Where the sources are, in place of finding them
    #[arg(long, value_name = "DEGREES,…", value_delimiter = ',', action = ArgAction::Set)]
    #[arg(within = rules::AZIMUTHS, allow_hyphen_values = true, conflicts_with_all = rivals("azimuths"))]
    azimuths: Vec<f32>,
    #[command(flatten)]
    recording: Recording,
    #[command(flatten)]
    take: TakeFlags,
    /// The folder for NAME-1.wav, NAME-2.wav, … from left to right, and NAME-rest.wav
    #[arg(id = "DIR", value_name = "DIR", help_heading = None)]
    folder: PathBuf,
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
        let take = takes::open(&inputs, &self.take.routing())?;
        let told = self.take.told(self.recording.listening(Listening::ToTheEnd));
        let mut intake = takes::intake(&take, &inputs, &self.take.routing(), &setup, told)?;
        let setup = intake.setup().clone();
        let outputs = Outputs::of_take(&inputs, self.overwrite.overwrite);
        let hashes = outputs.input_hashes().inspect(|hashes| hashes.start());
        let bar = take.frames().map_or_else(progress::spinner, |frames| progress::bar((1 + SPLITTING_COST) * frames));
        let mut located = self.locate(take, &mut intake, &bar)?;
        let hints = located.judge(&intake);

        let mut take = Take::open(&inputs, &self.take.routing())?;
        let (rate_hz, channels, frames) = (take.first().rate_hz(), take.channels(), take.frames());
        let laterals: Vec<f32> = located.sources.iter().map(|source| source.lateral).collect();
        let threads = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let splitting = Splitting::new(&setup, rate_hz, channels, &laterals, threads)?;
        make_folder(&self.folder)?;
        let mut label_file = self.labels.as_deref().map(Pending::create).transpose()?;
        let paths: Vec<String> = names.paths(laterals.len()).iter().map(|path| path.display().to_string()).collect();
        let comment = self.comment(&intake, &laterals, hashes)?;
        let mut files = StemFiles::create(&names, laterals.len(), |name| {
            let metadata = take.first().metadata().for_stem(name, channels, &take.channels_of_first());
            Format { rate_hz, channels, depth: Depth::Float32, frames, metadata, comment: comment.clone() }
        })?;
        let read = |block: &mut [Vec<f32>]| take.read(block).inspect(|&frames| bar.inc(SPLITTING_COST * frames as u64));
        let turns = intake.split_in_time(read, |stems| files.write(stems), |read, write| splitting.run(read, write))?;
        drop(bar);
        if let Some((file, path)) = label_file.as_mut().zip(self.labels.as_deref()) {
            file.write_all(labels(path, &located.sources, &turns).as_bytes())?;
        }
        outputs.commit(files.finish()?.into_iter().chain(label_file).collect(), &names.left_over(laterals.len()))?;

        let lost = takes::lost_metadata(&take, paths[0].as_ref());
        take.warnings().into_iter().chain(lost).for_each(|warning| eprintln!("warning: {warning}"));
        remedies::print_hints(&inputs[0], &hints, remedies::FLAGS);
        stdout::print(&if self.json {
            report(&located, &intake, &paths)
        } else {
            as_stem_table(&located.sources, &paths)
        })
    }

    fn check(&self, inputs: &[PathBuf], names: &StemNames<'_>) -> Result<()> {
        if inputs.len() > 1 && !self.take.join {
            let message = "split takes one recording; name one file, or add --join if these are its channels";
            exit_with_usage_error(ErrorKind::TooManyValues, message);
        }
        if self.azimuths.len() > MOST_STEMS {
            exit_with_usage_error(
                ErrorKind::TooManyValues,
                &format!("--azimuths takes up to {MOST_STEMS}; name fewer"),
            );
        }
        let is_stream =
            |path: &PathBuf| path.as_os_str() == "-" || (path.exists() && !path.is_file() && !path.is_dir());
        ensure!(
            !inputs.iter().any(is_stream),
            "split reads a take twice, which a pipe cannot give; save it as a file first"
        );
        ensure!(!self.folder.is_file(), "{} is a file; name a folder for the stems", self.folder.display());
        ensure_apart(names.paths(MOST_STEMS).iter().chain(&self.labels).map(PathBuf::as_path), inputs)
    }

    /// The sources that get a stem, from left to right.
    fn locate(&self, mut take: Take, intake: &mut Intake, bar: &ProgressBar) -> Result<Located> {
        let setup = intake.setup();
        let options = LocateOptions { sources: self.sources.map(usize::from), ..LocateOptions::default() };
        let locating = Locating::new(setup, take.first().rate_hz(), take.channels(), options)
            .map_err(|error| remedies::of_take(error, &take, setup, &self.take.routing()))?;
        let locating = if self.azimuths.is_empty() { locating } else { locating.at_azimuths(&self.azimuths) };
        let read = |block: &mut [Vec<f32>]| take.read(block).inspect(|&frames| bar.inc(frames as u64));
        let located = locating.run(intake.reader(read), |_| Ok(()))?;
        let warn = |message: String| bar.suspend(|| eprintln!("warning: {}: {message}", take.name()));
        rules::shortfall(options.sources, &located.sources).into_iter().for_each(warn);
        let [sources, others] = choose_stems(located.sources);
        others.iter().map(rules::without_stem).for_each(warn);
        Ok(Located { sources, ..located })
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
        parts.extend(self.take.routing().sound_track.map(|index| format!("sound-track={}", index + 1)));
        parts.extend(takes::comment(intake));
        parts.extend(hashes.map(InputHashes::wait).transpose()?);
        Ok(parts.join("; "))
    }
}

fn report(located: &Located, intake: &Intake, paths: &[String]) -> String {
    let mut report = as_json(located, intake);
    for (source, path) in report["sources"].as_array_mut().into_iter().flatten().zip(paths) {
        source["file"] = path.as_str().into();
    }
    report["rest"] = paths[located.sources.len()].as_str().into();
    format!("{report:#}\n")
}
