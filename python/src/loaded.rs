//! Heads, rooms and presets, which are loaded once and used many times.

use std::path::PathBuf;

use earspan_design::{self as design, MeasuredRoom};
use earspan_dsp::direction::Direction;
use pyo3::prelude::*;

use crate::arrays::{extend, floats};
use crate::messages::{of, warn};

/// Responses by direction, ear and tap, and the azimuth and elevation of each direction.
fn measurements(responses: &[u8], angles: &[u8]) -> PyResult<(Vec<f32>, Vec<Direction>)> {
    let (mut taps, mut degrees, mut directions) = Default::default();
    extend(&mut taps, floats(responses))?;
    extend(&mut degrees, floats(angles))?;
    let pairs = degrees.as_chunks().0.iter();
    extend(&mut directions, pairs.map(|&[azimuth, elevation]| Direction::from_degrees(azimuth, elevation)))?;
    Ok((taps, directions))
}

#[pyclass(frozen)]
pub struct Head(pub design::Head);

impl Head {
    fn announced(py: Python<'_>, head: design::Head) -> PyResult<Self> {
        warn(py, py.detach(|| head.warning()).map(|warning| format!("{}: {warning}", head.name())))?;
        Ok(Self(head))
    }

    pub fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        if path.as_os_str() == earspan_offline::rules::BUILT_IN {
            return Self::new(py, None);
        }
        Self::announced(py, py.detach(|| design::Head::open(&path)).map_err(|error| of(path.display(), error))?)
    }
}

#[pymethods]
impl Head {
    #[new]
    fn new(py: Python<'_>, path: Option<PathBuf>) -> PyResult<Self> {
        path.map_or_else(|| Ok(Self(py.detach(design::Head::kemar))), |path| Self::open(py, path))
    }

    #[staticmethod]
    fn from_arrays(py: Python<'_>, name: &str, rate: f32, responses: &[u8], angles: &[u8]) -> PyResult<Self> {
        let (taps, directions) = measurements(responses, angles)?;
        let head = py.detach(|| design::Head::from_responses(name, rate, &directions, &taps));
        Self::announced(py, head.map_err(|error| of(name, error))?)
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn sha256(&self) -> &str {
        self.0.hash()
    }
}

#[pyclass(frozen)]
pub struct Room(pub design::Room);

impl Room {
    fn announced(py: Python<'_>, room: design::Room) -> PyResult<Self> {
        warn(py, py.detach(|| room.warning()).map(|warning| format!("{}: {warning}", room.name())))?;
        Ok(Self(room))
    }
}

#[pymethods]
impl Room {
    #[new]
    fn new(py: Python<'_>, name: PathBuf) -> PyResult<Self> {
        let room = py.detach(|| design::Room::find(&name));
        Self::announced(py, room.map_err(|error| of(format!("room {}", name.display()), error))?)
    }

    #[staticmethod]
    fn from_arrays(py: Python<'_>, name: &str, rate: f32, responses: &[u8], angles: &[u8]) -> PyResult<Self> {
        let (taps, directions) = measurements(responses, angles)?;
        let room = py.detach(|| MeasuredRoom::from_responses(name, rate, &directions, &taps));
        Self::announced(py, design::Room::Measured(room.map_err(|error| of(name, error))?))
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn sha256(&self) -> Option<&str> {
        if let design::Room::Measured(room) = &self.0 { Some(room.hash()) } else { None }
    }
}

#[pyclass(frozen)]
pub struct Preset(pub design::Preset);

#[pymethods]
impl Preset {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let mut warnings = Vec::new();
        let preset = py.detach(|| design::Preset::open(&path, &mut warnings));
        warn(py, warnings.iter().map(|warning| format!("{}: {warning}", path.display())))?;
        preset.map(Self).map_err(|error| of(path.display(), error))
    }

    #[staticmethod]
    fn from_text(py: Python<'_>, text: &str) -> PyResult<Self> {
        py.detach(|| design::Preset::from_table(text.as_bytes())).map(Self).map_err(|error| of("preset", error))
    }

    fn to_text(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_table())
    }
}
