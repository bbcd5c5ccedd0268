//! `earspan locate`: where the sources are, as a table, JSON, tracks and pictures.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::error::ErrorKind;
use clap::{Args, value_parser};
use earspan_design::{Microphones, Setup};
use earspan_locate::{Cues, Method};
use earspan_offline::names::{CUES, METHODS};
use earspan_offline::{
    Listening, LocateOptions, Located, Locating, TrackRow, Update, has_pan_map, has_templates, rules,
};
use earspan_sound_files::Pending;

use super::help::examples;
use crate::flags::setup::Recording;
use crate::flags::take::TakeFlags;
use crate::flags::values::{ArgExt, one_of};
use crate::flags::{OUTPUT, Overwrite, exit_with_usage_error};
use crate::output::{Outputs, ensure_apart, pending};
use crate::plot::{self, Coordinates, Image, Positions};
use crate::sources::{as_json, as_pan_table, as_table};
use crate::track::TrackFile;
use crate::{patterns, progress, remedies, stdout, takes};

const COORDINATES: [(&str, Coordinates); 2] =
    [("azimuth-elevation", Coordinates::AzimuthElevation), ("interaural", Coordinates::Interaural)];

/// Find where the sources of a recording are
#[derive(Args)]
#[group(skip)]
#[command(after_help = examples(&[
    "earspan locate meeting.wav --map map.png --track track.csv",
    "earspan locate burst.wav --head mine.sofa --sources 1 --json",
    "earspan locate pair.wav --spacing 0.3 --method correlation --image image.png --contrast 3",
]))]
pub struct Locate {
    /// How many sources there are [default: count them]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=rules::MOST_SOURCES as i64))]
    sources: Option<u8>,
    /// How to find them; only likelihood gives elevation, and only on a head
    #[arg(long, value_name = "CHOICE", value_parser = one_of(&METHODS), default_value = METHODS[0].0)]
    method: Method,
    /// The interaural differences that the likelihood uses
    #[arg(long, value_name = "CHOICE", value_parser = one_of(&CUES), shown_default = CUES[0].0)]
    cues: Option<Cues>,
    /// Find sources below this alone; 1250 shows what expand did
    #[arg(long, value_name = "HZ", within = rules::BELOW_HZ)]
    below: Option<f32>,
    #[command(flatten)]
    recording: Recording,
    #[command(flatten)]
    take: TakeFlags,
    /// Print JSON instead of a table
    #[arg(long, help_heading = OUTPUT)]
    json: bool,
    /// The sources over time, 20 rows a second for each
    #[arg(long, value_name = "FILE.csv", help_heading = OUTPUT)]
    track: Option<PathBuf>,
    /// The likelihood of every direction; for a mix, position against frequency
    #[arg(long, value_name = "FILE.png", help_heading = OUTPUT)]
    map: Option<PathBuf>,
    /// The perceptual distance d′ of every direction from the strongest source
    #[arg(long, value_name = "FILE.png", help_heading = OUTPUT)]
    blur: Option<PathBuf>,
    /// The axes of --map and --blur
    #[arg(long, value_name = "CHOICE", help_heading = OUTPUT)]
    #[arg(value_parser = one_of(&COORDINATES), shown_default = COORDINATES[0].0)]
    coordinates: Option<Coordinates>,
    /// Direction against time
    #[arg(long, value_name = "FILE.png", help_heading = OUTPUT)]
    image: Option<PathBuf>,
    /// Raises --image to this power
    #[arg(long, value_name = "POWER", within = [0.1, 10.0], default_value_t = 1.0, help_heading = OUTPUT)]
    contrast: f32,
    #[command(flatten)]
    overwrite: Overwrite,
}

impl Locate {
    pub fn run(&self) -> Result<()> {
        let mut setup = self.recording.setup(None)?;
        setup.inverted.extend(self.take.inverted());
        let inputs = patterns::files(&self.take.inputs);
        self.check(&setup, &inputs)?;
        let input = inputs[0].as_path();
        let options = LocateOptions {
            method: self.method,
            cues: self.cues.unwrap_or(CUES[0].1),
            below_hz: self.below,
            sources: self.sources.map(usize::from),
            track: self.track.is_some(),
        };
        let routing = self.take.routing();
        let mut take = takes::open(&inputs, &routing)?;
        // The papers' methods and pictures are for a head, unless a flag says otherwise.
        let is_of_papers = self.method != Method::Likelihood
            || self.cues.is_some()
            || self.blur.is_some()
            || self.coordinates.is_some();
        let listening =
            self.recording.listening(if is_of_papers { Listening::ForHints } else { Listening::UntilClear });
        let mut intake = takes::intake(&take, &inputs, &routing, &setup, self.take.told(listening))?;
        let (setup, rate_hz, confidence) = (intake.setup().clone(), intake.rate_hz(), intake.confidence());
        let locating = Locating::new(&setup, rate_hz, take.channels(), options)
            .map_err(|error| remedies::of_take(error, &take, &setup, &routing))?;

        let mut track = self.track.as_deref().map(TrackFile::create).transpose()?;
        let mut image = Image::new(locating.column_seconds());
        let bar = progress::file_bar(take.frames(), rate_hz);
        let read = intake.reader(|block| take.read(block).inspect(|&frames| bar.inc(frames as u64)));
        let mut located = locating.run(read, |update| {
            match update {
                Update::Column(column) => image.push(*column),
                Update::Row(row) => track
                    .iter_mut()
                    .try_for_each(|track| track.add(TrackRow { confidence: confidence * row.confidence, ..row }))?,
                Update::Sightings(_) => {}
            }
            Ok(())
        })?;
        drop(bar);
        let hints = located.judge(&intake);

        let is_mix = setup.microphones == Microphones::Stereo;
        let mut files = self.draw(input, &located, &image, if is_mix { Positions::Pans } else { Positions::Angles })?;
        files.extend(track.map(TrackFile::finish).transpose()?);
        Outputs::of_take(&inputs, self.overwrite.overwrite).commit(files, &[])?;
        for warning in take.warnings() {
            eprintln!("warning: {warning}");
        }
        let sources = &located.sources;
        if let Some(warning) = rules::shortfall(options.sources, sources) {
            eprintln!("warning: {}: {warning}", input.display());
        }
        remedies::print_hints(input, &hints, remedies::FLAGS);
        let as_table = if is_mix && !sources.is_empty() { as_pan_table } else { as_table };
        stdout::print(&if self.json { format!("{:#}\n", as_json(&located, &intake)) } else { as_table(sources) })
    }

    /// Refuses flags that have no use with this setup, and outputs that would replace an input.
    fn check(&self, setup: &Setup, inputs: &[PathBuf]) -> Result<()> {
        for (flag, is_given) in [("--blur", self.blur.is_some()), ("--cues", self.cues.is_some())] {
            ensure!(
                !is_given || has_templates(setup, self.method),
                "{flag} needs a head and --method likelihood; leave it out, or choose those"
            );
        }
        ensure!(
            !(has_pan_map(setup) && self.coordinates.is_some()),
            "--coordinates is for a map of directions, and a mix or a coincident pair has one of position against \
             frequency; leave it out"
        );
        if inputs.len() > 1 && !self.take.join {
            let message = "locate takes one recording; name one file, or add --join if these are its channels";
            exit_with_usage_error(ErrorKind::TooManyValues, message);
        }
        let outputs = [&self.track, &self.map, &self.blur, &self.image];
        ensure_apart(outputs.into_iter().flatten().map(PathBuf::as_path), inputs)
    }

    fn draw(&self, input: &Path, located: &Located, image: &Image, positions: Positions) -> Result<Vec<Pending>> {
        let mut files = Vec::new();
        let name = input.file_name().unwrap_or_default().to_string_lossy();
        let coordinates = self.coordinates.unwrap_or(COORDINATES[0].1);
        if let Some(path) = &self.map {
            let map = match &located.pan_map {
                Some(rows) => plot::pan_map(&name, rows, &located.sources, positions),
                None => plot::map(&name, &located.sources, coordinates),
            };
            files.push(pending(path, &map?)?);
        }
        if let Some(path) = &self.blur {
            files.push(pending(path, &plot::blur(&name, located.sources.first(), coordinates)?)?);
        }
        if let Some(path) = &self.image {
            files.push(pending(path, &image.plot(&name, self.contrast)?)?);
        }
        Ok(files)
    }
}
