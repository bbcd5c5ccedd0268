//! The sliding cross-correlator over ±1 ms (the thesis's eq. 3.3): ∫ L(t − τ/2) R(t + τ/2) w(t) dt, with
//! w(t) = t e^(−t/T). It runs on the low bands' waveforms and the high bands' envelopes at once, one to a lane.

use std::ops::Range;

use pulp::Simd;

use crate::signal::peak::vertex;
use crate::signal::simd::{Aligned, multiply_add};

/// The bands whose fine structure is compared: those below 1.8 kHz.
pub const PHASE_BANDS: Range<usize> = 0..14;
/// The bands whose envelopes are compared: those above 1 kHz.
pub const ENVELOPE_BANDS: Range<usize> = 11..24;
/// The greatest delay that is looked for.
pub const REACH_SECONDS: f32 = 0.001;

/// The windows slide, and onsets are looked for, once in this many products.
pub(super) const PRODUCTS_PER_SLIDE: usize = 3;
/// The slides between two moves of the past. More would not stay in the processor's first cache.
const KEPT_SLIDES: usize = 3;

pub(super) const LANES: usize = 32;
pub(super) type Lanes = [f32; LANES];

/// A sum under the window t e^(−t/T), made of two one-pole smoothers.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Windowed<const WIDTH: usize> {
    inner: [f32; WIDTH],
    pub value: [f32; WIDTH],
}

impl<const WIDTH: usize> Windowed<WIDTH> {
    pub const EMPTY: Self = Self { inner: [0.0; WIDTH], value: [0.0; WIDTH] };

    /// Takes each vector of the sum of what has come since the last slide.
    #[inline(always)]
    pub fn slide<S: Simd>(&mut self, simd: S, share: f32, fresh: impl Fn(usize) -> S::f32s) {
        let (inner, value) = (S::as_mut_simd_f32s(&mut self.inner).0, S::as_mut_simd_f32s(&mut self.value).0);
        // The offset keeps the sums from becoming denormal in silence.
        let (share, offset) = (simd.splat_f32s(share), simd.splat_f32s(1e-22));
        for vector in 0..WIDTH / S::F32_LANES {
            let fresh = simd.add_f32s(fresh(vector), offset);
            inner[vector] = multiply_add(simd, share, simd.sub_f32s(fresh, inner[vector]), inner[vector]);
            value[vector] = multiply_add(simd, share, simd.sub_f32s(inner[vector], value[vector]), value[vector]);
        }
    }
}

pub(super) struct Correlator {
    step_seconds: f32,
    steps_per_product: usize,
    /// Both ears' last steps, which are moved back to the start when it is full, and their end.
    past: Aligned<[Lanes; 2]>,
    end: usize,
    lags: Vec<Windowed<LANES>>,
}

impl Correlator {
    pub fn new(step_seconds: f32, steps_per_product: usize) -> Self {
        // Each lag moves both ears by a step, in opposite directions.
        let lags = 2 * (REACH_SECONDS / (2.0 * step_seconds)).round() as usize + 1;
        let past = Aligned::new(lags + KEPT_SLIDES * PRODUCTS_PER_SLIDE * steps_per_product);
        Self { step_seconds, steps_per_product, past, end: lags, lags: vec![Windowed::EMPTY; lags] }
    }

    /// How many steps late the correlation is.
    pub fn delay_steps(&self) -> usize {
        self.lags.len() / 2
    }

    /// Room for both ears in each step of the next slide.
    #[inline(always)]
    pub fn next_steps(&mut self) -> &mut [[Lanes; 2]] {
        let (lags, steps) = (self.lags.len(), PRODUCTS_PER_SLIDE * self.steps_per_product);
        if self.end == self.past.len() {
            self.past.copy_within(self.end - lags.., 0);
            self.end = lags;
        }
        self.end += steps;
        &mut self.past[self.end - steps..self.end]
    }

    /// Takes the products of those steps.
    #[inline(always)]
    pub fn slide<S: Simd>(&mut self, simd: S, share: f32) {
        let (count, past) = (self.lags.len(), &*self.past);
        let mut spans = [&past[..count]; PRODUCTS_PER_SLIDE];
        for (product, span) in spans.iter_mut().enumerate() {
            *span = &past[self.end - product * self.steps_per_product - count..][..count];
        }
        for (index, lag) in self.lags.iter_mut().enumerate() {
            lag.slide(
                simd,
                share,
                #[inline(always)]
                |vector| {
                    let mut sum = simd.splat_f32s(0.0);
                    for span in spans {
                        let (left, right) =
                            (S::as_simd_f32s(&span[count - 1 - index][0]).0, S::as_simd_f32s(&span[index][1]).0);
                        sum = multiply_add(simd, left[vector], right[vector], sum);
                    }
                    sum
                },
            );
        }
    }

    /// How far the left ear leads in a lane, from the peak of its correlation; none if that lies at an end.
    pub fn lead_seconds(&self, lane: usize) -> Option<f32> {
        let at = |lag: usize| self.lags[lag].value[lane];
        let best = (0..self.lags.len()).max_by(|&a, &b| at(a).total_cmp(&at(b)))?;
        (1..self.lags.len() - 1).contains(&best).then(|| {
            let position = best as f32 + vertex([best - 1, best, best + 1].map(at));
            2.0 * self.step_seconds * (position - self.delay_steps() as f32)
        })
    }
}
