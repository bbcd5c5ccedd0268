//! The mixer's seats as the pages see them.

use earspan_dsp::mixer::{STRIPS, are_too_close};
use earspan_dsp::sources::nearest_seat;

use crate::session::roll::{BIN_SECONDS, Timeline};
use crate::session::seats::Strip;
use crate::session::setup_store::SetupStore;

/// How much of a talker's speech its usual level is taken from: several turns.
const USUAL_SECONDS: f32 = 30.0;

/// A place in the room that has a strip.
#[derive(Clone, PartialEq)]
pub struct Seat {
    /// Which of the strips it has, from 0. Its colour and its parameters go with that.
    pub index: usize,
    pub lateral: f32,
    pub name: String,
    /// Otherwise it is only on offer, and steers no sound until a strip is touched.
    pub is_saved: bool,
    pub is_solo: bool,
    /// Its talker's level at the input.
    pub level_db: f32,
    /// The mean of that over the last of its speech.
    pub usual_db: Option<f32>,
}

#[derive(Default)]
pub struct Seats {
    /// From left to right.
    seats: Vec<Seat>,
    pub timeline: Timeline,
    usual_db: [Option<f32>; STRIPS],
    /// What the timeline was made for.
    pub revision: u64,
}

impl Seats {
    pub fn catch_up(&mut self, store: &SetupStore) {
        let revision = store.seats.revision();
        if std::mem::replace(&mut self.revision, revision) != revision {
            self.timeline = store.seats.timeline();
            self.usual_db = self.timeline.lanes.each_ref().map(|lane| usual_db(lane));
        }
        let seats = store.seats.strips().into_iter().enumerate().filter_map(|(index, strip)| {
            let Strip { lateral, name, is_saved, is_solo, level_db } = strip?;
            let name = if name.is_empty() { format!("Seat {}", index + 1) } else { name };
            Some(Seat { index, lateral, name, is_saved, is_solo, level_db, usual_db: self.usual_db[index] })
        });
        self.seats = seats.collect();
        self.seats.sort_by(|a, b| b.lateral.total_cmp(&a.lateral));
    }

    pub fn all(&self) -> &[Seat] {
        &self.seats
    }

    fn get(&self, index: usize) -> Option<&Seat> {
        self.seats.iter().find(|seat| seat.index == index)
    }

    pub fn is_full(&self) -> bool {
        self.seats.len() == STRIPS
    }

    pub fn has_solo(&self) -> bool {
        self.seats.iter().any(|seat| seat.is_solo)
    }

    /// The seat whose strip acts on a lateral angle.
    pub fn at(&self, lateral: f32) -> Option<&Seat> {
        let laterals: [_; STRIPS] = std::array::from_fn(|index| self.get(index).map(|seat| seat.lateral));
        self.get(nearest_seat(&laterals, lateral)?)
    }

    /// Another seat that cannot be told from this one.
    pub fn too_close_to(&self, seat: &Seat) -> Option<&Seat> {
        self.seats.iter().find(|other| other.index != seat.index && are_too_close(other.lateral, seat.lateral))
    }

    /// Where a new seat goes: to the first of these sources that has none, or else to a free place, ahead if it can.
    pub fn free_place(&self, mut sources: impl Iterator<Item = f32>) -> f32 {
        let mut places = [0.0, 30.0, -30.0, 60.0, -60.0, 15.0, -15.0, 90.0, -90.0].into_iter();
        let is_free = |lateral: &f32| self.at(*lateral).is_none();
        sources.find(is_free).or_else(|| places.find(is_free)).unwrap_or_default()
    }
}

fn usual_db(lane: &[f32]) -> Option<f32> {
    let speech = lane.iter().rev().filter(|db| db.is_finite()).take((USUAL_SECONDS / BIN_SECONDS) as usize);
    let (sum, count) = speech.fold((0.0, 0.0), |(sum, count), db| (sum + 10f32.powf(db / 10.0), count + 1.0));
    (count > 0.0).then(|| 10.0 * (sum / count).log10())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_level_is_the_mean_power_of_recent_speech_without_its_pauses() {
        let silence = f32::NEG_INFINITY;
        // Powers of 0.01 and 0.001 have a mean of 0.0055, which is −22.6 dB.
        let lane = [vec![0.0; 50], [-20.0, silence, -30.0].repeat(60), vec![silence; 500]].concat();
        assert!((usual_db(&lane).unwrap() + 22.6).abs() < 0.01);
        assert_eq!(usual_db(&[silence; 9]), None);
    }
}
