//! The ranges of the settings that are no controls, which settings exclude each other, and what they make of a setup.
//! Settings go by the command's names.

use earspan_design::{HeardAs, Microphones, Pair, Setup};
use earspan_locate::Source;

use crate::operation::Operation;

/// The lowest and the highest limit of the sound that Locate uses.
pub const BELOW_HZ: [f32; 2] = [500.0, 7000.0];
/// The most sources that Locate can be asked for.
pub const MOST_SOURCES: usize = 16;
/// The range of the azimuths that a take is split at.
pub const AZIMUTHS: [f32; 2] = [-180.0, 180.0];

/// Each of these says what the microphones were.
const MICROPHONES: [&str; 5] = ["stereo", "pair", "mid-side", "spacing", "mics"];

/// The settings that cannot be given with this one. Each pair is listed under one of the two.
pub fn rivals(name: &str) -> Vec<&'static str> {
    match name {
        "warp" => crate::names::EXPAND.map(|(name, _)| name).into(),
        "azimuths" => vec!["sources"],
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
}

impl Headless {
    /// The microphones, and the setting that chose them. A line is a pair until it is fitted to a take.
    pub fn microphones(self) -> Option<(Microphones, &'static str)> {
        let stereo = self.stereo.then_some((Microphones::Stereo, "stereo"));
        let pair = self.pair.map(|pair| (Microphones::Pair(pair), "pair"));
        let mid_side = self.mid_side.then_some((Microphones::MidSide, "mid-side"));
        let line = self.spacing_m.map(|spacing_m| (Microphones::Line { spacing_m, count: 2 }, "spacing"));
        stereo.or(pair).or(mid_side).or(line)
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

/// What to tell the user of a source that [`crate::choose_stems`] has left out.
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
