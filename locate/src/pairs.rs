//! Votes from the two-source estimator: each band gives two delays and two levels.

use std::f32::consts::TAU;

use earspan_design::recording::Receivers;
use earspan_dsp::expand::neighbours;
use earspan_dsp::hearing::{Bands, TwoSource};
use earspan_dsp::sources::{LATERAL_CELLS, lateral_of_cell};

use crate::histogram::Vote;
use crate::voter::SILENCE;

/// One channel's noise cannot be told from two sources, except that their powers add up to more than this share.
const LEAST_EXPLAINED: f32 = 0.75;
/// Two sources' powers add up to the band's; an estimate that adds up to much more is not of two steady sources.
const MOST_EXPLAINED: f32 = 1.25;

pub(crate) struct PairVoter {
    pub estimator: TwoSource,
    bands: Bands,
    /// Each cell's interaural delay in seconds, made to rise.
    delays: Vec<f32>,
}

impl PairVoter {
    pub fn new(receivers: &Receivers, pair: [usize; 2], rate_hz: u32) -> Self {
        let delay = |cell: usize| receivers.itd_seconds(pair, lateral_of_cell(cell as f32).to_radians().sin()) as f32;
        let mut delays: Vec<f32> = (0..LATERAL_CELLS).map(delay).collect();
        delays.sort_by(f32::total_cmp);
        Self { estimator: TwoSource::new(rate_hz), bands: Bands { rate_hz: rate_hz as f32 }, delays }
    }

    /// A vote for each source in the bands with an unambiguous phase, by its share of their power.
    pub fn votes(&self) -> Vec<Vote> {
        let top_hz = 0.5 / self.delays[LATERAL_CELLS - 1].max(-self.delays[0]);
        let (mut powers, mut total) = (Vec::new(), SILENCE);
        for band in self.estimator.estimates().filter(|band| (60.0..top_hz).contains(&band.hertz)) {
            // The bands neither tile the spectrum nor leave each other alone, so their sum is divided by their gain.
            let gain: f32 = (0..self.bands.count()).map(|other| self.bands.power_gain(other, band.hertz)).sum();
            let gain = gain.max(0.2);
            total += band.power / gain;
            let explained = band.cross_powers.iter().map(|cross| cross.norm() as f32).sum::<f32>() / band.power;
            for cross in band.cross_powers.iter().filter(|_| (LEAST_EXPLAINED..MOST_EXPLAINED).contains(&explained)) {
                let delay = cross.arg() as f32 / (TAU * band.hertz);
                let cell = neighbours(&self.delays, delay).iter().map(|&(cell, share)| cell as f32 * share).sum();
                let is_possible = delay.abs() < 0.55 / top_hz;
                powers.extend(is_possible.then_some(Vote { cell, weight: cross.norm() as f32 / gain }));
            }
        }
        let shares = powers.into_iter().map(|power| Vote { weight: power.weight / total, ..power });
        shares.filter(|vote| vote.weight > 1e-3).collect()
    }
}
