//! How two channels of one bin go together.

use rustfft::num_complex::Complex64;

/// The powers and the cross power of two channels, summed over time or over directions.
#[derive(Clone, Copy, Default)]
pub struct Covariance {
    pub(crate) left: f64,
    pub(crate) right: f64,
    pub(crate) cross: Complex64,
}

impl Covariance {
    /// Adds one bin of each channel.
    pub fn add(&mut self, [left, right]: [Complex64; 2]) {
        self.left += left.norm_sqr();
        self.right += right.norm_sqr();
        self.cross += left * right.conj();
    }

    /// Both channels' power together.
    pub fn power(&self) -> f64 {
        self.left + self.right
    }

    /// The part of the power that the channels have in phase, less that in opposite phase.
    pub fn in_phase_power(&self) -> f64 {
        2.0 * self.cross.re
    }

    /// The difference of the powers, and twice the cross power, both as shares of the power.
    pub fn differences(&self) -> (f64, Complex64) {
        let scale = self.power().recip();
        (scale * (self.left - self.right), 2.0 * scale * self.cross)
    }

    /// The share of the power that no single direction explains: 2 λ₂ / (λ₁ + λ₂) of the eigenvalues.
    pub fn incoherence(&self) -> f64 {
        1.0 - ((self.left - self.right).powi(2) + 4.0 * self.cross.norm_sqr()).sqrt() / self.power()
    }
}
