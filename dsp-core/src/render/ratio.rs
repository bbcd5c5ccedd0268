//! Re-pans a source by multiplying each channel by the ratio of two directions' transfer functions there.
//!
//! The channels are not mixed, so the room that shares a bin with the source cannot gain level. Only where a pan pot or
//! a microphone's null has left a channel next to nothing of the source, that is taken from another channel.

use crate::signal::lanes::{Complex, Real};
use crate::tables::Polar;

/// No channel is raised by more than this ratio. More would bring up what the head's shadow had hidden.
const MAX_RATIO: f32 = 6.0;

/// One channel's responses at the two ends of a route.
#[derive(Clone, Copy, Default)]
pub(crate) struct TransferRatio {
    pub from: Polar,
    pub to: Polar,
}

/// The other channel, from which re-panning may take.
pub(crate) struct Feed {
    pub sound: Complex,
    pub from: Polar,
    /// How much its power counts against the channel's own, in sharing out the change.
    pub weight: f32,
}

impl TransferRatio {
    /// Takes a channel's sound a share of the way.
    #[inline(always)]
    pub fn apply(&self, sound: Complex, share: Real, feed: Feed) -> Complex {
        let (own, other) = (self.from.amplitude, feed.from.amplitude);
        let change = (self.to.amplitude - own) * share / (own * own + other * other * feed.weight + 1e-7);
        let mut levelled = sound * (change * own + 1.0).at_most(MAX_RATIO).at_least(-MAX_RATIO);
        if feed.weight > 0.0 {
            let gain = (change * other * feed.weight).at_most(MAX_RATIO).at_least(-MAX_RATIO);
            levelled = levelled + feed.sound * Complex::turn(self.from.phase - feed.from.phase) * gain;
        }
        levelled * Complex::turn((self.to.phase - self.from.phase) * share)
    }
}

/// Re-pans two channels that each may take from the other.
#[inline(always)]
pub(crate) fn repan_pair(
    sound: [Complex; 2],
    [left, right]: [TransferRatio; 2],
    share: Real,
    weight: f32,
) -> [Complex; 2] {
    [
        left.apply(sound[0], share, Feed { sound: sound[1], from: right.from, weight }),
        right.apply(sound[1], share, Feed { sound: sound[0], from: left.from, weight }),
    ]
}
