//! Finds directions by matching interaural phase, bin by bin, in short spectra.
//!
//! A frame's score for a direction is Σ w cos(phase − template). The best direction gets a vote if its score could not
//! be chance, its bins are set aside, and the rest are searched once more. Phase alone is used because it carries
//! over from one head to another, where level differences do not.

use std::f32::consts::TAU;

use earspan_design::recording::Receivers;
use earspan_design::signal::ITD_BAND_HZ;
use earspan_dsp::signal::{Isa, LANES, Spectra, add_rows, hann, keep_lanes, ln};
use earspan_dsp::sources::LATERAL_CELLS;
use rustfft::num_complex::Complex32;

use crate::axis::{Axis, Cell};
use crate::bins::{BinBlock, CrossSpectrum, Phases, agreement, each, sum};
use crate::delays::Delay;
use crate::histogram::Vote;

const LOWEST_HZ: f32 = 100.0;
/// Above this, the phase depends more on the pinna than on the lateral angle.
const HIGHEST_HZ: f32 = 7_000.0;
/// Bins count fully between these. Below, any sound is coherent at two ears; above, each octave counts equally.
const FULL_WEIGHT_HZ: [f32; 2] = [400.0, 1_000.0];
/// A bin is rising if its power is this many times its recent mean: it starts to count, and counts fully.
const RISE: [f32; 2] = [1.5, 6.0];
pub(crate) const RECENT_SECONDS: f32 = 0.01;
/// A bin this far below the frame's mean power counts as masked. Without that, pauses vote for sources that are not there.
const MASKED: f32 = 1e-3;
/// A score starts to count at this many standard deviations above chance, and counts fully at one more.
const SIGNIFICANCE: f32 = 3.0;
/// A bin belongs to a direction if the cosine of its phase error is above this.
const EXPLAINED: f32 = 0.7;
/// A tone is steady if its cross power has stayed within this share of its mean over this long.
pub(crate) const STEADY_SHARE: f32 = 0.1;
pub(crate) const STEADY_SECONDS: f32 = 0.08;
/// Above this, one tone's phase fits too many directions.
const STEADY_TOP_HZ: f32 = 1_600.0;
/// The power of −200 dBFS, far below any recording's noise. It only keeps divisions finite.
pub(crate) const SILENCE: f32 = 1e-20;

/// Which bins count.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weighting {
    /// Those whose level is rising, which hold direct sound and no echo yet: the precedence effect.
    Rising,
    /// The peaks of both channels' smoothed spectra, by the logarithm of their size, as in Arad et al. (1994).
    Peaks,
}

pub(crate) struct PhaseVoter {
    isa: Isa,
    axis: Axis,
    /// The cells, padded to whole vectors, and how many there are at all elevations.
    padded: usize,
    row: usize,
    /// Where the cells of the last search's best elevation start.
    ring: usize,
    weighting: Weighting,
    hop_seconds: f32,
    spectra: Spectra,
    blocks: Vec<BinBlock>,
    /// For each bin, a row of cosines and a row of sines over the cells.
    templates: Vec<f32>,
    /// The same by cell and block.
    by_cell: Vec<Phases>,
    /// Where each row that counts starts, and its weight.
    features: Vec<(usize, f32)>,
    /// Bins above this do not count.
    pub limit_hz: f32,
    /// The pair whose delays are measured, if the ears hear neighbouring channels; each cell's delay for that pair.
    ear_pair: usize,
    template_delays: Vec<f32>,
    /// The last frame's score in each cell, from −1 to 1.
    pub scores: Vec<f32>,
}

impl PhaseVoter {
    pub fn new(
        receivers: &Receivers,
        ears: [usize; 2],
        rate_hz: u32,
        size: usize,
        hop: usize,
        weighting: Weighting,
    ) -> Self {
        let (step_hz, pairs) = (rate_hz as f32 / size as f32, receivers.count() - 1);
        let range =
            (LOWEST_HZ / step_hz).ceil().max(3.0) as usize..((HIGHEST_HZ / step_hz) as usize).min(size * 15 / 32);
        let axis = Axis::of(receivers);
        let padded = axis.cells().next_multiple_of(16);
        let cells = axis.rows_of_cells(padded);
        let sines: Vec<f32> = cells.iter().map(|cell| cell.azimuth.to_radians().sin()).collect();
        let block = |(pair, first_bin)| BinBlock {
            pair,
            first_bin,
            count: LANES.min(range.end - first_bin),
            ..BinBlock::default()
        };
        let starts = (0..pairs).flat_map(|pair| range.clone().step_by(LANES).map(move |bin| (pair, bin)));
        let mut blocks: Vec<BinBlock> = starts.map(block).collect();
        let mut templates = Vec::new();
        for index in 0..blocks.len() * LANES {
            let (bins, lane) = (&mut blocks[index / LANES], index % LANES);
            let (pair, hertz) = (bins.pair, (bins.first_bin + lane.min(bins.count - 1)) as f32 * step_hz);
            let cross = |&cell: &Cell| {
                let [first, second] = [pair, pair + 1].map(|receiver| axis.response(receivers, receiver, hertz, cell));
                let cross = first * second.conj();
                // In the null of a microphone there is no phase.
                cross / cross.norm().max(1e-12)
            };
            let row: Vec<_> = cells.iter().map(cross).collect();
            templates.extend(row.iter().map(|cross| cross.re as f32).chain(row.iter().map(|cross| cross.im as f32)));
            bins.hertz[lane] = hertz;
            bins.diffuse[lane] = if axis.is_closed() {
                row.iter().map(|cross| cross.re as f32).sum::<f32>() / row.len() as f32
            } else {
                // Directions on a sphere are spread evenly in the sine of their lateral angle.
                sines.windows(2).zip(&row).map(|(ends, cross)| 0.5 * (ends[1] - ends[0]) * cross.re as f32).sum()
            };
        }
        let by_cell = |index: usize| {
            let (cell, block) = (index / blocks.len(), index % blocks.len());
            [0, 1].map(|part| each(|lane| templates[(2 * (block * LANES + lane) + part) * cells.len() + cell]))
        };
        Self {
            isa: Isa::best(),
            axis,
            padded,
            row: cells.len(),
            ring: 0,
            weighting,
            hop_seconds: hop as f32 / rate_hz as f32,
            // Telling a peak takes two bins on either side.
            spectra: Spectra::new(pairs + 1, size, (range.end + 2).min(size / 2), hann),
            features: vec![(0, 0.0); 2 * LANES * blocks.len()],
            by_cell: (0..cells.len() * blocks.len()).map(by_cell).collect(),
            blocks,
            templates,
            limit_hz: f32::INFINITY,
            ear_pair: if ears[1] == ears[0] + 1 { ears[0] } else { usize::MAX },
            template_delays: (0..padded).map(|cell| axis.itd_seconds(receivers, ears, cell as f32) as f32).collect(),
            scores: vec![0.0; padded],
        }
    }

    pub fn reset(&mut self) {
        for bins in &mut self.blocks {
            (bins.recent_power, bins.steady_cross) = Default::default();
        }
    }

    /// Updates the running means with a frame, without voting.
    pub fn warm_up(&mut self, frame: &[&[f32]]) {
        self.isa.vectorise(
            #[inline(always)]
            || self.listen(frame),
        );
    }

    /// The last frame, for [`Self::share_power`].
    pub fn cross_spectrum(&self) -> Vec<CrossSpectrum> {
        self.blocks.iter().map(|bins| CrossSpectrum { phase: bins.phase, power: bins.power }).collect()
    }

    /// The votes of a frame, whose length is the spectra's size. The delays that it measures are appended.
    pub fn vote(&mut self, frame: &[&[f32]], delays: &mut Vec<Delay>) -> Vec<Vote> {
        self.warm_up(frame);
        let (first, scores) = self.best_direction();
        self.scores = scores;
        let Some(first) = first else { return self.steady_tone().into_iter().collect() };
        let templates = &self.by_cell[(self.ring + self.axis.nearest(first.cell)) * self.blocks.len()..];
        // Of the delays that give a phase, the one nearest to that of the vote's direction is taken.
        let expected = self.template_delays[self.axis.nearest(first.cell)];
        for (bins, template) in self.blocks.iter_mut().zip(templates) {
            let agreement = agreement(&bins.phase, template);
            let has_delays = bins.pair == self.ear_pair && f64::from(bins.hertz[0]) <= ITD_BAND_HZ[1];
            for lane in (0..LANES).filter(|&lane| has_delays && bins.weight[lane] > 0.0) {
                let (hertz, phase) = (bins.hertz[lane], Complex32::new(bins.phase[0][lane], bins.phase[1][lane]));
                if (ITD_BAND_HZ[0]..=ITD_BAND_HZ[1]).contains(&hertz.into()) {
                    let cycles = phase.arg() / TAU - hertz * expected;
                    // Adding and taking away 1.5 × 2²³ rounds to a whole number on any processor.
                    let residual = (cycles - ((cycles + 12_582_912.0) - 12_582_912.0)) / hertz;
                    let weight = first.weight * bins.weight[lane] * (0.5 + 0.5 * agreement[lane]);
                    delays.push(Delay { cell: first.cell, delay_us: 1e6 * (expected + residual), weight });
                }
            }
            bins.weight = each(|lane| if agreement[lane] < EXPLAINED { bins.weight[lane] } else { 0.0 });
        }
        // What is left of one source that the templates fit badly must not pass for a second, so that has to fit better.
        let second = self.best_direction().0.map(|vote| Vote { weight: vote.weight.powi(2), ..vote });
        [Some(first), second].into_iter().flatten().collect()
    }

    #[inline(always)]
    fn listen(&mut self, frame: &[&[f32]]) {
        self.spectra.analyse(|channel| [frame[channel], &[]]);
        let mut count = 0;
        for bins in &mut self.blocks {
            keep_lanes();
            bins.hear(&self.spectra);
            count += bins.count;
        }
        let heard = sum(&self.blocks, |_, bins| bins.power);

        let floor = (MASKED * heard + SILENCE) / count as f32;
        let (recent_share, steady_share) = (self.hop_seconds / RECENT_SECONDS, self.hop_seconds / STEADY_SECONDS);
        for bins in &mut self.blocks {
            keep_lanes();
            if self.weighting == Weighting::Peaks {
                bins.weight = peak_weights(&self.spectra, bins, floor);
            } else {
                for lane in 0..LANES {
                    let growth = bins.power[lane] / (bins.recent_power[lane] + floor);
                    bins.weight[lane] = frequency_weight(bins.hertz[lane]) * rising(growth);
                }
            }
            for lane in 0..LANES {
                bins.weight[lane] *= f32::from(bins.hertz[lane] <= self.limit_hz);
                // The offsets keep the means from becoming denormal in silence.
                bins.recent_power[lane] += recent_share.min(1.0) * (bins.power[lane] + 1e-25 - bins.recent_power[lane]);
                for (steady, cross) in bins.steady_cross.iter_mut().zip(&bins.cross) {
                    steady[lane] += steady_share * (cross[lane] + 1e-18 - steady[lane]);
                }
            }
        }
    }

    /// A cell's template for each block.
    fn templates_at(&self, cell: f32) -> &[Phases] {
        &self.by_cell[(self.ring + self.axis.nearest(cell)) * self.blocks.len()..][..self.blocks.len()]
    }

    /// Every cell's score at the best elevation, over the sum of the weights.
    #[inline(always)]
    fn score(&mut self) -> Vec<f32> {
        let scale = 1.0 / sum(&self.blocks, |_, bins| bins.weight).max(1e-30);
        let mut count = 0;
        for (block, bins) in self.blocks.iter().enumerate() {
            // Most bins have no weight, so their templates are not fetched.
            let mut counting = 0u32;
            for lane in 0..LANES {
                counting |= u32::from(bins.weight[lane] > 0.0) << lane;
            }
            while counting != 0 {
                let lane = counting.trailing_zeros() as usize % LANES;
                counting &= counting - 1;
                let (start, weight) = (2 * (block * LANES + lane) * self.row, scale * bins.weight[lane]);
                self.features[count] = (start, weight * bins.phase[0][lane]);
                self.features[count + 1] = (start + self.row, weight * bins.phase[1][lane]);
                count += 2;
            }
        }
        let mut scores = vec![0.0; self.row];
        add_rows(self.isa, &mut scores, self.features[..count].iter().copied(), &self.templates);
        self.ring = self.axis.best_row(&scores, self.padded);
        scores.drain(..self.ring);
        scores.truncate(self.padded);
        scores
    }

    fn best_direction(&mut self) -> (Option<Vote>, Vec<f32>) {
        self.isa.vectorise(
            #[inline(always)]
            || self.search(),
        )
    }

    #[inline(always)]
    fn search(&mut self) -> (Option<Vote>, Vec<f32>) {
        let scores = self.score();
        let cell = self.axis.peak(&scores);
        let templates = self.templates_at(cell);
        // What a diffuse field would score is taken off, or close microphones would find sources in any ambience.
        let excess = sum(&self.blocks, |block, bins| {
            let (agreement, [cosines, _]) = (agreement(&bins.phase, &templates[block]), &templates[block]);
            each(|lane| bins.weight[lane] * (agreement[lane] - bins.diffuse[lane] * cosines[lane]))
        });
        let variance = 1e-9 + sum(&self.blocks, |_, bins| each(|lane| 0.5 * bins.weight[lane].powi(2)));
        // No frame counts for more than one vote, or a bright voice would drown a dull one.
        let certainty = (excess / variance.sqrt() - SIGNIFICANCE).min(1.0);
        let weight = certainty * scores[self.axis.nearest(cell)].powi(3);
        ((certainty > 0.0 && weight > 0.0).then_some(Vote { cell, weight }), scores)
    }

    /// A held tone never rises and fills too few bins to be significant, but its constant phase is no chance either.
    fn steady_tone(&mut self) -> Option<Vote> {
        let (heard, top_hz) = (sum(&self.blocks, |_, bins| bins.power), STEADY_TOP_HZ.min(self.limit_hz));
        for bins in &mut self.blocks {
            let BinBlock { cross: [re, im], steady_cross: [steady_re, steady_im], power, hertz, .. } = *bins;
            bins.weight = each(|lane| {
                let change = (re[lane] - steady_re[lane]).powi(2) + (im[lane] - steady_im[lane]).powi(2);
                let is_steady = change < STEADY_SHARE.powi(2) * (re[lane].powi(2) + im[lane].powi(2));
                f32::from(is_steady && hertz[lane] < top_hz) * power[lane] / (heard + SILENCE)
            });
        }
        (sum(&self.blocks, |_, bins| bins.weight) > 0.7).then(|| {
            let leftward = sum(&self.blocks, |_, BinBlock { weight, powers: [left, right], power, .. }| {
                each(|lane| weight[lane] * (left[lane] - right[lane]) / (power[lane] + SILENCE))
            });
            // Where two directions fit the phase alike, the louder ear decides, and then the nearness to the front.
            let mut scores = self.score();
            for (cell, score) in scores.iter_mut().enumerate().filter(|_| self.axis == Axis::Lateral) {
                let side = cell as f32 / (LATERAL_CELLS / 2) as f32 - 1.0;
                *score += 0.01 * side * (3.0 * leftward - side);
            }
            Vote { cell: self.axis.peak(&scores), weight: 0.3 }
        })
    }

    /// Divides a frame's power within some frequencies among these cells, each bin to the one that it fits best,
    /// if the cosine of its phase error is at least `least_fit`.
    pub fn share_power(
        &self,
        frame: &[CrossSpectrum],
        cells: &[f32],
        hertz: std::ops::Range<f32>,
        least_fit: f32,
    ) -> Vec<Vote> {
        let mut shares = vec![[0.0; LANES]; cells.len()];
        for (block, (bins, heard)) in self.blocks.iter().zip(frame).enumerate() {
            if bins.hertz[0] >= hertz.end || bins.hertz[LANES - 1] < hertz.start {
                continue;
            }
            let (mut best, mut owners) = ([least_fit; LANES], [-1.0; LANES]);
            for (index, &cell) in cells.iter().enumerate() {
                let fit = agreement(&heard.phase, &self.templates_at(cell)[block]);
                owners = each(|lane| if fit[lane] >= best[lane] { index as f32 } else { owners[lane] });
                best = each(|lane| if fit[lane] > best[lane] { fit[lane] } else { best[lane] });
            }
            let is_within = |lane: usize| (bins.hertz[lane] >= hertz.start) & (bins.hertz[lane] < hertz.end);
            let power = each(|lane| f32::from(is_within(lane)) * heard.power[lane]);
            for (index, share) in shares.iter_mut().enumerate() {
                *share = each(|lane| share[lane] + f32::from(owners[lane] == index as f32) * power[lane]);
            }
        }
        cells.iter().zip(shares).map(|(&cell, share)| Vote { cell, weight: share.iter().sum::<f32>() }).collect()
    }

    /// The highest frequency that is matched.
    pub fn top_hz(&self) -> f32 {
        self.blocks[self.blocks.len() - 1].hertz[LANES - 1]
    }
}

/// How much the phase at a frequency counts.
#[inline(always)]
pub(crate) fn frequency_weight(hertz: f32) -> f32 {
    (hertz / FULL_WEIGHT_HZ[0]).min(FULL_WEIGHT_HZ[1] / hertz).min(1.0)
}

/// How much a bin counts whose power is so many times its recent mean.
#[inline(always)]
pub(crate) fn rising(growth: f32) -> f32 {
    let rise = growth / RISE[0];
    if rise > 1.0 { (ln(rise) / (RISE[1] / RISE[0]).ln()).min(1.0) } else { 0.0 }
}

/// The weights of [`Weighting::Peaks`].
fn peak_weights(spectra: &Spectra, bins: &BinBlock, floor: f32) -> [f32; LANES] {
    each(|lane| {
        let has_peak = |channel: usize| lane < bins.count && is_peak(spectra, channel, bins.first_bin + lane);
        if has_peak(bins.pair) && has_peak(bins.pair + 1) { ln(1.0 + bins.power[lane] / floor) } else { 0.0 }
    })
}

/// Whether the spectrum, smoothed by ¼, ½, ¼, is higher at a bin than at either neighbour, as the paper selects them.
fn is_peak(spectra: &Spectra, channel: usize, bin: usize) -> bool {
    let sizes: [f32; 5] = std::array::from_fn(|offset| spectra.bin(channel, bin + offset - 2).norm_sqr().sqrt());
    let [before, here, after] = [0, 1, 2].map(|start| sizes[start] + 2.0 * sizes[start + 1] + sizes[start + 2]);
    here > before || here > after
}
