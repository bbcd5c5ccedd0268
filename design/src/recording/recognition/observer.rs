//! Measures how two channels differ, four times a second.
//!
//! The delay is the peak of the cross-correlation with the phase transform (GCC-PHAT), over half a second. The middle of
//! that frame is then aligned by this delay, and cut into short spectra. Their rising cells hold direct sound, and give
//! the source's levels and its polarity. So nothing but the delay itself depends on an offset between the channels.

use std::f32::consts::TAU;
use std::ops::Range;

use earspan_dsp::signal::{Fourier, Spectra, hann, ln, sanitise, vertex, windowed_sinc};
use rustfft::num_complex::Complex32;

/// Sound is decimated to about this rate.
const RATE_HZ: f32 = 16_000.0;
/// A long frame is as long as so many short ones.
const SHORT_SECONDS: f32 = 0.032;
const SHORTS: usize = 16;
/// All that is listened to. Lower, there is mostly rumble; higher, mostly hiss.
const HEARD_HZ: Range<f32> = 100.0..6000.0;
/// Where a head casts little shadow, and where it casts much.
pub const BANDS_HZ: [Range<f32>; 2] = [200.0..800.0, 2000.0..HEARD_HZ.end];
/// Where a head's phase is so near to that of one delay that it tells the polarity.
const POLARITY_HZ: Range<f32> = HEARD_HZ.start..700.0;
/// Where the ears agree on any sound, where they half agree on an ambience, and where they no longer do.
const AMBIENCE_HZ: [Range<f32>; 3] = [HEARD_HZ.start..190.0, 190.0..350.0, 350.0..700.0];
/// Where the notes of a bass lie, and those of the other instruments.
const NOTES_HZ: [Range<f32>; 2] = [50.0..180.0, 200.0..4000.0];
/// Delays are sought this far to either side. Beyond the next, the search moves along with a clock that drifts.
const REACH_SECONDS: f32 = 0.1;
const FOLLOWED_SECONDS: f32 = 0.055;
/// At the far ear of a head an echo can match better than the direct sound, so a peak within so long wins if it has
/// this share of the highest.
const DIRECT_SECONDS: f32 = 0.001;
const DIRECT_SHARE: f32 = 0.6;
/// A peak is a source if it is so many times the correlation's RMS. Chance reaches 4.5.
const CLEAR: f32 = 7.0;
/// A bin this far below the frame's mean, 50 dB, is masked.
const MASKED: f32 = 1e-5;
/// A held note stands 13 dB above the bins 8 Hz beside it. The harmonics of speech glide, and seldom do.
const NOTE_PROMINENCE: f32 = 20.0;

/// The strongest source in one band.
#[derive(Clone, Copy)]
pub struct Level {
    /// By how much it is louder in the first channel.
    pub db: f32,
    /// How well the band's phases fit its delay, up to 1. Where they do not, the level is another sound's.
    pub fit: f32,
    /// How far its cells stray from that level, over how far they stray in phase. A room gives 1, and other pans more.
    pub scatter: f32,
}

/// A quarter of a second.
#[derive(Clone, Copy)]
pub struct Observation {
    pub seconds: f64,
    pub power: f32,
    /// How much later the strongest source is in the second channel.
    pub delay_ms: f64,
    /// The share of the spectrum that fits this delay, and whether that is beyond chance.
    pub coherence: f32,
    pub is_clear: bool,
    /// Whether it is longer than a head's, and there is another source within those, whose echo this may be.
    pub may_be_echo: bool,
    /// From 1 if the channels are in phase at this delay, to −1 if one is inverted.
    pub polarity: f32,
    /// In [`BANDS_HZ`].
    pub levels: [Level; 2],
    /// Of all the sound: the first channel's power over the second's, and the high band's density over the low one's.
    pub balance_db: f32,
    pub brightness_db: f32,
    /// The size of the channels' correlation without a delay.
    pub sameness: f32,
    /// Its correlation in each of [`AMBIENCE_HZ`].
    pub correlations: [f32; 3],
    /// How many notes are held in [`NOTES_HZ`], and the sum of the bass notes' widths, each 0 in the middle and 1 in
    /// one channel alone.
    pub notes: [f32; 2],
    pub bass_width: f32,
}

pub struct Observer {
    /// The low-pass filter before every so many frames are kept, and each channel's frames that wait for it.
    kernel: Vec<f32>,
    factor: usize,
    incoming: [Vec<f32>; 2],
    /// After the decimation.
    rate_hz: f32,
    short: usize,
    /// Each channel from the start of its next long frame, which in the second is `centre` frames later.
    waiting: [Vec<f32>; 2],
    centre: isize,
    hops: usize,
    long_spectra: Spectra,
    short_spectra: Spectra,
    fourier: Fourier,
}

impl Observer {
    pub fn new(rate_hz: u32) -> Self {
        let factor = (rate_hz as f32 / RATE_HZ).round().max(1.0);
        let rate_hz = rate_hz as f32 / factor;
        // A multiple of 64 transforms quickly.
        let short = 64 * (SHORT_SECONDS * rate_hz / 64.0).round() as usize;
        let (long, taps) = (SHORTS * short, 8 * factor as usize);
        Self {
            kernel: (0..taps).map(|tap| windowed_sinc(tap as f32 / factor - 4.0, 4.0, 4.0) / factor).collect(),
            factor: factor as usize,
            incoming: Default::default(),
            rate_hz,
            short,
            waiting: [(); 2].map(|()| vec![0.0; long / 4]),
            centre: 0,
            hops: 0,
            long_spectra: Spectra::new(2, long, long / 2, hann),
            short_spectra: Spectra::new(2, short, short / 2, hann),
            fourier: Fourier::new(2 * long),
        }
    }

    /// The time from one observation to the next.
    pub fn hop_seconds(&self) -> f64 {
        (SHORTS / 2 * self.short) as f64 / f64::from(self.rate_hz)
    }

    /// Adds the observations that these frames complete. Silence gives none.
    pub fn hear(&mut self, channels: [&[f32]; 2], observations: &mut Vec<Observation>) {
        for ((incoming, waiting), channel) in self.incoming.iter_mut().zip(&mut self.waiting).zip(channels) {
            incoming.extend(channel.iter().copied().map(sanitise));
            let windows = incoming.windows(self.kernel.len()).step_by(self.factor);
            let used = windows.len() * self.factor;
            waiting.extend(windows.map(|window| filtered(window, &self.kernel)));
            incoming.drain(..used);
        }
        let long = SHORTS * self.short;
        while self.waiting.iter().all(|waiting| waiting.len() >= long) {
            let observation = self.observe();
            let far = observation.filter(|it| it.is_clear).map_or(0.0, |it| {
                let seconds = 1e-3 * it.delay_ms as f32 - self.centre as f32 / self.rate_hz;
                if seconds.abs() > FOLLOWED_SECONDS { seconds.signum() } else { 0.0 }
            });
            let moved = (far * DIRECT_SECONDS * self.rate_hz) as isize;
            self.waiting[0].drain(..long / 2);
            self.waiting[1].drain(..(long / 2).saturating_add_signed(moved));
            (self.centre, self.hops) = (self.centre + moved, self.hops + 1);
            observations.extend(observation);
        }
    }

    /// The bins of a transform of this size.
    fn bins(&self, hertz: &Range<f32>, size: usize) -> Range<usize> {
        let bin = |hertz: f32| ((hertz / self.rate_hz).min(0.45) * size as f32).ceil() as usize;
        bin(hertz.start)..bin(hertz.end)
    }

    fn observe(&mut self) -> Option<Observation> {
        let long = SHORTS * self.short;
        self.long_spectra.analyse(|channel| [&self.waiting[channel][..long], &[]]);
        let heard = self.bins(&HEARD_HZ, long);
        let channel_power = |channel| heard.clone().map(|bin| self.long_spectra.bin(channel, bin).norm_sqr()).sum();
        let channel_powers: [f32; 2] = [0, 1].map(channel_power);
        let power = Some(channel_powers[0] + channel_powers[1]).filter(|&power| power > 1e-20)?;
        // From here on, the mean bin has a power of 1.
        let gain = (heard.len() as f32 / power).sqrt();
        let cells: Vec<Cell> = (0..heard.end + 5).map(|bin| Cell::new(&self.long_spectra, bin, gain)).collect();
        let Peak { lag, coherence, is_clear, may_be_echo } = self.correlate(&cells, heard.clone());
        let (polarity, levels) = self.measure_source(lag, gain);

        let is_note = |&bin: &usize| {
            let [before, after] = [bin - 5, bin + 4].map(|beside| cells[beside].power + cells[beside + 1].power);
            let least = (0.5 * NOTE_PROMINENCE * before.max(after)).max(0.01);
            cells[bin].power > least.max(cells[bin - 1].power).max(cells[bin + 1].power)
        };
        let [bass, treble] = NOTES_HZ.map(|hertz| self.bins(&hertz, long).filter(is_note).collect::<Vec<_>>());
        let in_phase = |bin: usize| (cells[bin].cross * Complex32::cis(TAU * lag * bin as f32 / long as f32)).re;
        let [low, high] = BANDS_HZ.map(|hertz| mean(cells[self.bins(&hertz, long)].iter().map(|cell| cell.power)));
        let correlation = |hertz: Range<f32>| {
            let cells = cells[self.bins(&hertz, long)].iter();
            mean(cells.clone().map(|cell| cell.cross.re)) / mean(cells.map(|cell| cell.power))
        };
        Some(Observation {
            seconds: (self.hops as f64 + 0.5) * self.hop_seconds(),
            power,
            delay_ms: 1e3 * (f64::from(lag) + self.centre as f64) / f64::from(self.rate_hz),
            coherence,
            is_clear,
            may_be_echo,
            polarity,
            levels,
            balance_db: 10.0 * (channel_powers[0] / channel_powers[1]).log10(),
            brightness_db: 10.0 * (high / low).log10(),
            sameness: correlation(HEARD_HZ).abs(),
            correlations: AMBIENCE_HZ.map(correlation),
            notes: [bass.len() as f32, treble.len() as f32],
            bass_width: bass.iter().map(|&bin| 1.0 - polarity.signum() * in_phase(bin) / cells[bin].power).sum(),
        })
    }

    /// The correlation's peak of either sign.
    fn correlate(&mut self, cells: &[Cell], heard: Range<usize>) -> Peak {
        let long = SHORTS * self.short;
        let size = |cell: &Cell| cell.cross.norm_sqr().sqrt();
        let floor = MASKED * mean(cells[heard.clone()].iter().map(size)) + 1e-15;
        let (mut lags, mut whole) = (vec![Complex32::ZERO; 2 * long], 1e-9);
        for bin in heard {
            // Above 1 kHz, every octave adds as much to the correlation's power.
            let weight =
                (1000.0 * long as f32 / self.rate_hz / bin as f32).min(1.0).sqrt() / (size(&cells[bin]) + floor);
            lags[bin] = weight * cells[bin].cross;
            whole += weight * size(&cells[bin]);
        }
        // In steps of half a frame, with no lag in the middle.
        self.fourier.inverse(&mut lags);
        let [reach, direct] = [REACH_SECONDS, DIRECT_SECONDS].map(|seconds| (2.0 * seconds * self.rate_hz) as usize);
        let heights: Vec<f32> = lags[2 * long - reach..].iter().chain(&lags[..reach]).map(|it| it.re.abs()).collect();
        let highest = |steps: Range<usize>| steps.max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap_or(reach);
        let (any, near) = (highest(1..2 * reach - 1), highest(reach - direct..reach + direct));
        let peak = if self.centre == 0 && heights[near] > DIRECT_SHARE * heights[any] { near } else { any };
        let fraction = vertex([heights[peak - 1], heights[peak], heights[peak + 1]]);
        let chance = mean(heights.iter().map(|height| height * height)).sqrt();
        Peak {
            lag: 0.5 * (peak as f32 - reach as f32 + fraction),
            coherence: heights[peak] / whole,
            is_clear: heights[peak] > CLEAR * chance,
            may_be_echo: peak.abs_diff(near) > direct / 2 && heights[near] > CLEAR * chance,
        }
    }

    /// The polarity and the levels of the source at this lag.
    fn measure_source(&mut self, lag: f32, gain: f32) -> (f32, [Level; 2]) {
        let (short, whole) = (self.short, lag.round() as isize);
        let bins = self.bins(&HEARD_HZ, short).end;
        let turn = |bin: usize| Complex32::cis(TAU * (lag - whole as f32) * bin as f32 / short as f32);
        let turns: Vec<_> = (0..bins).map(turn).collect();
        let gain = gain / (SHORTS as f32).sqrt();
        let mut cells = Vec::with_capacity((SHORTS + 1) * bins);
        for frame in 0..=SHORTS {
            let start = (SHORTS / 2 - 2 + frame) * short / 2;
            let starts = [-whole / 2, whole - whole / 2].map(|shift| start.saturating_add_signed(shift));
            self.short_spectra.analyse(|channel| [&self.waiting[channel][starts[channel]..][..short], &[]]);
            let cell = |bin| Cell::new(&self.short_spectra, bin, gain);
            cells.extend((0..bins).map(cell).zip(&turns).map(|(it, turn)| Cell { cross: it.cross * turn, ..it }));
        }
        let onsets = |hertz: &Range<f32>| {
            let mut onsets = Vec::new();
            for bin in self.bins(hertz, short) {
                let column = || cells[bin..].iter().step_by(bins);
                let usual = 2.0 * mean(column().map(|cell| cell.power)) + 100.0 * MASKED;
                for (before, cell) in column().zip(column().skip(1)) {
                    let rise = 0.5 * cell.power / (before.power + MASKED);
                    if rise > 1.0 {
                        let weight = (ln(rise) / 4f32.ln()).min(1.0) * (cell.power / (cell.power + usual)).powi(2);
                        let cosine = cell.cross.re / (cell.cross.norm_sqr().sqrt() + 1e-15);
                        let (level, quadrature) = (cell.difference / cell.power, cell.cross.im / cell.power);
                        onsets.push(Onset { weight, cosine, level, quadrature });
                    }
                }
            }
            onsets
        };
        // A few faint cells are no evidence.
        let average = |onsets: &[Onset], value: &dyn Fn(&Onset) -> f32| {
            onsets.iter().map(|it| it.weight * value(it)).sum::<f32>()
                / (onsets.iter().map(|it| it.weight).sum::<f32>() + 0.5)
        };
        let polarity = average(&onsets(&POLARITY_HZ), &|it| it.cosine);
        let level = |hertz: Range<f32>| {
            let mut onsets = onsets(&hertz);
            onsets.sort_unstable_by(|a, b| a.level.total_cmp(&b.level));
            // The median, by weights that leave out the cells of other sources.
            let own = |it: &Onset| it.weight * (1.0 + polarity.signum() * it.cosine).powi(4);
            let mut left = 0.5 * onsets.iter().map(own).sum::<f32>();
            let middle = onsets.iter().find(|onset| {
                left -= own(onset);
                left < 0.0
            });
            let level = middle.map_or(0.0, |onset| onset.level.clamp(-0.9999, 0.9999));
            Level {
                db: 10.0 * ((1.0 + level) / (1.0 - level)).log10(),
                fit: polarity.signum() * average(&onsets, &|it| it.cosine),
                scatter: average(&onsets, &|it| (it.level - level).abs())
                    / (average(&onsets, &|it| it.quadrature.abs()) + 0.02),
            }
        };
        (polarity, BANDS_HZ.map(level))
    }
}

/// The fields of the same names in [`Observation`], with the lag in frames.
struct Peak {
    lag: f32,
    coherence: f32,
    is_clear: bool,
    may_be_echo: bool,
}

/// A cell that rises.
struct Onset {
    weight: f32,
    /// Of the phase between the channels.
    cosine: f32,
    /// The cell's difference, and the imaginary part of its cross power, as shares of its power.
    level: f32,
    quadrature: f32,
}

/// One bin of both channels: |L|² + |R|², |L|² − |R|², and 2 L* R.
#[derive(Clone, Copy)]
struct Cell {
    power: f32,
    difference: f32,
    cross: Complex32,
}

impl Cell {
    fn new(spectra: &Spectra, bin: usize, gain: f32) -> Self {
        let [left, right] = [0, 1].map(|channel| gain * spectra.bin(channel, bin));
        let powers = [left.norm_sqr(), right.norm_sqr()];
        Self { power: powers[0] + powers[1], difference: powers[0] - powers[1], cross: 2.0 * left.conj() * right }
    }
}

/// Of a whole number of eights, which vectorise.
fn filtered(window: &[f32], kernel: &[f32]) -> f32 {
    let mut sums = [0.0; 8];
    for (samples, taps) in window.as_chunks::<8>().0.iter().zip(kernel.as_chunks::<8>().0) {
        (0..8).for_each(|lane| sums[lane] += samples[lane] * taps[lane]);
    }
    sums.iter().sum()
}

pub fn mean(values: impl ExactSizeIterator<Item = f32>) -> f32 {
    (values.len() as f32).recip() * values.sum::<f32>()
}
