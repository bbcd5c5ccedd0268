//! Locating a take, and its interaural cues. Results are dictionaries, from which the package makes its
//! own types.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use earspan_design::Setup;
use earspan_dsp::hearing::{Bands, FrontEnd, centre_hz};
use earspan_dsp::signal::sanitise;
use earspan_locate::{
    GRID, LATERAL_CELLS, Locator, Method, PAN_BANDS, PAN_RANGE_HZ, Source, grid_direction, lateral_of_cell, mean_cues,
};
use earspan_offline::names::{CUES, METHODS};
use earspan_offline::{Intake, Listening, LocateOptions, Located, Locating, TrackRow, Update, has_templates, rules};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::arrays::{Sound, extend, to_bytes};
use crate::keywords::Keywords;
use crate::messages::{KEYWORDS, as_keywords, explain, hint, refuse, warn};

/// A dictionary of these keys and values.
macro_rules! fields {
    ($py:expr, { $($key:literal: $value:expr),* $(,)? }) => {{
        let fields = PyDict::new($py);
        $(fields.set_item($key, $value)?;)*
        fields
    }};
}
pub(crate) use fields;

/// A locator that is ready, and the take's intake.
fn locating(
    keywords: &Keywords<'_>,
    sound: Sound<'_>,
    options: LocateOptions,
    mut listening: Listening,
) -> PyResult<(Locating, Intake)> {
    /// The last head's templates take far longer to make than a short take to locate, and last while a locator does.
    static LAST: Mutex<Option<(Setup, u32, Locator)>> = Mutex::new(None);

    let (mut setup, rate_hz, channels) = (keywords.setup(false)?, keywords.required_rate_hz()?, sound.channels);
    setup.inverted.extend(keywords.inverted(channels)?);
    for name in ["blur", "cues"] {
        if keywords.item(name)?.is_some() && !has_templates(&setup, options.method) {
            return refuse(format!("{name} needs a head and method='likelihood'; leave it out, or choose those"));
        }
    }
    // The papers' methods and pictures are for a head, unless a keyword says otherwise.
    if options.method != Method::Likelihood || keywords.item("blur")?.or(keywords.item("cues")?).is_some() {
        listening = Listening::ForHints;
    }
    let intake = keywords.intake(&setup, sound, &[], listening)?;
    let setup = intake.setup().clone();
    let locating = keywords.0.py().detach(|| {
        let locating = Locating::new(&setup, rate_hz, channels, options)?;
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        let is_kept = last.as_ref().is_some_and(|(kept, at_hz, _)| (&kept.head, *at_hz) == (&setup.head, rate_hz));
        if has_templates(&setup, options.method) && !is_kept {
            *last = Some((setup.clone(), rate_hz, Locator::new(&setup, rate_hz, options.method)?));
        }
        Ok::<_, earspan_offline::Error>(locating)
    });
    Ok((locating.map_err(explain)?, intake))
}

fn source_fields<'py>(py: Python<'py>, source: &Source, has_blur: bool) -> PyResult<Bound<'py, PyDict>> {
    let blur = py.detach(|| {
        let distance = source.likelihood.perceptual_distance().filter(|_| has_blur)?;
        Some((0..GRID[0] * GRID[1]).map(|cell| distance(grid_direction(cell))).collect::<Vec<_>>())
    });
    py.check_signals()?;
    Ok(fields!(py, {
        "lateral": source.lateral,
        "lateral_sd": source.lateral_sd,
        "azimuth": source.azimuth,
        "front_back_known": source.is_front_back_known,
        "elevation": source.elevation,
        "itd_us": source.itd_us,
        "level_db": source.level_db,
        "heard_level_db": source.heard_level_db,
        "heard_seconds": source.heard_seconds,
        "steady": source.is_steady,
        "confidence": source.confidence,
        "map": to_bytes(py, &source.likelihood.log_ratios().collect::<Vec<_>>())?,
        "blur": blur.map(|blur| to_bytes(py, &blur)).transpose()?,
    }))
}

/// The sources, and the axes of their maps.
pub fn located_fields<'py>(
    py: Python<'py>,
    located: &Located,
    intake: &Intake,
    has_blur: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let sources = located.sources.iter().map(|source| source_fields(py, source, has_blur));
    Ok(fields!(py, {
        "recognised": intake.choice().map(|choice| as_keywords(py, &choice)).transpose()?,
        "sources": sources.collect::<PyResult<Vec<_>>>()?,
        "azimuths": (0..GRID[0]).map(|column| grid_direction(GRID[0] * GRID[1] / 2 + column).azimuth()).collect::<Vec<_>>(),
        "elevations": (0..GRID[1]).map(|row| grid_direction(GRID[0] * row).elevation()).collect::<Vec<_>>(),
    }))
}

/// What is gathered while a take is located.
#[derive(Default)]
struct History {
    has_maps: bool,
    image: Vec<f32>,
    rows: Vec<TrackRow>,
    maps: Vec<f32>,
    /// The time and the source of each map.
    mapped: Vec<(f64, usize)>,
    last_heard: HashMap<usize, f64>,
}

impl History {
    fn add(&mut self, update: Update<'_>) -> PyResult<()> {
        match update {
            Update::Column(column) => extend(&mut self.image, column.iter().copied())?,
            Update::Row(row) => extend(&mut self.rows, [row].into_iter())?,
            Update::Sightings(sightings) => {
                for sighting in sightings.iter().filter(|_| self.has_maps) {
                    // A source that pauses is still sighted, at the time that it was last heard.
                    if self.last_heard.insert(sighting.number, sighting.seconds) != Some(sighting.seconds) {
                        extend(&mut self.maps, sighting.likelihood.log_ratios().collect::<Vec<_>>().into_iter())?;
                        extend(&mut self.mapped, [(sighting.seconds, sighting.number)].into_iter())?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// What `earspan.Scene` is made from.
#[pyfunction]
pub fn locate<'py>(
    py: Python<'py>,
    bytes: &[u8],
    channels: usize,
    keywords: Keywords<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let mut history = History { has_maps: keywords.switch("map")?, ..History::default() };
    let has_blur = keywords.switch("blur")?;
    let options = LocateOptions {
        method: keywords.choice("method", &METHODS)?.unwrap_or_default(),
        cues: keywords.choice("cues", &CUES)?.unwrap_or_default(),
        below_hz: keywords.number("below", rules::BELOW_HZ)?,
        sources: keywords.count("sources", 1, rules::MOST_SOURCES)?,
        track: keywords.switch("track")? || history.has_maps,
    };
    let sound = Sound { bytes, channels };
    let (locating, mut intake) = locating(&keywords, sound, options, Listening::UntilClear)?;
    let column_seconds = locating.column_seconds();
    let mut located = py.detach(|| locating.run(intake.reader(sound.reader(&[])), |update| history.add(update)))?;
    warn(py, rules::shortfall(options.sources, &located.sources))?;
    hint(py, &located.judge(&intake), KEYWORDS)?;
    let fit = intake.confidence();
    history.rows.iter_mut().for_each(|row| row.confidence *= fit);
    let row = |row: &TrackRow| {
        let TrackRow { seconds, source, azimuth, elevation, confidence, lateral, lateral_sd, is_front_back_known } =
            *row;
        (seconds, source, azimuth, elevation.unwrap_or(f32::NAN), confidence, lateral, lateral_sd, is_front_back_known)
    };
    let [low_hz, high_hz] = PAN_RANGE_HZ;
    let pan_hz = |band: usize| low_hz * (high_hz / low_hz).powf((band as f32 + 0.5) / PAN_BANDS as f32);
    let fields = fields!(py, {
        "recording": intake.kind().name(),
        "faulty_microphones": located.faulty_microphones.iter().map(|input| input + 1).collect::<Vec<_>>(),
        "track": PyList::new(py, history.rows.iter().map(row))?,
        "maps": to_bytes(py, &history.maps)?,
        "mapped": history.mapped,
        "image": to_bytes(py, &history.image)?,
        "column_seconds": column_seconds,
        "laterals": (0..LATERAL_CELLS).map(|cell| lateral_of_cell(cell as f32)).collect::<Vec<_>>(),
        "pan_map": located.pan_map.as_ref().map(|rows| to_bytes(py, rows.as_flattened())).transpose()?,
        "pan_frequencies": (0..PAN_BANDS).map(pan_hz).collect::<Vec<_>>(),
    });
    fields.update(located_fields(py, &located, &intake, has_blur)?.as_mapping())?;
    Ok(fields)
}

/// What `earspan.Cues` is made from.
#[pyfunction]
pub fn cues<'py>(py: Python<'py>, bytes: &[u8], keywords: Keywords<'py>) -> PyResult<Bound<'py, PyDict>> {
    let rate_hz = keywords.required_rate_hz()?;
    let mut onsets = Vec::new();
    py.detach(|| {
        let (mut front_end, mut read) = (FrontEnd::new(rate_hz), Sound { bytes, channels: 2 }.reader(&[]));
        let (mut ears, mut latest) = ([Vec::new(), Vec::new()], Vec::new());
        while read(&mut ears)? > 0 {
            ears.iter_mut().flatten().for_each(|sample| *sample = sanitise(*sample));
            front_end.process([&ears[0], &ears[1]], |onset| latest.push(onset));
            extend(&mut onsets, latest.drain(..))?;
        }
        PyResult::Ok(())
    })?;
    let microseconds = |seconds: Option<f32>| seconds.map_or(f32::NAN, |seconds| 1e6 * seconds);
    let rows = onsets.iter().map(|onset| {
        let level_db = 10.0 * (onset.power[0] / onset.power[1]).log10();
        let [phase, envelope] = [onset.phase_delay_seconds, onset.envelope_delay_seconds].map(microseconds);
        (onset.frame as f64 / f64::from(rate_hz), onset.band, level_db, phase, envelope)
    });
    Ok(fields!(py, {
        "frequencies": (0..Bands { rate_hz: rate_hz as f32 }.count()).map(centre_hz).collect::<Vec<_>>(),
        "means": mean_cues(&onsets),
        "onsets": PyList::new(py, rows)?,
    }))
}
