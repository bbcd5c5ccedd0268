//! Changes the sample rate of whole signals with `rubato`, without moving them in time.

use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{
    Adjustable, Async, FixedAsync, Indexing, Resampler, Resizable, SincInterpolationParameters, WindowFunction,
};

/// The kernel's length in samples of the lower rate, and its cutoff. It is flat to 85 % of that rate's Nyquist.
const LENGTH: f64 = 48.0;
const CUTOFF: f32 = 0.96;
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
    let length = ((LENGTH / ratio.min(1.0)).ceil() as usize).next_multiple_of(8);
    let kernel = SincInterpolationParameters::new(length, WindowFunction::Blackman);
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

#[cfg(test)]
mod tests {
    use super::*;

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
