//! Turns covariances into the precision matrices that the spatial model matches bins against.

use crate::signal::inputs::with_inputs;
use crate::signal::lanes::Real;
use crate::signal::matrix::Hermitian;

/// Replaces each covariance of a table by its inverse, scaled to a determinant of 1. Matrices lie as `Hermitian` has
/// them, with the inputs padded to an even count by zeros.
pub fn invert_covariances(table: &mut [Real], inputs: usize) {
    with_inputs!(inputs, N => invert::<N>(table, inputs))
}

fn invert<const N: usize>(table: &mut [Real], inputs: usize) {
    for stored in table.chunks_exact_mut(N * N) {
        let mut covariance = Hermitian::<N>::load(stored, 0);
        (inputs..N).for_each(|padding| covariance.0[padding][padding] = Real::ONE);
        let (mut inverse, root) = covariance.inverse();
        (inputs..N).for_each(|padding| inverse.0[padding][padding] = Real::ZERO);
        let scale = root.map(|root| root.powf(N as f32 / (2 * inputs) as f32));
        stored.copy_from_slice(inverse.scaled(scale, Real::ZERO).0.as_flattened());
    }
}
