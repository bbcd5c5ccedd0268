//! Who was heard when. It is kept by source, so a seat that is added or dragged later has its past too.

use std::collections::VecDeque;

use earspan_dsp::mixer::STRIPS;
use earspan_dsp::sources::Seats;

/// The timeline's step.
pub const BIN_SECONDS: f32 = 0.25;
/// How many steps it holds: ten minutes of sound. Time stands still while the transport does.
pub const BINS: usize = 2400;

/// The sound of one source.
#[derive(Clone, Copy)]
pub struct Voice {
    pub id: u64,
    pub lateral: f32,
    /// The mean square over the channels.
    pub power: f32,
}

/// A lane for each strip, also for those that are free. All are of one length, of at most [`BINS`].
#[derive(Clone, Default)]
pub struct Timeline {
    /// The talker's mean power at the input in each bin, oldest first: in dBFS, or −∞ while it is silent.
    pub lanes: [Vec<f32>; STRIPS],
}

#[derive(Default)]
pub struct Roll {
    now: Vec<Voice>,
    bins: VecDeque<Vec<Voice>>,
    /// The bin that is being filled, and how far.
    open: Vec<Voice>,
    open_seconds: f32,
    /// Counts the changes of the bins.
    pub(super) revision: u64,
}

impl Roll {
    /// Adds an interval that is much shorter than a bin.
    pub fn hear(&mut self, voices: Vec<Voice>, seconds: f32) {
        for voice in &voices {
            let power = voice.power * seconds / BIN_SECONDS;
            match self.open.iter_mut().find(|it| it.id == voice.id) {
                Some(same) => same.power += power,
                None => self.open.push(Voice { power, ..*voice }),
            }
        }
        self.now = voices;
        self.open_seconds += seconds;
        if self.open_seconds >= BIN_SECONDS {
            self.open_seconds -= BIN_SECONDS;
            if self.bins.len() == BINS {
                self.bins.pop_front();
            }
            self.bins.push_back(std::mem::take(&mut self.open));
            self.revision += 1;
        }
    }

    /// Drops the meters, for a transport that has stopped.
    pub fn rest(&mut self) {
        self.now.clear();
    }

    pub(super) fn clear(&mut self) {
        *self = Self { revision: self.revision + u64::from(!self.bins.is_empty()), ..Self::default() };
    }

    pub(super) fn levels_db(&self, seats: &Seats) -> [f32; STRIPS] {
        levels_db(&self.now, seats)
    }

    pub(super) fn timeline(&self, seats: &Seats) -> Timeline {
        let bins: Vec<_> = self.bins.iter().map(|voices| levels_db(voices, seats)).collect();
        Timeline { lanes: std::array::from_fn(|index| bins.iter().map(|levels| levels[index]).collect()) }
    }
}

fn levels_db(voices: &[Voice], seats: &Seats) -> [f32; STRIPS] {
    let mut powers = [0.0f32; STRIPS];
    for voice in voices {
        seats.of_source(voice.id, voice.lateral).into_iter().for_each(|index| powers[index] += voice.power);
    }
    powers.map(|power| 10.0 * power.log10())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ten_minutes_are_kept_and_a_seat_that_comes_later_has_its_past() {
        let mut roll = Roll::default();
        // Eleven minutes, in which the talker at 30° has the first two and the one at −20° the rest.
        for step in 0..11 * 60 * 32 {
            let lateral = if step < 2 * 60 * 32 { 30.0 } else { -20.0 };
            roll.hear(vec![Voice { id: u64::from(lateral > 0.0), lateral, power: 0.01 }], 1.0 / 32.0);
        }
        let mut seats = Seats::default();
        seats.set_homes(&[Some(-25.0), None, Some(60.0), Some(28.0)]);
        let lanes = roll.timeline(&seats).lanes;
        let seconds = |lane: &Vec<f32>| lane.iter().filter(|db| (*db + 20.0).abs() < 0.01).count() / 4;
        assert_eq!(lanes.each_ref().map(seconds), [540, 0, 0, 60, 0, 0]);
        assert!(lanes[3][0].is_finite() && lanes[0][0] == f32::NEG_INFINITY, "the oldest comes first");
    }
}
