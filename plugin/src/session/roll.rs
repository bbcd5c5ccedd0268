//! Who was heard when. It is kept by source, so a seat that is added or dragged later has its past too.

use std::collections::VecDeque;

use earspan_dsp::mixer::STRIPS;
use earspan_dsp::sources::Seats;

/// The timeline's step.
pub const BIN_SECONDS: f32 = 0.25;
/// How many steps it holds: ten minutes of sound. Time stands still while the transport does.
pub const BINS: usize = 2400;

/// A talker's loudness is known after this much speech.
const LEAST_SECONDS: f32 = 1.5;
/// A new talker's first syllable may go to the last one, and would spoil a quiet talker's mean. So the steps just ahead
/// of another's turn are not counted.
const HANDOVER_BINS: usize = 2;

/// The sound of one source.
#[derive(Clone, Copy)]
pub struct Voice {
    pub id: u64,
    pub lateral: f32,
    /// Its K-weighted power, without the noise around it.
    pub power: f32,
}

/// A lane for each strip, also for those that are free. All are of one length, of at most [`BINS`].
#[derive(Clone, Default)]
pub struct Timeline {
    /// The talker's loudness at the input in each bin, oldest first: in LUFS, or −∞ while it is silent.
    pub lanes: [Vec<f32>; STRIPS],
}

impl Timeline {
    /// A talker's loudness while that talker leads, in LUFS. As in BS.1770, what lies 10 dB under the mean is left out.
    pub fn loudness(&self, seat: usize) -> Option<f32> {
        let own = &self.lanes[seat];
        let is_outdone = |bin: usize| self.lanes.iter().any(|other| other[bin] > own[bin]);
        let counts = |&bin: &usize| own[bin].is_finite() && !(bin..own.len()).take(1 + HANDOVER_BINS).any(is_outdone);
        let powers: Vec<f32> = (0..own.len()).filter(counts).map(|bin| 10f32.powf(own[bin] / 10.0)).collect();
        let mean_above = |gate: f32| {
            let counted = powers.iter().filter(|&&power| power > gate);
            counted.clone().sum::<f32>() / counted.count() as f32
        };
        (powers.len() as f32 * BIN_SECONDS >= LEAST_SECONDS).then(|| 10.0 * mean_above(0.1 * mean_above(0.0)).log10())
    }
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
    fn loudness_leaves_out_pauses_faint_sound_and_the_turns_of_others() {
        let silence = f32::NEG_INFINITY;
        let mut lanes: [_; STRIPS] = std::array::from_fn(|_| vec![silence; 80]);
        // The second talker's first syllable has gone to the first.
        lanes[0] = [-20.0, -25.0, -50.0, silence, -11.0, -15.0, silence, silence].repeat(10);
        lanes[1] = [silence, silence, silence, silence, silence, -10.0, silence, silence].repeat(10);
        // Powers of 0.01 and 0.00316 have a mean of 0.00658, which is −21.8 dB.
        let tenths =
            [0, 1, 2].map(|seat| Timeline { lanes: lanes.clone() }.loudness(seat).map(|db| (10.0 * db).round()));
        assert_eq!(tenths, [Some(-218.0), Some(-100.0), None]);
    }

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
