//! Makes a left and a right microphone from microphones at one point that have none, such as mid and side, or W, Y and X.
//!
//! Every stage leaves what it does not change in the pair that is most like two ears, so there must be such a pair.
//! A first-order pattern is a + b cos θ + c sin θ, and sums of them are first-order patterns again: left is mid + side.

use earspan_dsp::timing::MAX_CHANNELS;
use earspan_dsp::wiring::Wiring;
use nalgebra::{DMatrix, DVector, SMatrix};

use super::capsule::Capsule;

/// The a, b and c of a forward cardioid, and of a figure of eight aimed left.
const CARDIOID: [f64; 3] = [0.5, 0.5, 0.0];
const SIDE: [f64; 3] = [0.0, 0.0, 1.0];
/// A pattern that needs more gain than this, 12 dB, would be mostly the microphones' noise and mismatch.
const MOST_GAIN: f64 = 4.0;

/// The microphones with two of them replaced by left and right, and how they are made. None if no sum of them is a
/// figure of eight across the front.
pub(super) fn decode(capsules: &[Capsule]) -> Option<(Vec<Capsule>, Wiring)> {
    let count = Some(capsules.len()).filter(|count| (2..=MAX_CHANNELS).contains(count))?;
    let terms: Vec<[f64; 3]> = capsules.iter().map(|capsule| capsule.terms().map(f64::from)).collect();
    let patterns = DMatrix::from_fn(3, count, |term, channel| terms[channel][term]);
    let inverse = patterns.iter().all(|term| term.is_finite()).then(|| patterns.clone().pseudo_inverse(1e-3))?.ok()?;
    let gains_for = |pattern: [f64; 3]| {
        let wanted = DVector::from_row_slice(&pattern);
        let gains = &inverse * &wanted;
        ((&patterns * &gains - wanted).norm() < 0.01 && gains.norm() < MOST_GAIN).then_some(gains)
    };
    let side = gains_for(SIDE)?;
    // Where there is no cardioid to be had, the mid is the microphone with the least side, without that.
    let &[omni, forward, _] = terms.iter().min_by(|a, b| a[2].abs().total_cmp(&b[2].abs()))?;
    let ([omni, forward, _], mid) =
        [CARDIOID, [omni, forward, 0.0]].into_iter().find_map(|pattern| Some((pattern, gains_for(pattern)?)))?;

    // The two channels that left and right hold the most of give way, so that nothing is lost.
    let share = |&[a, b]: &[usize; 2]| (mid[a] * side[b] - mid[b] * side[a]).abs();
    let pairs = (0..count).flat_map(|second| (0..second).map(move |first| [first, second]));
    let replaced = pairs.max_by(|a, b| share(a).total_cmp(&share(b)))?;
    // All keep one sensitivity on their axes.
    let mut decoder = SMatrix::<f64, MAX_CHANNELS, MAX_CHANNELS>::identity() * (omni + forward.hypot(1.0));
    let mut decoded = capsules.to_vec();
    let pair = Capsule::of_mid_and_side(capsules[0].position, [omni as f32, forward as f32]);
    for ((input, capsule), sign) in replaced.into_iter().zip(pair).zip([1.0, -1.0]) {
        decoded[input] = capsule;
        (0..count).for_each(|channel| decoder[(input, channel)] = mid[channel] + sign * side[channel]);
    }
    let [decoder, encoder] = [decoder, decoder.try_inverse()?]
        .map(|matrix| std::array::from_fn(|row| std::array::from_fn(|column| matrix[(row, column)] as f32)));
    Some((decoded, Wiring { decoder, encoder, ..Wiring::default() }))
}
