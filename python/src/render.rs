//! The operations that make sound: on a whole take, and on a stream of blocks.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use earspan_dsp::{FocusMethod, Settings};
use earspan_offline::{Job, Listening, Live, Operation, Spares, Spelling, Tail, rules};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::arrays::{Signals, Sound, extend, filled, write_frames};
use crate::keywords::{self, Keywords};
use crate::loaded::Preset;
use crate::messages::{KEYWORDS, explain, hint, warn};

/// The job, and the channels that its reader must flip.
fn job(operation: Operation, keywords: &Keywords<'_>, channels: usize) -> PyResult<(Job, Vec<usize>)> {
    keywords.check_rivals()?;
    let mut preset = match keywords.get::<Py<Preset>>("preset", "a Preset, a path or a preset's text")? {
        Some(preset) => preset.get().0.clone(),
        None => earspan_design::Preset::new(
            keywords.setup(matches!(operation, Operation::Expand | Operation::Focus))?,
            operation.settings(),
        ),
    };
    if let Some(method) = keywords.choice("method", &FocusMethod::NAMES)? {
        preset.setup.focus_method = method;
    }
    let inverted = rules::invert(operation, &mut preset.setup, keywords.inverted(channels)?);
    let controls = operation.controls();
    let job =
        Job::new(operation, preset, &keywords.values(&controls)?, keywords.automation(&controls)?).map_err(explain)?;
    let job = job.with_sources_at(&keywords.angles("azimuths", rules::AZIMUTHS)?).map_err(explain)?;
    warn(keywords.0.py(), job.warnings())?;
    Ok((job, inverted))
}

/// The result by frame, and how many channels it has.
#[pyfunction]
pub fn render<'py>(
    py: Python<'py>,
    operation: &str,
    bytes: &[u8],
    channels: usize,
    keywords: Keywords<'py>,
) -> PyResult<(Bound<'py, PyByteArray>, usize)> {
    static SPARES: LazyLock<Spares> = LazyLock::new(Spares::default);

    let (operation, sound) = (keywords::operation(operation)?, Sound { bytes, channels });
    keywords.required_rate_hz()?;
    let tail = if keywords.switch("tail")? { Tail::RingOut } else { Tail::Cut };
    let (job, inverted) = job(operation, &keywords, channels)?;
    let listening = if job.is_one_source(channels) { Listening::Not } else { Listening::UntilClear };
    let mut intake = keywords.intake(job.setup(), sound, &inverted, listening)?;
    let rendering = py.detach(|| job.start(&intake, Some(&SPARES))).map_err(explain)?;
    let (mut room_hint, outputs) = (None, rendering.outputs);
    let ears = filled(py, outputs * (sound.frames() + rendering.added_frames(tail)), |mut space| {
        room_hint = rendering.run(tail, intake.reader(sound.reader(&inverted)), |ears| {
            write_frames(&mut space, &ears[..outputs]);
            Ok(())
        })?;
        Ok(())
    })?;
    hint(py, &intake.hints(room_hint), if keywords.item("preset")?.is_some() { Spelling::PRESET } else { KEYWORDS })?;
    Ok((ears, outputs))
}

/// Each part after the first, which is their sum, through Expand's filters for that.
#[pyfunction]
pub fn expand_components<'py>(
    py: Python<'py>,
    sounds: Vec<Bound<'py, PyBytes>>,
    channels: usize,
    keywords: Keywords<'py>,
) -> PyResult<Vec<Bound<'py, PyByteArray>>> {
    let sounds: Vec<Sound<'_>> = sounds.iter().map(|bytes| Sound { bytes: bytes.as_bytes(), channels }).collect();
    let tail = if keywords.switch("tail")? { Tail::RingOut } else { Tail::Cut };
    let (job, _) = job(Operation::Expand, &keywords, channels)?;
    let mut intake = keywords.intake(job.setup(), sounds[0], &[], Listening::UntilClear)?;
    let results = py.detach(|| {
        let rendering = job.start(&intake, None).map_err(explain)?;
        let whole = |sound: &Sound<'_>| {
            let (mut read, mut block, mut whole) =
                (intake.reader(sound.reader(&[])), vec![Vec::new(); channels], vec![Vec::new(); channels]);
            while read(&mut block)? > 0 {
                whole.iter_mut().zip(&block).try_for_each(|(whole, next)| extend(whole, next.iter().copied()))?;
            }
            Ok(whole)
        };
        let (sounds, signals) = (sounds.iter().map(whole).collect::<PyResult<_>>()?, Signals::new());
        job.render_components(rendering, tail, sounds, || signals.check())
    })?;
    hint(py, &intake.hints(None), KEYWORDS)?;
    let as_bytes = |ears: &Vec<Vec<f32>>| {
        filled(py, 2 * ears[0].len(), |mut space| {
            write_frames(&mut space, ears);
            Ok(())
        })
    };
    results.iter().map(as_bytes).collect()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The settings have a lock of their own, so that a thread that moves a control never waits for a block.
#[pyclass(frozen)]
pub struct Processor {
    operation: Operation,
    channels: usize,
    inverted: Vec<usize>,
    settings: Mutex<Settings>,
    live: Mutex<Live>,
    #[pyo3(get)]
    latency: usize,
    #[pyo3(get)]
    tail: usize,
}

#[pymethods]
impl Processor {
    #[new]
    fn new(py: Python<'_>, operation: &str, channels: usize, keywords: Keywords<'_>) -> PyResult<Self> {
        let (operation, rate_hz) = (keywords::operation(operation)?, keywords.required_rate_hz()?);
        let (job, inverted) = job(operation, &keywords, channels)?;
        let live = py.detach(|| job.live(rate_hz, channels)).map_err(explain)?;
        let (latency, tail) = (live.latency(), live.tail());
        Ok(Self { operation, channels, inverted, settings: job.settings().into(), live: live.into(), latency, tail })
    }

    fn set(&self, keywords: Keywords<'_>) -> PyResult<()> {
        let values = keywords.values(&self.operation.controls())?;
        let mut settings = lock(&self.settings);
        values.into_iter().for_each(|(control, value)| self.operation.set(&mut settings, control, value));
        Ok(())
    }

    fn process<'py>(&self, py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
        let sound = Sound { bytes, channels: self.channels };
        filled(py, 2 * sound.frames(), |mut space| {
            let (mut read, mut block) = (sound.reader(&self.inverted), vec![Vec::new(); self.channels]);
            // No lock is held while it reads, since a signal's handler may use this processor.
            while read(&mut block)? > 0 {
                let settings = *lock(&self.settings);
                write_frames(&mut space, &lock(&self.live).play(&settings, &mut block));
                block.resize(self.channels, Vec::new());
            }
            Ok(())
        })
    }

    fn reset(&self, py: Python<'_>) {
        py.detach(|| lock(&self.live).reset());
    }
}
