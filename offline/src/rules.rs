//! The ranges of the settings that are no controls, which settings exclude each other, and what they make of a setup.
//! Settings go by the command's names.

use earspan_design::error::within;
use earspan_design::recording::Alignment;
use earspan_design::{Error, HeardAs, Microphones, Pair, Setup};
use earspan_locate::Source;

use crate::operation::Operation;

/// The lowest and the highest limit of the sound that Locate uses.
pub const BELOW_HZ: [f32; 2] = [500.0, 7000.0];
/// The most sources that Locate can be asked for.
pub const MOST_SOURCES: usize = 16;
/// The range of the azimuths that a take is split at.
pub const AZIMUTHS: [f32; 2] = [-180.0, 180.0];
/// The range of the positions that people are given.
pub const LATERALS: [f32; 2] = [-90.0, 90.0];

/// The name of the built-in head, in place of a file's.
pub const BUILT_IN: &str = "built-in";
/// The ranges of the offset between a take's channels, and of the drift between their clocks.
pub const OFFSET_MS: [f32; 2] = [-10_000.0, 10_000.0];
/// See [`OFFSET_MS`].
pub const DRIFT_PPM: [f32; 2] = [-1000.0, 1000.0];

/// Each of these says what the microphones were.
pub const MICROPHONES: [&str; 6] = ["stereo", "pair", "mid-side", "spacing", "close-mics", "mics"];

/// The settings that cannot be given with this one. Each pair is listed under one of the two.
pub fn rivals(name: &str) -> Vec<&'static str> {
    match name {
        "warp" => crate::names::EXPAND.map(|(name, _)| name).into(),
        "azimuths" => vec!["sources"],
        "preset" => [&MICROPHONES[..], &["head"]].concat(),
        _ => MICROPHONES[..MICROPHONES.iter().position(|&it| it == name).unwrap_or(0)].into(),
    }
}

/// The settings that choose microphones without a head and without a table.
#[derive(Clone, Copy, Debug, Default)]
pub struct Headless {
    /// A mix.
    pub stereo: bool,
    /// A stereo technique.
    pub pair: Option<Pair>,
    /// Mid and side.
    pub mid_side: bool,
    /// A line.
    pub spacing_m: Option<f32>,
    /// A microphone for each person.
    pub distance_m: Option<f32>,
}

impl Headless {
    /// The microphones, and the setting that chose them. A line is a pair until it is fitted to a take.
    pub fn microphones(self) -> Option<(Microphones, &'static str)> {
        let stereo = self.stereo.then_some((Microphones::Stereo, "stereo"));
        let pair = self.pair.map(|pair| (Microphones::Pair(pair), "pair"));
        let mid_side = self.mid_side.then_some((Microphones::MidSide, "mid-side"));
        let line = self.spacing_m.map(|spacing_m| (Microphones::Line { spacing_m, count: 2 }, "spacing"));
        let close = self.distance_m.map(|distance_m| (Microphones::Close { distance_m }, "close-mics"));
        stereo.or(pair).or(mid_side).or(line).or(close)
    }
}

/// Why a head cannot be given with this setting. `can_be_heard_as` is for the operations that have a listener.
pub fn head_conflict(setting: &str, can_be_heard_as: bool, spell: fn(&str) -> String) -> String {
    let remedy = if can_be_heard_as { format!(", or give the head to {}", spell("heard-as")) } else { String::new() };
    let [setting, head] = [setting, "head"].map(spell);
    format!("{setting} cannot be used with {head}, since both say what was recorded; leave out one{remedy}")
}

/// Whose cues the output has, if a name says so. It is None for what may be a SOFA file.
pub fn heard_as(name: &std::path::Path) -> Result<Option<HeardAs>, String> {
    match name.to_string_lossy().to_lowercase().as_str() {
        "head" => Ok(Some(HeardAs::Head)),
        "stereo" => Ok(Some(HeardAs::Stereo)),
        other if name.extension().is_none() && !name.exists() => {
            Err(format!("does not know '{other}'; write head, stereo or the name of a SOFA file"))
        }
        _ => Ok(None),
    }
}

/// The alignment of an offset, as rows of the time from which it holds and its milliseconds, and of a drift.
pub fn alignment(offsets: &[[f64; 2]], drift_ppm: Option<f64>) -> Result<Option<Alignment>, Error> {
    offsets.iter().try_for_each(|&[_, ms]| within("offset", ms, OFFSET_MS).map(drop))?;
    within("drift", drift_ppm.unwrap_or(0.0), DRIFT_PPM)?;
    if !offsets.is_sorted_by(|a, b| a[0] < b[0]) || !offsets.iter().all(|[seconds, _]| (0.0..1e9).contains(seconds)) {
        return Err(Error::Setting("the times of the offsets must rise, from 0 on; put them in order".into()));
    }
    let (offset_ms, edits) = match offsets {
        [[0.0, first_ms], edits @ ..] => (*first_ms, edits.into()),
        edits => (0.0, edits.into()),
    };
    let is_given = !offsets.is_empty() || drift_ppm.is_some();
    Ok(is_given.then_some(Alignment { offset_ms, edits, drift_ppm: drift_ppm.unwrap_or(0.0) }))
}

/// Inverts inputs in a setup, and returns those that the take's reader must flip instead: a mix-down comes before the
/// setup's inversions.
pub fn invert(operation: Operation, setup: &mut Setup, inputs: Vec<usize>) -> Vec<usize> {
    if !matches!(operation, Operation::Place | Operation::Render) {
        setup.inverted.extend(inputs);
        return Vec::new();
    }
    if !inputs.is_empty() {
        setup.inverted.clear();
    }
    inputs
}

/// What to tell the user if fewer sources were found than were asked for.
pub fn shortfall(asked: Option<usize>, found: &[Source]) -> Option<String> {
    let count = asked.filter(|&count| count > found.len())?;
    Some(format!("there are signs of only {} of {count} sources", found.len()))
}

/// What to tell the user of a source that stays in the rest.
pub fn without_stem(source: &Source) -> String {
    format!(
        "a source at {} gets no stem: it shares its lateral angle with a louder one, or is not among the loudest {}",
        side_label(source.lateral),
        crate::split::MOST_STEMS
    )
}

/// A lateral angle as a label has it.
pub fn side_label(lateral: f32) -> String {
    let side = match lateral.round() {
        0.0 => "",
        0.0.. => " L",
        _ => " R",
    };
    format!("{:.0}°{side}", lateral.abs())
}
