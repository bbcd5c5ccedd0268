//! The commands that write sound. Each is the plugin's whole chain, with the stages that it lacks switched off.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Arg, ArgMatches, Command, value_parser};
use earspan_design::{Interpolation, Preset};
use earspan_dsp::{Control, FocusMethod, Settings};
use earspan_sound_files::{Container, Depth, Foreign, Format, Routing, Take, Writer, is_wav_or_flac};

use super::help::examples;

use crate::automation::Automation;
use crate::batch::{self, Company};
use crate::flags::{self, Named};
use crate::hints::{Hints, Remedy};
use crate::patterns;
use crate::stream::{Stream, file_progress};

const DEPTHS: [(&str, Depth); 3] = [("32", Depth::Float32), ("24", Depth::Int24), ("16", Depth::Int16)];

/// The controls that a command's flags set, and its automation tables move.
fn controls(command: &str) -> Vec<Named> {
    let own: Vec<Named> = match command {
        "expand" => [&flags::EXPAND[..], &[flags::FOLLOW, flags::YAW]].concat(),
        "focus" => [&flags::FOCUS[..], &[flags::YAW]].concat(),
        "place" => [&flags::PLACE[..], &flags::ORIENTATION].concat(),
        _ => Control::ALL.iter().filter(|&&it| it != Control::Mix).map(|&it| (it.spec().id, it)).collect(),
    };
    [&own[..], &flags::OUTPUT].concat()
}

/// The default settings, with only a command's own stage on.
pub fn stages(command: &str) -> Settings {
    let without_expand = Settings::default().with(Control::Factor, 1.0);
    match command {
        "focus" => without_expand.with(Control::Focus, 1.0),
        "place" => without_expand.with(Control::Place, 1.0),
        _ => Settings::default(),
    }
}

pub fn interfaces() -> Vec<Command> {
    let expand = Command::new("expand")
        .about("Spread the sources of a dummy-head or stereo recording apart")
        .args(flags::EXPAND.map(flags::control))
        .arg(flags::control(flags::FOLLOW))
        .args(flags::band_and_warp())
        .args(flags::recording())
        .args([flags::heard_as(), flags::orientation(flags::YAW)])
        .after_help(examples(&[
            "earspan expand meeting.wav wider.wav --follow --factor 3 --sector 40",
            "earspan expand mix.wav headphones.wav --stereo --follow --heard-as head",
            "earspan expand pair.flac wider.wav --spacing 0.17 --automation moves.csv",
            "earspan expand takes/*.wav wider/",
            "earspan expand left.wav right.wav wider.wav --join",
        ]));
    let focus = Command::new("focus")
        .about("Keep the source in one direction, and lower or leave the rest")
        .args(flags::FOCUS.map(flags::control))
        .arg(flags::choice("method", &FocusMethod::NAMES, "How to part the sources; two-source is for steady tones"))
        .args(flags::recording())
        .args([flags::heard_as(), flags::orientation(flags::YAW)])
        .after_help(examples(&[
            "earspan focus meeting.wav one.wav --azimuth -30",
            "earspan focus meeting.wav moved.wav --azimuth 40 --depth 0 --move-to -50",
            "earspan focus street.wav without.wav --azimuth 20 --lock --remove",
        ]));
    let place = Command::new("place")
        .about("Put a source anywhere around the head, and move it")
        .args(flags::PLACE.map(flags::control))
        .arg(flags::choice(
            "interpolation",
            &Interpolation::NAMES,
            "How responses between measured directions are made",
        ))
        .arg(flags::switch("raw", "Keep the head's measured colour and level, with no diffuse-field equalisation"))
        .arg(flags::head())
        .args(flags::stereo_and_pair())
        .args(flags::ORIENTATION.map(flags::orientation))
        .after_help(examples(&[
            "earspan place voice.wav left.wav --azimuth 60 --elevation 20",
            "earspan place noise.wav circling.wav --automation circle.csv --head mine.sofa --raw --tail",
        ]));
    let render = Command::new("render")
        .about("Run the plugin's whole chain, as a preset describes it")
        .arg(flags::file("preset", "FILE.csv", "A preset, as the plugin saves it").required(true))
        .args(flags::ORIENTATION.map(flags::orientation))
        .after_help(examples(&["earspan render stimuli/*.wav processed/ --preset found-in-the-daw.csv"]));
    [expand, focus, place, render].map(with_files).into()
}

fn with_files(command: Command) -> Command {
    let out = Arg::new("OUT").required(true).value_parser(value_parser!(PathBuf));
    let automation = "Settings over time: a time column in seconds, and columns named like the flags";

    let [mix, gain] = flags::OUTPUT.map(flags::control);
    let output = [
        mix,
        gain,
        flags::switch("tail", "Let the filters ring out past the input's end"),
        flags::choice("bits", &DEPTHS, "32-bit float, or dithered integers; FLAC has 24 or 16"),
        flags::overwrite(),
    ];
    command
        .arg(flags::input())
        .args(flags::take())
        .arg(out.help("A WAV or FLAC file, a folder for several inputs, or - for standard output"))
        .arg(flags::file("automation", "FILE.csv", automation))
        .args(output.map(|flag| flag.help_heading("Output")))
}

pub fn run(command: &str, matches: &ArgMatches) -> Result<()> {
    let controls = controls(command);
    let automation = match flags::value::<PathBuf>(matches, "automation") {
        Some(path) => flags::table(path, |bytes, warnings| Automation::from_table(bytes, &controls, warnings))?,
        None => Automation::default(),
    };
    let mut preset = match flags::value::<PathBuf>(matches, "preset") {
        Some(path) => flags::read(path, |warnings| Preset::open_with_warnings(path, warnings))?,
        None => Preset::new(flags::setup(matches)?, stages(command)),
    };
    preset.settings = flags::settings(matches, &controls, preset.settings);
    if command == "focus" && (flags::given(matches, "move-to") || automation.moves(Control::MoveTo)) {
        preset.settings.set(Control::Move, 1.0);
    }
    ensure!(
        preset.setup.warp.is_none() || !flags::EXPAND.iter().any(|&(_, control)| automation.moves(control)),
        "--automation moves factor, sector or centre, which the warp curve replaces; leave out one or the other"
    );
    let depth = flags::chosen(matches, "bits", &DEPTHS);
    let mut routing = flags::routing(matches);
    if matches!(command, "place" | "render") && flags::given(matches, "invert") {
        // These may mix the channels down before the engine could flip one.
        routing.inverted = flags::listed_channels(matches, "invert");
        preset.setup.inverted.clear();
    }
    let foreign = flags::foreign(matches);
    let job = Job { command, preset, automation, routing, depth, foreign, ring_out: matches.get_flag("tail") };
    let output = matches.get_one::<PathBuf>("OUT").expect("it is required");
    let inputs = patterns::expand(&flags::inputs(matches), output)?;
    if Container::of(output) == Container::Flac && depth == Depth::Float32 && flags::given(matches, "bits") {
        eprintln!("warning: {}: FLAC has no floats, so it gets 24 bits; for 32, name a .wav file", output.display());
    }
    if matches.get_flag("join") {
        ensure!(inputs.len() > 1, "--join needs two or more inputs and then the output; name them all");
        return batch::run(&inputs[..1], output, |_, output, _| {
            ensure!(
                !flags::is_among(output, &inputs),
                "{} is one of the joined inputs, and would be replaced; name another output",
                output.display()
            );
            job.convert(&inputs, output, Company::Alone)
        });
    }
    batch::run(&inputs, output, |input, output, company| job.convert(&[input.into()], output, company))
}

struct Job<'a> {
    command: &'a str,
    preset: Preset,
    automation: Automation,
    routing: Routing,
    depth: Depth,
    foreign: Foreign,
    ring_out: bool,
}

impl Job<'_> {
    fn convert(&self, inputs: &[PathBuf], output: &Path, company: Company) -> Result<()> {
        let mut take = Take::open(inputs, &self.routing)?;
        let input = &inputs[0];
        let rate_hz = take.first().rate_hz();
        let frames = take.frames();
        let sources = take.channels();
        let mut setup = self.preset.setup.clone();
        let settings = self.preset.settings;
        let [lowest, highest] = self.automation.span(settings);
        let is_one_source = lowest.is_on(Control::Place) || (sources == 1 && highest.is_on(Control::Place));
        if is_one_source && sources != setup.microphones.count() {
            // The source is copied to every input, where an inverted one would cancel it.
            setup.inverted.clear();
        }
        let fitted = if is_one_source {
            flags::ensure_playable(sources)
        } else {
            flags::fit_take(&mut setup, sources, &self.routing)
        };
        let stream = fitted.and_then(|()| Stream::new(&setup, settings, &self.automation, rate_hz));
        let mut stream = stream.with_context(|| take.name())?;

        let remedy = if self.command == "render" { Remedy::PresetRow } else { Remedy::Flag };
        let mut hints = (!is_one_source)
            .then(|| Hints::new(&setup, rate_hz, remedy).with_room(stream.coefficients(), settings, &self.automation));

        let comment = self.provenance(&Preset::new(setup, settings));
        let used_channels = if is_one_source { Vec::new() } else { take.channels_of_first() };
        let metadata = take.first().metadata().for_stereo_from(&used_channels);
        let format = Format { rate_hz, channels: 2, depth: self.depth, frames, metadata, comment };
        let mut writer = Writer::create(output, format, self.foreign_at(output, input))?;
        let bar = file_progress(frames.filter(|_| company == Company::Alone), rate_hz);
        let mut channels = vec![Vec::new(); sources];
        while let count @ 1.. = take.read(&mut channels)? {
            hints.iter_mut().for_each(|hints| hints.hear(&channels));
            writer.write(&stream.play(&mut channels))?;
            channels.resize(sources, Vec::new());
            bar.inc(count as u64);
        }
        writer.write(&stream.play(&mut stream.ending(self.ring_out)))?;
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
        hints.inspect(|hints| hints.tell(input));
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
        let mut parts = vec![format!("earspan {} {}", env!("CARGO_PKG_VERSION"), self.command)];
        parts.extend(preset.summary());
        for (name, channels) in [("channels", &self.routing.channels), ("invert", &self.routing.inverted)] {
            let numbers: Vec<String> = channels.iter().map(|channel| (channel + 1).to_string()).collect();
            parts.extend((!numbers.is_empty()).then(|| format!("{name}={}", numbers.join(","))));
        }
        let automated = Control::ALL.iter().filter(|&&control| self.automation.moves(control));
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
