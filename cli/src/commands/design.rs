//! `earspan design`: Expand's filters as files, with their error and a plot.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, value_parser};
use earspan_design::expand::{ExactFilters, PaperDesign};
use earspan_dsp::Settings;
use earspan_dsp::timing::{MAX_CHANNELS, RATES_HZ};
use earspan_offline::{Lattice, LatticeOptions, PAPER_MICROPHONES, fit_channels};

use super::help::examples;
use crate::flags::controls::{Controls, Warp};
use crate::flags::setup::{BandAndCurve, HeardAsFlags, Recording};
use crate::flags::values::ArgExt;
use crate::flags::{Overwrite, RECORDED};
use crate::output::{Outputs, make_folder};
use crate::{plot, stdout};

const PAPER: &str = "The paper's design";

/// Export Expand's filters, and plot what they do
#[derive(Args)]
#[group(skip)]
#[command(after_help = examples(&[
    "earspan design filters --factor 3 --head mine.sofa",
    "earspan design --spacing 0.17 --microphones 4",
    "earspan design --paper --threshold 0.01",
]))]
pub struct Design {
    /// The folder to write into
    #[arg(id = "DIR", value_name = "DIR", default_value = "earspan-design")]
    folder: PathBuf,
    #[command(flatten)]
    overwrite: Overwrite,
    #[command(flatten)]
    warp: Controls<Warp>,
    #[command(flatten)]
    band_and_curve: BandAndCurve,
    /// The sample rate
    #[arg(long, value_name = "HZ")]
    #[arg(value_parser = value_parser!(u32).range(i64::from(*RATES_HZ.start())..=i64::from(*RATES_HZ.end())))]
    #[arg(shown_default = format!("{}, or {} with --paper", LatticeOptions::DEFAULT_RATE_HZ, PaperDesign::EXAMPLE.rate_hz))]
    rate: Option<u32>,
    #[command(flatten)]
    recording: Recording,
    #[command(flatten)]
    listener: HeardAsFlags,
    /// How many microphones the line has [default: 2]
    #[arg(long, value_name = "N", requires = "spacing", help_heading = RECORDED)]
    #[arg(value_parser = value_parser!(u32).range(2..=MAX_CHANNELS as i64))]
    microphones: Option<u32>,
    /// Design as published, for the band alone; with no other flag, the paper's example
    #[arg(long, help_heading = PAPER)]
    paper: bool,
    /// One less than the taps
    #[arg(long, value_name = "N", requires = "paper", help_heading = PAPER)]
    #[arg(value_parser = value_parser!(u32).range(0..=i64::from(LatticeOptions::MOST_ORDER)), shown_default = PaperDesign::EXAMPLE.order)]
    order: Option<u32>,
    /// Singular values up to this count as zero; raise it to lower the gain
    #[arg(long, value_name = "NUMBER", requires = "paper", help_heading = PAPER)]
    #[arg(value_parser = threshold, shown_default = format!("{:e}", PaperDesign::EXAMPLE.threshold))]
    threshold: Option<f64>,
}

fn threshold(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| *value >= 0.0).ok_or("choose a number from 0 up")
}

impl Design {
    pub fn run(&self) -> Result<()> {
        let mut setup = self.band_and_curve.added_to(self.recording.setup(Some(&self.listener))?)?;
        let settings =
            self.warp.given.iter().fold(Settings::paper(), |all, &(control, value)| all.with(control, value));
        if let Some(count) = self.microphones {
            fit_channels(&mut setup, count as usize)?;
        }
        if self.paper && !self.recording.is_given() {
            setup.microphones = PAPER_MICROPHONES;
        }
        let order = self.order.map(|order| order as usize);
        let options = LatticeOptions { paper: self.paper, rate_hz: self.rate, order, threshold: self.threshold };
        let Lattice { filters, rank, assessment } = Lattice::design(&setup, &settings, options)?;
        let method = rank.map_or("the plugin's".into(), |rank| format!("the paper's, at rank {rank}"));

        let folder = &self.folder;
        let outputs = Outputs::of_command("design", self.overwrite.overwrite);
        make_folder(folder)?;
        save(&folder.join("filters.wav"), &outputs, &filters)?;
        outputs.write(&folder.join("filters.csv"), filters.to_csv().as_bytes())?;
        outputs.write(&folder.join("response.png"), &plot::response(&assessment, &setup)?)?;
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
        if self.paper {
            eprintln!(
                "warning: the paper's design ignores all above the band, where its gain reaches {:+.0} dB. Raise \
                 --threshold before you listen; at a huge gain only filters.csv is precise enough to work.",
                assessment.peak_gain_db
            );
        }
        Ok(())
    }
}

/// Writes a channel for each input and ear, in the order of the table's columns.
fn save(path: &Path, outputs: &Outputs, filters: &ExactFilters) -> Result<()> {
    let channels: Vec<Vec<f32>> =
        filters.taps.iter().flatten().map(|filter| filter.iter().map(|&tap| tap as f32).collect()).collect();
    outputs.write_sound(path, &channels, filters.rate_hz, "earspan design")
}
