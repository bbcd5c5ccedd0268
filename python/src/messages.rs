//! Errors, warnings and hints, worded in terms of keywords.

use std::fmt::Display;

use earspan_offline::{ChannelError, Error, Hint, Remedy, Spelling, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// A setting's keyword.
pub fn keyword(name: &str) -> String {
    name.replace('-', "_")
}

pub fn refuse<T>(message: impl Display) -> PyResult<T> {
    Err(PyValueError::new_err(message.to_string()))
}

/// An error in a file or an argument, under its name.
pub fn of(name: impl Display, error: earspan_design::Error) -> PyErr {
    let message = format!("{name}: {error}");
    match error {
        earspan_design::Error::Io(cause) => std::io::Error::new(cause.kind(), message).into(),
        _ => PyValueError::new_err(message),
    }
}

/// An error in the settings, or in how the sound fits them.
pub fn explain(error: impl Into<Error>) -> PyErr {
    PyValueError::new_err(match error.into() {
        Error::Channels(error) => {
            let remedy = match error {
                ChannelError::Empty => "give an array of [frames, channels]",
                ChannelError::Mono => "give it one with earspan.place",
                ChannelError::TooMany(_) => "pick them, as in channels=[3, 4]",
                ChannelError::NotHead(_) | ChannelError::NotStereo(_) => {
                    "describe the microphones with spacing or mics, or pick two, as in channels=[1, 2]"
                }
                ChannelError::NotListed { .. } => "list one for each channel in mics, or pick some with channels",
            };
            format!("sound: {error}; {remedy}")
        }
        error @ Error::Nobody => {
            format!("sound: {error}; say what was recorded with a keyword such as stereo or spacing, or give azimuths")
        }
        error @ Error::Positions { .. } => {
            format!("sound: {error}; give one for each, or say how many there are with sources")
        }
        error @ Error::NoVoice => format!("sound: {error}"),
        other => other.to_string(),
    })
}

pub fn warn(py: Python<'_>, messages: impl IntoIterator<Item = impl Display>) -> PyResult<()> {
    for message in messages {
        py.import("earspan._warnings")?.call_method1("warn", (message.to_string(),))?;
    }
    Ok(())
}

pub fn hint(py: Python<'_>, hints: &[Hint], spelling: Spelling) -> PyResult<()> {
    warn(py, hints.iter().map(|hint| hint.text(spelling)))
}

pub const KEYWORDS: Spelling = Spelling { of: as_keyword, separator: ", " };

/// Settings as a dictionary that a call can take.
pub fn as_keywords<'py>(py: Python<'py>, remedies: &[Remedy]) -> PyResult<Bound<'py, PyDict>> {
    let keywords = PyDict::new(py);
    for remedy in remedies {
        let Remedy::Set(name, value) = remedy else { continue };
        match value {
            Value::On => keywords.set_item(keyword(name), true),
            Value::Name(choice) => keywords.set_item(keyword(name), choice),
            Value::Number(number) => keywords.set_item(keyword(name), number),
            Value::Input(input) => keywords.set_item(keyword(name), [input]),
            Value::Steps(rows) => keywords.set_item(keyword(name), rows),
        }?;
    }
    Ok(keywords)
}

fn as_keyword(remedy: &Remedy) -> String {
    match remedy {
        Remedy::Set(name, value) => {
            let value = match value {
                Value::On => "True".into(),
                Value::Name(name) => format!("'{name}'"),
                Value::Number(number) => number.to_string(),
                Value::Input(input) => format!("[{input}]"),
                Value::Steps(rows) => format!("{rows:?}"),
            };
            format!("{}={value}", keyword(name))
        }
        Remedy::Inversions => "invert".into(),
        Remedy::Place => "earspan.place".into(),
        Remedy::Follow => "follow=True".into(),
    }
}
