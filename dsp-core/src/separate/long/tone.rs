//! The room tone: how loud each bin is in its quietest moments.

use crate::analyse::block::SILENCE;
use crate::signal::lanes::Real;

/// Powers are smoothed over this long. Shorter finds lulls in a steady noise; longer misses the gaps between words.
const SMOOTHING_SECONDS: f32 = 0.05;
/// The least power so far rises by a factor of e in this time, so that it follows a noise that sets in.
const RISING_SECONDS: f32 = 2.5;
/// A steady noise's mean power is about this many times its least.
const BIAS: f32 = 3.0;

/// Of one block.
#[derive(Clone, Copy)]
pub(crate) struct Tone {
    smoothed: Real,
    least: Real,
}

impl Tone {
    pub const UNKNOWN: Self = Self { smoothed: Real::ZERO, least: Real::ZERO };

    /// Takes the power of a short frame, which comes so long after the last.
    #[inline(always)]
    pub fn hear(&mut self, power: Real, seconds: f32) {
        // After digital silence there is nothing to rise from, so it starts again from the sound.
        let is_known = |[known, unknown]: [Real; 2]| self.least.choose_above(Real::all(SILENCE), [known, unknown]);
        let smoothed = is_known([self.smoothed + (power - self.smoothed) * (seconds / SMOOTHING_SECONDS), power]);
        let risen = is_known([self.least * (1.0 + seconds / RISING_SECONDS), power]);
        (self.smoothed, self.least) = (smoothed, risen.zip(smoothed, f32::min));
    }

    /// Its mean power in a short frame.
    #[inline(always)]
    pub fn power(&self) -> Real {
        self.least * BIAS
    }
}
