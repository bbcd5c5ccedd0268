//! Where the sound contradicts the setup. A wrong hint is worse than none, so all that the setup could record fits.

use std::f64::consts::TAU;
use std::ops::Range;

use earspan_dsp::direction::Direction;
use rustfft::num_complex::Complex64;

use super::observer::BANDS_HZ;
use super::{Kind, Recognition};
use crate::recording::alignment::Alignment;
use crate::recording::capsule::Pattern;
use crate::recording::ends::Recording;
use crate::recording::head::Head;
use crate::recording::measure::measurements;
use crate::recording::microphones::{Microphones, SPEED_OF_SOUND};
use crate::setup::{OFFSET_MS, Setup};

/// Talkers mostly have their high band 12 to 25 dB below their low band, and the dullest 35. Higher, a dull talker in
/// front of a mirrored head would be called dual mono; lower, nothing would.
const DULLEST_DB: f64 = -35.0;

/// How a recording differs from its setup.
#[derive(Clone, Debug, PartialEq)]
pub enum Mismatch {
    /// It was made with these microphones.
    Kind(Microphones),
    /// One channel has the opposite polarity, after the setup's own inversions.
    Inverted,
    /// Its channels are this far apart in time, in place of the setup's offset.
    Apart(Alignment),
    /// It is one source, the same in both channels.
    Mono,
    /// This input of two, counted from 0, is silent.
    Silent(usize),
}

impl Mismatch {
    /// Corrects a setup, as far as one can hold the correction.
    pub fn correct(&self, setup: &mut Setup) {
        match self {
            Self::Kind(microphones) => setup.microphones = microphones.clone(),
            Self::Inverted => setup.inverted = if setup.inverted.len() == 1 { [].into() } else { [1].into() },
            Self::Apart(alignment) => setup.offset_ms = (alignment.offset_ms as f32).clamp(OFFSET_MS[0], OFFSET_MS[1]),
            Self::Mono | Self::Silent(_) => {}
        }
    }

    /// Whether directions are misread while it lasts, and a setup could end it.
    pub fn is_correctable(&self) -> bool {
        !matches!(self, Self::Mono | Self::Silent(_))
    }

    /// What a take is or has, in a few words.
    pub fn describe(&self) -> String {
        match self {
            Self::Kind(Microphones::Stereo) => "a pan-potted mix or a coincident pair".into(),
            Self::Kind(Microphones::Pair(pair)) => format!("a pair like {}", pair.title()),
            Self::Kind(Microphones::Close { .. }) => "a microphone for each person".into(),
            Self::Kind(Microphones::Ears) => "a head's two ears".into(),
            Self::Kind(_) => "spaced microphones".into(),
            Self::Inverted => "one channel in opposite polarity".into(),
            Self::Apart(Alignment { offset_ms, edits, drift_ppm }) => {
                let side = if *offset_ms > 0.0 { "late" } else { "early" };
                let offset = (*offset_ms != 0.0).then(|| format!("channel 2 {side} by {:.2} ms", offset_ms.abs()));
                let edits = match edits.len() {
                    0 => None,
                    1 => Some("an edit that shifts one channel".into()),
                    count => Some(format!("{count} edits that shift one channel")),
                };
                let drift = (*drift_ppm != 0.0).then(|| format!("two clocks {:.0} ppm apart", drift_ppm.abs()));
                let parts: Vec<_> = [offset, edits, drift].into_iter().flatten().collect();
                if parts.is_empty() { "its channels in time".into() } else { parts.join(" and ") }
            }
            Self::Mono => "both channels the same".into(),
            Self::Silent(input) => format!("channel {} silent", input + 1),
        }
    }
}

impl Recognition {
    /// Where the sound clearly contradicts a setup.
    pub fn mismatches(&self, recording: &Recording) -> Vec<Mismatch> {
        let Recording { microphones, wiring, head, .. } = recording;
        // Two channels of an array do not say which of them is at fault.
        if microphones.count() != 2 {
            return Vec::new();
        }
        let is_head = *microphones == Microphones::Ears;
        if let Some(channel) = self.silent_channel {
            // A source of a mix or a coincident pair may be in one channel alone.
            let silent = Mismatch::Silent(microphones.ear_inputs()[channel]);
            return if microphones.is_coincident() { Vec::new() } else { vec![silent] };
        }
        let capsules = microphones.capsules().unwrap_or_default();
        let are_omnis = !capsules.is_empty() && capsules.iter().all(|capsule| capsule.pattern == Pattern::Omni);
        let has_rear_lobes = capsules.iter().any(|capsule| capsule.omni_share() < 0.5);
        let is_close = matches!(microphones, Microphones::Close { .. });
        let Alignment { offset_ms, edits, drift_ppm } = &self.alignment;
        let shift_ms = offset_ms - f64::from(wiring.offset_ms);
        let is_beyond_reach =
            self.delays_ms.iter().flatten().any(|ms| (ms + shift_ms).abs() > 1.3 * reach_ms(recording) + 0.3);
        let is_too_small = is_beyond_reach && shift_ms.abs() < 1.0;
        // Pairs with both delay and level can look like any kind that has their delays.
        let is_other_kind = self.microphones.is_some()
            && match self.kind {
                Kind::Head => are_omnis || is_close || microphones.is_coincident(),
                Kind::Stereo => are_omnis || is_close || is_head,
                Kind::Spaced => is_head || microphones.is_coincident() || is_too_small,
                Kind::Close => !(is_close || are_omnis) || is_too_small,
                Kind::Mono | Kind::Unknown => false,
            };
        let kind = self.microphones.clone().filter(|_| is_other_kind).map(Mismatch::Kind);
        let is_flipped = wiring.polarities[0] != wiring.polarities[1];
        let is_opposed = self.is_inverted == Some(!is_flipped) && !has_rear_lobes && !wiring.decodes();
        let polarity = is_opposed.then_some(Mismatch::Inverted);
        let is_shifted = shift_ms.abs() > 0.02 && (is_other_kind || is_beyond_reach);
        let apart =
            (is_shifted || !edits.is_empty() || *drift_ppm != 0.0).then(|| Mismatch::Apart(self.alignment.clone()));
        let mono =
            (self.kind == Kind::Mono && is_head && !could_face(head, self.brightness_db)).then_some(Mismatch::Mono);
        [kind, polarity, apart, mono].into_iter().flatten().collect()
    }
}

/// The longest delay that a recording's two receivers can have.
fn reach_ms(recording: &Recording) -> f64 {
    match (&recording.microphones, recording.microphones.capsules().as_deref()) {
        (Microphones::Close { distance_m }, _) => 1e3 * f64::from(*distance_m) / SPEED_OF_SOUND,
        (Microphones::Ears, _) => 0.7,
        (_, Some([first, second])) => {
            let [x, y] = [0, 1].map(|axis| f64::from(first.position[axis] - second.position[axis]));
            1e3 * x.hypot(y) / SPEED_OF_SOUND
        }
        _ => 0.0,
    }
}

/// Whether equal channels could be a source in front of this head. One with a mirrored ear, as the built-in one has,
/// hears that alike on both sides, and only the resonance of the ear tells it from dual mono.
fn could_face(head: &Head, brightness_db: f64) -> bool {
    let off_front = |direction: Direction| direction.angle_to(Direction::from_degrees(0.0, 0.0));
    let front = measurements(head).into_iter().min_by(|a, b| off_front(a.direction).total_cmp(&off_front(b.direction)));
    let Some(front) = front else { return true };
    let [left, right] = front.ears;
    let density = |band: Range<f32>| {
        let power = |step: u8| {
            let hertz = band.start + (band.end - band.start) * f32::from(step) / 32.0;
            let delay = Complex64::cis(-TAU * f64::from(hertz) / f64::from(head.data().rate_hz));
            left.iter().rfold(Complex64::ZERO, |sum, &tap| sum * delay + f64::from(tap)).norm_sqr()
        };
        (0..32).map(power).sum::<f64>()
    };
    let [low, high] = BANDS_HZ.map(density);
    let resonance_db = 10.0 * (high / low).log10();
    let energy = |samples: &mut dyn Iterator<Item = f32>| samples.map(|sample| sample * sample).sum::<f32>();
    let side = energy(&mut left.iter().zip(right).map(|(left, right)| left - right));
    let is_mirrored = side < 1e-3 * energy(&mut left.iter().copied());
    is_mirrored && brightness_db - resonance_db > DULLEST_DB
}
