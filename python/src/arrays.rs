//! Arrays of 32-bit floats as bytes. Whatever grows with a take is allocated so that a failure raises `MemoryError`.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// Short enough to stay in the processor's cache.
const BLOCK_FRAMES: usize = 4096;
/// Each look for Ctrl-C may wait 5 ms for another thread to let go of the interpreter.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

pub const FLOAT_BYTES: usize = size_of::<f32>();

pub fn floats(bytes: &[u8]) -> impl ExactSizeIterator<Item = f32> {
    bytes.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes))
}

/// Adds to a vector that may not fit in memory.
pub fn extend<T>(all: &mut Vec<T>, more: impl ExactSizeIterator<Item = T>) -> PyResult<()> {
    all.try_reserve(more.len()).map_err(|error| PyMemoryError::new_err(error.to_string()))?;
    all.extend(more);
    Ok(())
}

pub fn to_bytes<'py>(py: Python<'py>, values: &[f32]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(values), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(values).for_each(|(bytes, value)| *bytes = value.to_ne_bytes());
        Ok(())
    })
}

/// An array of this many floats, which `fill` writes while the interpreter runs other threads.
pub fn filled<'py>(
    py: Python<'py>,
    count: usize,
    fill: impl FnOnce(&mut [u8]) -> PyResult<()> + Send,
) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, count * FLOAT_BYTES, |bytes| py.detach(|| fill(bytes)))
}

/// Writes channels as frames to the start of `space`, and leaves the rest of it there.
pub fn write_frames(space: &mut &mut [u8], channels: &[impl AsRef<[f32]>]) {
    let length = channels.len() * channels[0].as_ref().len() * FLOAT_BYTES;
    let samples = space.split_off_mut(..length).expect("the output's length is known").as_chunks_mut().0;
    for (index, channel) in channels.iter().enumerate() {
        let frames = samples.chunks_exact_mut(channels.len());
        frames.zip(channel.as_ref()).for_each(|(frame, sample)| frame[index] = sample.to_ne_bytes());
    }
}

/// Lets Python handle its signals now and then, from work that does not hold the interpreter.
pub struct Signals(Mutex<Instant>);

impl Signals {
    pub fn new() -> Self {
        Self(Mutex::new(Instant::now()))
    }

    pub fn check(&self) -> PyResult<()> {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if last.elapsed() > SIGNAL_INTERVAL {
            Python::attach(|py| py.check_signals())?;
            *last = Instant::now();
        }
        Ok(())
    }
}

/// Samples by frame and channel.
#[derive(Clone, Copy)]
pub struct Sound<'a> {
    pub bytes: &'a [u8],
    pub channels: usize,
}

impl Sound<'_> {
    pub fn frames(self) -> usize {
        self.bytes.len().checked_div(self.channels * FLOAT_BYTES).unwrap_or(0)
    }

    /// The `read` closure of `earspan-offline`, which flips the `inverted` channels and stops on Ctrl-C.
    pub fn reader(self, inverted: &[usize]) -> impl FnMut(&mut [Vec<f32>]) -> PyResult<usize> {
        let mut blocks = self.bytes.as_chunks().0.chunks(BLOCK_FRAMES * self.channels);
        let signals = Signals::new();
        move |block| {
            signals.check()?;
            let samples = blocks.next().unwrap_or_default();
            for (index, channel) in block.iter_mut().enumerate() {
                let sign = if inverted.contains(&index) { -1.0 } else { 1.0 };
                channel.clear();
                channel
                    .extend(samples.chunks_exact(self.channels).map(|frame| sign * f32::from_ne_bytes(frame[index])));
            }
            Ok(samples.len() / self.channels)
        }
    }
}
