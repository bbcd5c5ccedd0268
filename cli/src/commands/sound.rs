//! The commands that write sound.

use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgAction, Args};
use earspan_design::{Interpolation, Preset, Setup};
use earspan_dsp::{Control, FocusMethod};
use earspan_offline::{Automation, Job, Listening, Operation, Tail, rules};

use super::help::examples;
use crate::convert::Converter;
use crate::flags::controls::{self, Controls};
use crate::flags::setup::{BandAndCurve, HeardAsFlags, Recording, Studio, TwoChannels};
use crate::flags::take::TakeFlags;
use crate::flags::values::{ArgExt, one_of, rivals};
use crate::flags::{Bits, OUTPUT, Overwrite};
use crate::input::{open_preset, open_room, read_table};
use crate::survey::up_to_most_stems;
use crate::{batch, patterns, provenance, remedies};

/// Spread the sources of a dummy-head or stereo recording apart
#[derive(Args)]
#[group(skip)]
#[command(after_help = examples(&[
    "earspan expand meeting.wav wider.wav --factor 3 --sector 40",
    "earspan expand mix.wav headphones.wav --stereo --heard-as head",
    "earspan expand pair.flac wider.wav --fixed --spacing 0.17 --automation moves.csv",
    "earspan expand takes/*.wav wider/",
    "earspan expand left.wav right.wav wider.wav --join",
]))]
pub struct Expand {
    #[command(flatten)]
    warp: Controls<controls::Warp>,
    /// Move the sources alone, at all frequencies, and leave the room as it is [default]
    #[arg(long)]
    follow: bool,
    /// Run the paper's linear filters, which move the delays below the band; for dry sources and stimuli
    #[arg(long, conflicts_with = "follow")]
    fixed: bool,
    /// Where the sources are, the target first, in place of finding them; for stimuli with noise, or short ones
    #[arg(long, value_name = "DEGREES,…", value_delimiter = ',', action = ArgAction::Set)]
    #[arg(within = rules::AZIMUTHS, allow_hyphen_values = true, conflicts_with = "fixed")]
    azimuths: Vec<f32>,
    #[command(flatten)]
    mode: Studio,
    #[command(flatten)]
    cleaning: Controls<controls::Cleaning>,
    #[command(flatten)]
    band_and_curve: BandAndCurve,
    #[command(flatten)]
    recording: Recording,
    #[command(flatten)]
    listener: HeardAsFlags,
    #[command(flatten)]
    yaw: Controls<controls::Yaw>,
    #[command(flatten)]
    files: Files,
}

impl Expand {
    pub fn run(&self) -> Result<()> {
        let mut setup = self.band_and_curve.added_to(self.recording.setup(Some(&self.listener))?)?;
        setup.studio = self.mode.studio;
        let follow = [(Control::Follow, f32::from(self.follow || !self.fixed))];
        let converter = self.files.converter(
            Operation::Expand,
            Preset::new(setup, Operation::Expand.settings()),
            self.recording.listening(Listening::UntilClear),
            &[&self.warp.given, &follow, &self.yaw.given, &self.cleaning.given],
        )?;
        let job = converter.job.with_sources_at(up_to_most_stems(&self.azimuths)).map_err(remedies::of_settings)?;
        self.files.convert(&Converter { job, ..converter })
    }
}

/// Keep the source in one direction, and lower or leave the rest
#[derive(Args)]
#[group(skip)]
#[command(after_help = examples(&[
    "earspan focus meeting.wav one.wav --azimuth -30 --studio",
    "earspan focus meeting.wav moved.wav --azimuth 40 --depth 0 --move-to -50",
    "earspan focus street.wav without.wav --azimuth 20 --lock --remove",
]))]
pub struct Focus {
    #[command(flatten)]
    focus: Controls<controls::Focus>,
    #[command(flatten)]
    mode: Studio,
    #[command(flatten)]
    cleaning: Controls<controls::Cleaning>,
    /// How to part the sources; two-source is for steady tones
    #[arg(long, value_name = "CHOICE", value_parser = one_of(&FocusMethod::NAMES))]
    #[arg(default_value = FocusMethod::NAMES[0].0)]
    method: FocusMethod,
    #[command(flatten)]
    recording: Recording,
    #[command(flatten)]
    listener: HeardAsFlags,
    #[command(flatten)]
    yaw: Controls<controls::Yaw>,
    #[command(flatten)]
    files: Files,
}

impl Focus {
    pub fn run(&self) -> Result<()> {
        let mut setup = self.recording.setup(Some(&self.listener))?;
        setup.focus_method = self.method;
        setup.studio = self.mode.studio;
        self.files.run(
            Operation::Focus,
            setup,
            self.recording.listening(Listening::UntilClear),
            &[&self.focus.given, &self.yaw.given, &self.cleaning.given],
        )
    }
}

/// Put a source anywhere around the head, and move it
#[derive(Args)]
#[group(skip)]
#[command(after_help = examples(&[
    "earspan place voice.wav left.wav --azimuth 60 --elevation 20",
    "earspan place voice.wav far.wav --azimuth -30 --room hall --distance 6 --tail",
    "earspan place noise.wav circling.wav --automation circle.csv --head mine.sofa --raw --tail",
]))]
pub struct Place {
    #[command(flatten)]
    place: Controls<controls::Place>,
    /// A simulated room, heard through the head, or measured binaural room responses [default: none]
    #[arg(long, value_name = "booth|classroom|hall|FILE.sofa")]
    room: Option<PathBuf>,
    /// How responses between measured directions are made
    #[arg(long, value_name = "CHOICE", value_parser = one_of(&Interpolation::NAMES))]
    #[arg(default_value = Interpolation::NAMES[0].0)]
    interpolation: Interpolation,
    /// Keep the head's or the room's measured colour and level, with no diffuse-field equalisation
    #[arg(long)]
    raw: bool,
    #[command(flatten)]
    two_channels: TwoChannels,
    #[command(flatten)]
    orientation: Controls<controls::Orientation>,
    #[command(flatten)]
    files: Files,
}

impl Place {
    pub fn run(&self) -> Result<()> {
        let mut setup = self.two_channels.setup()?;
        setup.interpolation = self.interpolation;
        setup.raw = self.raw;
        setup.room = self.room.as_deref().map(open_room).transpose()?;
        setup.check()?;
        self.files.run(Operation::Place, setup, Listening::Not, &[&self.place.given, &self.orientation.given])
    }
}

/// Run the plugin's whole chain, as a preset describes it
#[derive(Args)]
#[group(skip)]
#[command(after_help = examples(&["earspan render stimuli/*.wav processed/ --preset found-in-the-daw.csv"]))]
pub struct Render {
    /// A preset, as the plugin saves it [default: a new instance, which changes nothing]
    #[arg(long, value_name = "FILE.csv", conflicts_with_all = rivals("preset"))]
    preset: Option<PathBuf>,
    #[command(flatten)]
    cleaning: Controls<controls::Cleaning>,
    #[command(flatten)]
    recording: Recording,
    #[command(flatten)]
    orientation: Controls<controls::Orientation>,
    #[command(flatten)]
    files: Files,
}

impl Render {
    pub fn run(&self) -> Result<()> {
        let (preset, listening) = match &self.preset {
            Some(path) => (open_preset(path)?, Listening::ForHints),
            None => (
                Preset::new(self.recording.setup(None)?, Operation::Render.settings()),
                self.recording.listening(Listening::UntilClear),
            ),
        };
        self.files.run_preset(Operation::Render, preset, listening, &[&self.cleaning.given, &self.orientation.given])
    }
}

/// The controls that each group of flags has set.
type Given<'a> = [&'a [(Control, f32)]];

#[derive(Args)]
#[group(skip)]
struct Files {
    #[command(flatten)]
    take: TakeFlags,
    /// A WAV or FLAC file (with ffmpeg also MP3, m4a, Opus or Ogg), a folder for several inputs, or - for standard output
    #[arg(id = "OUT", value_name = "OUT", help_heading = None)]
    output: PathBuf,
    /// Settings over time: a time column in seconds, and columns named like the flags
    #[arg(long, value_name = "FILE.csv", help_heading = None)]
    automation: Option<PathBuf>,
    #[command(flatten, next_help_heading = OUTPUT)]
    levels: Controls<controls::Output>,
    /// Let the filters and a room ring out past the input's end
    #[arg(long)]
    tail: bool,
    #[command(flatten)]
    bits: Bits,
    #[command(flatten)]
    overwrite: Overwrite,
}

impl Files {
    fn run(&self, operation: Operation, setup: Setup, listening: Listening, given: &Given<'_>) -> Result<()> {
        self.run_preset(operation, Preset::new(setup, operation.settings()), listening, given)
    }

    fn run_preset(&self, operation: Operation, preset: Preset, listening: Listening, given: &Given<'_>) -> Result<()> {
        self.convert(&self.converter(operation, preset, listening, given)?)
    }

    fn convert(&self, converter: &Converter) -> Result<()> {
        let output = &self.output;
        let inputs = patterns::expand(&self.take.inputs, output)?;
        self.bits.warn_of(output);
        batch::run_takes(&inputs, self.take.join, output, |inputs, output, mode| {
            converter.convert(inputs, output, mode)
        })
    }

    fn converter(
        &self,
        operation: Operation,
        mut preset: Preset,
        listening: Listening,
        given: &Given<'_>,
    ) -> Result<Converter> {
        let (automation, table_sha256) = match &self.automation {
            Some(path) => read_table(path, |bytes, warnings| {
                Ok((Automation::from_table(bytes, &operation.controls(), warnings)?, Some(provenance::sha256(bytes))))
            })?,
            None => (Automation::default(), None),
        };
        let mut routing = self.take.routing();
        routing.inverted = rules::invert(operation, &mut preset.setup, self.take.inverted());
        let given = [&given.concat()[..], &self.levels.given].concat();
        let job = Job::new(operation, preset, &given, automation).map_err(remedies::of_settings)?;
        job.warnings().into_iter().for_each(|warning| eprintln!("warning: {warning}"));
        Ok(Converter {
            operation,
            job,
            table_sha256,
            routing,
            told: self.take.told(listening),
            depth: self.bits.depth(),
            overwrite: self.overwrite.overwrite,
            tail: if self.tail { Tail::RingOut } else { Tail::Cut },
        })
    }
}
