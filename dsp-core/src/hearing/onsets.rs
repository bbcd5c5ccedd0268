//! The onset detector: picks the peaks of a band's envelope that start something new.
//!
//! After an onset, only a much stronger peak counts for 10 ms, which hides echoes. The bar then sinks from the onset's
//! own level, slowly enough to stay above the first part of a room's decay.

const SUPPRESSION_SECONDS: f32 = 0.01;
/// The power ratio by which a peak must beat an onset while that suppresses it.
const OVERRIDE: f32 = 4.0;
const RELEASE_SECONDS: f32 = 0.03;
/// The power of −200 dBFS, far below any recording's noise.
const SILENCE: f32 = 1e-20;

#[derive(Clone)]
pub(super) struct OnsetDetector {
    interval_seconds: f32,
    last: f32,
    is_rising: bool,
    bar: f32,
    suppressed_seconds: f32,
}

impl OnsetDetector {
    pub fn new(interval_seconds: f32) -> Self {
        Self { interval_seconds, last: 0.0, is_rising: false, bar: SILENCE, suppressed_seconds: 0.0 }
    }

    /// Takes the envelope's next power, and says whether it has just passed an onset.
    #[inline(always)]
    pub fn step(&mut self, power: f32) -> bool {
        let is_suppressed = self.suppressed_seconds > 0.0;
        let is_onset =
            self.is_rising && power < self.last && self.last > self.bar * if is_suppressed { OVERRIDE } else { 1.0 };
        if is_onset {
            self.bar = self.last;
            self.suppressed_seconds = SUPPRESSION_SECONDS;
        } else if is_suppressed {
            self.suppressed_seconds -= self.interval_seconds;
        } else {
            self.bar = SILENCE.max(self.bar * (1.0 - self.interval_seconds / RELEASE_SECONDS));
        }
        self.is_rising = power >= self.last;
        self.last = power;
        is_onset
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_echo_is_suppressed_but_a_later_or_much_stronger_sound_is_not() {
        let onsets = |second: usize, height: f32| {
            let (mut detector, mut envelope) = (OnsetDetector::new(0.001), [0.0; 100]);
            (envelope[10], envelope[second]) = (1.0, height);
            envelope.into_iter().filter(|&power| detector.step(power)).count()
        };
        assert_eq!([onsets(18, 1.5), onsets(18, 5.0), onsets(25, 0.5), onsets(60, 0.5)], [1, 2, 1, 2]);
    }
}
