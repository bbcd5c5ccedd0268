//! Measurements that the demo, the tests and the manual's figures share.

use std::f64::consts::TAU;

use earspan_dsp::Ear;
use earspan_dsp::direction::Direction;
use earspan_dsp::signal::{Fourier, unpack};
use rustfft::num_complex::{Complex32, Complex64};

use crate::recording::head::Head;
use crate::signal::phase::{ITD_BAND_HZ, likeliest_delay, median_delay, nearest_turn};

/// Up to this, the phase is unwrapped around a delay, and above it from bin to bin. Lower, a noisy head's bass adds
/// whole turns to all above it; higher, one delay no longer fits a sound that Expand has changed only in its band.
const ANCHORED_BELOW_HZ: f64 = 600.0;

/// How far the left ear leads in a recording of one source, from the cross spectrum between 200 and 1000 Hz.
pub fn measure_itd_us([left, right]: [&[f32]; 2], rate_hz: u32) -> f32 {
    let size = (rate_hz as usize / 25).next_power_of_two();
    let step_hz = f64::from(rate_hz) / size as f64;
    let mut fourier = Fourier::new(size);
    let mut cross = vec![Complex32::ZERO; (ITD_BAND_HZ[1] / step_hz) as usize + 1];
    for start in (0..left.len().saturating_sub(size)).step_by(size / 2) {
        let window = |n: usize| (std::f32::consts::PI * n as f32 / size as f32).sin().powi(2);
        let mut frame: Vec<_> =
            (0..size).map(|n| Complex32::new(left[start + n], right[start + n]) * window(n)).collect();
        fourier.forward(&mut frame);
        for (bin, cross) in cross.iter_mut().enumerate().skip(1) {
            let [left, right] = unpack(frame[bin], frame[size - bin]);
            *cross += left * right.conj();
        }
    }
    let widened = cross.iter().map(|cross| Complex64::new(cross.re.into(), cross.im.into()));
    let anchor_seconds = likeliest_delay(widened, step_hz, ITD_BAND_HZ);
    let bins = cross.iter().enumerate().skip((ITD_BAND_HZ[0] / step_hz) as usize);
    let phases = bins.scan(0.0, |phase, (bin, cross)| {
        let hertz = bin as f64 * step_hz;
        let near = if hertz <= ANCHORED_BELOW_HZ { TAU * hertz * anchor_seconds } else { *phase };
        *phase = nearest_turn(cross.arg().into(), near);
        Some((hertz, *phase))
    });
    (1e6 * median_delay(phases)) as f32
}

/// A head's stored responses, at its own rate.
pub struct Measured<'a> {
    /// Where the source stood.
    pub direction: Direction,
    /// The left and the right ear's response.
    pub ears: [&'a [f32]; 2],
}

/// All of a head's measurements.
pub fn measurements(head: &Head) -> Vec<Measured<'_>> {
    let data = head.data();
    let measured = |(index, &direction)| Measured { direction, ears: Ear::BOTH.map(|ear| data.response(index, ear)) };
    data.directions.iter().enumerate().map(measured).collect()
}

/// A head with only some of its directions, to test what is interpolated against what was measured.
pub fn thinned(head: &Head, keep: impl Fn(usize, Direction) -> bool) -> Result<Head, crate::Error> {
    let data = head.data();
    let kept: Vec<usize> = (0..data.directions.len()).filter(|&index| keep(index, data.directions[index])).collect();
    let responses = kept.iter().flat_map(|&index| Ear::BOTH.map(|ear| data.response(index, ear)));
    let thinned = crate::recording::head::Measurements {
        directions: kept.iter().map(|&index| data.directions[index]).collect(),
        delays: kept.iter().map(|&index| data.delays[index]).collect(),
        responses: responses.flatten().copied().collect(),
        ..*data
    };
    Head::new(head.name(), thinned)
}
