//! The onset detector: picks the peaks of a band's envelope that start something new.
//!
//! After an onset, only a much stronger peak counts for 10 ms, which hides echoes. The bar then sinks from the onset's
//! own level, slowly enough to stay above the first part of a room's decay.

use super::filterbank::BANDS;

const SUPPRESSION_SECONDS: f32 = 0.01;
/// The power ratio by which a peak must beat an onset while that suppresses it.
const OVERRIDE: f32 = 4.0;
const RELEASE_SECONDS: f32 = 0.03;
/// The power of −200 dBFS, far below any recording's noise.
const SILENCE: f32 = 1e-20;

/// One detector for each band.
pub(super) struct OnsetDetector {
    interval_seconds: f32,
    last: [f32; BANDS],
    before_last: [f32; BANDS],
    bar: [f32; BANDS],
    suppressed_seconds: [f32; BANDS],
}

impl OnsetDetector {
    pub fn new(interval_seconds: f32) -> Self {
        let nothing = [0.0; BANDS];
        Self {
            interval_seconds,
            last: nothing,
            before_last: nothing,
            bar: [SILENCE; BANDS],
            suppressed_seconds: nothing,
        }
    }

    /// Takes each envelope's next power, and sets the bit of each band that has just passed an onset.
    #[inline(always)]
    pub fn step(&mut self, powers: [f32; BANDS]) -> u32 {
        let Self { interval_seconds, last, before_last, bar, suppressed_seconds } = *self;
        let mut passed = [0; BANDS];
        for band in 0..BANDS {
            let (last, bar, seconds) = (last[band], bar[band], suppressed_seconds[band]);
            let is_peak = (last >= before_last[band]) & (powers[band] < last);
            let is_onset = is_peak & (last > select(seconds > 0.0, OVERRIDE * bar, bar));
            let released = bar * (1.0 - interval_seconds / RELEASE_SECONDS);
            let bar = select(seconds > 0.0, bar, select(released > SILENCE, released, SILENCE));
            let seconds = select(seconds > 0.0, seconds - interval_seconds, 0.0);
            self.bar[band] = select(is_onset, last, bar);
            self.suppressed_seconds[band] = select(is_onset, SUPPRESSION_SECONDS, seconds);
            passed[band] = u32::from(is_onset) << band;
        }
        (self.before_last, self.last) = (last, powers);
        passed.iter().fold(0, |all, bit| all | bit)
    }
}

/// A choice without a branch, which vectorises.
#[inline(always)]
fn select(condition: bool, yes: f32, no: f32) -> f32 {
    let mask = u32::from(condition).wrapping_neg();
    f32::from_bits((yes.to_bits() & mask) | (no.to_bits() & !mask))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_echo_is_suppressed_but_a_later_or_much_stronger_sound_is_not() {
        let onsets = |second: usize, height: f32| {
            let (mut detector, mut envelope) = (OnsetDetector::new(0.001), [0.0; 100]);
            (envelope[10], envelope[second]) = (1.0, height);
            envelope.into_iter().filter(|&power| detector.step([power; BANDS]) != 0).count()
        };
        assert_eq!([onsets(18, 1.5), onsets(18, 5.0), onsets(25, 0.5), onsets(60, 0.5)], [1, 2, 1, 2]);
    }
}
