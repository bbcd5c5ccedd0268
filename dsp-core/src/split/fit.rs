//! The likeliest covariances of one fine bin, given the sources' powers in all long frames.
//!
//! A step is the majorisation-minimisation of Sawada, Kameoka, Araki and Ueda (2013). With Σ = Σₖ vₖ Rₖ, the new Rₖ solves
//!
//! ```text
//! R A R = B,    A = Σₜ vₖ Σ⁻¹,    B = Σₜ vₖ (Rₖ Σ⁻¹ x)(Rₖ Σ⁻¹ x)ᴴ
//! ```
//!
//! and so is the geometric mean of A⁻¹ and B. Unlike Studio's running mean, it is not drawn toward the other sources.

use crate::lengths::LONG_OVERLAP;
use crate::signal::lanes::{Real, keep_lanes};
use crate::signal::matrix::{Hermitian, Vector};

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
    earlier: Hermitian<N>,
    earlier_inverse: Hermitian<N>,
    a: Hermitian<N>,
    b: Hermitian<N>,
}

impl<const N: usize> Estimate<N> {
    pub const UNKNOWN: Self = Self {
        covariance: Hermitian::ZERO,
        earlier: Hermitian::ZERO,
        earlier_inverse: Hermitian::ZERO,
        a: Hermitian::ZERO,
        b: Hermitian::ZERO,
    };

    /// Begins a stretch, knowing this from before it.
    pub fn recall(&mut self, earlier: &Hermitian<N>) {
        let mut inverse = Inverse::NONE;
        inverse.take(earlier);
        (self.earlier, self.earlier_inverse) = (*earlier, inverse.matrix.scaled(inverse.scale, Real::ZERO));
    }
}

/// The inverse of a positive matrix of any size. It is worked on in place, since with eight inputs a copy is 4 kB.
struct Inverse<const N: usize> {
    /// The inverse is this matrix times the scale.
    matrix: Hermitian<N>,
    scale: Real,
    /// The N-th root of the determinant of what was inverted.
    size: Real,
}

impl<const N: usize> Inverse<N> {
    const NONE: Self = Self { matrix: Hermitian::ZERO, scale: Real::ONE, size: Real::ONE };

    #[inline(always)]
    fn take(&mut self, matrix: &Hermitian<N>) {
        let trace = matrix.trace() + 1e-18;
        self.scale = Real::ONE / trace;
        self.matrix.set_scaled(matrix, self.scale, Real::all(least_width(N) / 30.0));
        self.size = trace * self.matrix.invert().sqrt();
    }
}

/// A⁻¹ # B, as the arithmetic mean of the two at equal determinants, which is exact for two inputs. With more it comes
/// out wider, and that parts 2 dB better than the exact mean, which fits its many entries to too few frames.
#[inline(always)]
fn geometric_mean<const N: usize>(a: &Hermitian<N>, b: &Hermitian<N>) -> Hermitian<N> {
    let (mut mean, mut inverse) = (*b, Inverse::NONE);
    inverse.take(b);
    let size_b = inverse.size;
    inverse.take(a);
    let size = (size_b / inverse.size).sqrt();
    mean.blend(Real::ONE / size_b, &inverse.matrix, inverse.scale * inverse.size);
    inverse.take(&mean);
    mean.scaled(size / inverse.size, Real::ZERO)
}

/// Improves the covariances. `heard` is each long frame's sound over the root of its power, and `shares` has that power's
/// share for each source.
#[inline(always)]
pub(super) fn improve<const N: usize>(sources: &mut [Estimate<N>], heard: &[Vector<N>], shares: &[Real], steps: usize) {
    for step in 1..=steps {
        gather(sources, heard, shares, step);
        for source in sources.iter_mut() {
            let mut mean = geometric_mean(&source.a, &source.b);
            // A step is cautious, and going twice as far gains 0.6 dB. That overshoots, so the last is a plain one,
            // and so are all with more inputs, where the product would lose too much precision.
            if step < steps && N == 2 {
                let mut inverse = Inverse::NONE;
                inverse.take(&source.covariance);
                mean = mean.around(&inverse.matrix).scaled(inverse.scale, Real::ZERO);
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

/// Sums each source's A and B. Long frames overlap, so a step loses nothing by taking only some, and the next takes others.
#[inline(always)]
fn gather<const N: usize>(sources: &mut [Estimate<N>], heard: &[Vector<N>], shares: &[Real], step: usize) {
    let stride = if N == 2 { 2 } else { LONG_OVERLAP };
    let (mut all, weight) = (Hermitian::ZERO, Real::all(EARLIER_FRAMES / stride as f32));
    for source in sources.iter_mut() {
        source.a.set_scaled(&source.earlier_inverse, weight, Real::ZERO);
        source.b.set_scaled(&source.earlier, weight, Real::ZERO);
    }
    for (heard, shares) in heard.iter().zip(shares.chunks_exact(sources.len())).skip(step % stride).step_by(stride) {
        all.set_sum(&sources[0].covariance, sources[1].covariance.0.as_flattened(), [shares[0], shares[1]]);
        for (source, &share) in sources.iter().zip(shares).skip(2) {
            all.add_scaled(source.covariance.0.as_flattened(), share);
        }
        all.invert();
        let whitened = all.times(heard);
        for (source, &share) in sources.iter_mut().zip(shares) {
            source.a.add_scaled(all.0.as_flattened(), share);
            // Multiplying by the covariance once, after the sum, would be cheaper, but loses 12 dB in a mix to rounding.
            source.b.add_outer(&source.covariance.times(&whitened), share);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::lanes::Complex;
    use crate::signal::matrix::power;

    fn vector<const N: usize>(random: &mut fastrand::Rng) -> Vector<N> {
        let mut real = || Real(std::array::from_fn(|_| random.f32() - 0.5));
        std::array::from_fn(|_| Complex { re: real(), im: real() })
    }

    fn positive<const N: usize>(random: &mut fastrand::Rng, size: f32) -> Hermitian<N> {
        Hermitian::outer(&vector(random)).scaled(Real::all(size), Real::all(0.02 * size))
    }

    fn check_mean<const N: usize>(random: &mut fastrand::Rng, a: Hermitian<N>, b: Hermitian<N>) {
        let (mean, x) = (geometric_mean(&a, &b), vector(random));
        let (got, wanted) = (mean.times(&a.times(&mean.times(&x))), b.times(&x));
        let error: f32 = got.iter().zip(wanted).map(|(&got, wanted)| (got - wanted).power().sum()).sum();
        assert!(error < 1e-4 * power(&wanted).sum(), "{N} inputs: {error}");
    }

    #[test]
    fn for_two_inputs_the_mean_solves_its_equation() {
        let random = &mut fastrand::Rng::with_seed(3);
        let (a, b) = (positive::<2>(random, 30.0), positive(random, 0.2));
        check_mean(random, a, b);
    }

    #[test]
    fn for_more_it_does_so_where_the_fit_has_settled() {
        fn check<const N: usize>(random: &mut fastrand::Rng) {
            let b = positive::<N>(random, 0.5);
            check_mean(random, b.inverse().0.scaled(Real::all(7.0), Real::ZERO), b);
        }
        let mut random = fastrand::Rng::with_seed(3);
        [check::<4>, check::<6>, check::<8>].into_iter().for_each(|check| check(&mut random));
    }
}
