//! `earspan locate`: where the sources are, as a table, JSON, tracks and pictures.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Arg, ArgMatches, Command, value_parser};
use earspan_design::internal::locate::pan_label;
use earspan_design::internal::recording::Kind;
use earspan_design::{Cues, Locator, Method, Microphones, Source};
use earspan_sound_files::Take;
use serde_json::json;

use super::help::examples;
use crate::flags::{self, choice, chosen};
use crate::hints::{Hints, Remedy};
use crate::output::write_whole;
use crate::patterns;
use crate::plot::{self, Coordinates, Image, Positions};
use crate::stdout;
use crate::stream::file_progress;
use crate::track::TrackFile;

const METHODS: [(&str, Method); 3] =
    [("likelihood", Method::Likelihood), ("correlation", Method::Correlation), ("two-source", Method::TwoSource)];
const CUES: [(&str, Cues); 3] = [("all", Cues::All), ("level", Cues::Level), ("delay", Cues::Delay)];
const COORDINATES: [(&str, Coordinates); 2] =
    [("azimuth-elevation", Coordinates::AzimuthElevation), ("interaural", Coordinates::Interaural)];

pub fn interface() -> Command {
    let count = Arg::new("sources").long("sources").value_name("N").value_parser(value_parser!(u8).range(1..=16));
    let outputs = [
        flags::switch("json", "Print JSON instead of a table"),
        flags::file("track", "FILE.csv", "The sources over time, 20 rows a second for each"),
        flags::file("map", "FILE.png", "The likelihood of every direction; for a mix, position against frequency"),
        flags::file("blur", "FILE.png", "The perceptual distance d′ of every direction from the strongest source"),
        choice("coordinates", &COORDINATES, "The axes of --map and --blur"),
        flags::file("image", "FILE.png", "Direction against time"),
        flags::number("contrast", "POWER", [0.1, 10.0], "Raises --image to this power").default_value("1"),
    ];
    Command::new("locate")
        .about("Find where the sources of a recording are")
        .arg(flags::input())
        .arg(count.help("How many sources there are [default: count them]"))
        .arg(choice("method", &METHODS, "How to find them; only likelihood gives elevation, and only on a head"))
        .arg(choice("cues", &CUES, "The interaural differences that the likelihood uses"))
        .arg(flags::number("below", "HZ", [500.0, 7000.0], "Find sources below this alone; 1250 shows what expand did"))
        .args(flags::recording())
        .args(flags::take())
        .args(outputs.map(|flag| flag.help_heading("Output")))
        .after_help(examples(&[
            "earspan locate meeting.wav --map map.png --track track.csv",
            "earspan locate burst.wav --head mine.sofa --sources 1 --json",
            "earspan locate pair.wav --spacing 0.3 --method correlation --image image.png --contrast 3",
        ]))
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let path = |name| flags::value::<PathBuf>(matches, name).map(PathBuf::as_path);
    let mut setup = flags::setup(matches)?;
    let method = chosen(matches, "method", &METHODS);
    for flag in ["blur", "cues"].into_iter().filter(|flag| flags::given(matches, flag)) {
        let has_templates = method == Method::Likelihood && setup.microphones == Microphones::Ears;
        ensure!(has_templates, "--{flag} needs a head and --method likelihood; leave it out, or choose those");
    }
    let is_mix = setup.microphones == Microphones::Stereo;
    // More than two coincident microphones may hear all the way round, which a row of positions cannot show.
    let has_pan_map = setup.microphones.is_coincident() && setup.microphones.count() == 2;
    ensure!(
        !(has_pan_map && flags::given(matches, "coordinates")),
        "--coordinates is for a map of directions, and a mix or a coincident pair has one of position against frequency; leave it out"
    );
    let inputs = patterns::files(&flags::inputs(matches));
    if inputs.len() > 1 && !matches.get_flag("join") {
        let message = "locate takes one recording; name one file, or add --join if these are its channels\n";
        clap::Error::raw(clap::error::ErrorKind::TooManyValues, message).exit();
    }
    let input = inputs[0].as_path();
    for flag in ["track", "map", "blur", "image"] {
        let is_input = |output| flags::is_among(output, &inputs);
        ensure!(!path(flag).is_some_and(is_input), "--{flag} would replace the recording; name another file");
    }
    let routing = flags::routing(matches);
    let mut take = Take::open(&inputs, &routing)?;
    flags::fit_take(&mut setup, take.channels(), &routing).with_context(|| take.name())?;
    let mut locator =
        Locator::new(&setup, take.first().rate_hz(), method).map_err(|error| flags::about(input, &error))?;
    locator.set_cues(chosen(matches, "cues", &CUES));

    locator.listen_below(flags::value(matches, "below").copied().unwrap_or(f32::INFINITY));

    let mut track = path("track").map(TrackFile::create).transpose()?;
    let mut hints = Hints::new(&setup, take.first().rate_hz(), Remedy::Flag);
    let image = listen(&mut take, &mut locator, &mut hints, track.as_mut())?;
    let count = flags::value::<u8>(matches, "sources").map(|&count| usize::from(count));
    let sources = locator.sources(count);

    let name = input.file_name().unwrap_or_default().to_string_lossy();
    let coordinates = chosen(matches, "coordinates", &COORDINATES);
    let contrast = flags::value(matches, "contrast").copied().unwrap_or(1.0);
    let map = || match locator.whole_pan_spectrum().filter(|_| has_pan_map) {
        Some(rows) => plot::pan_map(&name, &rows, &sources, if is_mix { Positions::Pans } else { Positions::Angles }),
        None => plot::map(&name, &sources, coordinates),
    };
    let pictures: [(_, &dyn Fn() -> Result<Vec<u8>>); 3] = [
        ("map", &map),
        ("blur", &|| plot::blur(&name, sources.first(), coordinates)),
        ("image", &|| image.plot(&name, contrast)),
    ];
    for (flag, draw) in pictures {
        path(flag).map(|path| write_whole(path, &draw()?)).transpose()?;
    }
    track.map(TrackFile::finish).transpose()?;
    for warning in take.warnings() {
        eprintln!("warning: {warning}");
    }
    if let Some(count) = count.filter(|&count| count > sources.len()) {
        eprintln!("warning: {}: there are signs of only {} of {count} sources", input.display(), sources.len());
    }
    hints.tell(input);
    let as_table = if is_mix && !sources.is_empty() { as_pan_table } else { as_table };
    stdout::print(&if matches.get_flag("json") { as_json(&sources, hints.kind()) } else { as_table(&sources) })
}

/// Feeds the whole file to the locator, an update at a time.
fn listen(
    take: &mut Take,
    locator: &mut Locator,
    hints: &mut Hints,
    mut track: Option<&mut TrackFile>,
) -> Result<Image> {
    let interval = locator.update_frames();
    let bar = file_progress(take.frames(), take.first().rate_hz());
    let mut image = Image::new(interval as f64 / f64::from(take.first().rate_hz()));
    let mut channels = vec![Vec::new(); take.channels()];
    let mut heard = 0;
    while let frames @ 1.. = take.read(&mut channels)? {
        hints.hear(&channels);
        let mut start = 0;
        while start < frames {
            let end = frames.min(start + interval - heard);
            locator.hear(&channels.iter().map(|channel| &channel[start..end]).collect::<Vec<_>>());
            heard = (heard + end - start) % interval;
            start = end;
            if heard == 0 {
                image.push(locator.take_column());
                track.as_mut().map(|track| track.add(locator.sightings())).transpose()?;
            }
        }
        bar.inc(frames as u64);
    }
    Ok(image)
}

fn as_json(sources: &[Source], kind: Kind) -> String {
    let round = |value: f32| (f64::from(value) * 100.0).round() / 100.0 + 0.0;
    let object = |source: &Source| {
        json!({
            "azimuth": round(source.azimuth),
            "elevation": source.elevation.map(round),
            "itd_us": round(source.itd_us),
            "level_db": round(source.level_db),
            "confidence": round(source.confidence),
            "lateral": round(source.lateral),
            "lateral_sd": round(source.lateral_sd),
        })
    };
    format!("{:#}\n", json!({ "recording": kind.name(), "sources": sources.iter().map(object).collect::<Vec<_>>() }))
}

fn as_table(sources: &[Source]) -> String {
    if sources.is_empty() {
        return "No source stands out.\n".into();
    }
    let mut table =
        String::from("Source     Lateral      SD     Azimuth   Elevation       ITD         Level   Confidence\n");
    for (source, number) in sources.iter().zip(1..) {
        let lateral = lateral_columns(source);
        let azimuth = tenths(source.azimuth);
        let side = side(azimuth);
        let elevation = source.elevation.map_or("unknown".into(), |degrees| format!("{:.1}°", tenths(degrees)));
        let Source { itd_us, level_db, confidence, .. } = source;
        let itd_us = itd_us.round() + 0.0;
        writeln!(
            table,
            "{number:>6}{lateral}{azimuth:>9.1}° {side}{elevation:>12}{itd_us:>7.0} µs{level_db:>9.1} dBFS{confidence:>13.2}"
        )
        .expect("a string takes any text");
    }
    table
}

/// A mix has no elevation and no delay, and its positions were set as pans.
fn as_pan_table(sources: &[Source]) -> String {
    let mut table = String::from("Source     Pan     Lateral      SD         Level   Confidence\n");
    for (source, number) in sources.iter().zip(1..) {
        let pan = pan_label(source.lateral);
        let lateral = lateral_columns(source);
        let Source { level_db, confidence, .. } = source;
        writeln!(table, "{number:>6}{pan:>8}{lateral}{level_db:>9.1} dBFS{confidence:>13.2}")
            .expect("a string takes any text");
    }
    table
}

fn lateral_columns(source: &Source) -> String {
    let lateral = tenths(source.lateral);
    format!("{lateral:>9.1}° {}{:>7.1}°", side(lateral), source.lateral_sd)
}

fn tenths(value: f32) -> f32 {
    (value * 10.0).round() / 10.0 + 0.0
}

fn side(azimuth: f32) -> char {
    if azimuth == 0.0 {
        ' '
    } else if azimuth > 0.0 {
        'L'
    } else {
        'R'
    }
}
