//! Position against frequency, for coincident receivers: each bin's power is drawn where its two levels put it.

use std::f32::consts::{PI, TAU};
use std::sync::OnceLock;

use earspan_design::recording::Receivers;
use earspan_dsp::signal::Spectra;
use earspan_dsp::sources::{LATERAL_CELLS, lateral_of_cell};

use crate::axis::Axis;
use crate::balance::Balance;
use crate::histogram::{Histogram, Vote};
use crate::voter::SILENCE;

/// The number of rows in a pan spectrum: about eight to an octave.
pub const PAN_BANDS: usize = 64;
/// The bottom of a pan spectrum's first row and the top of its last.
pub const PAN_RANGE_HZ: [f32; 2] = [50.0, 16_000.0];
/// The time constant of the live picture. Shorter flickers with the syllables, and longer smears a moving source.
const RECENT_SECONDS: f32 = 0.25;
/// A band this far below the loudest is black. With less, cymbals vanish; with more, hiss shows.
const RANGE_DB: f32 = 60.0;
/// Below this share of its brightest moment the live picture fades, instead of magnifying what is left.
const FAINTEST: f32 = 1e-3;
/// How long that moment is remembered: it sinks by about 1 dB a second.
const BRIGHTEST_SECONDS: f32 = 4.0;
/// A bin whose residual from the nearest position is this counts half. With more, reverberation piles up at the edges.
const HALF_RESIDUAL: f32 = 0.005;
/// The steps in which the angle of a bin's balance is looked up.
const STEPS: usize = 2048;

type Row = [f32; LATERAL_CELLS];

/// A lateral angle as a pan in per cent, 100 × sin θ, with its side: "34 L", "C" or "100 R".
pub fn pan_label(lateral_degrees: f32) -> String {
    match (100.0 * lateral_degrees.to_radians().sin()).round() as i32 {
        0 => "C".into(),
        pan => format!("{} {}", pan.abs(), if pan > 0 { 'L' } else { 'R' }),
    }
}

/// The share of a bin's power that belongs to a band.
struct Overlap {
    band: usize,
    share: f32,
}

/// How many of a spectrum's bins are drawn.
fn drawn_bins(rate_hz: u32, size: usize) -> usize {
    (size / 2).min((PAN_RANGE_HZ[1] * size as f32 / rate_hz as f32) as usize + 2)
}

/// Finds where each bin lies.
pub(crate) struct PanEstimator {
    pair: [usize; 2],
    bins: usize,
    /// For each step of angle, the cell that fits best and its balance.
    positions: Vec<(f32, Balance)>,
}

impl PanEstimator {
    pub fn new(receivers: &Receivers, pair: [usize; 2], rate_hz: u32, size: usize) -> Self {
        let position = |cell: usize| {
            let sine = lateral_of_cell(cell as f32).to_radians().sin();
            let gains = pair.map(|receiver| (receivers.response(receiver, 0.0, sine).re as f32).into());
            (cell as f32, Balance::of(gains))
        };
        let cells: Vec<_> = (0..LATERAL_CELLS).map(position).collect();
        let nearest = |step: usize| {
            let (level, in_phase) = (TAU * step as f32 / STEPS as f32 - PI).sin_cos();
            let wanted = Balance { level, in_phase, quadrature: 0.0 };
            *cells.iter().min_by(|a, b| a.1.residual(wanted).total_cmp(&b.1.residual(wanted))).expect("there are cells")
        };
        Self { pair, bins: drawn_bins(rate_hz, size), positions: (0..=STEPS).map(nearest).collect() }
    }

    /// Each bin's cell and power.
    pub fn place(&self, spectra: &Spectra) -> Vec<Vote> {
        let place = |bin: usize| {
            let channels = self.pair.map(|channel| spectra.bin(channel, bin));
            let balance = Balance::of(channels);
            let step = (balance.level.atan2(balance.in_phase) + PI) / TAU * STEPS as f32;
            let (cell, fitted) = self.positions[(step + 0.5) as usize];
            let power = 0.5 * (channels[0].norm_sqr() + channels[1].norm_sqr());
            Vote { cell, weight: power / (1.0 + (balance.residual(fitted) / HALF_RESIDUAL).powi(2)) }
        };
        (0..self.bins).map(place).collect()
    }
}

pub(crate) struct PanSpectrum {
    /// By bin.
    overlaps: Vec<Vec<Overlap>>,
    recent: Vec<Histogram>,
    whole: Vec<Histogram>,
    brightest: f32,
    /// Drawn when it is asked for, once between updates.
    picture: OnceLock<Vec<Row>>,
}

impl PanSpectrum {
    pub fn new(rate_hz: u32, size: usize) -> Self {
        let step_hz = rate_hz as f32 / size as f32;
        let [low, high] = PAN_RANGE_HZ;
        let edge = |band: usize| low * (high / low).powf(band as f32 / PAN_BANDS as f32) / step_hz;
        let overlaps = |bin: usize| {
            let share = |band: usize| edge(band + 1).min(bin as f32 + 0.5) - edge(band).max(bin as f32 - 0.5);
            (0..PAN_BANDS).map(|band| Overlap { band, share: share(band) }).filter(|it| it.share > 0.0).collect()
        };
        Self {
            overlaps: (0..drawn_bins(rate_hz, size)).map(overlaps).collect(),
            recent: vec![Histogram::new(Axis::Lateral); PAN_BANDS],
            whole: vec![Histogram::new(Axis::Lateral); PAN_BANDS],
            brightest: 0.0,
            picture: OnceLock::new(),
        }
    }

    /// Takes what [`PanEstimator::place`] gave.
    pub fn hear(&mut self, bins: &[Vote]) {
        for (&Vote { cell, weight: power }, overlaps) in bins.iter().zip(&self.overlaps) {
            for &Overlap { band, share } in overlaps {
                let vote = Vote { cell, weight: share * power };
                self.recent[band].add(vote);
                self.whole[band].add(vote);
            }
        }
    }

    pub fn forget(&mut self, seconds: f32) {
        let now = self.recent.iter().flat_map(|band| &band.sums).copied().fold(0.0, f64::max) as f32;
        self.brightest = now.max((-seconds / BRIGHTEST_SECONDS).exp() * self.brightest).max(SILENCE);
        let kept = f64::from((-seconds / RECENT_SECONDS).exp());
        for sum in self.recent.iter_mut().flat_map(|band| &mut band.sums) {
            *sum = if *sum > 1e-30 { kept * *sum } else { 0.0 };
        }
        self.picture.take();
    }

    pub fn recent(&self) -> &[Row] {
        self.picture.get_or_init(|| draw(&self.recent, FAINTEST * self.brightest))
    }

    pub fn whole(&self) -> Vec<Row> {
        draw(&self.whole, 0.0)
    }
}

/// Levels count in decibels from band to band, so that the treble shows, but in amplitude within a band, so that a
/// source stands out of its reverberation.
fn draw(bands: &[Histogram], faintest: f32) -> Vec<Row> {
    let rows: Vec<Vec<f32>> = bands.iter().map(Histogram::smoothed).collect();
    let loudest = rows.iter().flatten().copied().fold(faintest.max(SILENCE), f32::max);
    let shade = |row: &Vec<f32>| {
        let top = row.iter().copied().fold(1e-30, f32::max);
        let brightness = (1.0 + 10.0 * (top / loudest).log10() / RANGE_DB).max(0.0);
        std::array::from_fn(|cell| brightness * (row[cell] / top).sqrt())
    };
    rows.iter().map(shade).collect()
}
