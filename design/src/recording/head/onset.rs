//! Finds the direct sound in a room's response, where noise may come before it and a reflection may be much louder.

/// The direct sound begins where it reaches this share of the highest peak, or of its own if it is fainter than that.
const ONSET: f32 = 0.2;
/// The faintest direct sound, as a share of the highest peak: −30 dB. A reflection weakens on its longer way, so the
/// share grows by as much again for every so many seconds before that peak. A faint click long before is thus passed over.
const FAINTEST: (f32, f32) = (0.03, 0.01);
/// An arrival is so many times the median size of the noise before it. Gaussian noise never is.
const CREST: f32 = 6.0;
const NOISE_SECONDS: f32 = 0.01;
/// An arrival peaks within this time, in both ears. What is outdone so soon is only the ringing before one.
const RISE_SECONDS: f32 = 0.0015;

/// The tap at which the direct sound reaches the earlier ear. Silence has none.
pub(super) fn onset([left, right]: &[Vec<f32>; 2], rate_hz: f32) -> Option<usize> {
    let mut sizes: Vec<f32> = left.iter().zip(right).map(|(left, right)| left.abs().max(right.abs())).collect();
    // Zeros that pad a response would hide its noise.
    let padding = sizes.iter().position(|&size| size > 0.0)?;
    sizes.drain(..padding);
    let (loudest, &peak) = sizes.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    let [window, rise] = [NOISE_SECONDS, RISE_SECONDS].map(|seconds| (seconds * rate_hz) as usize);
    let above_noise = |tap: usize| {
        let mut noise: Vec<f32> = sizes[tap.saturating_sub(window)..].iter().take(window).copied().collect();
        let middle = noise.len() / 2;
        CREST * *noise.select_nth_unstable_by(middle, f32::total_cmp).1
    };
    let is_arrival = |&tap: &usize| {
        sizes[tap] > peak * FAINTEST.0 * (1.0 + (loudest - tap) as f32 / rate_hz / FAINTEST.1)
            && sizes[tap..].iter().take(rise).all(|&later| later <= sizes[tap])
            && sizes[tap] > above_noise(tap)
    };
    let (start, threshold) = (0..=loudest).find(is_arrival).map_or((0, ONSET * peak), |first| {
        let reference = if sizes[first] > ONSET * peak { peak } else { sizes[first] };
        (first.saturating_sub(2 * rise), (ONSET * reference).max(above_noise(first)))
    });
    Some(padding + start + sizes[start..].iter().position(|&size| size > threshold)?)
}
