//! Parameter smoothing: the one ramp that every control passes through.
//!
//! Each change of a target fades in along a raised cosine: value = target − Σₖ left[k] · change[k], over the changes
//! of the last 20 ms. That is an FIR filter, so it treats jumps and sweeps alike and settles exactly.

use crate::controls::{COUNT, Control, Settings, wrap_degrees};
use crate::signal::gain::ease;
use crate::timing::Timing;

pub(crate) const RAMP_SECONDS: f32 = 0.02;

pub(crate) struct Ramp {
    target: Settings,
    /// A ring of the changes of the last ticks, from the newest on.
    changes: Vec<[f32; COUNT]>,
    newest: usize,
    /// How much of each of them is still to come.
    left: Vec<f32>,
    /// For how many more ticks the glide changes.
    unsettled: usize,
    pub glide: Glide,
}

impl Ramp {
    pub fn new(timing: Timing) -> Self {
        let ticks = timing.ticks(RAMP_SECONDS);
        Self {
            target: Settings::default(),
            changes: vec![[0.0; COUNT]; ticks - 1],
            newest: 0,
            left: (1..ticks).map(|tick| 1.0 - ease(tick as f32 / ticks as f32)).collect(),
            unsettled: 0,
            glide: Glide::default(),
        }
    }

    pub fn jump_to(&mut self, target: &Settings) {
        self.target = *target;
        self.glide = Glide { start: *target, end: *target };
        self.changes.fill([0.0; COUNT]);
        self.unsettled = 0;
    }

    /// Advances the glide by a tick. Switches pass through the values between 0 and 1.
    #[inline(always)]
    pub fn advance(&mut self, target: &Settings) {
        let Glide { start, end } = &mut self.glide;
        if target.differs(&self.target) {
            self.unsettled = self.changes.len() + 2;
        }
        if self.unsettled == 0 {
            return;
        }
        self.unsettled -= 1;
        start.0 = end.0;
        self.newest = self.newest.checked_sub(1).unwrap_or(self.changes.len() - 1);
        let change = &mut self.changes[self.newest];
        *change = std::array::from_fn(|index| target.0[index] - self.target.0[index]);
        if change.iter().fold(false, |is_far, change| is_far | (change.abs() > 180.0)) {
            for &control in Control::ALL.iter().filter(|control| control.wraps()) {
                change[control as usize] = wrap_degrees(change[control as usize]);
            }
        }
        self.target.0 = target.0;

        let mut values = target.0;
        let (older, newer) = self.changes.split_at(self.newest);
        for (changes, left) in [(newer, &self.left[..]), (older, &self.left[newer.len()..])] {
            for (change, left) in changes.iter().zip(left) {
                values.iter_mut().zip(change).for_each(|(value, change)| *value -= left * change);
            }
        }
        end.0 = values;
    }
}

/// The ramp's values at the start and the end of one tick.
#[derive(Default)]
pub(crate) struct Glide {
    pub start: Settings,
    pub end: Settings,
}

impl Glide {
    /// A value of the settings across the tick, from a position within it on.
    #[inline(always)]
    pub fn line(&self, value: fn(&Settings) -> f32, position: usize, tick: usize) -> Line {
        let start = value(&self.start);
        Line { start, step: (value(&self.end) - start) * (tick as f32).recip(), position: position as i32 }
    }
}

/// A value that runs straight across a tick.
pub(crate) struct Line {
    start: f32,
    step: f32,
    position: i32,
}

impl Line {
    pub fn stays_at(&self, value: f32) -> bool {
        self.start == value && self.step == 0.0
    }

    /// Replaces each sample by a function of its index, itself and the line's value there.
    #[inline(always)]
    pub fn apply(&self, samples: &mut [f32], change: impl Fn(usize, f32, f32) -> f32) {
        // Otherwise the compiler works out the line's values ahead of the loops around this, where few have use for them.
        let (step, first) = std::hint::black_box((self.step, self.position + 1));
        for (frame, sample) in samples.iter_mut().enumerate() {
            *sample = change(frame, *sample, self.start + step * (first + frame as i32) as f32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn journey(control: Control, from: f32, to: f32) -> Vec<f32> {
        let mut ramp = Ramp::new(Timing::new(48_000));
        ramp.jump_to(&Settings::default().with(control, from));
        let next = |_| {
            ramp.advance(&Settings::default().with(control, to));
            ramp.glide.end.get(control)
        };
        (0..20).map(next).collect()
    }

    #[test]
    fn a_jump_rises_steadily_and_arrives_after_20_ms() {
        let values = journey(Control::Factor, 1.0, 3.0);
        assert!(values[0] > 1.0 && values[..15].windows(2).all(|pair| pair[0] < pair[1]));
        assert_eq!(values[14..], [3.0; 6]);
    }

    #[test]
    fn azimuth_takes_the_short_way_behind_the_head() {
        assert!(journey(Control::PlaceAzimuth, 170.0, -170.0).iter().all(|&value| wrap_degrees(value).abs() >= 170.0));
    }
}
