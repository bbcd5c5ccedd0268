//! The sources over time, on an even grid of times. A source's short pauses are bridged by linear interpolation.

use std::collections::{BTreeMap, HashMap};

use earspan_dsp::controls::wrap_degrees;
use earspan_dsp::direction::Direction;
use earspan_locate::{PAUSE_SECONDS, Sighting};

const ROWS_PER_SECOND: f64 = 20.0;
/// Rows wait for this many steps, longer than any pause that is bridged, so that they come out in order.
const WAIT_STEPS: u64 = 60;

/// Where one source is at one time. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackRow {
    /// The time in the take.
    pub seconds: f64,
    /// The source's number, from 1 up.
    pub source: usize,
    /// Positive to the left.
    pub azimuth: f32,
    /// None where it is not measured.
    pub elevation: Option<f32>,
    /// From 0 to 1.
    pub confidence: f32,
    /// The angle from the median plane, positive to the left.
    pub lateral: f32,
    /// The lateral angle's standard deviation.
    pub lateral_sd: f32,
    /// Whether front and back were told apart. If not, the source may as well be at 180° less its azimuth.
    pub is_front_back_known: bool,
}

#[derive(Default)]
pub(crate) struct Track {
    last_seen: HashMap<usize, Sighting>,
    /// Rows by their step of time and their source.
    waiting: BTreeMap<(u64, usize), TrackRow>,
}

impl Track {
    /// Takes the locator's next update, and returns the rows that no later one can precede.
    pub fn add(&mut self, sightings: Vec<Sighting>) -> Vec<TrackRow> {
        let step_at = |seconds: f64| (seconds * ROWS_PER_SECOND).ceil() as u64;
        let Some(now) = sightings.iter().map(|sighting| step_at(sighting.seconds)).max() else { return Vec::new() };
        for to in sightings {
            let from = self.last_seen.get(&to.number).filter(|from| to.seconds - from.seconds < PAUSE_SECONDS.into());
            let from = from.unwrap_or(&to);
            for step in step_at(from.seconds)..step_at(to.seconds) {
                self.waiting.insert((step, to.number), row(step as f64 / ROWS_PER_SECOND, from, &to));
            }
            if self.last_seen.get(&to.number).is_none_or(|from| to.seconds > from.seconds) {
                self.last_seen.insert(to.number, to);
            }
        }
        let settled = now.saturating_sub(WAIT_STEPS);
        self.last_seen.retain(|_, sighting| step_at(sighting.seconds) >= settled);
        let later = self.waiting.split_off(&(settled, 0));
        std::mem::replace(&mut self.waiting, later).into_values().collect()
    }

    /// The remaining rows.
    pub fn finish(self) -> Vec<TrackRow> {
        self.waiting.into_values().collect()
    }
}

fn row(seconds: f64, from: &Sighting, to: &Sighting) -> TrackRow {
    let share = ((seconds - from.seconds) / (to.seconds - from.seconds)) as f32;
    let between = |from: f32, to: f32| from + share * (to - from);
    // A front-back reversal is no movement, so it is not bridged.
    let [start, end] = [from, to].map(|sighting| sighting.direction.polar());
    let polar = if wrap_degrees(end - start).abs() < 30.0 { start + share * wrap_degrees(end - start) } else { end };
    let laterals = [from, to].map(|sighting| sighting.direction.lateral());
    let direction = if to.likelihood.is_bearing() {
        let turn = wrap_degrees(to.direction.azimuth() - from.direction.azimuth());
        Direction::from_degrees(from.direction.azimuth() + share * turn, 0.0)
    } else if (laterals[1] - laterals[0]).abs() > 120.0 {
        // Nor is a jump between hard left and hard right, which crossed figures of eight hear alike.
        to.direction
    } else {
        Direction::from_interaural(between(laterals[0], laterals[1]), polar)
    };
    TrackRow {
        seconds,
        source: to.number,
        azimuth: direction.azimuth(),
        elevation: to.has_elevation.then(|| direction.elevation()),
        confidence: between(from.confidence, to.confidence),
        lateral: direction.lateral(),
        lateral_sd: between(from.lateral_sd, to.lateral_sd),
        is_front_back_known: to.likelihood.tells_front_from_back(),
    }
}
