//! Complex transforms with their scratch space, and the way that two real signals share one.

use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner, FftPlannerScalar};

use crate::signal::simd::Aligned;

/// Unscaled transforms of one size. A buffer may hold several in a row.
pub struct Fourier {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    scratch: Aligned<Complex32>,
}

impl Fourier {
    /// Plans both directions.
    pub fn new(size: usize) -> Self {
        let mut planner = FftPlanner::new();
        Self::of(planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
    }

    /// Slower ones, which round alike on every processor.
    pub fn portable(size: usize) -> Self {
        let mut planner = FftPlannerScalar::new();
        Self::of(planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
    }

    fn of(forward: Arc<dyn Fft<f32>>, inverse: Arc<dyn Fft<f32>>) -> Self {
        let scratch = Aligned::new(forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len()));
        Self { forward, inverse, scratch }
    }

    /// From time to frequency, in place.
    pub fn forward(&mut self, buffer: &mut [Complex32]) {
        self.forward.process_with_scratch(buffer, &mut self.scratch);
    }

    /// From frequency to time, in place.
    pub fn inverse(&mut self, buffer: &mut [Complex32]) {
        self.inverse.process_with_scratch(buffer, &mut self.scratch);
    }
}

/// One bin of the spectra of a and b, from that of a + ib and its mirror image.
#[inline(always)]
pub fn unpack(bin: Complex32, mirror: Complex32) -> [Complex32; 2] {
    [
        Complex32::new(0.5 * (bin.re + mirror.re), 0.5 * (bin.im - mirror.im)),
        Complex32::new(0.5 * (bin.im + mirror.im), 0.5 * (mirror.re - bin.re)),
    ]
}
