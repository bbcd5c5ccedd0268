//! The sources over time as a table, on an even grid of times. A source's pauses are bridged by straight lines.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use earspan_design::internal::locate::Sighting;
use earspan_dsp::internal::controls::wrap_degrees;
use earspan_dsp::internal::direction::Direction;
use earspan_sound_files::Pending;

const ROWS_PER_SECOND: f64 = 20.0;
/// Rows wait for this many steps, longer than any pause that is bridged, so that they can be written in order.
const WAIT_STEPS: u64 = 60;

pub struct TrackFile {
    path: PathBuf,
    file: BufWriter<Pending>,
    last_seen: HashMap<usize, Sighting>,
    /// Rows by their step of time and their source.
    waiting: BTreeMap<(u64, usize), String>,
}

impl TrackFile {
    pub fn create(path: &Path) -> Result<Self> {
        let waiting = [((0, 0), "time,source,azimuth,elevation,confidence,lateral,lateral_sd\n".into())].into();
        Ok(Self { path: path.into(), file: BufWriter::new(Pending::create(path)?), last_seen: HashMap::new(), waiting })
    }

    pub fn add(&mut self, sightings: Vec<Sighting>) -> Result<()> {
        let step_at = |seconds: f64| (seconds * ROWS_PER_SECOND).ceil() as u64;
        let Some(now) = sightings.iter().map(|sighting| step_at(sighting.seconds)).max() else { return Ok(()) };
        for to in sightings {
            let from = self.last_seen.get(&to.number).unwrap_or(&to);
            for step in step_at(from.seconds)..step_at(to.seconds) {
                self.waiting.insert((step, to.number), row(step as f64 / ROWS_PER_SECOND, from, &to));
            }
            if self.last_seen.get(&to.number).is_none_or(|from| to.seconds > from.seconds) {
                self.last_seen.insert(to.number, to);
            }
        }
        let settled = now.saturating_sub(WAIT_STEPS);
        self.last_seen.retain(|_, sighting| step_at(sighting.seconds) >= settled);
        self.write_before(settled)
    }

    fn write_before(&mut self, step: u64) -> Result<()> {
        let later = self.waiting.split_off(&(step, 0));
        let rows: String = std::mem::replace(&mut self.waiting, later).into_values().collect();
        self.file.write_all(rows.as_bytes()).with_context(|| self.path.display().to_string())
    }

    pub fn finish(mut self) -> Result<()> {
        self.write_before(u64::MAX)?;
        self.file
            .into_inner()
            .map_err(|error| error.into_error())
            .with_context(|| self.path.display().to_string())?
            .commit()
            .map(crate::output::warn_of)
    }
}

fn row(seconds: f64, from: &Sighting, to: &Sighting) -> String {
    let share = ((seconds - from.seconds) / (to.seconds - from.seconds)) as f32;
    let between = |from: f32, to: f32| from + share * (to - from);
    // A change of mind between front and back is no movement, so it is not bridged.
    let [start, end] = [from, to].map(|sighting| sighting.direction.polar());
    let polar = if wrap_degrees(end - start).abs() < 30.0 { start + share * wrap_degrees(end - start) } else { end };
    let laterals = [from, to].map(|sighting| sighting.direction.lateral());
    let direction = if to.likelihood.is_bearing() {
        let turn = wrap_degrees(to.direction.azimuth() - from.direction.azimuth());
        Direction::from_degrees(from.direction.azimuth() + share * turn, 0.0)
    } else if (laterals[1] - laterals[0]).abs() > 120.0 {
        // Nor is a change between hard left and hard right, which crossed figures of eight hear alike.
        to.direction
    } else {
        Direction::from_interaural(between(laterals[0], laterals[1]), polar)
    };
    let elevation = if to.has_elevation { format!("{:.1}", direction.elevation()) } else { String::new() };
    format!(
        "{seconds:.2},{},{:.1},{elevation},{:.2},{:.1},{:.1}\n",
        to.number,
        direction.azimuth(),
        between(from.confidence, to.confidence),
        direction.lateral(),
        between(from.lateral_sd, to.lateral_sd)
    )
}
