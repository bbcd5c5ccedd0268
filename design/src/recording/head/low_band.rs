//! From which frequency up a head's measurement is reliable.
//!
//! Small loudspeakers and short windows leave many heads with only noise below 300 to 400 Hz. A real head's interaural
//! phase there stays near that of a plain delay, and noise does not. One decision holds for the whole head: noise looks
//! right by chance in some directions, and those must not get other cues than their neighbours.

use std::f64::consts::TAU;

use earspan_dsp::signal::Fourier;
use rustfft::num_complex::Complex64;

use super::measurements::Measurements;
use crate::signal::phase::{likeliest_delay, wrap};

/// Below this, even a clean head's responses hold little but noise.
pub(super) const LOWEST_MEASURED_HZ: f64 = 180.0;
/// Where every head has energy. Lower takes in the noise; higher, the notches of the far ear.
const ANCHOR_BAND_HZ: [f64; 2] = [500.0, 1500.0];
/// A phase is an outlier if it misses the anchor's by this angle plus that of this delay, since a real head's delay
/// grows towards the bass. At two thirds of these, clean heads begin to fail; with more, noise passes that bends the
/// cues.
const OUTLIER_RADIANS: f64 = 0.4;
const OUTLIER_SECONDS: f64 = 200e-6;
/// A frequency is noisy if more than this share of the directions are outliers. With less, one bad direction fails a
/// head; with more, a notch that turns the phase only at the sides goes unseen.
const OUTLIER_SHARE: f64 = 0.02;
/// Noise has to begin below the first of these, above which clean heads have outliers too. It is followed up to the
/// second, beyond which too little would be left of the band that delays are measured in.
const NOISE_LIMITS_HZ: [f64; 2] = [500.0, 700.0];
/// The measurement is used from this multiple of its highest noisy frequency. Nearer, the noise still shows; farther,
/// good measurements are thrown away.
const MARGIN: f64 = 1.2;
/// Denser heads are judged by about this many of their directions. Fewer make the share coarse; more only take longer.
const JUDGED_DIRECTIONS: usize = 400;

/// The state of a head's bass.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LowBand {
    Clean,
    Noisy { below_hz: f64 },
}

impl LowBand {
    pub(super) fn of(head: &Measurements) -> Self {
        let size = head.cue_size();
        let mut fourier = Fourier::new(size);
        let step_hz = f64::from(head.rate_hz) / size as f64;
        let bins = (LOWEST_MEASURED_HZ / step_hz).ceil() as usize..(NOISE_LIMITS_HZ[1] / step_hz) as usize;
        let judged = (0..head.directions.len()).step_by(head.directions.len().div_ceil(JUDGED_DIRECTIONS));

        let mut outliers = vec![0_usize; bins.end];
        for direction in judged.clone() {
            let spectra = head.spectra(direction, &mut fourier, size);
            let anchor = anchor_seconds(&spectra, step_hz);
            for bin in bins.clone() {
                let [left, right] = spectra[bin];
                let omega = TAU * bin as f64 * step_hz;
                let miss = wrap((left * right.conj()).arg() - omega * anchor);
                outliers[bin] += usize::from(miss.abs() > OUTLIER_RADIANS + omega * OUTLIER_SECONDS);
            }
        }

        let mut below_hz = 0.0;
        for bin in bins.filter(|&bin| outliers[bin] as f64 > OUTLIER_SHARE * judged.len() as f64) {
            let hertz = bin as f64 * step_hz;
            if hertz <= NOISE_LIMITS_HZ[0].max(below_hz) {
                below_hz = MARGIN * hertz;
            }
        }
        if below_hz > 0.0 { Self::Noisy { below_hz } } else { Self::Clean }
    }
}

/// One direction's interaural delay, taken above any noise.
pub(super) fn anchor_seconds(spectra: &[[Complex64; 2]], step_hz: f64) -> f64 {
    likeliest_delay(spectra.iter().map(|[left, right]| left * right.conj()), step_hz, ANCHOR_BAND_HZ)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Head;

    #[test]
    fn the_built_in_head_is_clean() {
        assert!(matches!(Head::kemar().low_band(), LowBand::Clean));
    }
}
