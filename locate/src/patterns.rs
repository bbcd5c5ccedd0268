//! Finds directions by matching level and phase together, for a mix and for directional microphones.
//!
//! Apart from what they share, two channels of a bin are a point on a sphere, their [`Balance`], and so is each
//! direction. The channels are first mixed so that a diffuse field is uncorrelated in them. Its bins then cover the
//! sphere evenly, and their residual m from any direction is uniform from 0 to 1. A frame's score for a direction is
//! Σ w / (1 + m / width). That peak is narrow, so two sources give two peaks and not one between them, as a cosine
//! would.

use earspan_design::recording::Receivers;
use earspan_dsp::signal::{Isa, Spectra, hann};
use rustfft::num_complex::Complex32;

use crate::axis::{Axis, Cell};
use crate::balance::{Balance, Whitener};
use crate::histogram::Vote;
use crate::voter::{RECENT_SECONDS, SILENCE, STEADY_SECONDS, STEADY_SHARE, frequency_weight, rising};

const RANGE_HZ: [f32; 2] = [50.0, 16_000.0];
/// Levels tell a position in the bass too, so at one point all bins below this count alike, and each octave above.
/// Higher loses a bass or a dull voice; lower leaves too few bins to tell a source from its reverberation.
const OCTAVES_FROM_HZ: f32 = 2_000.0;
/// The residual at which a bin counts half, at one point and apart. Wider merges neighbours; narrower loses a source in
/// a room. Apart, the phase separates neighbours, so the width can allow for real patterns.
const COINCIDENT_WIDTH: f32 = 0.015;
const SPACED_WIDTH: f32 = 0.04;
/// A bin belongs to a direction within this many widths. With fewer, a source's skirt passes for a second one.
const EXPLAINED_WIDTHS: f32 = 5.0;
/// A score starts to count, and counts fully, at these standard deviations above chance. Lower lets reverberation vote.
const SIGNIFICANCE: [f32; 2] = [6.0, 10.5];
/// A vote is whole if its score is this share of a perfect one. Higher leaves a source in a room too few votes.
const WHOLE_SHARE: f32 = 0.4;
/// A bin this far below the frame's mean power does not count. Higher hides a dull voice's treble, which is where its
/// onsets are clean; lower lets the window's leakage count.
const MASKED: f32 = 1e-5;
/// Held tones vote if they have this share of the frame's power, and each that has that share, with this weight.
const HELD_SHARE: f32 = 0.7;
const TONE_SHARE: f32 = 0.1;
const TONE_WEIGHT: f32 = 0.3;

/// Each cell's balance, with each part in a row of its own so that loops over the cells vectorise.
struct Template {
    levels: Vec<f32>,
    in_phases: Vec<f32>,
    quadratures: Vec<f32>,
    whitener: Whitener,
    width: f32,
    /// The mean and the variance of what a bin of a diffuse field adds to a score.
    chance: f32,
    chance_variance: f32,
}

impl Template {
    fn new(receivers: &Receivers, cells: &[Cell], axis: Axis, pair: [usize; 2], hertz: f32) -> Self {
        let whitener = match receivers {
            Receivers::Microphones(capsules) => Whitener::new(pair.map(|channel| capsules[channel]), hertz),
            _ => Whitener::NONE,
        };
        let balance = |&cell: &Cell| {
            let responses = pair.map(|receiver| axis.response(receivers, receiver, hertz, cell));
            whitener.balance(responses.map(|it| Complex32::new(it.re as f32, it.im as f32)))
        };
        let cells: Vec<Balance> = cells.iter().map(balance).collect();
        // No peak may be so narrow that it falls between two cells.
        let step = cells.windows(2).map(|two| two[0].residual(two[1])).sum::<f32>() / cells.len() as f32;
        let width = step + if is_one_point(receivers, pair) { COINCIDENT_WIDTH } else { SPACED_WIDTH };
        let chance = width * width.recip().ln_1p();
        Self {
            levels: cells.iter().map(|cell| cell.level).collect(),
            in_phases: cells.iter().map(|cell| cell.in_phase).collect(),
            quadratures: cells.iter().map(|cell| cell.quadrature).collect(),
            whitener,
            width,
            chance,
            chance_variance: width / (1.0 + width) - chance * chance,
        }
    }

    fn at(&self, cell: usize) -> Balance {
        Balance { level: self.levels[cell], in_phase: self.in_phases[cell], quadrature: self.quadratures[cell] }
    }

    #[inline(always)]
    fn add_scores(&self, scores: &mut [f32], heard: Balance, weight: f32) {
        let cells = self.levels.iter().zip(&self.in_phases).zip(&self.quadratures);
        for (score, ((&level, &in_phase), &quadrature)) in scores.iter_mut().zip(cells) {
            *score += weight * self.width / (self.width + heard.residual(Balance { level, in_phase, quadrature }));
        }
    }
}

fn is_one_point(receivers: &Receivers, [first, second]: [usize; 2]) -> bool {
    match receivers {
        Receivers::Microphones(capsules) => capsules[first].position == capsules[second].position,
        other => matches!(other, Receivers::PanPot),
    }
}

/// One bin of one pair of channels.
#[derive(Default)]
struct Bin {
    pair: [usize; 2],
    index: usize,
    hertz: f32,
    /// Its index among the templates. At one point, all of a pair's bins have the same.
    template: usize,
    frequency_weight: f32,
    balance: Balance,
    power: f32,
    recent_power: f32,
    steady_power: f32,
    weight: f32,
}

/// The best direction of a frame.
struct Match {
    cell: f32,
    /// Its place in a template, which has the cells of all elevations.
    index: usize,
    score: f32,
    /// The score, in standard deviations above a diffuse field's.
    deviations: f32,
    /// The score over a perfect one, both counted from a diffuse field's.
    share: f32,
}

impl Match {
    fn vote(&self) -> Option<Vote> {
        let certainty = ((self.deviations - SIGNIFICANCE[0]) / (SIGNIFICANCE[1] - SIGNIFICANCE[0])).min(1.0);
        let weight = certainty * (self.share / WHOLE_SHARE).min(1.0).powi(2);
        (weight > 0.0).then_some(Vote { cell: self.cell, weight })
    }
}

pub(crate) struct PatternVoter {
    isa: Isa,
    axis: Axis,
    hop_seconds: f32,
    /// The last frame's.
    pub spectra: Spectra,
    bins: Vec<Bin>,
    templates: Vec<Template>,
    /// Bins above this do not count.
    pub limit_hz: f32,
    /// The power in the last frame's bins.
    heard: f32,
}

impl PatternVoter {
    pub fn new(receivers: &Receivers, rate_hz: u32, size: usize, hop: usize) -> Self {
        let (axis, channels) = (Axis::of(receivers), receivers.count());
        let cells = axis.rows_of_cells(axis.cells());
        let step_hz = rate_hz as f32 / size as f32;
        let range = (RANGE_HZ[0] / step_hz).ceil() as usize..((RANGE_HZ[1] / step_hz) as usize).min(size * 15 / 32);
        // Around a ring, the last microphone is the first one's neighbour.
        let pairs = if axis == Axis::Circle { channels } else { channels - 1 };
        let (mut bins, mut templates) = (Vec::new(), Vec::new());
        for pair in (0..pairs).map(|first| [first, (first + 1) % channels]) {
            for index in range.clone() {
                let hertz = index as f32 * step_hz;
                if index == range.start || !is_one_point(receivers, pair) {
                    templates.push(Template::new(receivers, &cells, axis, pair, hertz));
                }
                let frequency_weight = if is_one_point(receivers, pair) {
                    (OCTAVES_FROM_HZ / hertz).min(1.0)
                } else {
                    frequency_weight(hertz)
                };
                bins.push(Bin {
                    pair,
                    index,
                    hertz,
                    frequency_weight,
                    template: templates.len() - 1,
                    ..Bin::default()
                });
            }
        }
        Self {
            isa: Isa::best(),
            axis,
            hop_seconds: hop as f32 / rate_hz as f32,
            spectra: Spectra::new(channels, size, size / 2, hann),
            bins,
            templates,
            limit_hz: f32::INFINITY,
            heard: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.bins.iter_mut().for_each(|bin| (bin.recent_power, bin.steady_power) = (0.0, 0.0));
    }

    /// Updates the running means with a frame, without voting.
    pub fn warm_up(&mut self, frame: &[&[f32]]) {
        self.isa.vectorise(
            #[inline(always)]
            || self.listen(frame),
        );
    }

    /// The votes of a frame, whose length is the spectra's size.
    pub fn vote(&mut self, frame: &[&[f32]]) -> Vec<Vote> {
        self.warm_up(frame);
        let best = self.best_match();
        let Some(first) = best.vote() else { return self.held_tones() };
        self.set_aside(best.index);
        // What is left of one source must not pass for a second, so that has to fit better.
        let second = self.best_match().vote().map(|vote| Vote { weight: vote.weight.powi(2), ..vote });
        [Some(first), second].into_iter().flatten().collect()
    }

    #[inline(always)]
    fn listen(&mut self, frame: &[&[f32]]) {
        self.spectra.analyse(|channel| [frame[channel], &[]]);
        for bin in &mut self.bins {
            let channels = bin.pair.map(|channel| self.spectra.bin(channel, bin.index));
            bin.balance = self.templates[bin.template].whitener.balance(channels);
            bin.power = 0.5 * (channels[0].norm_sqr() + channels[1].norm_sqr());
        }
        self.heard = self.bins.iter().map(|bin| bin.power).sum();
        let floor = (MASKED * self.heard + SILENCE) / self.bins.len() as f32;
        for bin in &mut self.bins {
            let growth = bin.power / (bin.recent_power + floor);
            bin.weight = if bin.hertz > self.limit_hz { 0.0 } else { bin.frequency_weight * rising(growth) };
            // The offset keeps the means from becoming denormal in silence.
            let power = bin.power + 1e-25;
            bin.recent_power += self.hop_seconds / RECENT_SECONDS * (power - bin.recent_power);
            bin.steady_power += self.hop_seconds / STEADY_SECONDS * (power - bin.steady_power);
        }
    }

    fn best_match(&self) -> Match {
        let mut scores = vec![0.0; self.templates[0].levels.len()];
        let (mut total, mut chance, mut variance) = (1e-9, 0.0, 1e-9);
        self.isa.vectorise(
            #[inline(always)]
            || {
                for bin in self.bins.iter().filter(|bin| bin.weight > 0.0) {
                    let template = &self.templates[bin.template];
                    template.add_scores(&mut scores, bin.balance, bin.weight);
                    total += bin.weight;
                    chance += bin.weight * template.chance;
                    variance += bin.weight * bin.weight * template.chance_variance;
                }
            },
        );
        let row = self.axis.best_row(&scores, self.axis.cells());
        let cell = self.axis.peak(&scores[row..]);
        let index = row + self.axis.nearest(cell);
        let score = scores[index];
        Match {
            cell,
            index,
            score,
            deviations: (score - chance) / variance.sqrt(),
            share: (score - chance) / (total - chance),
        }
    }

    /// Takes the weight from the bins that a direction explains.
    fn set_aside(&mut self, index: usize) {
        for bin in self.bins.iter_mut().filter(|bin| bin.weight > 0.0) {
            let template = &self.templates[bin.template];
            bin.weight *= f32::from(bin.balance.residual(template.at(index)) > EXPLAINED_WIDTHS * template.width);
        }
    }

    /// Held tones never rise and fill too few bins to be significant, but their constant level is no chance either.
    fn held_tones(&mut self) -> Vec<Vote> {
        for bin in &mut self.bins {
            let is_held = (bin.power - bin.steady_power).abs() < STEADY_SHARE * bin.power;
            bin.weight = f32::from(is_held && bin.hertz <= self.limit_hz) * bin.power / (self.heard + SILENCE);
        }
        let mut votes = Vec::new();
        if self.bins.iter().map(|bin| bin.weight).sum::<f32>() > HELD_SHARE {
            while votes.len() < 3 {
                let Match { cell, index, score: TONE_SHARE.., share: 0.3.., .. } = self.best_match() else { break };
                votes.push(Vote { cell, weight: TONE_WEIGHT });
                self.set_aside(index);
            }
        }
        votes
    }
}
