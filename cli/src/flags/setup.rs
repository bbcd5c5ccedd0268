//! The flags that describe a setup: what was recorded, who listens, and Expand's band and curve.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use clap::Args;
use clap::error::ErrorKind;
use earspan_design::recording::{DISTANCE_M, SPACING_M};
use earspan_design::setup::{BAND_HZ, DEFAULT_BAND_HZ};
use earspan_design::{HeardAs, Microphones, Pair, Setup, WarpCurve};
use earspan_offline::rules::{self, Headless};
use earspan_offline::{Listening, uses_head};

use super::values::{ArgExt, one_of, rivals};
use super::{LISTENER, RECORDED, exit_with_usage_error};
use crate::input::{open_head, read_table};

#[derive(Args, Clone)]
#[group(skip)]
pub struct TwoChannels {
    /// A head: the built-in MIT KEMAR, or another as a SOFA file
    #[arg(long, value_name = "built-in|FILE.sofa")]
    head: Option<PathBuf>,
    /// A pan-potted mix, or any coincident pair; 90 degrees is hard left
    #[arg(long)]
    stereo: bool,
    /// A stereo microphone technique, with true azimuths
    #[arg(long, value_name = "CHOICE", value_parser = one_of(&Pair::NAMES), ignore_case = true)]
    #[arg(conflicts_with_all = rivals("pair"))]
    pair: Option<Pair>,
    /// A forward cardioid, then a figure of eight aimed left, with true azimuths; the output is left and right
    #[arg(long, conflicts_with_all = rivals("mid-side"))]
    mid_side: bool,
}

impl TwoChannels {
    pub fn setup(&self) -> Result<Setup> {
        Recording { two_channels: self.clone(), spacing: None, close_mics: None, mics: None }.setup(None)
    }
}

#[derive(Args)]
#[group(skip)]
#[command(next_help_heading = RECORDED)]
pub struct Recording {
    #[command(flatten)]
    two_channels: TwoChannels,
    /// Omnidirectional microphones on a line, this far apart, channel 0 leftmost
    #[arg(long, value_name = "METRES", within = SPACING_M, conflicts_with_all = rivals("spacing"))]
    spacing: Option<f32>,
    /// A microphone close to each of two people, who are this far apart
    #[arg(long, value_name = "METRES", within = DISTANCE_M, conflicts_with_all = rivals("close-mics"))]
    close_mics: Option<f32>,
    /// Microphones at the columns x (forward) and y (left), in metres; optionally with a pattern and an aim
    #[arg(long, value_name = "FILE.csv", conflicts_with_all = rivals("mics"))]
    mics: Option<PathBuf>,
}

impl Recording {
    /// Whether any of these flags was given.
    pub fn is_given(&self) -> bool {
        self.two_channels.head.is_some() || self.mics.is_some() || self.headless().is_some()
    }

    /// How a take is listened to: for hints if one of these flags was given, and `otherwise` to choose the setup.
    pub fn listening(&self, otherwise: Listening) -> Listening {
        if self.is_given() { Listening::ForHints } else { otherwise }
    }

    fn headless(&self) -> Option<(Microphones, &'static str)> {
        let TwoChannels { stereo, pair, mid_side, .. } = self.two_channels;
        Headless { stereo, pair, mid_side, spacing_m: self.spacing, distance_m: self.close_mics }.microphones()
    }

    /// Reads the files that the flags name. `listener` is None for a command without `--heard-as`.
    pub fn setup(&self, listener: Option<&HeardAsFlags>) -> Result<Setup> {
        let mut setup = Setup::default();
        if let Some(name) = listener.and_then(|listener| listener.heard_as.as_ref()) {
            setup.heard_as = heard_as(name)?;
        }
        let head = self.two_channels.head.as_ref();
        if let Some((microphones, flag)) = self.headless() {
            setup.microphones = microphones;
            if head.is_some() && !uses_head(&setup) {
                let message = rules::head_conflict(flag, listener.is_some(), |name| format!("--{name}"));
                exit_with_usage_error(ErrorKind::ArgumentConflict, &message);
            }
        }
        if let Some(path) = head {
            setup.head = open_head(path)?;
        }
        if let Some(path) = &self.mics {
            setup.microphones = read_table(path, Microphones::read_table)?;
        }
        Ok(setup)
    }
}

#[derive(Args)]
#[group(skip)]
pub struct HeardAsFlags {
    /// Whose cues the output has: head for headphones, stereo for loudspeakers and a mono sum, or a listener's own
    /// SOFA file [default: as recorded]
    #[arg(long, value_name = "head|stereo|FILE.sofa", help_heading = LISTENER)]
    heard_as: Option<PathBuf>,
}

#[derive(Args)]
#[group(skip)]
pub struct Studio {
    /// Learn each talker's response in the room, echoes included; far cleaner for people who stay in their seats
    #[arg(long)]
    pub studio: bool,
}

fn heard_as(name: &Path) -> Result<HeardAs> {
    let named = rules::heard_as(name).map_err(|cause| anyhow!("--heard-as {cause}"))?;
    named.map_or_else(|| open_head(name).map(HeardAs::Listener), Ok)
}

#[derive(Args)]
#[group(skip)]
pub struct BandAndCurve {
    /// Delays are moved below this
    #[arg(long, value_name = "HZ", within = BAND_HZ, default_value_t = DEFAULT_BAND_HZ)]
    band: f32,
    /// A curve in place of factor, sector and centre: the columns from, to and optionally weight
    #[arg(long, value_name = "FILE.csv", conflicts_with_all = rivals("warp"))]
    warp: Option<PathBuf>,
}

impl BandAndCurve {
    pub fn added_to(&self, mut setup: Setup) -> Result<Setup> {
        setup.band_hz = self.band;
        setup.warp = self.warp.as_ref().map(|path| read_table(path, WarpCurve::read_table)).transpose()?;
        Ok(setup)
    }
}
