//! Finds the microphones of an array that are noisy or dead: those that share little with the others, while others that
//! are as far apart share much.

use std::ops::Range;

use earspan_design::{Capsule, Pattern};
use earspan_dsp::signal::{Spectra, hann};
use rustfft::num_complex::Complex32;

use crate::voter::{SILENCE, frequency_weight};

/// Where voices are loud. Lower, wind and rumble differ from one microphone to the next.
const BAND_HZ: Range<f32> = 200.0..4_000.0;
/// The share of each frame in the means: half a second, at 16 ms a frame.
const SHARE: f32 = 0.03;
/// Until this many frames have been heard, anything is coherent by chance.
const LEAST_FRAMES: usize = 12;
/// A microphone is judged while the others have this squared coherence. Unrelated noises have up to 0.15.
const LEAST_COHERENCE: f32 = 0.3;
/// It is faulty with less than this share of theirs, and healthy with more than the next, for so many frames in a row.
const FAULTY: f32 = 0.45;
const HEALTHY: f32 = 0.7;
const PROOF_FRAMES: usize = 6;
/// Pairs are compared with a microphone if they span this share of the way to its nearest neighbour.
const COMPARABLE: f32 = 0.7;
/// A directional microphone that is quieter than the others may face away from the sound, unless by this much.
const DEAD: f32 = 1e-4;

/// A microphone that has just proven faulty.
pub(crate) struct Fault {
    /// Whether it had been healthy before.
    pub is_new: bool,
}

#[derive(Clone, Default)]
struct Record {
    /// The frames in a row in which it has seemed faulty, and healthy.
    faulty_frames: usize,
    healthy_frames: usize,
    was_healthy: bool,
}

pub(crate) struct FaultDetector {
    capsules: Vec<Capsule>,
    spectra: Spectra,
    bins: Range<usize>,
    frequency_weights: Vec<f32>,
    /// The mean product of each two channels, the lower first, by bin.
    products: Vec<Vec<Complex32>>,
    frames: usize,
    records: Vec<Record>,
    /// In the order that they were found. A fault is for good, since a loose contact comes and goes.
    pub faulty: Vec<usize>,
}

impl FaultDetector {
    pub fn new(capsules: Vec<Capsule>, rate_hz: u32, size: usize) -> Self {
        let (count, step_hz) = (capsules.len(), rate_hz as f32 / size as f32);
        let bins = (BAND_HZ.start / step_hz) as usize..((BAND_HZ.end / step_hz) as usize).min(size / 2);
        Self {
            capsules,
            spectra: Spectra::new(count, size, bins.end, hann),
            frequency_weights: bins.clone().map(|bin| frequency_weight(bin as f32 * step_hz)).collect(),
            products: vec![vec![Complex32::ZERO; bins.len()]; count * count],
            bins,
            frames: 0,
            records: vec![Record::default(); count],
            faulty: Vec::new(),
        }
    }

    fn product(&self, a: usize, b: usize) -> &[Complex32] {
        &self.products[a.min(b) * self.capsules.len() + a.max(b)]
    }

    /// Takes a frame of every channel, about every 16 ms.
    pub fn hear(&mut self, frame: &[&[f32]]) -> Option<Fault> {
        let count = self.capsules.len();
        let trusted: Vec<usize> = (0..count).filter(|channel| !self.faulty.contains(channel)).collect();
        if trusted.len() < 3 {
            return None;
        }
        self.spectra.analyse(|channel| [frame[channel], &[]]);
        for [a, b] in pairs(&trusted).chain(trusted.iter().map(|&channel| [channel; 2])) {
            for (mean, bin) in self.products[a * count + b].iter_mut().zip(self.bins.clone()) {
                // The offset keeps the means from becoming denormal in silence.
                let product = self.spectra.bin(a, bin) * self.spectra.bin(b, bin).conj() + Complex32::new(1e-30, 1e-30);
                *mean += SHARE * (product - *mean);
            }
        }
        self.frames += usize::from(trusted.iter().any(|&channel| self.power(channel) > SILENCE));
        if self.frames < LEAST_FRAMES {
            return None;
        }
        let coherences: Vec<_> = pairs(&trusted).map(|pair| (pair, self.coherence(pair))).collect();
        for &channel in &trusted {
            let Some(share) = self.relative_coherence(channel, &trusted, &coherences) else { continue };
            let record = &mut self.records[channel];
            record.faulty_frames = if share < FAULTY { record.faulty_frames + 1 } else { 0 };
            record.healthy_frames = if share > HEALTHY { record.healthy_frames + 1 } else { 0 };
            record.was_healthy |= record.healthy_frames >= PROOF_FRAMES;
            if record.faulty_frames >= PROOF_FRAMES {
                self.faulty.push(channel);
                return Some(Fault { is_new: record.was_healthy });
            }
        }
        None
    }

    fn power(&self, channel: usize) -> f32 {
        self.product(channel, channel).iter().map(|power| power.re).sum()
    }

    /// The mean over the band of the squared coherence.
    fn coherence(&self, [a, b]: [usize; 2]) -> f32 {
        let bins =
            self.product(a, b).iter().zip(self.product(a, a)).zip(self.product(b, b)).zip(&self.frequency_weights);
        let weighed = bins.map(|(((cross, a), b), frequency_weight)| {
            frequency_weight * (cross / ((a.re + SILENCE).sqrt() * (b.re + SILENCE).sqrt())).norm_sqr()
        });
        weighed.sum::<f32>() / self.frequency_weights.iter().sum::<f32>()
    }

    /// A channel's best coherence with another, over the best among the others. None while that tells nothing.
    fn relative_coherence(&self, channel: usize, trusted: &[usize], coherences: &[([usize; 2], f32)]) -> Option<f32> {
        let others = || trusted.iter().copied().filter(|&other| other != channel);
        let apart = |pair: [usize; 2]| {
            let [a, b] = pair.map(|channel| self.capsules[channel].position);
            (a[0] - b[0]).hypot(a[1] - b[1])
        };
        let nearest = others().map(|other| apart([channel, other])).fold(f32::MAX, f32::min);
        let best = |is_chosen: &dyn Fn([usize; 2]) -> bool| {
            coherences.iter().filter(|(pair, _)| is_chosen(*pair)).map(|(_, it)| *it).fold(0.0, f32::max)
        };
        let expected = best(&|pair| !pair.contains(&channel) && apart(pair) >= COMPARABLE * nearest);
        let level = self.power(channel) / others().map(|other| self.power(other)).fold(SILENCE, f32::max);
        let may_face_away = self.capsules[channel].pattern != Pattern::Omni && (DEAD..0.5).contains(&level);
        (expected > LEAST_COHERENCE && !may_face_away).then(|| best(&|pair| pair.contains(&channel)) / expected)
    }
}

fn pairs(channels: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    channels.iter().enumerate().flat_map(|(index, &a)| channels[index + 1..].iter().map(move |&b| [a, b]))
}
