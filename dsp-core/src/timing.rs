//! The lengths that the sample rate fixes.

use std::ops::RangeInclusive;

/// The sample rates that Earspan runs at, in hertz.
pub const RATES_HZ: RangeInclusive<u32> = 8_000..=384_000;

/// The most input channels that Earspan takes.
pub const MAX_CHANNELS: usize = 8;

/// The longest tick, which is that of the highest rate.
pub(crate) const MAX_TICK: usize = 512;

/// The tick at 44.1 and 48 kHz. Code that is inlined once more for a whole one has loops of a known length, which unroll.
pub(crate) const USUAL_TICK: usize = 64;

/// Responses that move and filters that are steered change once in this many ticks.
pub(crate) const TICKS_PER_HOP: usize = 4;

/// The engine's lengths at one sample rate, in frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    /// The sample rate.
    pub rate_hz: u32,
    /// How far the filters look ahead: 2.7 ms, which is enough for the paper's example to reach its optimum.
    pub latency: usize,
    /// The length of a filter partition, and the interval at which controls are read: about 1.3 ms.
    pub tick: usize,
}

impl Timing {
    /// The lengths at a rate within [`RATES_HZ`].
    pub fn new(rate_hz: u32) -> Self {
        let latency = (rate_hz as usize + 187) / 375;
        let tick = (1 << (rate_hz as f32 / 750.0).log2().round() as u32).max(16);
        Self { rate_hz, latency, tick }
    }

    /// The length of Expand's filters, which are centred on the latency.
    pub fn expand_taps(&self) -> usize {
        2 * self.latency
    }

    /// The nearest whole number of ticks to a duration, and at least one.
    pub fn ticks(&self, seconds: f32) -> usize {
        ((seconds * self.rate_hz as f32 / self.tick as f32).round() as usize).max(1)
    }
}
