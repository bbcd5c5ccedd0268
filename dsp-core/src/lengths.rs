//! Studio's lengths at one sample rate.

use crate::analyse::network::LOOK_AHEAD;
use crate::tables::Grid;
use crate::timing::Timing;

/// Studio's short frames start a third of their length apart.
pub(crate) const SHORT_OVERLAP: usize = 3;
/// Long frames start a quarter of their length apart.
pub(crate) const LONG_OVERLAP: usize = 4;
/// A short frame is analysed so many frames after it was heard: the network looks ahead, and its work takes one more.
pub(crate) const ANALYSIS_FRAMES: usize = LOOK_AHEAD + 1;
/// A long frame's work is spread over this many short ones.
pub(crate) const WORK_FRAMES: usize = 2;
/// The tick of a frame in which one is played. The analysis has others.
pub(crate) const PLAYING_PHASE: usize = 3;
const MOST_LATENCY_MS: usize = 450;
/// Above this a room's echoes are faint and short, and the short frames do as well.
const TOP_HZ: f32 = 8_000.0;

/// The lengths that Studio adds to [`Timing`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lengths {
    /// From one short frame to the next.
    pub frame_ticks: usize,
    /// The short frames that a long one gives: as many as the latency allows.
    pub span: usize,
    /// Those that it hears, and so its fine bins. The past costs no latency, and is worth 2 dB in a conversation.
    pub bins: usize,
    /// How many blocks of bins get long frames.
    pub blocks: usize,
    /// By how many samples the short frame that is played ends before the present.
    pub played_delay: usize,
    /// From input to output, in samples.
    pub latency: usize,
}

impl Lengths {
    pub fn new(timing: Timing) -> Self {
        let grid = Grid::studio(timing);
        let fixed = (ANALYSIS_FRAMES + WORK_FRAMES + SHORT_OVERLAP - 1) * grid.hop + PLAYING_PHASE * timing.tick;
        let span = (MOST_LATENCY_MS * timing.rate_hz as usize / 1000 - fixed) / grid.hop / LONG_OVERLAP * LONG_OVERLAP;
        Self {
            frame_ticks: grid.hop / timing.tick,
            span,
            bins: (span + span / LONG_OVERLAP).next_multiple_of(16),
            blocks: (0..grid.blocks).take_while(|&block| grid.hertz(block, 0) < TOP_HZ).count(),
            played_delay: fixed + (span - SHORT_OVERLAP) * grid.hop,
            latency: fixed + span * grid.hop,
        }
    }

    /// By how many short frames the one that is played lags the one that is separated.
    pub(crate) fn lag(&self) -> usize {
        self.span - 1 + WORK_FRAMES
    }
}
