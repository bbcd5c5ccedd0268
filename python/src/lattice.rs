//! Expand's fixed filters.

use earspan_design::Microphones;
use earspan_dsp::Settings;
use earspan_dsp::timing::MAX_CHANNELS;
use earspan_offline::{Lattice, LatticeOptions, PAPER_MICROPHONES, fit_channels, names};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::keywords::Keywords;
use crate::messages::{explain, refuse};

/// The fields of `earspan.Filters`.
#[pyfunction]
pub fn design<'py>(py: Python<'py>, keywords: Keywords<'py>) -> PyResult<Bound<'py, PyDict>> {
    let mut setup = keywords.setup(true)?;
    let options = LatticeOptions {
        paper: keywords.switch("paper")?,
        rate_hz: keywords.rate_hz()?,
        order: keywords.count("order", 0, LatticeOptions::MOST_ORDER as usize)?,
        threshold: keywords.get("threshold", "a number")?,
    };
    if !options.paper && (options.order.is_some() || options.threshold.is_some()) {
        return refuse("order and threshold belong to the paper's design; add paper=True");
    }
    if let Some(threshold) = options.threshold.filter(|threshold| !(0.0..f64::INFINITY).contains(threshold)) {
        return refuse(format!("threshold is {threshold}; choose a number from 0 up"));
    }
    if let Some(count) = keywords.count("microphones", 2, MAX_CHANNELS)? {
        if !matches!(setup.microphones, Microphones::Line { .. }) {
            return refuse("microphones counts those of a line; add its spacing");
        }
        fit_channels(&mut setup, count).map_err(explain)?;
    }
    if options.paper && setup.microphones == Microphones::Ears && keywords.item("head")?.is_none() {
        setup.microphones = PAPER_MICROPHONES;
    }
    let values = keywords.values(&names::EXPAND)?;
    let settings = values.into_iter().fold(Settings::paper(), |all, (control, value)| all.with(control, value));
    let Lattice { filters, rank, assessment } =
        py.detach(|| Lattice::design(&setup, &settings, options)).map_err(explain)?;
    let fields = PyDict::new(py);
    fields.set_item("taps", filters.taps)?;
    fields.set_item("rate", filters.rate_hz)?;
    fields.set_item("delay", filters.delay)?;
    fields.set_item("rank", rank)?;
    fields.set_item("error_db", assessment.error_db)?;
    fields.set_item("optimum_db", assessment.optimum_db)?;
    fields.set_item("peak_gain_db", assessment.peak_gain_db)?;
    Ok(fields)
}
