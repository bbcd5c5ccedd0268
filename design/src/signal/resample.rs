//! Changes the sample rate of whole signals with `rubato`, without moving them in time.

use earspan_dsp::signal::windowed_sinc;
use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{
    Adjustable, Async, FixedAsync, Indexing, Resampler, Resizable, SincInterpolationParameters, WindowFunction,
};

/// Place's sound rests on a sinc with this cutoff, under a Kaiser window of β = 8 that reaches so many samples of the
/// lower rate to each side. It is flat to 85 % of that rate's Nyquist.
const REACH: f64 = 24.0;
const CUTOFF: f32 = 0.96;
/// `rubato` has no such window. Each of these is within −60 dB of it at so many times its reach.
const WINDOWS: [(WindowFunction, f64); 3] =
    [(WindowFunction::Blackman, 2.08), (WindowFunction::Hann2, 2.32), (WindowFunction::BlackmanHarris, 2.45)];
/// The kernels from one input sample to the next.
const PHASES: usize = 64;
/// So many signals share the work of interpolating a kernel, which makes each four times as quick.
const BATCH: usize = 16;
const FITS: &str = "the ratio and the buffers fit the resampler";

/// Each signal as `outputs` samples at the new rate, with its amplitude kept. The first falls on its own first sample.
pub fn resample(
    signals: impl IntoIterator<Item = Vec<f32>>,
    [from_hz, to_hz]: [u32; 2],
    outputs: usize,
) -> impl Iterator<Item = Vec<f32>> {
    let (mut signals, ratio) = (signals.into_iter(), f64::from(to_hz) / f64::from(from_hz));
    // A length must be a multiple of 8, so the window is taken that comes nearest to one.
    let eighths = WINDOWS.map(|(window, span)| (window, span * (REACH / ratio.min(1.0)).ceil() / 8.0));
    let excess = |eighths: f64| (eighths.round() / eighths - 1.0).abs();
    let (window, eighths) =
        eighths.into_iter().min_by(|a, b| excess(a.1).total_cmp(&excess(b.1))).expect("there are windows");
    let length = 8 * eighths.round() as usize;
    let kernel = SincInterpolationParameters::new(length, window);
    let kernel = kernel.f_cutoff(CUTOFF).oversampling_factor(PHASES);
    // The delay is no whole number of outputs, so one first step is made longer by the fraction.
    let delay = (length as f64 / 2.0 - 1.0 / PHASES as f64) * ratio;
    let frames = delay as usize - 2 + outputs;
    let mut shared: Option<Async<f32>> = None;
    let next_batch = move || {
        let mut batch: Vec<Vec<f32>> = signals.by_ref().take(BATCH).collect();
        let count = Some(batch.len()).filter(|&count| count > 0)?;
        if from_hz == to_hz {
            batch.iter_mut().for_each(|signal| signal.resize(outputs, 0.0));
            return Some(batch);
        }
        shared.take_if(|resampler| resampler.nbr_channels() != count);
        let new = || Async::new_sinc(ratio, 2.0, &kernel, frames, count, FixedAsync::Output).expect(FITS);
        let resampler = shared.get_or_insert_with(new);
        resampler.reset();
        let inputs = resampler.input_frames_next() + length;
        batch.iter_mut().for_each(|signal| signal.resize(inputs, 0.0));
        let (mut resampled, mut indexing) = (vec![vec![0.0; frames]; count], Indexing::default());
        let input = SequentialSliceOfVecs::new(&batch, count, inputs).expect(FITS);
        let mut output = SequentialSliceOfVecs::new_mut(&mut resampled, count, frames).expect(FITS);
        for (steps, stretch) in [(1, 1.0 + delay.fract()), (frames, 1.0)] {
            resampler.set_resample_ratio_relative(stretch.recip(), false).expect(FITS);
            resampler.set_chunk_size(steps).expect(FITS);
            indexing.input_offset = resampler.process_into_buffer(&input, &mut output, Some(&indexing)).expect(FITS).0;
        }
        resampled.iter_mut().for_each(|signal| drop(signal.drain(..frames - outputs)));
        Some(resampled)
    };
    std::iter::from_fn(next_batch).flatten()
}

/// The same for one signal.
pub fn resample_one(signal: Vec<f32>, rates_hz: [u32; 2], outputs: usize) -> Vec<f32> {
    resample([signal], rates_hz, outputs).next().expect("one signal gives one")
}

/// The signal at a position between its samples, through the Kaiser window itself. `ratio` is that of the rates.
pub(crate) fn exact_sample(signal: &[f32], position: f32, ratio: f32) -> f32 {
    let reach = (REACH as f32 / ratio.min(1.0)).ceil();
    let cutoff = if ratio == 1.0 { 1.0 } else { CUTOFF * ratio.min(1.0) };
    let kernel = |index: usize| cutoff * windowed_sinc(cutoff * (index as f32 - position), cutoff * reach, 8.0);
    signal.iter().enumerate().map(|(index, sample)| sample * kernel(index)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impulse_gives_the_kaiser_windowed_sinc_to_minus_55_db() {
        for from in [44_100, 48_000] {
            for to in [8_000, 11_025, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000]
                .into_iter()
                .filter(|&to| to != from)
            {
                let ratio = to as f32 / from as f32;
                let impulse: Vec<f32> = (0..400).map(|frame| f32::from(frame == 200)).collect();
                let (mut error, mut energy) = (0.0, 0.0);
                for (frame, got) in
                    resample_one(impulse.clone(), [from, to], (400.0 * ratio) as usize).iter().enumerate()
                {
                    let wanted = exact_sample(&impulse, frame as f32 / ratio, ratio);
                    (error, energy) = (error + (got - wanted).powi(2), energy + wanted * wanted);
                }
                assert!(10.0 * (error / energy).log10() < -55.0, "{from} to {to} Hz: {error} of {energy}");
            }
        }
    }

    #[test]
    fn a_tone_keeps_its_level_and_phase() {
        let tone = |rate: u32| (0..rate / 10).map(move |n| (6283.0 * f64::from(n) / f64::from(rate)).sin() as f32);
        for (from, to) in [
            (44_100, 48_000),
            (96_000, 16_000),
            (16_000, 191_999),
            (48_000, 48_000),
            (8_000, 384_000),
            (384_000, 8_000),
        ] {
            let out = resample_one(tone(from).collect(), [from, to], to as usize / 20);
            let mut errors = out.iter().zip(tone(to)).skip(to as usize / 100).map(|(got, wanted)| (got - wanted).abs());
            assert!(errors.all(|error| error < 3e-4), "{from} to {to} Hz");
        }
    }
}
