//! The likeliest covariances of one fine bin, given the sources' powers in all long frames.
//!
//! A step is the majorisation-minimisation of Sawada, Kameoka, Araki and Ueda (2013). With Σ = Σₖ vₖ Rₖ, the new Rₖ solves
//!
//! ```text
//! R A R = B,    A = Σₜ vₖ Σ⁻¹,    B = Σₜ vₖ (Rₖ Σ⁻¹ x)(Rₖ Σ⁻¹ x)ᴴ
//! ```
//!
//! and so is the geometric mean of A⁻¹ and B. Unlike Studio's running mean, it is not drawn toward the other sources.

use crate::signal::lanes::{Real, keep_lanes};
use crate::signal::matrix::{Hermitian, Vector};

const STEPS: usize = 5;
/// What was known before counts as so many long frames. It is narrow and so pulls hard: at 3, a talker who has shifted
/// by 5° loses 15 dB.
const EARLIER_FRAMES: f32 = 0.03;
/// A covariance's trace corrects its source's powers, by up to this factor. Held at 1, it would cost 2 dB.
const MOST_SIZE: f32 = 3.0;
/// No covariance is narrower than this, which limits a null to about 45 dB. With more than two inputs, single
/// precision cannot invert one that is so narrow.
const fn least_width(inputs: usize) -> f32 {
    if inputs == 2 { 3e-5 } else { 5e-4 }
}

/// One source in one fine bin.
#[derive(Clone)]
pub(super) struct Estimate<const N: usize> {
    pub covariance: Hermitian<N>,
    /// What the take's earlier stretches have made of it.
    pub earlier: Hermitian<N>,
    a: Hermitian<N>,
    b: Hermitian<N>,
}

impl<const N: usize> Estimate<N> {
    pub const UNKNOWN: Self =
        Self { covariance: Hermitian::ZERO, earlier: Hermitian::ZERO, a: Hermitian::ZERO, b: Hermitian::ZERO };
}

/// The inverse of a positive matrix of any size, and the N-th root of its determinant.
#[inline(always)]
fn invert<const N: usize>(matrix: &Hermitian<N>) -> (Hermitian<N>, Real) {
    let size = matrix.trace() + 1e-18;
    let (inverse, root) = matrix.scaled(Real::ONE / size, Real::all(least_width(N) / 30.0)).inverse();
    (inverse.scaled(Real::ONE / size, Real::ZERO), size * root.sqrt())
}

/// A⁻¹ # B, by arithmetic means of the two and of their inverses. At equal determinants, one is exact for two inputs.
#[inline(always)]
fn geometric_mean<const N: usize>(a: &Hermitian<N>, b: &Hermitian<N>) -> Hermitian<N> {
    let ((inverse_a, size_a), (inverse_b, size_b)) = (invert(a), invert(b));
    let sum = |first: &Hermitian<N>, weight: Real, second: &Hermitian<N>, other: Real| {
        let mut sum = first.scaled(weight, Real::ZERO);
        sum.add_scaled(second.0.as_flattened(), other);
        sum
    };
    let mut mean = sum(&inverse_a, size_a, b, Real::ONE / size_b);
    let mut inverses = sum(a, Real::ONE / size_a, &inverse_b, size_b);
    for _ in 0..if N > 2 { 5 } else { 0 } {
        keep_lanes();
        let ((harmonic, inverses_size), (inverse_mean, size)) = (invert(&inverses), invert(&mean));
        mean = sum(&mean, Real::ONE / size, &harmonic, inverses_size);
        inverses = sum(&inverse_mean, size, &inverses, Real::ONE / inverses_size);
    }
    mean.scaled((size_b / size_a).sqrt() / invert(&mean).1, Real::ZERO)
}

/// Improves the covariances. `heard` is each long frame's sound over the root of its power, and `shares` has that power's
/// share for each source.
#[inline(always)]
pub(super) fn improve<const N: usize>(sources: &mut [Estimate<N>], heard: &[Vector<N>], shares: &[Real]) {
    for step in 1..=STEPS {
        gather(sources, heard, shares);
        for source in sources.iter_mut() {
            let mut mean = geometric_mean(&source.a, &source.b);
            // A step is cautious, and going twice as far gains 0.6 dB. That overshoots, so the last is a plain one,
            // and so are all with more inputs, where the product would lose too much precision.
            if step < STEPS && N == 2 {
                mean = mean.around(&invert(&source.covariance).0);
            }
            let size = mean.trace().at_least(1e-9);
            let kept = size.at_least(1.0 / MOST_SIZE).at_most(MOST_SIZE);
            let new = mean.scaled(kept / size, kept * least_width(N));
            // A positive matrix has no more than its trace's square as its squared norm. Rounding can break that.
            let margin = new.trace() * new.trace() * 1.001 - new.inner(&new);
            for (old, &new) in source.covariance.0.as_flattened_mut().iter_mut().zip(new.0.as_flattened()) {
                keep_lanes();
                *old = margin.choose_above(Real::ZERO, [new, *old]);
            }
        }
    }
}

/// Sums each source's A and B.
#[inline(always)]
fn gather<const N: usize>(sources: &mut [Estimate<N>], heard: &[Vector<N>], shares: &[Real]) {
    for source in sources.iter_mut() {
        source.a = invert(&source.earlier).0.scaled(Real::all(EARLIER_FRAMES), Real::ZERO);
        source.b = source.earlier.scaled(Real::all(EARLIER_FRAMES), Real::ZERO);
    }
    for (heard, shares) in heard.iter().zip(shares.chunks_exact(sources.len())) {
        let mut all = Hermitian::ZERO;
        for (source, &share) in sources.iter().zip(shares) {
            all.add_scaled(source.covariance.0.as_flattened(), share);
        }
        let inverse = all.inverse().0;
        let whitened = inverse.times(heard);
        for (source, &share) in sources.iter_mut().zip(shares) {
            source.a.add_scaled(inverse.0.as_flattened(), share);
            source.b.add_scaled(Hermitian::outer(&source.covariance.times(&whitened)).0.as_flattened(), share);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::lanes::Complex;

    fn check_mean<const N: usize>(random: &mut fastrand::Rng) {
        let mut vector = || -> Vector<N> {
            let mut real = || Real(std::array::from_fn(|_| random.f32() - 0.5));
            std::array::from_fn(|_| Complex { re: real(), im: real() })
        };
        let [a, b] =
            [30.0, 0.2].map(|size| Hermitian::outer(&vector()).scaled(Real::all(size), Real::all(0.02 * size)));
        let (mean, x) = (geometric_mean(&a, &b), vector());
        let (got, wanted) = (mean.times(&a.times(&mean.times(&x))), b.times(&x));
        let error: f32 = got.iter().zip(wanted).map(|(&got, wanted)| (got - wanted).power().sum()).sum();
        assert!(error < 1e-4 * crate::signal::matrix::power(&wanted).sum(), "{N} inputs: {error}");
    }

    #[test]
    fn the_geometric_mean_solves_its_equation() {
        let mut random = fastrand::Rng::with_seed(3);
        [check_mean::<2>, check_mean::<4>, check_mean::<8>].into_iter().for_each(|check| check(&mut random));
    }
}
