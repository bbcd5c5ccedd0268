//! Changes to a head's responses that go through the cepstrum: diffuse-field equalisation, and minimum phase.

use earspan_dsp::signal::{Fourier, unpack};
use rustfft::num_complex::Complex32;

use super::bass::Bass;
use crate::recording::head::{Differences, LowBand, Measurements};
use crate::signal::phase::fold_to_minimum_phase;

/// Beyond these, measurements show the loudspeaker's limits more than the head, and the equaliser stays flat. The
/// lowest octaves are replaced afterwards, but equalising them takes the loudspeaker's phase out of those above.
const EQUALISED_HZ: [f32; 2] = [20.0, 16_000.0];
/// The diffuse field is smoothed over this share of the frequency on either side: a fifth of an octave in all.
const SMOOTHING: f32 = 0.07;
/// No frequency is raised by more than this power ratio, 20 dB, over the loudest part of the diffuse field's middle.
const MAX_BOOST: f64 = 100.0;
/// How many directions decide whether the whole head was measured inverted.
const POLARITY_VOTES: usize = 32;
/// How much longer an equalised response is.
const EQUALISER_SECONDS: f32 = 0.003;

/// Turns the logarithms of a spectrum's sizes, in all bins, into the minimum-phase spectrum with those sizes.
fn from_log_sizes(spectrum: &mut [Complex32], fourier: &mut Fourier) {
    fold_to_minimum_phase(spectrum, fourier);
    spectrum.iter_mut().for_each(|value| *value = value.exp());
}

/// The head with each direction's packed spectrum changed, and the responses cut to a new length.
fn changed(
    head: &Measurements,
    size: usize,
    taps: usize,
    mut change: impl FnMut(usize, &mut [Complex32], &mut Fourier),
) -> Measurements {
    let (mut fourier, mut responses) = (Fourier::new(size), Vec::with_capacity(2 * taps * head.directions.len()));
    for direction in 0..head.directions.len() {
        let mut both = head.packed_spectrum(direction, &mut fourier, size);
        change(direction, &mut both, &mut fourier);
        fourier.inverse(&mut both);
        responses.extend(both[..taps].iter().map(|tap| tap.re / size as f32));
        responses.extend(both[..taps].iter().map(|tap| tap.im / size as f32));
    }
    Measurements { taps, responses, directions: head.directions.clone(), delays: head.delays.clone(), ..*head }
}

/// The minimum-phase spectrum that makes the mean power over both ears and the sphere 1 within a band, and is flat beyond.
pub(super) fn equaliser(head: &Measurements, areas: &[f64], size: usize, band_hz: [f32; 2]) -> Vec<Complex32> {
    let (mut fourier, mut diffuse) = (Fourier::new(size), vec![0.0; size]);
    for (direction, area) in areas.iter().enumerate() {
        let spectrum = head.packed_spectrum(direction, &mut fourier, size);
        diffuse
            .iter_mut()
            .zip(spectrum)
            .for_each(|(sum, bin)| *sum += area * (f64::from(bin.re).powi(2) + f64::from(bin.im).powi(2)));
    }
    let bin_at = |hertz: f32| (hertz.min(0.45 * head.rate_hz) / head.rate_hz * size as f32).round().max(1.0);
    let smoothed = |bin: f32| {
        let bin = bin.clamp(bin_at(band_hz[0]), bin_at(band_hz[1]));
        let bins = ((1.0 - SMOOTHING) * bin).round() as usize..=((1.0 + SMOOTHING) * bin).round() as usize;
        // A bin and its mirror image together hold twice both ears' power.
        bins.clone().map(|bin| diffuse[bin] + diffuse[size - bin]).sum::<f64>() / (4 * bins.count()) as f64
    };
    let floor =
        [500.0, 1000.0, 1500.0].map(|hertz| smoothed(bin_at(hertz))).into_iter().fold(0.0, f64::max) / MAX_BOOST;
    let log_gain = |bin: usize| Complex32::from(-0.5 * smoothed(bin.min(size - bin) as f32).max(floor).ln() as f32);
    let mut equaliser: Vec<Complex32> = (0..size).map(log_gain).collect();
    from_log_sizes(&mut equaliser, &mut fourier);
    equaliser
}

/// The head with a mean power of 1 at every frequency, over both ears and the sphere, down to 0 Hz.
pub(super) fn equalise(head: &Measurements, low_band: LowBand, areas: &[f64]) -> Measurements {
    let taps = head.taps + (EQUALISER_SECONDS * head.rate_hz) as usize;
    let size = taps.max(head.rate_hz as usize / 50).next_power_of_two();
    let (mut fourier, equaliser) = (Fourier::new(size), equaliser(head, areas, size, EQUALISED_HZ));
    let apply = |both: &mut [Complex32]| both.iter_mut().zip(&equaliser).for_each(|(bin, gain)| *bin *= gain);

    let mut bass = Bass::new(head, low_band, size, taps);
    let vote = |direction: usize| {
        let mut both = head.packed_spectrum(direction, &mut fourier, size);
        apply(&mut both);
        bass.polarity(&both, direction)
    };
    let polarity = (0..areas.len()).step_by(areas.len().div_ceil(POLARITY_VOTES)).map(vote).sum::<f32>().signum();
    changed(head, size, taps, |direction, both, fourier| {
        apply(both);
        bass.extend(both, direction, polarity, fourier);
    })
}

/// The head with every response at minimum phase, and no delays. A noisy low band is repaired
/// first, since its sizes would bend the phase far above it.
pub(super) fn minimum_phase(head: &Measurements, low_band: LowBand) -> Measurements {
    let is_noisy = matches!(low_band, LowBand::Noisy { .. });
    let size = (4 * head.taps).next_power_of_two().max(if is_noisy { head.cue_size() } else { 0 });
    let mut ears = [(); 2].map(|()| vec![Complex32::ZERO; size]);
    let simplified = changed(head, size, head.taps, |direction, both, fourier| {
        let mut repaired = Vec::new();
        if is_noisy {
            repaired = head.spectra(direction, fourier, size);
            Differences::repair(&mut repaired, f64::from(head.rate_hz) / size as f64, low_band);
        }
        let floor = 1e-4 * both.iter().map(|bin| bin.l1_norm()).fold(0.0, f32::max);
        for (ear, spectrum) in ears.iter_mut().enumerate() {
            for (bin, value) in spectrum.iter_mut().enumerate() {
                let magnitude = match repaired.get(bin.min(size - bin)) {
                    Some(ears) => ears[ear].norm() as f32,
                    None => unpack(both[bin], both[(size - bin) % size])[ear].norm(),
                };
                *value = (magnitude + floor).ln().into();
            }
            from_log_sizes(spectrum, fourier);
        }
        both.iter_mut().enumerate().for_each(|(bin, both)| *both = ears[0][bin] + Complex32::I * ears[1][bin]);
    });
    Measurements { delays: vec![[0.0; 2]; head.directions.len()], ..simplified }
}
