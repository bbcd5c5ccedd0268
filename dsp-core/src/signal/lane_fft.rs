//! Transforms of sixteen signals at once, one to a lane, so that nothing has to be transposed.
//!
//! It is Stockham's form, in passes of four points, of two, and of any odd number that is left.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex32;

use super::lanes::{Complex, Real, keep_lanes};
use super::simd::Isa;

/// An unscaled transform of one size.
pub(crate) struct LaneFourier {
    isa: Isa,
    /// The roots of unity, clockwise.
    roots: Vec<Complex32>,
    /// What is transformed, in place.
    pub points: Vec<Complex>,
    spare: Vec<Complex>,
}

impl LaneFourier {
    pub fn new(size: usize) -> Self {
        let root = |index: usize| {
            let (sine, cosine) = (-TAU * index as f64 / size as f64).sin_cos();
            Complex32::new(cosine as f32, sine as f32)
        };
        let points = vec![Complex::ZERO; size];
        Self { isa: Isa::best(), roots: (0..size).map(root).collect(), spare: points.clone(), points }
    }

    /// From time to frequency. With the real and imaginary parts swapped before and after, it is the way back.
    #[inline(never)]
    pub fn forward(&mut self) {
        let mut stride = 1;
        while stride < self.roots.len() {
            let left = self.roots.len() / stride;
            let radix = [4, 2].into_iter().find(|&radix| left.is_multiple_of(radix)).unwrap_or(left);
            self.isa.vectorise(
                #[inline(always)]
                || self.pass(radix, stride),
            );
            std::mem::swap(&mut self.points, &mut self.spare);
            stride *= radix;
        }
    }

    /// `stride` is the product of the earlier passes' sizes.
    #[inline(always)]
    fn pass(&mut self, radix: usize, stride: usize) {
        let (roots, points, apart) = (&self.roots[..], &self.points[..], self.roots.len() / radix);
        for (group, out) in self.spare.chunks_exact_mut(radix * stride).enumerate() {
            let first = group * stride;
            for offset in 0..stride {
                keep_lanes();
                let at = first + offset;
                match radix {
                    4 => {
                        let (a, b, c, d) =
                            (points[at], points[at + apart], points[at + 2 * apart], points[at + 3 * apart]);
                        let (across, other) = (a - c, Complex { re: b.im - d.im, im: d.re - b.re });
                        out[offset] = (a + c) + (b + d);
                        out[stride + offset] = turned(across + other, roots[first]);
                        out[2 * stride + offset] = turned((a + c) - (b + d), roots[2 * first]);
                        out[3 * stride + offset] = turned(across - other, roots[3 * first]);
                    }
                    2 => {
                        let (a, b) = (points[at], points[at + apart]);
                        (out[offset], out[stride + offset]) = (a + b, turned(a - b, roots[first]));
                    }
                    // This is the last pass, after which nothing is turned.
                    _ => {
                        for bin in 0..radix {
                            let (mut sum, mut root) = (points[at], 0);
                            for point in 1..radix {
                                keep_lanes();
                                root = if root + bin < radix { root + bin } else { root + bin - radix };
                                sum = sum + turned(points[at + point * apart], roots[root * apart]);
                            }
                            out[bin * stride + offset] = sum;
                        }
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn turned(value: Complex, root: Complex32) -> Complex {
    value * Complex { re: Real::all(root.re), im: Real::all(root.im) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::fft::Fourier;
    use crate::testing::noise;

    #[test]
    fn each_lane_equals_a_plain_transform_on_every_instruction_set() {
        let mut random = fastrand::Rng::with_seed(4);
        for (isa, size) in Isa::all().into_iter().flat_map(|isa| [8, 24, 32, 40, 48, 64, 72, 112].map(|it| (isa, it))) {
            let mut fourier = LaneFourier { isa, ..LaneFourier::new(size) };
            let mut real = || Real::load(&noise(&mut random, 16), 0);
            fourier.points.fill_with(|| Complex { re: real(), im: real() });
            let lane = |points: &[Complex]| -> Vec<_> {
                points.iter().map(|it| Complex32::new(it.re.0[9], it.im.0[9])).collect()
            };
            let mut wanted = lane(&fourier.points);
            Fourier::new(size).forward(&mut wanted);
            fourier.forward();
            assert!(
                lane(&fourier.points).iter().zip(wanted).all(|(got, wanted)| (got - wanted).norm() < 1e-5),
                "{size}"
            );
        }
    }
}
