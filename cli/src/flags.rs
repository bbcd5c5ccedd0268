//! The flags that several commands share, and the setup that they describe.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::{Arg, ArgAction, ArgMatches, value_parser};
use earspan_design::internal::error::read_file;
use earspan_design::internal::recording::SPACING_M;
use earspan_design::internal::setup::{BAND_HZ, DEFAULT_BAND_HZ};
use earspan_design::internal::text::MAX_TABLE_BYTES;
use earspan_design::{Head, HeardAs, Interpolation, Microphones, Pair, Setup, WarpCurve};
use earspan_dsp::internal::timing::MAX_CHANNELS;
use earspan_dsp::{Control, FocusMethod, Settings, Unit};
use earspan_sound_files::{Foreign, MAX_FILE_CHANNELS, Routing};

/// A control under the name that a command and its automation tables give it.
pub type Named = (&'static str, Control);

pub const EXPAND: [Named; 3] = [("factor", Control::Factor), ("sector", Control::Sector), ("centre", Control::Centre)];
pub const FOLLOW: Named = ("follow", Control::Follow);
pub const FOCUS: [Named; 6] = [
    ("azimuth", Control::FocusAzimuth),
    ("width", Control::FocusWidth),
    ("depth", Control::FocusDepth),
    ("move-to", Control::MoveTo),
    ("lock", Control::Lock),
    ("remove", Control::Remove),
];
pub const PLACE: [Named; 2] = [("azimuth", Control::PlaceAzimuth), ("elevation", Control::PlaceElevation)];
pub const YAW: Named = ("yaw", Control::Yaw);
pub const ORIENTATION: [Named; 3] = [YAW, ("pitch", Control::Pitch), ("roll", Control::Roll)];
pub const OUTPUT: [Named; 2] = [("mix", Control::Mix), ("gain", Control::Output)];

pub fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

pub fn file(name: &'static str, kind: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(kind).value_parser(value_parser!(PathBuf)).help(help)
}

pub fn input() -> Arg {
    let help = "WAV, FLAC, AIFF, CAF, MP3, Ogg Vorbis, m4a or a video; - is standard input";
    Arg::new("IN").required(true).num_args(1..).value_parser(value_parser!(PathBuf)).help(help)
}

/// A flag that takes one of some names. The first is the default.
pub fn choice<T>(name: &'static str, choices: &[(&'static str, T)], help: &'static str) -> Arg {
    let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
    Arg::new(name).long(name).value_name("CHOICE").default_value(names[0]).value_parser(names).help(help)
}

/// What a [`choice`] names, or its default if this command lacks the flag.
pub fn chosen<T: Copy>(matches: &ArgMatches, name: &str, choices: &[(&str, T)]) -> T {
    let given = value::<String>(matches, name);
    choices
        .iter()
        .find(|(name, _)| given.is_some_and(|given| given.eq_ignore_ascii_case(name)))
        .unwrap_or(&choices[0])
        .1
}

/// A flag that takes a number within a range, which its help names.
pub fn number(name: &'static str, unit: &'static str, [min, max]: [f32; 2], help: &str) -> Arg {
    let parse = move |text: &str| match text.parse::<f32>() {
        Ok(value) if (min..=max).contains(&value) => Ok(value),
        _ => Err(format!("choose a number from {min} to {max}")),
    };
    let flag = Arg::new(name).long(name).value_name(unit).allow_negative_numbers(true);
    flag.value_parser(parse).help(format!("{help} ({min} to {max})"))
}

/// The flag for a control, from the control's own definition.
pub fn control((name, control): Named) -> Arg {
    let spec = control.spec();
    let (unit, sign) = match spec.unit {
        Unit::Switch => return switch(name, spec.help),
        Unit::Azimuth => ("DEGREES", "; positive is left"),
        Unit::Degrees => ("DEGREES", ""),
        Unit::Decibels => ("DB", ""),
        Unit::Percent => ("PERCENT", ""),
        _ => ("NUMBER", ""),
    };
    let flag = number(name, unit, [spec.min, spec.max], &format!("{}{sign}", spec.help));
    match control {
        Control::MoveTo => flag,
        Control::Centre => flag.default_value(spec.default.to_string()).visible_alias("center"),
        _ => flag.default_value(spec.default.to_string()),
    }
}

/// The value of a flag that this command may or may not have.
pub fn value<'a, T: Clone + Send + Sync + 'static>(matches: &'a ArgMatches, name: &str) -> Option<&'a T> {
    matches.try_get_one(name).ok().flatten()
}

/// Whether the user gave a flag, as opposed to leaving it at its default.
pub fn given(matches: &ArgMatches, name: &str) -> bool {
    matches.try_contains_id(name).is_ok() && matches.value_source(name) == Some(clap::parser::ValueSource::CommandLine)
}

/// These settings, changed by whichever of the controls' flags were given.
pub fn settings(matches: &ArgMatches, controls: &[Named], mut settings: Settings) -> Settings {
    for &(name, control) in controls.iter().filter(|(name, _)| given(matches, name)) {
        settings.set(control, value(matches, name).copied().unwrap_or(1.0));
    }
    settings
}

pub fn head() -> Arg {
    file("head", "FILE.sofa", "The head, as a SOFA file [default: the built-in MIT KEMAR]")
}

const RECORDED: &str = "What was recorded";
const LISTENER: &str = "Who listens";

/// The flags that say that a recording is a mix or a pair's.
pub fn stereo_and_pair() -> [Arg; 2] {
    let pair = "A stereo microphone technique, with true azimuths";
    [
        switch("stereo", "A pan-potted mix, or any coincident pair; 90 degrees is hard left").conflicts_with("pair"),
        Arg::new("pair")
            .long("pair")
            .value_name("CHOICE")
            .value_parser(Pair::NAMES.map(|(name, _)| name))
            .ignore_case(true)
            .help(pair),
    ]
}

pub fn recording() -> [Arg; 5] {
    let spacing = "Omnidirectional microphones on a line, this far apart, channel 0 leftmost";
    let mics = "Microphones at the columns x (forward) and y (left), in metres; optionally with a pattern and an aim";
    let [stereo, pair] = stereo_and_pair().map(|flag| flag.conflicts_with_all(["spacing", "mics"]));
    [
        head(),
        stereo,
        pair,
        number("spacing", "METRES", SPACING_M, spacing).conflicts_with("mics"),
        file("mics", "FILE.csv", mics),
    ]
    .map(|flag| flag.help_heading(RECORDED))
}

/// A flag that lists channels, counted from 1.
fn channel_list(name: &'static str, highest: usize, help: &'static str) -> Arg {
    let flag = Arg::new(name).long(name).value_name("N,…").value_delimiter(',').help(help);
    flag.value_parser(value_parser!(u8).range(1..=highest as i64))
}

/// The channels that a flag lists, counted from 0.
pub fn listed_channels(matches: &ArgMatches, name: &str) -> Vec<usize> {
    let numbers = matches.try_get_many::<u8>(name).ok().flatten().into_iter().flatten();
    numbers.map(|&number| usize::from(number) - 1).collect()
}

pub fn invert() -> Arg {
    channel_list("invert", MAX_CHANNELS, "Flip the polarity of these inputs, counted from 1").help_heading(RECORDED)
}

/// The flags that say where in the files a recording's channels are, in the order in which they apply.
pub fn take() -> [Arg; 3] {
    [
        switch("join", "Take the inputs as the channels of one recording"),
        channel_list("channels", MAX_FILE_CHANNELS, "Use these channels in this order, counted from 1"),
        invert().help("Flip the polarity of these inputs, counted from 1 after --channels"),
    ]
    .map(|flag| flag.help_heading(RECORDED))
}

/// What `--channels` asks for. `--invert` is part of the [`setup`].
pub fn routing(matches: &ArgMatches) -> Routing {
    Routing { channels: listed_channels(matches, "channels"), inverted: Vec::new() }
}

/// The input files.
pub fn inputs(matches: &ArgMatches) -> Vec<PathBuf> {
    matches.get_many("IN").into_iter().flatten().cloned().collect()
}

/// The flag for an angle of the listener's head.
pub fn orientation(angle: Named) -> Arg {
    control(angle).help_heading(LISTENER)
}

pub fn heard_as() -> Arg {
    let help = "Whose cues the output has: head for headphones, stereo for loudspeakers and a mono sum, or a \
                listener's own SOFA file [default: as recorded]";
    file("heard-as", "head|stereo|FILE.sofa", help).help_heading(LISTENER)
}

pub fn band_and_warp() -> [Arg; 2] {
    let warp = "A curve in place of factor, sector and centre: the columns from, to and optionally weight";
    [
        number("band", "HZ", BAND_HZ, "Delays are moved below this").default_value(DEFAULT_BAND_HZ.to_string()),
        file("warp", "FILE.csv", warp).conflicts_with_all(EXPAND.map(|(name, _)| name)),
    ]
}

/// Reads a file with a function that may warn, and names the file in every warning and in any error.
pub fn read<T>(path: &Path, read: impl FnOnce(&mut Vec<String>) -> Result<T, earspan_design::Error>) -> Result<T> {
    let mut warnings = Vec::new();
    let outcome = read(&mut warnings);
    warnings.iter().for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
    outcome.map_err(|error| about(path, &error))
}

pub fn table<T>(
    path: &Path,
    parse: impl FnOnce(&[u8], &mut Vec<String>) -> Result<T, earspan_design::Error>,
) -> Result<T> {
    read(path, |warnings| parse(&read_file(path, MAX_TABLE_BYTES)?, warnings))
}

fn open_head(path: &Path) -> Result<Head> {
    read(path, |warnings| Head::open(path).inspect(|head| warnings.extend(head.warning())))
}

pub fn about(path: &Path, error: &earspan_design::Error) -> anyhow::Error {
    anyhow::anyhow!("{}: {error}", path.display())
}

fn listener(name: &Path) -> Result<HeardAs> {
    Ok(match name.to_string_lossy().to_lowercase().as_str() {
        "head" => HeardAs::Head,
        "stereo" => HeardAs::Stereo,
        other if name.extension().is_none() && !name.exists() => {
            bail!("--heard-as does not know '{other}'; write head, stereo or the name of a SOFA file")
        }
        _ => HeardAs::Listener(open_head(name)?),
    })
}

/// The setup that the flags describe. A line of microphones is a pair until [`fit_channels`] has seen the sound.
pub fn setup(matches: &ArgMatches) -> Result<Setup> {
    let mut setup = Setup::default();
    if let Some(name) = value::<PathBuf>(matches, "heard-as") {
        setup.heard_as = listener(name)?;
    }
    let headless = ["stereo", "pair", "spacing"].into_iter().find(|flag| given(matches, flag));
    if let Some(flag) = headless.filter(|_| given(matches, "head") && setup.heard_as != HeardAs::Head) {
        let remedy = if matches.try_contains_id("heard-as").is_ok() { ", or give the head to --heard-as" } else { "" };
        let message =
            format!("--{flag} cannot be used with --head, since both say what was recorded; leave out one{remedy}\n");
        clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, message).exit();
    }
    if let Some(path) = value::<PathBuf>(matches, "head") {
        setup.head = open_head(path)?;
    }
    if let Some(&spacing_m) = value(matches, "spacing") {
        setup.microphones = Microphones::Line { spacing_m, count: 2 };
    }
    if let Some(path) = value::<PathBuf>(matches, "mics") {
        setup.microphones = table(path, Microphones::read_table)?;
    }
    if given(matches, "stereo") {
        setup.microphones = Microphones::Stereo;
    }
    if given(matches, "pair") {
        setup.microphones = Microphones::Pair(chosen(matches, "pair", &Pair::NAMES));
    }
    setup.inverted = listed_channels(matches, "invert").into_iter().collect();
    if let Some(path) = value::<PathBuf>(matches, "warp") {
        setup.warp = Some(table(path, WarpCurve::read_table)?);
    }
    setup.band_hz = value(matches, "band").copied().unwrap_or(setup.band_hz);
    setup.interpolation = chosen(matches, "interpolation", &Interpolation::NAMES);
    setup.focus_method = chosen(matches, "method", &FocusMethod::NAMES);
    setup.raw = given(matches, "raw");
    Ok(setup)
}

/// Lets a line have as many microphones as the sound has channels, and refuses any other mismatch.
pub fn fit_channels(setup: &mut Setup, channels: usize) -> Result<()> {
    match &mut setup.microphones {
        _ if channels == 1 => bail!("it is mono, so it holds no directions; give it one with `earspan place`"),
        Microphones::Line { count, .. } => *count = channels,
        Microphones::Ears if channels != 2 => {
            bail!("it has {channels} channels, and a head has two; describe the microphones with --spacing or --mics")
        }
        Microphones::Stereo | Microphones::Pair(_) if channels != 2 => {
            bail!("it has {channels} channels, and stereo has two; describe the microphones with --spacing or --mics")
        }
        microphones if microphones.count() != channels => {
            bail!("it has {channels} channels for {} microphones; list one for each channel", microphones.count())
        }
        _ => {}
    }
    Ok(())
}

/// Refuses more channels than any setup has.
pub fn ensure_playable(channels: usize) -> Result<()> {
    ensure!(
        channels <= MAX_CHANNELS,
        "it has {channels} channels, and up to {MAX_CHANNELS} can be used at once; pick them, as in --channels 3,4"
    );
    Ok(())
}

/// [`fit_channels`] for a recording, whose channels can be picked and joined.
pub fn fit_take(setup: &mut Setup, channels: usize, routing: &Routing) -> Result<()> {
    ensure_playable(channels)?;
    let wanted = setup.microphones.count();
    let advice = if !routing.channels.is_empty() {
        format!("name {wanted} channels with --channels")
    } else if channels < wanted {
        "if each channel has a file, name them all and add --join".into()
    } else {
        let last: Vec<String> = (channels - wanted + 1..=channels).map(|number| number.to_string()).collect();
        format!("pick {wanted} of them, as in --channels {}", last.join(","))
    };
    fit_channels(setup, channels).map_err(|error| anyhow::anyhow!("{error}, or {advice}"))
}

/// Whether an output is one of the inputs, under any name.
pub fn is_among(output: &Path, inputs: &[PathBuf]) -> bool {
    output
        .canonicalize()
        .is_ok_and(|output| inputs.iter().any(|input| input.canonicalize().is_ok_and(|it| it == output)))
}

/// The optional folder that a command writes into.
pub fn folder(default: &'static str) -> Arg {
    Arg::new("DIR").value_parser(value_parser!(PathBuf)).default_value(default).help("The folder to write into")
}

pub fn overwrite() -> Arg {
    switch("overwrite", "Replace a sound file that Earspan did not write, instead of keeping it under another name")
}

/// What `--overwrite` asks for.
pub fn foreign(matches: &ArgMatches) -> Foreign {
    if matches.get_flag("overwrite") { Foreign::Replace } else { Foreign::Keep }
}

pub fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)
        .with_context(|| format!("{}: cannot make this folder; choose another", folder.display()))
}
