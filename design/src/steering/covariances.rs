//! The covariances that a diffuse field and a source from each direction have at the inputs.

use std::f64::consts::PI;

use earspan_dsp::signal::{LANES, Real, padded};
use earspan_dsp::tables::{DIRECTIONS, Grid, direction_degrees, invert_covariances};
use rustfft::num_complex::Complex64;

use super::responses::{Table, sine};
use crate::recording::receivers::Receivers;

/// A source is taken to come with this share of diffuse sound, and that with this share of each receiver's own noise.
const DIFFUSE_SHARE: f32 = 0.05;
const NOISE_SHARE: f32 = 0.02;

/// The fields of the same names in `SteeringTables`.
pub(super) struct Covariances {
    pub precisions: Vec<Real>,
    pub diffuse: Vec<Real>,
    pub diffuse_precisions: Vec<Real>,
    pub distance_scales: Vec<Real>,
}

impl Covariances {
    pub fn new(receivers: &Receivers, responses: &Table, grid: Grid) -> Self {
        let inputs = receivers.count();
        let padded = padded(inputs);
        let size = padded * padded;
        let mut precisions = sources(receivers, responses, grid);
        let mut diffuse = vec![Real::default(); grid.blocks * size];
        // A direction's share of the sphere goes with the cosine of its lateral angle.
        let areas: [f32; DIRECTIONS] = std::array::from_fn(|it| direction_degrees(it as f32).to_radians().cos() + 0.1);
        let whole_area: f32 = areas.iter().sum();
        let mut backgrounds = diffuse.clone();
        let blocks = diffuse.chunks_mut(size).zip(backgrounds.chunks_mut(size));
        for ((field, background), sources) in blocks.zip(precisions.chunks_mut(DIRECTIONS * size)) {
            for (source, area) in sources.chunks(size).zip(areas) {
                field.iter_mut().zip(source).for_each(|(sum, &entry)| *sum += entry * (area / whole_area));
            }
            for (entry, (background, &field)) in background.iter_mut().zip(&*field).enumerate() {
                let is_power = entry % (padded + 1) == 0 && entry / padded < inputs;
                *background = (field + NOISE_SHARE * f32::from(is_power)) * DIFFUSE_SHARE;
            }
            sources.iter_mut().zip(background.iter().cycle()).for_each(|(entry, &background)| *entry += background);
        }
        let mut diffuse_precisions = backgrounds.clone();
        invert_covariances(&mut precisions, inputs);
        invert_covariances(&mut diffuse_precisions, inputs);

        // The trace of a precision times the diffuse field's covariance. Entries off the diagonal stand for two.
        let distance = |precision: &[Real], block: usize| {
            let terms = precision.iter().zip(&backgrounds[block * size..]).enumerate();
            terms.fold(Real::default(), |sum, (entry, (&a, &b))| {
                sum + a * b * if entry % (padded + 1) == 0 { 1.0 } else { 2.0 }
            })
        };
        let scale = |(index, precision): (usize, &[Real])| {
            let block = index / DIRECTIONS;
            distance(&diffuse_precisions[block * size..][..size], block) / distance(precision, block)
        };
        let distance_scales = precisions.chunks(size).enumerate().map(scale).collect();
        Self { precisions, diffuse, diffuse_precisions, distance_scales }
    }
}

/// By block and direction, the covariance of a source that may be anywhere between that direction's neighbours.
///
/// Between microphones far apart, the delay changes by several periods from one direction to the next. The mean over
/// that span is the middle's cross power times a sinc. A Gaussian stands for its main lobe, so the bins that would alias
/// claim to know nothing. A sinc that was merely cut off would not leave an array's matrix positive definite.
fn sources(receivers: &Receivers, responses: &Table, grid: Grid) -> Vec<Real> {
    let inputs = receivers.count();
    let padded = padded(inputs);
    let mut table = vec![Real::default(); grid.blocks * DIRECTIONS * padded * padded];
    for (direction, responses) in responses.iter().enumerate() {
        for (row, column) in (0..inputs).flat_map(|row| (row..inputs).map(move |column| (row, column))) {
            let seconds = span(receivers, row, direction) - span(receivers, column, direction);
            for bin in 0..grid.blocks * LANES {
                let coherence = coherence(seconds, grid.hertz(0, bin));
                let cross: Complex64 =
                    responses[row][bin] * responses[column][bin].conj() * (coherence / inputs as f64);
                let matrix = &mut table[(bin / LANES * DIRECTIONS + direction) * padded * padded..];
                matrix[column * padded + row].0[bin % LANES] = cross.im as f32;
                matrix[row * padded + column].0[bin % LANES] = cross.re as f32;
            }
        }
    }
    table
}

/// By how many seconds an input's lead changes across a direction's share of the angles.
fn span(receivers: &Receivers, input: usize, direction: usize) -> f64 {
    let lead = |offset: f32| receivers.arrival(input, sine(direction as f32 + offset)).map(|it| it.lead_seconds);
    lead(0.5).zip(lead(-0.5)).map_or(0.0, |(left, right)| left - right)
}

fn coherence(span_seconds: f64, hertz: f32) -> f64 {
    let angle = PI * span_seconds * f64::from(hertz);
    (-angle * angle / 5.0).exp().max(1e-9)
}

/// By block, a power of the coherence that the closest two inputs have for a source in front. A bin that knows nothing
/// would only hand the scene its own prior back, and spread it a little each time.
pub(super) fn clarity(receivers: &Receivers, grid: Grid) -> Vec<Real> {
    let spans: Vec<f64> = (0..receivers.count()).map(|input| span(receivers, input, DIRECTIONS / 2)).collect();
    let pairs = spans.iter().enumerate().flat_map(|(index, a)| spans[..index].iter().map(move |b| (a - b).abs()));
    let closest = pairs.reduce(f64::min).unwrap_or(0.0);
    let block =
        |block| Real(std::array::from_fn(|lane| coherence(closest, grid.hertz(block, lane)).powi(4).max(1e-4) as f32));
    (0..grid.blocks).map(block).collect()
}
