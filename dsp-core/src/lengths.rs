//! Studio's lengths at one sample rate.

use crate::tables::Grid;
use crate::timing::{TICKS_PER_HOP, Timing};

/// Studio keeps every other one of steering's spectra, so its short frames overlap by two thirds.
pub(crate) const TICKS_PER_FRAME: usize = 2 * TICKS_PER_HOP;
pub(crate) const SHORT_OVERLAP: usize = 3;
/// Long frames start a quarter of their length apart.
pub(crate) const LONG_OVERLAP: usize = 4;
/// A long frame's work is spread over this many short ones.
pub(crate) const WORK_FRAMES: usize = 3;
/// The tick of a frame in which one is played. The listener has others.
pub(crate) const PLAYING_PHASE: usize = 6;
const MOST_LATENCY_MS: usize = 450;
/// Above this a room's echoes are faint and short, and the short frames do as well.
const TOP_HZ: f32 = 8_000.0;

/// The lengths that Studio adds to [`Timing`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lengths {
    /// The short frames that a long one gives: as many as the latency allows.
    pub span: usize,
    /// Those that it hears, and so its fine bins. The past costs no latency, and is worth 2 dB in a conversation.
    pub bins: usize,
    /// How many blocks of bins get long frames.
    pub blocks: usize,
    /// From input to output, in samples.
    pub latency: usize,
}

impl Lengths {
    pub fn new(timing: Timing) -> Self {
        let (grid, step) = (Grid::new(timing), TICKS_PER_FRAME * timing.tick);
        let most_steps = MOST_LATENCY_MS * timing.rate_hz as usize / 1000 / step;
        let span = (most_steps - SHORT_OVERLAP - WORK_FRAMES) / LONG_OVERLAP * LONG_OVERLAP;
        let blocks = (0..grid.blocks).take_while(|&block| grid.hertz(block, 0) < TOP_HZ).count();
        Self {
            span,
            bins: (span + 1).next_multiple_of(16),
            blocks,
            latency: (span - 1 + SHORT_OVERLAP + WORK_FRAMES) * step + PLAYING_PHASE * timing.tick,
        }
    }

    /// By how many short frames the one that is played lags the one that is heard.
    pub(crate) fn lag(&self) -> usize {
        self.span - 1 + WORK_FRAMES
    }
}
