//! `earspan design`: Expand's filters as files, with their error and a plot.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Arg, ArgMatches, Command, value_parser};
use earspan_design::Microphones;
use earspan_design::internal::expand::{Assessor, ExactFilters, PaperDesign};
use earspan_dsp::Settings;
use earspan_dsp::internal::timing::{MAX_CHANNELS, RATES_HZ};
use earspan_sound_files::Foreign;

use super::help::examples;
use crate::output::{write_sound, write_whole};
use crate::{flags, plot, stdout};

const DEFAULT_RATE_HZ: u32 = 48_000;
/// The paper rounds its 17 cm pair's greatest delay to 500 µs, which this spacing has at 343 m/s.
const PAPER_SPACING_M: f32 = 0.1715;

pub fn interface() -> Command {
    let example = PaperDesign::EXAMPLE;
    let whole = |name: &'static str, low: u32, high: u32| {
        Arg::new(name).long(name).value_name("N").value_parser(value_parser!(u32).range(i64::from(low)..=high.into()))
    };
    let threshold =
        |text: &str| text.parse().ok().filter(|value: &f64| *value >= 0.0).ok_or("choose a number from 0 up");
    let paper = [
        flags::switch("paper", "Design as published, for the band alone; with no other flag, the paper's example"),
        whole("order", 0, 128).requires("paper").help(format!("One less than the taps [default: {}]", example.order)),
        Arg::new("threshold").long("threshold").value_name("NUMBER").value_parser(threshold).requires("paper").help(
            format!(
                "Singular values up to this count as zero; raise it to lower the gain [default: {:e}]",
                example.threshold
            ),
        ),
    ];
    let rate = format!("The sample rate [default: {DEFAULT_RATE_HZ}, or {} with --paper]", example.rate_hz);
    Command::new("design")
        .about("Export Expand's filters, and plot what they do")
        .arg(flags::folder("earspan-design"))
        .arg(flags::overwrite())
        .args(flags::EXPAND.map(flags::control))
        .args(flags::band_and_warp())
        .arg(whole("rate", *RATES_HZ.start(), *RATES_HZ.end()).value_name("HZ").help(rate))
        .args(flags::recording())
        .arg(flags::heard_as())
        .arg(
            whole("microphones", 2, MAX_CHANNELS as u32)
                .requires("spacing")
                .help("How many microphones the line has [default: 2]")
                .help_heading("What was recorded"),
        )
        .args(paper.map(|flag| flag.help_heading("The paper's design")))
        .after_help(examples(&[
            "earspan design filters --factor 3 --head mine.sofa",
            "earspan design --spacing 0.17 --microphones 4",
            "earspan design --paper --threshold 0.01",
        ]))
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let mut setup = flags::setup(matches)?;
    let settings = flags::settings(matches, &flags::EXPAND, Settings::default());
    let whole = |name| flags::value::<u32>(matches, name).copied();
    if let Some(count) = whole("microphones") {
        flags::fit_channels(&mut setup, count as usize)?;
    }
    let (filters, method) = if matches.get_flag("paper") {
        if !["head", "stereo", "pair", "spacing", "mics"].iter().any(|name| flags::given(matches, name)) {
            setup.microphones = Microphones::Line { spacing_m: PAPER_SPACING_M, count: 2 };
        }
        let example = PaperDesign::EXAMPLE;
        let design = PaperDesign {
            order: whole("order").map_or(example.order, |order| order as usize),
            rate_hz: whole("rate").unwrap_or(example.rate_hz),
            threshold: flags::value(matches, "threshold").copied().unwrap_or(example.threshold),
        };
        let (filters, rank) = design.solve(&setup.expand_goal(), &settings)?;
        (filters, format!("the paper's, at rank {rank}"))
    } else {
        let coefficients = setup.design_between(whole("rate").unwrap_or(DEFAULT_RATE_HZ), &[settings; 2])?;
        (ExactFilters::in_use(&coefficients, &settings), "the plugin's".into())
    };
    let assessment = Assessor::new(&setup.expand_goal()).assess(&filters, &settings);

    let folder = matches.get_one::<PathBuf>("DIR").expect("it has a default");
    flags::make_folder(folder)?;
    save(&folder.join("filters.wav"), flags::foreign(matches), &filters)?;
    write_whole(&folder.join("filters.csv"), filters.to_csv().as_bytes())?;
    write_whole(&folder.join("response.png"), &plot::response(&assessment, &setup)?)?;
    stdout::print(&format!(
        "Recording     {}\n\
         Design        {method}: 2 × {} filters of {} taps at {} Hz, delayed by {} samples\n\
         Error         {:.2} dB up to {} Hz; no fixed lattice can do better than {:.2} dB\n\
         Largest gain  {:+.1} dB\n\
         Written to    {}: filters.wav, filters.csv, response.png\n",
        setup.describe(),
        filters.taps.len(),
        filters.taps[0][0].len(),
        filters.rate_hz,
        filters.delay,
        assessment.error_db,
        setup.band_hz,
        assessment.optimum_db,
        assessment.peak_gain_db,
        folder.display(),
    ))?;
    if matches.get_flag("paper") {
        eprintln!(
            "warning: the paper's design ignores all above the band, where its gain reaches {:+.0} dB. Raise \
             --threshold before you listen; at a huge gain only filters.csv is precise enough to work.",
            assessment.peak_gain_db
        );
    }
    Ok(())
}

/// Writes a channel for each input and ear, in the order of the table's columns.
fn save(path: &Path, foreign: Foreign, filters: &ExactFilters) -> Result<()> {
    let channels: Vec<Vec<f32>> =
        filters.taps.iter().flatten().map(|filter| filter.iter().map(|&tap| tap as f32).collect()).collect();
    write_sound(path, foreign, &channels, filters.rate_hz, "earspan design")
}
