//! Turns keywords into a setup and settings. Names, ranges and rules are those of the command, from `earspan-offline`.

use std::path::PathBuf;

use earspan_design::error::{read_file, within};
use earspan_design::recording::{DISTANCE_M, LEAST_SECONDS, SPACING_M};
use earspan_design::setup::{BAND_HZ, DEFAULT_BAND_HZ};
use earspan_design::text::MAX_BYTES;
use earspan_design::{Error, HeardAs, Interpolation, Microphones, Pair, Setup, WarpCurve};
use earspan_dsp::timing::RATES_HZ;
use earspan_dsp::{Control, FocusMethod, Unit};
use earspan_offline::MOST_STEMS;
use earspan_offline::names::{self, Named};
use earspan_offline::rules::{self, Headless};
use earspan_offline::{Automation, Intake, Listening, Operation, Told, uses_head};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::arrays::{Sound, extend};
use crate::loaded::{Head, Room};
use crate::messages::{KEYWORDS, explain, keyword, of, refuse, warn};

/// The keywords of a call that are not at their defaults. Methods take a setting by the command's name for it.
#[derive(FromPyObject)]
pub struct Keywords<'py>(pub Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    pub fn item(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.get_item(keyword(name))
    }

    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str, wanted: &str) -> PyResult<Option<T>> {
        let Some(value) = self.item(name)? else { return Ok(None) };
        let wrong = || Ok::<_, PyErr>(format!("{} must be {wanted}, not {}", keyword(name), value.get_type().name()?));
        value.extract().map(Some).or_else(|_| Err(PyTypeError::new_err(wrong()?)))
    }

    pub fn switch(&self, name: &str) -> PyResult<bool> {
        Ok(self.get(name, "True or False")?.unwrap_or(false))
    }

    pub fn number(&self, name: &str, range: [f32; 2]) -> PyResult<Option<f32>> {
        self.get(name, "a number")?.map(|value| within(&keyword(name), value, range).map_err(explain)).transpose()
    }

    pub fn count(&self, name: &str, least: usize, most: usize) -> PyResult<Option<usize>> {
        match self.number(name, [least as f32, most as f32])? {
            Some(count) if count.fract() != 0.0 => refuse(format!("{name} is {count}; choose a whole number")),
            count => Ok(count.map(|count| count as usize)),
        }
    }

    pub fn rate_hz(&self) -> PyResult<Option<u32>> {
        Ok(self.count("rate", *RATES_HZ.start() as usize, *RATES_HZ.end() as usize)?.map(|rate| rate as u32))
    }

    pub fn required_rate_hz(&self) -> PyResult<u32> {
        self.rate_hz()?.ok_or_else(|| PyTypeError::new_err("rate must be the sample rate in Hz, not None"))
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        let Some(given) = self.get::<String>(name, "a string")? else { return Ok(None) };
        match choices.iter().find(|(choice, _)| choice.eq_ignore_ascii_case(&given)) {
            Some(&(_, value)) => Ok(Some(value)),
            None => refuse(format!("{name} is '{given}'; choose one of {}", names_of(choices).join(", "))),
        }
    }

    /// A table, from a file or from its text.
    fn table<T>(
        &self,
        name: &str,
        parse: impl FnOnce(&[u8], &mut Vec<String>) -> Result<T, Error>,
    ) -> PyResult<Option<T>> {
        let Some(value) = self.item(name)? else { return Ok(None) };
        let (label, bytes) = match value.cast::<PyBytes>() {
            Ok(text) => (name.into(), Ok(text.as_bytes().to_vec())),
            Err(_) => {
                let path: PathBuf = self.get(name, "a path")?.unwrap_or_default();
                (format!("{name} {}", path.display()), read_file(&path, MAX_BYTES))
            }
        };
        let mut warnings = Vec::new();
        let table = bytes.and_then(|bytes| parse(&bytes, &mut warnings));
        warn(value.py(), warnings.iter().map(|warning| format!("{label}: {warning}")))?;
        table.map(Some).map_err(|error| of(label, error))
    }

    pub fn check_rivals(&self) -> PyResult<()> {
        for name in self.0.keys() {
            for rival in rules::rivals(&name.extract::<String>()?.replace('_', "-")) {
                if self.item(rival)?.is_some() {
                    return refuse(format!("{name} cannot be used with {}; leave out one", keyword(rival)));
                }
            }
        }
        Ok(())
    }

    fn heard_as(&self) -> PyResult<HeardAs> {
        let Some(value) = self.item("heard-as")? else { return Ok(HeardAs::Recorded) };
        if let Ok(head) = value.cast::<Head>() {
            return Ok(HeardAs::Listener(head.get().0.clone()));
        }
        let name: PathBuf = self.get("heard-as", "'head', 'stereo', a Head or a path")?.unwrap_or_default();
        match rules::heard_as(&name) {
            Ok(Some(named)) => Ok(named),
            Ok(None) => Ok(HeardAs::Listener(Head::open(value.py(), name)?.0)),
            Err(cause) => refuse(format!("heard_as {cause}")),
        }
    }

    /// What was recorded, who listens, and the choices of each stage. `can_be_heard_as` says that the call has a listener.
    pub fn setup(&self, can_be_heard_as: bool) -> PyResult<Setup> {
        self.check_rivals()?;
        let mut setup = Setup { heard_as: self.heard_as()?, ..Setup::default() };
        let head = self.get::<Py<Head>>("head", "a Head or a path")?;
        let headless = Headless {
            stereo: self.switch("stereo")?,
            pair: self.choice("pair", &Pair::NAMES)?,
            mid_side: self.switch("mid-side")?,
            spacing_m: self.number("spacing", SPACING_M)?,
            distance_m: self.number("close-mics", DISTANCE_M)?,
        };
        if let Some((microphones, name)) = headless.microphones() {
            setup.microphones = microphones;
            if head.is_some() && !uses_head(&setup) {
                return refuse(rules::head_conflict(name, can_be_heard_as, keyword));
            }
        }
        if let Some(head) = head {
            setup.head = head.get().0.clone();
        }
        if let Some(microphones) = self.table("mics", Microphones::read_table)? {
            setup.microphones = microphones;
        }
        setup.band_hz = self.number("band", BAND_HZ)?.unwrap_or(DEFAULT_BAND_HZ);
        setup.warp = self.table("warp", WarpCurve::read_table)?;
        setup.studio = self.switch("studio")?;
        setup.raw = self.switch("raw")?;
        setup.interpolation = self.choice("interpolation", &Interpolation::NAMES)?.unwrap_or_default();
        setup.room = self.get::<Py<Room>>("room", "a Room, a name or a path")?.map(|room| room.get().0.clone());
        Ok(setup)
    }

    /// The setup and the alignment of a sound whose reader flips the `inverted` channels. Unless a keyword or a preset says
    /// what was recorded, it is listened to in this way, and the user is told the outcome.
    pub fn intake(
        &self,
        setup: &Setup,
        sound: Sound<'_>,
        inverted: &[usize],
        mut listening: Listening,
    ) -> PyResult<Intake> {
        for name in rules::MICROPHONES.into_iter().chain(["head", "preset"]) {
            if self.item(name)?.is_some() && listening != Listening::Not {
                listening = Listening::ForHints;
            }
        }
        let offsets = match self.get::<f64>("offset", "") {
            Ok(ms) => ms.map(|ms| [0.0, ms]).into_iter().collect(),
            Err(_) => self.get("offset", "milliseconds, or rows of (seconds, milliseconds)")?.unwrap_or_else(Vec::new),
        };
        let alignment = rules::alignment(&offsets, self.get("drift", "a number")?).map_err(explain)?;
        let (py, rate_hz) = (self.0.py(), self.required_rate_hz()?);
        // Setting up to listen would take longer than all the work on a short stimulus.
        if (sound.frames() as f32) < LEAST_SECONDS * rate_hz as f32 {
            listening = Listening::Not;
        }
        let told = Told { listening, has_polarities: self.item("invert")?.is_some(), alignment };
        let mut intake = Intake::new(setup, told, rate_hz, sound.channels).map_err(explain)?;
        py.detach(|| intake.listen(sound.reader(inverted)))?;
        warn(py, intake.note(KEYWORDS))?;
        Ok(intake)
    }

    /// A list of angles, which is empty if it was not given.
    pub fn angles(&self, name: &str, range: [f32; 2]) -> PyResult<Vec<f32>> {
        let Some(angles) = self.get::<Vec<f64>>(name, "a list of numbers")? else { return Ok(Vec::new()) };
        if !(1..=MOST_STEMS).contains(&angles.len()) {
            return refuse(format!("{name} has {} values; give from 1 to {MOST_STEMS}", angles.len()));
        }
        angles.into_iter().map(|angle| within(&format!("one of {name}"), angle, range).map_err(explain)).collect()
    }

    /// The inputs to invert, counted from 0.
    pub fn inverted(&self, channels: usize) -> PyResult<Vec<usize>> {
        let numbers: Vec<i64> = self.get("invert", "a list of whole numbers")?.unwrap_or_default();
        let index = |number: i64| within("invert", number as f64, [1.0, channels as f32]).map(|_| number as usize - 1);
        numbers.into_iter().map(index).collect::<Result<_, _>>().map_err(explain)
    }

    /// The values of those of these controls that were given as single numbers.
    pub fn values(&self, controls: &[Named]) -> PyResult<Vec<(Control, f32)>> {
        let mut values = Vec::new();
        for &(name, control) in controls {
            let spec = control.spec();
            if self.item(name)?.is_some_and(|value| !value.is_instance_of::<PyBytes>()) {
                let value = self.number(name, [spec.min, spec.max])?.unwrap_or(spec.default);
                if spec.unit == Unit::Switch && value.fract() != 0.0 {
                    return refuse(format!("{} is {value}; choose True or False", keyword(name)));
                }
                values.push((control, value));
            }
        }
        Ok(values)
    }

    /// The table of automation, and the controls that were given as rows of two doubles: a time and a value.
    pub fn automation(&self, controls: &[Named]) -> PyResult<Automation> {
        let table = self.table("automation", |bytes, warnings| Automation::from_table(bytes, controls, warnings))?;
        let mut automation = table.unwrap_or_default();
        for &(name, control) in controls {
            let Some(Ok(rows)) = self.item(name)?.map(Bound::cast_into::<PyBytes>) else { continue };
            let rows = rows.as_bytes().as_chunks().0.as_chunks().0.iter();
            let mut points = Vec::new();
            extend(
                &mut points,
                rows.map(|&[time, value]| (f64::from_ne_bytes(time), f64::from_ne_bytes(value) as f32)),
            )?;
            automation.set_lane(&keyword(name), control, points).map_err(explain)?;
        }
        Ok(automation)
    }
}

fn names_of<'a, T>(choices: &[(&'a str, T)]) -> Vec<&'a str> {
    choices.iter().map(|&(name, _)| name).collect()
}

pub fn operation(name: &str) -> PyResult<Operation> {
    let found = Operation::ALL.into_iter().find(|operation| operation.name() == name);
    found.map_or_else(|| refuse(format!("there is no operation '{name}'")), Ok)
}

/// An operation's controls: each one's keyword, lowest value, default and highest value.
#[pyfunction]
pub fn controls(name: &str) -> PyResult<Vec<(String, f32, f32, f32)>> {
    let defaults = operation(name)?.settings();
    let row = |(name, control): Named| (keyword(name), control.spec().min, defaults.get(control), control.spec().max);
    Ok(operation(name)?.controls().into_iter().map(row).collect())
}

/// The names of each list of choices, with any default first.
#[pyfunction]
pub fn choices() -> [(&'static str, Vec<&'static str>); 5] {
    [
        ("Pair", names_of(&Pair::NAMES)),
        ("Interpolation", names_of(&Interpolation::NAMES)),
        ("FocusMethod", names_of(&FocusMethod::NAMES)),
        ("LocateMethod", names_of(&names::METHODS)),
        ("CueKinds", names_of(&names::CUES)),
    ]
}
