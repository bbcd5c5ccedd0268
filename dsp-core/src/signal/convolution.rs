//! Partitioned convolution with no latency of its own: filters in the form that it runs.
//!
//! Time is cut into partitions of one tick. What the current partition's input adds to its own output is summed
//! directly; what earlier partitions add comes from products of spectra. Each output sample is worked out by the same
//! operations however the blocks fall, so the result does not depend on them in any bit.

use std::ops::Range;
use std::slice::ChunksExact;

use pulp::{Simd, WithSimd};

use crate::signal::filters::{Ear, Filters};
use crate::signal::partition::{Bins, Transformer, bins, bins_mut};
use crate::signal::simd::{Aligned, Isa, multiply_add};

/// The zeros before each input's current partition: as many as the widest vector holds.
const MARGIN: usize = 16;

/// How many later partitions one partition of input reaches through filters of this length.
pub(crate) fn reach(length: usize, tick: usize) -> usize {
    (length + tick - 2) / tick
}

/// The current partition of some inputs.
pub(crate) struct Current {
    tick: usize,
    samples: Aligned<f32>,
}

impl Current {
    pub fn new(tick: usize, inputs: usize) -> Self {
        Self { tick, samples: Aligned::new(inputs * (MARGIN + tick)) }
    }

    #[inline(always)]
    pub fn input(&mut self, input: usize) -> &mut [f32] {
        &mut self.samples[input * (MARGIN + self.tick) + MARGIN..][..self.tick]
    }

    /// Writes some frames of the sum and the difference of two inputs.
    #[inline(always)]
    pub fn fold(&mut self, [left, right]: [&[f32]; 2], frames: Range<usize>) {
        let (mid, side) = self.samples.split_at_mut(MARGIN + self.tick);
        let folded = mid[MARGIN..][frames.clone()].iter_mut().zip(&mut side[MARGIN..][frames]);
        for ((mid, side), (left, right)) in folded.zip(left.iter().zip(right)) {
            (*mid, *side) = (left + right, left - right);
        }
    }

    #[inline(always)]
    fn with_margin(&self, input: usize) -> &[f32] {
        &self.samples[input * (MARGIN + self.tick)..][..MARGIN + self.tick]
    }
}

/// A kernel's wiring in which every input reaches both ears.
pub(crate) const CROSSED: bool = false;
/// One in which it is a pair of filters, each with an input of its own: mid and side.
pub(crate) const PARALLEL: bool = true;

/// How filters are cut into partitions, each of which has a spectrum.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cut {
    /// A tick of taps each, from age 0 on. What a product carries past its partition's end is still to be added to the next.
    Abutting,
    /// The taps within a tick of age × tick, from age 1 on. A product is all that a partition of sound adds at that age.
    Overlapping,
}

pub(crate) struct Kernel {
    tick: usize,
    inputs: usize,
    cut: Cut,
    /// How many ages have spectra.
    ages: usize,
    /// The first `tick` taps from each input, each as a pair for the two ears.
    head: Aligned<[f32; 2]>,
    /// By vector of bins, age, input and ear.
    spectra: Aligned<f32>,
    /// The last taps of a filter, with the zeros beyond them.
    padded: Aligned<f32>,
}

impl Kernel {
    /// With room for filters from up to so many inputs.
    pub fn new(tick: usize, inputs: usize, longest: usize, cut: Cut) -> Self {
        let spectra = Aligned::in_page(longest.div_ceil(tick) * inputs * 4 * tick, 0);
        let (head, padded) = (Aligned::new(inputs * tick), Aligned::new(2 * tick));
        Self { tick, inputs, cut, ages: 0, head, spectra, padded }
    }

    pub fn load(&mut self, filters: &Filters, isa: Isa, transformer: &mut Transformer) {
        isa.run(Load { kernel: self, filters, transformer });
    }

    /// For each vector of bins: by age and input, those of the two ears.
    #[inline(always)]
    pub fn rows<S: Simd>(&self) -> ChunksExact<'_, [Bins<S>; 2]> {
        bins::<S>(&self.spectra).as_chunks().0.chunks_exact(self.ages * self.inputs)
    }

    /// Writes `start` plus what the current partition gives directly, over at least `frames`. `start` and `ears` hold a
    /// partition of the left ear, and then one of the right.
    #[inline(always)]
    pub fn head<S: Simd, const IS_PARALLEL: bool>(
        &self,
        simd: S,
        current: &Current,
        frames: Range<usize>,
        start: &[f32],
        ears: &mut [f32],
    ) {
        let (start, ears) = (S::as_simd_f32s(start).0, S::as_mut_simd_f32s(ears).0);
        let (mut vector, end) = (frames.start / S::F32_LANES, frames.end.div_ceil(S::F32_LANES));
        // The usual partition in one piece: the compiler then knows every bound, and unrolls the loops. A tile takes
        // as long as its last vector's chain of multiply-adds, so the late one is as wide as the registers allow.
        if (vector, end) == (0, 8) {
            vector += self.head_tile::<S, IS_PARALLEL, 5>(simd, current, 3, start, ears);
            vector += self.head_tile::<S, IS_PARALLEL, 3>(simd, current, 0, start, ears);
        }
        while vector < end {
            vector += match end - vector {
                4.. => self.head_tile::<S, IS_PARALLEL, 4>(simd, current, vector, start, ears),
                2.. => self.head_tile::<S, IS_PARALLEL, 2>(simd, current, vector, start, ears),
                _ => self.head_tile::<S, IS_PARALLEL, 1>(simd, current, vector, start, ears),
            };
        }
    }

    /// Does so many vectors of output from `first` on, and gives their number.
    #[inline(always)]
    fn head_tile<S: Simd, const IS_PARALLEL: bool, const VECTORS: usize>(
        &self,
        simd: S,
        current: &Current,
        first: usize,
        start: &[S::f32s],
        ears: &mut [S::f32s],
    ) -> usize {
        let (lanes, right) = (S::F32_LANES, self.tick / S::F32_LANES);
        let mut sums = [[simd.splat_f32s(0.0); VECTORS]; 2];
        sums[0].copy_from_slice(&start[first..][..VECTORS]);
        sums[1].copy_from_slice(&start[right + first..][..VECTORS]);
        let reach = (first + VECTORS) * lanes;
        for input in 0..self.inputs {
            let taps = &self.head[input * self.tick..][..reach];
            let sound = &current.with_margin(input)[MARGIN - lanes..][..lanes + reach];
            if IS_PARALLEL {
                let second = &current.with_margin(1)[MARGIN - lanes..][..lanes + reach];
                for offset in 0..lanes {
                    add_taps(simd, &mut sums, 0..1, taps, sound, offset);
                    add_taps(simd, &mut sums, 1..2, taps, second, offset);
                }
            } else {
                for offset in 0..lanes {
                    add_taps(simd, &mut sums, 0..2, taps, sound, offset);
                }
            }
        }
        ears[first..][..VECTORS].copy_from_slice(&sums[0]);
        ears[right + first..][..VECTORS].copy_from_slice(&sums[1]);
        VECTORS
    }
}

/// Adds the taps that lie `offset` past each whole vector, for some ears and for the vectors at which `sound` ends. They
/// meet the same windows of the sound, so each window is loaded once.
#[inline(always)]
fn add_taps<S: Simd, const VECTORS: usize>(
    simd: S,
    sums: &mut [[S::f32s; VECTORS]; 2],
    ears: Range<usize>,
    taps: &[[f32; 2]],
    sound: &[f32],
    offset: usize,
) {
    let lanes = S::F32_LANES;
    let first = taps.len() / lanes - VECTORS;
    let (earlier, own) = S::as_simd_f32s(&sound[lanes - offset..][..taps.len()]).0.split_at(first);
    // The last taps reach only the later vectors.
    let (taps, last) = taps.split_at(first * lanes);
    let mut held: [_; VECTORS] = std::array::from_fn(|at| own[at]);
    for (taps, &window) in taps.chunks_exact(lanes).zip(earlier.iter().rev()) {
        add_tap(simd, sums, ears.clone(), taps[offset], &held, 0);
        held = std::array::from_fn(|at| if at == 0 { window } else { held[at - 1] });
    }
    for skipped in 0..VECTORS {
        add_tap(simd, sums, ears.clone(), last[skipped * lanes + offset], &held, skipped);
    }
}

#[inline(always)]
fn add_tap<S: Simd, const VECTORS: usize>(
    simd: S,
    sums: &mut [[S::f32s; VECTORS]; 2],
    ears: Range<usize>,
    tap: [f32; 2],
    windows: &[S::f32s; VECTORS],
    skipped: usize,
) {
    for ear in ears {
        for at in skipped..VECTORS {
            sums[ear][at] = multiply_add(simd, simd.splat_f32s(tap[ear]), windows[at - skipped], sums[ear][at]);
        }
    }
}

struct Load<'a> {
    kernel: &'a mut Kernel,
    filters: &'a Filters,
    transformer: &'a mut Transformer,
}

impl WithSimd for Load<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { kernel: Kernel { tick, inputs, cut, ages, head, spectra, padded }, filters, transformer } = self;
        *inputs = filters.inputs();
        let (tick, inputs, spectra) = (*tick, *inputs, bins_mut::<S>(spectra));
        let width;
        (*ages, width) = match cut {
            Cut::Abutting => (filters.length().div_ceil(tick), tick),
            Cut::Overlapping => (reach(filters.length(), tick), 2 * tick),
        };
        for input in 0..inputs {
            let [left, right] = Ear::BOTH.map(|ear| filters.taps(input, ear));
            let head = &mut head[input * tick..][..tick];
            head[left.len().min(tick)..].fill([0.0; 2]);
            head.iter_mut().zip(left).zip(right).for_each(|((pair, &left), &right)| *pair = [left, right]);
            for row in 0..*ages {
                for (ear, taps) in [left, right].into_iter().enumerate() {
                    let mut taps = &taps[row * tick..];
                    if taps.len() < width {
                        padded.fill(0.0);
                        padded[..taps.len()].copy_from_slice(taps);
                        taps = padded;
                    }
                    match cut {
                        Cut::Abutting => transformer.put_sound(simd, ear, &taps[..width]),
                        Cut::Overlapping => transformer.put_taps(simd, ear, &taps[..width]),
                    }
                }
                for ear in 0..2 {
                    let first = 2 * (row * inputs + input) + ear;
                    transformer.take_spectrum(simd, ear, &mut spectra[first..], 2 * *ages * inputs);
                }
            }
        }
    }
}
