//! What `split` and `balance` share: the first reading of a take, which finds its sources.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::error::ErrorKind;
use clap::{ArgAction, Args, value_parser};
use earspan_design::Setup;
use earspan_offline::{Error, Hint, Intake, MOST_STEMS, Sources, Splitting, Survey, Told, rules};
use earspan_sound_files::{Routing, Take};
use indicatif::ProgressBar;

use crate::flags::exit_with_usage_error;
use crate::flags::values::{ArgExt, rivals};
use crate::{remedies, takes};

/// [`Splitting::new`], or [`Splitting::for_people`].
type Start = fn(&Setup, u32, usize, Sources, NonZeroUsize) -> Result<Splitting, Error>;

#[derive(Args)]
#[group(skip)]
pub struct SourceFlags {
    /// How many sources there are [default: count them]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=MOST_STEMS as i64))]
    sources: Option<u8>,
    /// Where the sources are, in place of finding them
    #[arg(long, value_name = "DEGREES,…", value_delimiter = ',', action = ArgAction::Set)]
    #[arg(within = rules::AZIMUTHS, allow_hyphen_values = true, conflicts_with_all = rivals("azimuths"))]
    azimuths: Vec<f32>,
}

/// The values of `--azimuths`, unless they are too many.
pub fn up_to_most_stems(azimuths: &[f32]) -> &[f32] {
    if azimuths.len() > MOST_STEMS {
        exit_with_usage_error(ErrorKind::TooManyValues, &format!("--azimuths takes up to {MOST_STEMS}; name fewer"));
    }
    azimuths
}

impl SourceFlags {
    fn sources(&self) -> Sources {
        match self.sources {
            Some(count) => Sources::Best(count.into()),
            None if self.azimuths.is_empty() => Sources::Counted,
            None => Sources::At(up_to_most_stems(&self.azimuths).into()),
        }
    }

    /// Recognises and surveys a take. The bar gets a step for each frame of that, and is left as many for the splitting.
    pub fn survey(
        &self,
        start: Start,
        inputs: &[PathBuf],
        routing: &Routing,
        setup: &Setup,
        told: Told,
        bar: &ProgressBar,
    ) -> Result<Surveyed> {
        let is_stream = |path: &PathBuf| path == Path::new("-") || (path.exists() && !path.is_file() && !path.is_dir());
        ensure!(
            !inputs.iter().any(is_stream),
            "this command reads a take twice, which a pipe cannot give; save it as a file first"
        );
        let (sources, mut take) = (self.sources(), takes::open(inputs, routing)?);
        let mut intake = takes::intake(&take, inputs, routing, setup, told)?;
        take.frames().map_or_else(|| bar.unset_length(), |frames| bar.set_length(2 * frames));
        let threads = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let splitting = start(intake.setup(), intake.rate_hz(), intake.channels(), sources, threads);
        let splitting = splitting.map_err(|error| remedies::of_take(error, &take, setup, routing))?;
        let mut survey = splitting.survey(intake.reader(reader(&mut take, bar)))?;
        let hints = survey.located.judge(&intake);
        if let Err(error) = survey.check() {
            bar.suspend(|| remedies::print_hints(&inputs[0], &hints, remedies::FLAGS));
            return Err(remedies::of_take(error, &take, setup, routing));
        }
        let shortfall = rules::shortfall(self.sources.map(usize::from), &survey.located.sources);
        for warning in shortfall.into_iter().chain(survey.unseated.iter().map(rules::without_stem)) {
            bar.suspend(|| eprintln!("warning: {}: {warning}", take.name()));
        }
        Ok(Surveyed { survey, take: Take::open(inputs, routing)?, intake, hints })
    }
}

/// A take that has been read once.
pub struct Surveyed {
    pub survey: Survey,
    /// From its start again.
    pub take: Take,
    pub intake: Intake,
    pub hints: Vec<Hint>,
}

pub fn reader(take: &mut Take, bar: &ProgressBar) -> impl FnMut(&mut [Vec<f32>]) -> Result<usize> {
    |block| take.read(block).inspect(|&frames| bar.inc(frames as u64))
}
