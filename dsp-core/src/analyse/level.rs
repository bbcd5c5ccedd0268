//! Keeps a glitch from outweighing the sound around it, at whatever level that is.

use crate::signal::spectra::Spectra;

/// Spectra are raised by 40 dB, which puts the levels from −150 to +120 dBFS within reach of single precision.
pub(crate) const GAIN: f32 = 100.0;
/// Analysis hears no frame whose peak is more than this many times the recent ones: 30 dB.
const HEADROOM: f32 = 30.0;
/// By how much the recent peak can grow in a hop. A glitch lies in six frames, and so raises it by 14 dB at most.
const GROWTH: f32 = 1.3;
const MEMORY_SECONDS: f32 = 20.0;

pub(crate) struct Level {
    kept: f32,
    /// It is 0 until there has been sound.
    recent_peak: f32,
}

impl Level {
    pub fn new(hop_seconds: f32) -> Self {
        Self { kept: 1.0 - hop_seconds / MEMORY_SECONDS, recent_peak: 0.0 }
    }

    pub fn reset(&mut self) {
        self.recent_peak = 0.0;
    }

    /// Transforms the frame whose channels `runs` gives, and returns by how much the bins are louder than the sound.
    #[inline(always)]
    pub fn analyse<'a>(&mut self, spectra: &mut Spectra, runs: impl Fn(usize) -> [&'a [f32]; 2]) -> f32 {
        // Samples are finite, so their sizes are in the order of their bits, and a maximum of integers vectorises.
        let mut peak = 0;
        spectra.analyse(
            #[inline(always)]
            |channel| {
                let runs = runs(channel);
                for run in runs {
                    peak = run.iter().fold(peak, |peak, sample| sample.abs().to_bits().max(peak));
                }
                runs
            },
        );
        let gain = self.gain(f32::from_bits(peak));
        spectra.scale(gain);
        gain
    }

    /// The gain at which to analyse a frame with this peak.
    fn gain(&mut self, peak: f32) -> f32 {
        if peak == 0.0 {
            return GAIN;
        }
        let recent = if self.recent_peak == 0.0 { peak } else { self.recent_peak };
        self.recent_peak = peak.clamp(self.kept * recent, GROWTH * recent);
        GAIN * (HEADROOM * recent / peak).min(1.0)
    }
}
