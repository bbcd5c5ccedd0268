//! Limits how often costly frames are drawn for time's sake, as for meters and the map. Input is drawn at once.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Every delayed frame waits for a tick of one clock. A least delay would not do: each request has a timer of its own,
/// so the frames of two askers would fall between each other's.
pub struct Pace {
    start: Instant,
    /// The time between ticks, or 0 for no limit.
    tick_us: AtomicU64,
}

impl Default for Pace {
    fn default() -> Self {
        Self { start: Instant::now(), tick_us: 0.into() }
    }
}

impl Pace {
    pub fn set(&self, tick: Duration) {
        self.tick_us.store(tick.as_micros() as u64, Relaxed);
    }

    /// How long to wait for a frame that is asked for after this delay.
    pub fn delay(&self, asked: Duration) -> Duration {
        self.delay_at(self.start.elapsed(), asked)
    }

    fn delay_at(&self, now: Duration, asked: Duration) -> Duration {
        let tick_us = u128::from(self.tick_us.load(Relaxed));
        if asked.is_zero() || tick_us == 0 {
            return asked;
        }
        let due_us = now.saturating_add(asked).as_micros();
        asked.saturating_add(Duration::from_micros((due_us.next_multiple_of(tick_us) - due_us) as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requests_between_two_ticks_share_a_frame_and_input_does_not_wait() {
        let (pace, ms) = (Pace::default(), Duration::from_millis);
        assert_eq!(pace.delay_at(ms(70), ms(16)), ms(16));
        pace.set(ms(60));
        let due = |now, asked| now + pace.delay_at(ms(now), ms(asked)).as_millis() as u64;
        assert_eq!([due(70, 16), due(100, 1), due(70, 0), due(70, 500)], [120, 120, 70, 600]);
    }
}
