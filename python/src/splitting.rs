//! Splitting and balancing a take.

use std::num::NonZeroUsize;

use earspan_design::Setup;
use earspan_dsp::Settings;
use earspan_offline::{
    BalanceOptions, Error, Intake, LOUDNESS_LUFS, Listening, MOST_STEMS, Sources, Splitting, Survey, Turns, names,
    rules,
};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::analysis::{fields, located_fields};
use crate::arrays::{FLOAT_BYTES, Signals, Sound, filled, write_frames};
use crate::keywords::Keywords;
use crate::messages::{KEYWORDS, explain, hint, warn};

/// [`Splitting::new`], or [`Splitting::for_people`].
type Start = fn(&Setup, u32, usize, Sources, NonZeroUsize) -> Result<Splitting, Error>;

fn cleaning(keywords: &Keywords<'_>, settings: Settings) -> PyResult<Settings> {
    Ok(keywords
        .values(&names::CLEANING)?
        .into_iter()
        .fold(settings, |settings, (control, value)| settings.with(control, value)))
}

/// Finds a take's sources, and gives their fields too.
fn survey<'py>(
    start: Start,
    mut setup: Setup,
    sound: Sound<'_>,
    keywords: &Keywords<'py>,
) -> PyResult<(Survey, Intake, Bound<'py, PyDict>)> {
    let (py, rate_hz, count) =
        (keywords.0.py(), keywords.required_rate_hz()?, keywords.count("sources", 1, MOST_STEMS)?);
    setup.inverted.extend(keywords.inverted(sound.channels)?);
    let azimuths = keywords.angles("azimuths", rules::AZIMUTHS)?;
    let sources =
        if azimuths.is_empty() { count.map_or(Sources::Counted, Sources::Best) } else { Sources::At(azimuths) };
    let threads = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let mut intake = keywords.intake(&setup, sound, &[], Listening::ToTheEnd)?;
    let mut survey = py.detach(|| {
        let splitting = start(intake.setup(), rate_hz, sound.channels, sources, threads).map_err(explain)?;
        let signals = Signals::new();
        splitting.interrupted_by(move || Ok(signals.check()?)).survey(intake.reader(sound.reader(&[])))
    })?;
    hint(py, &survey.located.judge(&intake), KEYWORDS)?;
    survey.check().map_err(explain)?;
    warn(py, rules::shortfall(count, &survey.located.sources))?;
    warn(py, survey.unseated.iter().map(rules::without_stem))?;
    let fields = located_fields(py, &survey.located, &intake, false)?;
    Ok((survey, intake, fields))
}

fn add_turns(fields: &Bound<'_, PyDict>, Turns { turns, voices }: Turns) -> PyResult<()> {
    fields
        .set_item("turns", turns.iter().map(|it| (it.source, it.start_seconds, it.end_seconds)).collect::<Vec<_>>())?;
    fields.set_item("voices", voices)
}

/// What `earspan.Stems` is made from. The sounds are by stem, frame and channel, with the rest last.
#[pyfunction]
pub fn split<'py>(
    py: Python<'py>,
    bytes: &[u8],
    channels: usize,
    keywords: Keywords<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let (sound, settings, is_mono) =
        (Sound { bytes, channels }, cleaning(&keywords, Settings::default())?, keywords.switch("mono")?);
    let (survey, mut intake, fields) = survey(Splitting::new, keywords.setup(false)?, sound, &keywords)?;
    let (stem, mut turns) = (sound.frames() * if is_mono { 1 } else { channels }, None);
    let sources = survey.located.sources.len();
    let sounds = filled(py, sources * stem + sound.frames() * channels, |mut space| {
        let mut spaces: Vec<_> = (0..sources).filter_map(|_| space.split_off_mut(..stem * FLOAT_BYTES)).collect();
        spaces.push(space);
        turns = Some(survey.split(&mut intake, settings, is_mono, sound.reader(&[]), |stems| {
            spaces.iter_mut().zip(stems).for_each(|(space, stem)| write_frames(space, stem));
            Ok(())
        })?);
        Ok(())
    })?;
    fields.set_item("sounds", sounds)?;
    add_turns(&fields, turns.expect("it has been split"))?;
    Ok(fields)
}

/// What `earspan.Balanced` is made from.
#[pyfunction]
pub fn balance<'py>(
    py: Python<'py>,
    bytes: &[u8],
    channels: usize,
    keywords: Keywords<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let (sound, defaults) = (Sound { bytes, channels }, BalanceOptions::default());
    let options = BalanceOptions {
        loudness_lufs: keywords.number("loudness", LOUDNESS_LUFS)?.unwrap_or(defaults.loudness_lufs),
        settings: cleaning(&keywords, defaults.settings)?,
        positions: keywords.angles("positions", rules::LATERALS)?,
    };
    let (survey, mut intake, found) = survey(Splitting::for_people, keywords.setup(true)?, sound, &keywords)?;
    let (balancing, mut balanced) = (survey.balancing(options).map_err(explain)?, None);
    let outputs = balancing.channels;
    let samples = filled(py, outputs * sound.frames(), |mut space| {
        balanced = Some(balancing.run(&mut intake, sound.reader(&[]), |next| {
            write_frames(&mut space, next);
            Ok(())
        })?);
        Ok(())
    })?;
    let balanced = balanced.expect("it has been balanced");
    let fields = fields!(py, {
        "sound": samples,
        "channels": outputs,
        "gains_db": balanced.people.iter().map(|person| person.gain_db).collect::<Vec<_>>(),
        "positions": balanced.people.iter().map(|person| person.position).collect::<Vec<_>>(),
        "gain_db": balanced.delivery.gain_db,
        "limited_db": balanced.delivery.limited_db,
        "loudness_lufs": balanced.delivery.loudness_lufs,
        "preset": balanced.preset.to_table(),
    });
    fields.update(found.as_mapping())?;
    add_turns(&fields, balanced.turns)?;
    Ok(fields)
}
