//! The room tone of a stretch: how loud each bin is in its quietest moments.

use crate::signal::lanes::{LANES, Real};
use crate::signal::matrix::{Vector, power};

/// Powers are means over so many short frames. Fewer find lulls in a steady noise; more miss the gaps between words.
const FRAMES: usize = 6;
/// The quietest moments are this share of the time, and the tone is taken as so many times their power. More would
/// claim the talkers' echoes; less leaves noise in their pauses.
const QUIET_SHARE: f32 = 0.03;
const BIAS: f32 = 1.3;

/// Its power in a short frame of one block. Digital silence is no room tone.
pub(super) fn room_tone<const N: usize>(heard: &[Vector<N>]) -> Real {
    let mean = |frames: &[Vector<N>]| frames.iter().fold(Real::ZERO, |sum, it| sum + power(it)) / FRAMES as f32;
    let means: Vec<Real> = heard.chunks_exact(FRAMES).map(mean).collect();
    Real(std::array::from_fn::<_, LANES, _>(|lane| {
        let mut powers: Vec<f32> = means.iter().map(|mean| mean.0[lane]).filter(|&power| power > 0.0).collect();
        powers.sort_unstable_by(f32::total_cmp);
        BIAS * powers.get((QUIET_SHARE * powers.len() as f32) as usize).unwrap_or(&0.0)
    }))
}
