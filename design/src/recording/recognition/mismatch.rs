//! Where the sound contradicts the setup. A wrong hint is worse than none, so all that the setup could record fits.

use std::f64::consts::TAU;
use std::ops::Range;

use earspan_dsp::direction::Direction;
use rustfft::num_complex::Complex64;

use super::kind::{Classification, HIGH_HZ, Kind, LOW_HZ};
use crate::recording::capsule::Pattern;
use crate::recording::ends::Recording;
use crate::recording::head::Head;
use crate::recording::measure::measurements;
use crate::recording::microphones::Microphones;

/// Talkers mostly have their high band 12 to 25 dB below their low band, and the dullest 35. Higher, a dull talker in
/// front of a mirrored head would be called dual mono; lower, nothing would.
const DULLEST_DB: f64 = -35.0;

/// How a recording differs from its setup.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mismatch {
    /// One channel has the opposite polarity, after the setup's own inversions.
    Inverted,
    /// It was made with a head.
    Head,
    /// It is a mix.
    Stereo,
    /// It was made with spaced microphones.
    Spaced,
    /// It is one source, the same in both channels.
    Mono,
}

/// The polarity first, then the kind.
pub fn mismatches(classification: &Classification, recording: &Recording) -> Vec<Mismatch> {
    let microphones = &recording.microphones;
    // Two channels of an array do not say which of them is at fault.
    if microphones.count() != 2 {
        return Vec::new();
    }
    let capsules = microphones.capsules().unwrap_or_default();
    let has_rear_lobes = capsules.iter().any(|capsule| capsule.omni_share() < 0.5);
    let are_omnis = matches!(microphones, Microphones::Line { .. } | Microphones::Array(_))
        && capsules.iter().all(|capsule| capsule.pattern == Pattern::Omni);
    let is_head = *microphones == Microphones::Ears;
    // Pairs with both delay and level can look like any kind, so they get no hint.
    let is_sure = classification.is_from_sources;
    let kind = match classification.kind {
        Kind::Head if is_sure && (are_omnis || microphones.is_coincident()) => Some(Mismatch::Head),
        Kind::Stereo if is_head || (is_sure && are_omnis) => Some(Mismatch::Stereo),
        Kind::Spaced if is_head || microphones.is_coincident() => Some(Mismatch::Spaced),
        Kind::Mono if is_head && !could_face(&recording.head, classification) => Some(Mismatch::Mono),
        _ => None,
    };
    let polarity =
        (classification.is_inverted && !has_rear_lobes && !recording.wiring.decodes()).then_some(Mismatch::Inverted);
    polarity.into_iter().chain(kind).collect()
}

/// Whether equal channels could be a source in front of this head. One with a mirrored ear, as the built-in one has,
/// hears that alike on both sides, and only the resonance of the ear tells it from dual mono.
fn could_face(head: &Head, classification: &Classification) -> bool {
    let off_front = |direction: Direction| direction.angle_to(Direction::from_degrees(0.0, 0.0));
    let front = measurements(head).into_iter().min_by(|a, b| off_front(a.direction).total_cmp(&off_front(b.direction)));
    let (Some(front), Some(brightness_db)) = (front, classification.brightness_db) else { return true };
    let [left, right] = front.ears;
    let density = |band: Range<f32>| {
        let power = |step: u8| {
            let hertz = band.start + (band.end - band.start) * f32::from(step) / 32.0;
            let delay = Complex64::cis(-TAU * f64::from(hertz) / f64::from(head.data().rate_hz));
            left.iter().rfold(Complex64::ZERO, |sum, &tap| sum * delay + f64::from(tap)).norm_sqr()
        };
        (0..32).map(power).sum::<f64>()
    };
    let resonance_db = 10.0 * (density(HIGH_HZ) / density(LOW_HZ)).log10();
    let energy = |samples: &mut dyn Iterator<Item = f32>| samples.map(|sample| sample * sample).sum::<f32>();
    let side = energy(&mut left.iter().zip(right).map(|(left, right)| left - right));
    let is_mirrored = side < 1e-3 * energy(&mut left.iter().copied());
    is_mirrored && brightness_db - resonance_db > DULLEST_DB
}
