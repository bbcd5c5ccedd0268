//! How two channels of a bin differ in level and phase, as a point on a sphere.

use std::f32::consts::TAU;

use earspan_design::Capsule;
use earspan_design::recording::SPEED_OF_SOUND;
use rustfft::num_complex::Complex32;

/// The diffuse field's coherence is taken at this share. At 1, the noise of close microphones would be magnified.
const DIFFUSE_TRUST: f32 = 0.9;

/// How two channels differ, as a unit vector: Stokes's parameters of L and R, over their power.
#[derive(Clone, Copy, Default)]
pub(crate) struct Balance {
    /// |L|² − |R|².
    pub level: f32,
    /// The real and the imaginary part of 2 L R*.
    pub in_phase: f32,
    pub quadrature: f32,
}

impl Balance {
    #[inline(always)]
    pub fn of([left, right]: [Complex32; 2]) -> Self {
        let scale = (left.norm_sqr() + right.norm_sqr() + 1e-30).recip();
        let cross = 2.0 * scale * left * right.conj();
        Self { level: scale * (left.norm_sqr() - right.norm_sqr()), in_phase: cross.re, quadrature: cross.im }
    }

    /// The share of one's power that the other does not explain.
    #[inline(always)]
    pub fn residual(self, other: Self) -> f32 {
        0.5 - 0.5 * (self.level * other.level + self.in_phase * other.in_phase + self.quadrature * other.quadrature)
    }
}

/// Takes from a second channel what a diffuse field shares with the first, and evens out their powers.
#[derive(Clone, Copy)]
pub(crate) struct Whitener {
    shared: Complex32,
    gain: f32,
}

impl Whitener {
    /// For a mix, whose reverberation is uncorrelated already.
    pub const NONE: Self = Self { shared: Complex32::ZERO, gain: 1.0 };

    pub fn new([first, second]: [Capsule; 2], hertz: f32) -> Self {
        let power = |capsule| diffuse_cross([capsule; 2], hertz).re;
        let cross = DIFFUSE_TRUST * diffuse_cross([second, first], hertz);
        let rest = power(second) - cross.norm_sqr() / power(first);
        Self { shared: cross / power(first), gain: (power(first) / rest).sqrt() }
    }

    #[inline(always)]
    pub fn balance(self, [first, second]: [Complex32; 2]) -> Balance {
        Balance::of([first, self.gain * (second - self.shared * first)])
    }
}

/// The mean of first × second* over all directions in space, by spherical Bessel functions of their distance.
pub(crate) fn diffuse_cross(capsules: [Capsule; 2], hertz: f32) -> Complex32 {
    let [x, y] = [0, 1].map(|axis| capsules[0].position[axis] - capsules[1].position[axis]);
    let phase = f64::from(TAU * hertz * x.hypot(y) / SPEED_OF_SOUND as f32).max(1e-3);
    let j0 = phase.sin() / phase;
    let j1 = (j0 - phase.cos()) / phase;
    let [j0, j1, j1_over_phase, j2] = [j0, j1, j1 / phase, 3.0 * j1 / phase - j0].map(|value| value as f32);
    let omni = capsules.map(|capsule| capsule.omni_share());
    let along = [0, 1].map(|it| (1.0 - omni[it]) * (capsules[it].aim.to_radians() - y.atan2(x)).cos());
    let aligned = (1.0 - omni[0]) * (1.0 - omni[1]) * (capsules[0].aim - capsules[1].aim).to_radians().cos();
    Complex32::new(
        omni[0] * omni[1] * j0 + aligned * j1_over_phase - along[0] * along[1] * j2,
        (omni[0] * along[1] + omni[1] * along[0]) * j1,
    )
}
