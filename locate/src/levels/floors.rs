//! The floors of a whole recording, and how much of them is the steady sources'.
//!
//! Each bin is fitted as a sum, with no negative power, of a diffuse field, unrelated noise and the sources' plane
//! waves. A steady source's own reverberation cannot be told from room tone, so it is left out.

use super::Level;
use super::patterns::{Patterns, Stokes, power, product, residual};

/// With more floors than this, neighbours are merged.
const MOST_FLOORS: usize = 32;
/// The steps of the fit. In the bass, directions and a diffuse field differ little, and it takes this many.
const SWEEPS: usize = 200;
/// Above this, another head's patterns differ too much from the templates to be fitted. There, whatever is coherent
/// beyond the next share is taken to be the likeliest source's.
const APPROXIMATE_HZ: f32 = 1_500.0;
const CHANCE_COHERENCE: f32 = 0.3;
/// A source is heard throughout a floor in which it has this share of its greatest power.
const HEARD_SHARE: f64 = 0.25;

/// What is always there in some stretch of sound, by bin and pair.
#[derive(Clone)]
pub(super) struct Floor {
    pub bins: Vec<Stokes>,
    pub seconds: f64,
}

#[derive(Clone, Default)]
pub(super) struct Floors(Vec<Floor>);

impl Floors {
    pub fn add(&mut self, floor: Floor) {
        self.0.push(floor);
        if self.0.len() > MOST_FLOORS {
            let seconds = |first: usize| self.0[first].seconds + self.0[first + 1].seconds;
            let first = (0..MOST_FLOORS).min_by(|&a, &b| seconds(a).total_cmp(&seconds(b))).unwrap_or(0);
            let (second, first) = (self.0.remove(first + 1), &mut self.0[first]);
            first.seconds += second.seconds;
            let share = (second.seconds / first.seconds) as f32;
            let parts = first.bins.as_flattened_mut().iter_mut().zip(second.bins.as_flattened());
            parts.for_each(|(mean, other)| *mean += share * (other - *mean));
        }
    }

    /// The part of each source at these cells.
    pub fn share(&self, patterns: &Patterns, cells: &[f32]) -> Vec<Level> {
        if cells.is_empty() {
            return Vec::new();
        }
        // What could be a source's or the background's goes to whichever is fitted first.
        let mut parts = vec![patterns.diffuse(), patterns.unrelated()];
        parts.extend(cells.iter().map(|&cell| patterns.wave(cell)));
        let powers: Vec<Vec<f64>> = self.0.iter().map(|floor| floor.powers(patterns, &parts)).collect();
        let level = |source: usize| {
            let over_time = || powers.iter().zip(&self.0).map(|(powers, floor)| (powers[source], floor.seconds));
            let threshold = HEARD_SHARE * over_time().map(|(power, _)| power).fold(1e-30, f64::max);
            Level {
                energy: over_time().map(|(power, seconds)| power * seconds).sum(),
                heard_seconds: over_time().filter(|&(power, _)| power > threshold).map(|(_, seconds)| seconds).sum(),
                is_steady: true,
            }
        };
        (0..cells.len()).map(level).collect()
    }
}

impl Floor {
    /// The power of each part after the first two, which are the background's.
    fn powers(&self, patterns: &Patterns, parts: &[Vec<Stokes>]) -> Vec<f64> {
        let pairs = patterns.pairs.len();
        let mut totals = vec![0.0; parts.len() - 2];
        for ((index, bin), hertz) in self.bins.chunks(pairs).enumerate().zip(patterns.hertz()) {
            let parts: Vec<&[Stokes]> = parts.iter().map(|part| &part[index * pairs..][..pairs]).collect();
            let mut powers = fit(bin, &parts).split_off(2);
            if patterns.is_approximate() && hertz > APPROXIMATE_HZ {
                let [whole, level, in_phase, quadrature] = bin[0];
                let coherent = level.hypot(in_phase).hypot(quadrature);
                let by_residual =
                    |a: &usize, b: &usize| residual(bin, parts[2 + a]).total_cmp(&residual(bin, parts[2 + b]));
                if let Some(best) =
                    (0..powers.len()).min_by(by_residual).filter(|_| coherent > CHANCE_COHERENCE * whole)
                {
                    powers[best] += (coherent - powers.iter().sum::<f32>()).max(0.0);
                }
            }
            totals.iter_mut().zip(powers).for_each(|(total, power)| *total += f64::from(power));
        }
        totals
    }
}

/// Non-negative least squares, one part at a time.
fn fit(bin: &[Stokes], parts: &[&[Stokes]]) -> Vec<f32> {
    let products: Vec<Vec<f32>> = parts.iter().map(|a| parts.iter().map(|b| product(a, b)).collect()).collect();
    let mut unexplained: Vec<f32> = parts.iter().map(|part| product(part, bin)).collect();
    let (mut powers, settled) = (vec![0.0; parts.len()], 1e-4 * power(bin));
    for _ in 0..SWEEPS {
        let mut change = 0.0;
        for (part, products) in products.iter().enumerate() {
            let step = (unexplained[part] / (products[part] + 1e-9)).max(-powers[part]);
            powers[part] += step;
            unexplained.iter_mut().zip(products).for_each(|(rest, product)| *rest -= step * product);
            change += step.abs();
        }
        if change <= settled {
            break;
        }
    }
    powers
}
