//! The cues that the front end gives for white noise from any direction around a head.
//!
//! At a measured direction they follow from the responses and the front end's own filters by Parseval's theorem, which
//! is exact and a thousand times quicker than playing noise. Between directions, a thin-plate spline interpolates them.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use earspan_design::Head;
use earspan_design::recording::Measurements;
use earspan_dsp::direction::Direction;
use earspan_dsp::hearing::{Bands, ENVELOPE_BANDS, PHASE_BANDS, REACH_SECONDS, centre_hz};
use earspan_dsp::signal::{Fourier, Isa, add_weighted, ln, peak_position};
use earspan_dsp::sources::cell_of_lateral;
use nalgebra::DMatrix;
use rustfft::num_complex::Complex32;

use crate::cues::{ENVELOPE_SIGMA_SECONDS, ENVELOPES, LEVEL_SIGMA_DB, PHASE_SIGMA_SECONDS, PHASES, Vector};

/// The map's columns of azimuth and rows of elevation, 4° and 3.75° apart.
pub const GRID: [usize; 2] = [90, 48];
/// Loops take so many directions at once. The map's cells are a whole number of times as many.
pub(crate) const TILE: usize = 32;
const _: () = assert!((GRID[0] * GRID[1]).is_multiple_of(TILE));
/// Denser heads are thinned to this, since the spline's cost grows with the cube of it.
const MAX_KNOTS: usize = 800;
/// The lags on either side of zero at which an envelope's correlation is tried.
const LAGS: usize = 16;

/// The middle of a cell of the map. Rows run from the top down, and columns from 180° on the left to the right.
pub fn grid_direction(index: usize) -> Direction {
    let [column, row] = [index % GRID[0], index / GRID[0]].map(|count| count as f32 + 0.5);
    Direction::from_degrees(180.0 - 360.0 * column / GRID[0] as f32, 90.0 - 180.0 * row / GRID[1] as f32)
}

/// The cues of some directions, by cue and direction.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Tile(pub [[f32; TILE]; ENVELOPES.end]);

/// Some directions, with each quantity in a row of its own so that loops over them vectorise.
pub(crate) struct DirectionSet {
    pub directions: Vec<Direction>,
    /// How far each points forward, to the left and up.
    pub axes: [Vec<f32>; 3],
    /// Where each lies on the lateral axis.
    pub cells: Vec<f32>,
    /// How far each is from any measurement, in degrees; empty without templates.
    pub gaps: Vec<f32>,
    /// Empty without templates.
    pub cues: Vec<Tile>,
}

impl DirectionSet {
    pub fn bare(directions: Vec<Direction>) -> Self {
        let cells = directions.iter().map(|direction| cell_of_lateral(direction.lateral())).collect();
        let axes = [0, 1, 2].map(|axis| directions.iter().map(|direction| direction.0[axis]).collect());
        Self { directions, axes, cells, gaps: Vec::new(), cues: Vec::new() }
    }

    /// The map's grid, without templates.
    pub fn grid() -> &'static Self {
        static CELLS: LazyLock<DirectionSet> =
            LazyLock::new(|| DirectionSet::bare((0..GRID[0] * GRID[1]).map(grid_direction).collect()));
        &CELLS
    }
}

pub(crate) struct Templates {
    isa: Isa,
    knots: Vec<Direction>,
    /// The spline's weights for each knot, then for 1, x, y and z.
    weights: Vec<Vector>,
    pub grid: DirectionSet,
    /// Whether the head was measured off the horizontal plane.
    pub has_elevation: bool,
}

#[inline(always)]
fn chord_square(Direction(a): Direction, Direction(b): Direction) -> f32 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2) + 1e-12
}

/// r² ln r of the chord between two directions, up to a factor.
#[inline(always)]
fn kernel(a: Direction, b: Direction) -> f32 {
    chord_square(a, b) * ln(chord_square(a, b))
}

impl Templates {
    pub fn new(head: &Head, rate_hz: u32) -> Self {
        let directions = &head.data().directions;
        let chosen = spread_out(directions);
        let knots: Vec<Direction> = chosen.iter().map(|&index| directions[index]).collect();
        let mut meter = Meter::new(head.data(), rate_hz);
        let cues: Vec<Vector> = chosen.iter().map(|&index| meter.cues(head, index)).collect();

        let count = knots.len();
        let plane = |knot: usize, term: usize| if term == 0 { 1.0 } else { f64::from(knots[knot].0[term - 1]) };
        // The diagonal's small terms keep the system regular for a head that has only one ring.
        let system = DMatrix::from_fn(count + 4, count + 4, |row, column| match (row < count, column < count) {
            (true, true) => f64::from(kernel(knots[row], knots[column])) + 1e-5 * f64::from(row == column),
            (true, false) => plane(row, column - count),
            (false, true) => plane(column, row - count),
            (false, false) => -1e-3 * f64::from(row == column),
        });
        let values = DMatrix::from_fn(count + 4, 64, |row, cue| cues.get(row).map_or(0.0, |cues| cues[cue].into()));
        let solution = system.lu().solve(&values).unwrap_or(0.0 * values);
        let mut templates = Self {
            isa: Isa::best(),
            has_elevation: knots.iter().any(|knot| knot.elevation().abs() > 10.0),
            knots,
            weights: solution.row_iter().map(|row| std::array::from_fn(|cue| row[cue] as f32)).collect(),
            grid: DirectionSet::bare(Vec::new()),
        };
        templates.grid = templates.at(DirectionSet::grid().directions.clone());
        templates
    }

    pub fn at(&self, directions: Vec<Direction>) -> DirectionSet {
        let (count, mut set) = (directions.len(), DirectionSet::bare(directions));
        let mut terms = vec![0.0; self.weights.len()];
        set.cues.resize(count.div_ceil(TILE), Tile([[0.0; TILE]; ENVELOPES.end]));
        for (index, &direction) in set.directions.iter().enumerate() {
            let (radial, planar) = terms.split_at_mut(self.knots.len());
            planar.copy_from_slice(&[1.0, direction.0[0], direction.0[1], direction.0[2]]);
            let nearest = self.isa.vectorise(
                #[inline(always)]
                || {
                    let mut nearest = u32::MAX;
                    for (term, &knot) in radial.iter_mut().zip(&self.knots) {
                        // Positive floats are in the order of their bits, and a minimum of integers vectorises.
                        (*term, nearest) =
                            (kernel(knot, direction), nearest.min(chord_square(knot, direction).to_bits()));
                    }
                    f32::from_bits(nearest)
                },
            );
            let mut cues = [0.0; 64];
            add_weighted(self.isa, &mut cues, &terms, self.weights.as_flattened(), 64);
            set.cues[index / TILE].0.iter_mut().zip(cues).for_each(|(row, cue)| row[index % TILE] = cue);
            set.gaps.push(2.0 * (0.5 * nearest.sqrt()).min(1.0).asin().to_degrees());
        }
        set
    }
}

/// The indices of at most [`MAX_KNOTS`] directions, as far apart as that needs.
fn spread_out(directions: &[Direction]) -> Vec<usize> {
    let mut spacing_degrees: f32 = 1.5;
    loop {
        let (mut chosen, nearness) = (Vec::<usize>::new(), spacing_degrees.to_radians().cos());
        for (index, direction) in directions.iter().enumerate() {
            if chosen.len() <= MAX_KNOTS && chosen.iter().all(|&other| direction.dot(directions[other]) < nearness) {
                chosen.push(index);
            }
        }
        if chosen.len() <= MAX_KNOTS {
            return chosen;
        }
        spacing_degrees *= 1.15;
    }
}

/// One band's filter on the bins of a head's spectra.
struct Passband {
    first_bin: usize,
    gains: Vec<f32>,
    /// For each bin's real and imaginary part, what it adds to the analytic correlation's two parts at each lag.
    lags: Vec<f32>,
}

struct Meter {
    fourier: Fourier,
    size: usize,
    step_hz: f32,
    passbands: Vec<Passband>,
}

impl Meter {
    const ROW: usize = 2 * (2 * LAGS + 1);

    fn new(head: &Measurements, rate_hz: u32) -> Self {
        let size = head.taps.max(head.rate_hz as usize / 30).next_power_of_two();
        let (bands, step_hz) = (Bands { rate_hz: rate_hz as f32 }, head.rate_hz / size as f32);
        let passband = |band: usize| {
            let top_hz = (2.0 * centre_hz(band)).min(0.499 * bands.rate_hz.min(head.rate_hz));
            let bins = (0.5 * centre_hz(band) / step_hz) as usize..(top_hz / step_hz).ceil() as usize;
            let mut lags = Vec::new();
            for bin in bins.clone().filter(|_| ENVELOPE_BANDS.contains(&band)) {
                let seconds = (0..=2 * LAGS).map(|lag| REACH_SECONDS * (lag as f32 / LAGS as f32 - 1.0));
                let phasors: Vec<_> = seconds.map(|lag| Complex32::cis(-TAU * bin as f32 * step_hz * lag)).collect();
                lags.extend(phasors.iter().flat_map(|phasor| [phasor.re, phasor.im]));
                lags.extend(phasors.iter().flat_map(|phasor| [-phasor.im, phasor.re]));
            }
            Passband {
                first_bin: bins.start,
                gains: bins.map(|bin| bands.power_gain(band, bin as f32 * step_hz)).collect(),
                lags,
            }
        };
        let count = bands.count().min(Bands { rate_hz: head.rate_hz }.count());
        Self { fourier: Fourier::new(size), size, step_hz, passbands: (0..count).map(passband).collect() }
    }

    fn cues(&mut self, head: &Head, direction: usize) -> Vector {
        let spectra = head.repaired_spectra(direction, &mut self.fourier, self.size);
        let scale = (spectra.iter().flatten().map(|ear| ear.norm_sqr()).sum::<f64>() / spectra.len() as f64).recip();
        let (mut cues, mut delay) = ([0.0; 64], 0.0);
        for (band, passband) in self.passbands.iter().enumerate() {
            let (mut powers, mut centroid_hz, mut crosses) = ([1e-9; 2], 0.0, Vec::new());
            for (offset, (gain, [left, right])) in passband.gains.iter().zip(&spectra[passband.first_bin..]).enumerate()
            {
                let (gain, cross) = (f64::from(*gain) * scale, left * right.conj());
                let [left, right] = [left, right].map(|ear| (gain * ear.norm_sqr()) as f32);
                powers = [powers[0] + left, powers[1] + right];
                centroid_hz += (left + right) * (passband.first_bin + offset) as f32 * self.step_hz;
                crosses.push([(gain * cross.re) as f32, (gain * cross.im) as f32]);
            }
            cues[band] = 10.0 * (powers[0] / powers[1]).log10() / LEVEL_SIGMA_DB;
            if PHASE_BANDS.contains(&band) {
                // Of the correlation's peaks, the one that continues the band below, so that the spline is smooth.
                let period = (powers[0] + powers[1]) / centroid_hz.max(1e-9);
                let cycles = crosses.iter().map(|&[re, im]| Complex32::new(re, im)).sum::<Complex32>().arg() / TAU;
                delay = period * (cycles + (delay / period - cycles).round());
                delay = delay.clamp(-1.5 * REACH_SECONDS, 1.5 * REACH_SECONDS);
                cues[PHASES.start + band] = delay / PHASE_SIGMA_SECONDS;
            }
            if ENVELOPE_BANDS.contains(&band) {
                // For Gaussian noise, the envelopes correlate most where the analytic correlation is largest.
                let mut correlation = [0.0; Self::ROW];
                add_weighted(Isa::best(), &mut correlation, crosses.as_flattened(), &passband.lags, Self::ROW);
                let sizes: Vec<f32> = correlation.as_chunks().0.iter().map(|[re, im]| re * re + im * im).collect();
                let seconds = REACH_SECONDS * (peak_position(&sizes) / LAGS as f32 - 1.0);
                cues[ENVELOPES.start + band - ENVELOPE_BANDS.start] = seconds / ENVELOPE_SIGMA_SECONDS;
            }
        }
        cues
    }
}
