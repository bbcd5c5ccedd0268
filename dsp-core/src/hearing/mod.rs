//! The front end of K. D. Martin's *A Computational Model of Spatial Hearing* (MIT, 1995), as a stream, and the
//! two-source estimator on the same bands.

mod correlator;
mod filterbank;
mod front_end;
mod onsets;
mod two_source;

pub use correlator::{ENVELOPE_BANDS, PHASE_BANDS, REACH_SECONDS};
pub use filterbank::{BANDS, Bands, centre_hz};
pub use front_end::{FrontEnd, Onset};
pub use two_source::{BandSources, TwoSource, two_cross_powers};

/// Sets what has died away to zero, before it becomes denormal and slow.
#[inline(always)]
fn flush(values: &mut [f32], floor: f32) {
    values.iter_mut().for_each(|value| *value = if value.abs() < floor { 0.0 } else { *value });
}

/// The offset of a parabola's vertex from the middle one of three equally spaced values.
pub fn vertex([before, middle, after]: [f32; 3]) -> f32 {
    let curvature = before - 2.0 * middle + after;
    if curvature < 0.0 { (0.5 * (before - after) / curvature).clamp(-0.5, 0.5) } else { 0.0 }
}

/// Where values have their maximum, to a fraction of an index.
pub fn peak_position(values: &[f32]) -> f32 {
    let index = (1..values.len()).fold(0, |best, index| if values[index] > values[best] { index } else { best });
    let around = values.get(index.wrapping_sub(1)..index + 2).and_then(|around| around.try_into().ok());
    index as f32 + around.map_or(0.0, vertex)
}
