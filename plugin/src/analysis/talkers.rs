//! Finds the talkers who deserve a strip, and shares the input's power among those who speak.

use std::collections::{HashMap, VecDeque};

use earspan_dsp::sources::{Seats, Track, Tracker, cell_of_lateral};
use earspan_locate::Locator;

use crate::session::roll::Voice;
use crate::session::seats::are_apart;

/// A source is a talker once it has been the strongest for this long, or has been heard for the second time.
/// An echo is neither, and the count of the whole recording must agree.
const LEADING_SECONDS: f32 = 0.35;
const HEARD_SECONDS: f32 = 1.5;
/// How often that count is taken, and how near to a source it must lie, in cells.
const COUNT_SECONDS: f32 = 0.5;
const AGREEING_CELLS: f32 = 6.0;
/// More than there are strips, since some may be declined. A scene that has no seats would add to them for ever.
const MOST_TALKERS: usize = 24;
/// A source is heard by its onsets, and has its share of the power for this long after one.
const SOUNDING_SECONDS: f32 = 0.3;
/// The noise is the power that this share of the intervals stays under, in so many seconds. Even unbroken talk has
/// that many gaps between its syllables.
const NOISE_SHARE: f32 = 0.15;
const NOISE_SECONDS: f32 = 15.0;

#[derive(Default)]
pub struct Talkers {
    /// By the id of each source, for how long it has been the strongest.
    leading_seconds: HashMap<u64, f32>,
    /// The lateral angles at which talkers were found, in that order.
    pub found: Vec<f32>,
    uncounted_seconds: f32,
    /// Those of the last intervals.
    powers: VecDeque<f32>,
}

impl Talkers {
    /// Takes the sources at the end of an interval that had this mean power, and gives each one's part of what is no noise.
    pub fn hear(&mut self, tracker: &Tracker, power: f32, seconds: f32) -> Vec<Voice> {
        let power = (power - self.noise(power, seconds)).max(0.0);
        self.uncounted_seconds += seconds;
        self.leading_seconds.retain(|&id, _| tracker.sources().any(|source| source.id == id));
        let strongest = tracker.sources().max_by(|a, b| a.activity.total_cmp(&b.activity));
        if let Some(leader) = strongest.filter(|source| source.paused_seconds == 0.0) {
            *self.leading_seconds.entry(leader.id).or_default() += seconds;
        }
        let sounding = tracker.sources().filter(|source| source.paused_seconds < SOUNDING_SECONDS);
        let all = sounding.clone().map(|source| source.activity.powi(2)).sum::<f32>().max(1e-12);
        let voice = |it: &Track| Voice {
            id: it.id,
            lateral: tracker.lateral(it.cell()),
            power: power * it.activity.powi(2) / all,
        };
        sounding.map(voice).collect()
    }

    fn noise(&mut self, power: f32, seconds: f32) -> f32 {
        self.powers.push_front(power);
        self.powers.truncate((NOISE_SECONDS / seconds) as usize);
        let mut powers = Vec::from(self.powers.clone());
        *powers.select_nth_unstable_by((NOISE_SHARE * self.powers.len() as f32) as usize, f32::total_cmp).1
    }

    /// Looks for talkers whom no strip holds, if that is due. Says whether it found any.
    pub fn count(&mut self, locator: &Locator, seats: &Seats) -> bool {
        let tracker = locator.tracker();
        let is_proven = |source: &&Track| {
            let has_led = self.leading_seconds.get(&source.id).is_some_and(|&seconds| seconds > LEADING_SECONDS);
            has_led || source.heard_seconds > HEARD_SECONDS
        };
        let proven: Vec<f32> =
            tracker.sources().filter(is_proven).map(|source| cell_of_lateral(tracker.lateral(source.cell()))).collect();
        if self.uncounted_seconds < COUNT_SECONDS || proven.is_empty() {
            return false;
        }
        self.uncounted_seconds = 0.0;
        let before = self.found.len();
        // Adding zero turns a rounded −0 into 0.
        for lateral in locator.sources(None).iter().map(|source| source.lateral.round() + 0.0) {
            let is_agreed = proven.iter().any(|cell| (cell - cell_of_lateral(lateral)).abs() < AGREEING_CELLS);
            let is_new =
                self.found.iter().chain(seats.laterals().iter().flatten()).all(|&known| are_apart(known, lateral));
            if is_agreed && is_new && self.found.len() < MOST_TALKERS {
                self.found.push(lateral);
            }
        }
        self.found.len() > before
    }
}
