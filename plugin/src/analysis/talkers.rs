//! Finds the talkers who deserve a strip, and shares the input's power among those who speak.

use earspan_dsp::mixer::SEAT_REACH_DEGREES;
use earspan_locate::{Locator, Sighting, cell_of_lateral};

use crate::session::roll::Voice;

/// A source is a talker once it has been the strongest for this long, or has been heard for the second time.
/// An echo is neither, and the count of the whole recording must agree.
const LEADING_SECONDS: f32 = 0.35;
const HEARD_SECONDS: f32 = 1.5;
/// How often that count is taken, and how near to a source it must lie, in cells.
const COUNT_SECONDS: f32 = 0.5;
const AGREEING_CELLS: f32 = 6.0;
/// A talker's angle is a whole number, and changes when it is off by this much. Less, and its label would flicker.
const STEP_DEGREES: f32 = 0.8;
/// More than there are strips, since some may be declined. A scene that has no seats would add to them for ever.
const MOST_TALKERS: usize = 24;
/// A source is heard by its onsets, and has its share of the power for this long after one.
const SOUNDING_SECONDS: f32 = 0.3;

/// What is known of one of the tracker's sources.
#[derive(Default)]
struct Tally {
    number: usize,
    lateral: f32,
    heard_at: f64,
    paused_seconds: f32,
    heard_seconds: f32,
    leading_seconds: f32,
    /// Its recent votes.
    votes: f32,
}

#[derive(Default)]
pub struct Talkers {
    tallies: Vec<Tally>,
    /// Their lateral angles, in the order found.
    pub found: Vec<f32>,
    uncounted_seconds: f32,
}

impl Talkers {
    /// Takes the sources at the end of an interval that had this mean power, and gives each one's part of it.
    pub fn hear(&mut self, sightings: &[Sighting], known: &[usize], power: f32, seconds: f32) -> Vec<Voice> {
        self.tallies.retain(|tally| known.contains(&tally.number));
        self.tallies.iter_mut().for_each(|tally| tally.paused_seconds += seconds);
        let strongest = sightings.iter().map(|sighting| sighting.activity).fold(0.0, f32::max);
        for sighting in sightings {
            let index = self.tallies.iter().position(|tally| tally.number == sighting.number).unwrap_or_else(|| {
                self.tallies.push(Tally { number: sighting.number, ..Tally::default() });
                self.tallies.len() - 1
            });
            let tally = &mut self.tallies[index];
            // The activity is 1 − exp(−votes).
            tally.votes = -(1.0 - sighting.activity).max(1e-6).ln();
            if std::mem::replace(&mut tally.heard_at, sighting.seconds) != sighting.seconds {
                (tally.lateral, tally.paused_seconds) = (sighting.direction.lateral(), 0.0);
                tally.heard_seconds += seconds;
                tally.leading_seconds += f32::from(sighting.activity == strongest) * seconds;
            }
        }
        self.uncounted_seconds += seconds;
        let sounding = self.tallies.iter().filter(|tally| tally.paused_seconds < SOUNDING_SECONDS);
        let all: f32 = sounding.clone().map(|tally| tally.votes.powi(2)).sum();
        let voice = |it: &Tally| Voice { lateral: it.lateral, power: power * it.votes.powi(2) / all.max(1e-12) };
        sounding.map(voice).collect()
    }

    /// Looks for new talkers and lets the others settle, if that is due. Says whether `found` has changed.
    pub fn count(&mut self, locator: &Locator) -> bool {
        let is_proven = |it: &&Tally| it.leading_seconds > LEADING_SECONDS || it.heard_seconds > HEARD_SECONDS;
        let proven: Vec<f32> = self.tallies.iter().filter(is_proven).map(|it| cell_of_lateral(it.lateral)).collect();
        if self.uncounted_seconds < COUNT_SECONDS || proven.is_empty() {
            return false;
        }
        self.uncounted_seconds = 0.0;
        let before = self.found.clone();
        let mut counted: Vec<f32> = locator.sources(None).iter().map(|source| source.lateral).collect();
        counted.retain(|&lateral| proven.iter().any(|cell| (cell - cell_of_lateral(lateral)).abs() < AGREEING_CELLS));
        for talker in &mut self.found {
            let nearest = counted.iter().min_by(|a, b| (*a - *talker).abs().total_cmp(&(*b - *talker).abs()));
            if let Some(now) =
                nearest.filter(|&now| (STEP_DEGREES..SEAT_REACH_DEGREES).contains(&(now - *talker).abs()))
            {
                *talker = whole(*now);
            }
        }
        for lateral in counted {
            let is_new = self.found.iter().all(|talker| (talker - whole(lateral)).abs() >= SEAT_REACH_DEGREES);
            if is_new && self.found.len() < MOST_TALKERS {
                self.found.push(whole(lateral));
            }
        }
        self.found != before
    }
}

/// Adding zero turns a rounded −0 into 0.
fn whole(degrees: f32) -> f32 {
    degrees.round() + 0.0
}
