//! The spectra of a lattice's past partitions. They are made only when a convolution needs them.

use pulp::Simd;

use crate::signal::convolution::Kernel;
use crate::signal::history::History;
use crate::signal::partition::{Bins, Transformer, bins, bins_mut};
use crate::signal::simd::{Aligned, multiply_add};

pub(super) struct Past {
    /// For each vector of bins, a ring of partitions with every input's bins, from the newest on.
    spectra: Aligned<f32>,
    tick: usize,
    inputs: usize,
    slots: usize,
    newest: usize,
    /// How many partitions have ended since the newest.
    missing: usize,
}

impl Past {
    /// For filters that reach so many partitions.
    pub fn new(tick: usize, inputs: usize, reach: usize) -> Self {
        let slots = reach.max(1);
        Self { spectra: Aligned::new(slots * inputs * 2 * tick), tick, inputs, slots, newest: 0, missing: 0 }
    }

    pub fn forget(&mut self) {
        self.missing = self.slots;
    }

    pub fn end_partition(&mut self) {
        self.missing = self.slots.min(self.missing + 1);
    }

    /// Makes the missing spectra. `heard` must end where a partition does, if there are any.
    #[inline(always)]
    pub fn catch_up<S: Simd>(&mut self, simd: S, heard: &History, transformer: &mut Transformer) {
        let (tick, inputs, ring) = (self.tick, self.inputs, self.slots * self.inputs);
        for older in (0..std::mem::take(&mut self.missing)).rev() {
            self.newest = if self.newest == 0 { self.slots } else { self.newest } - 1;
            let spectra = &mut bins_mut::<S>(&mut self.spectra)[self.newest * inputs..];
            for first in (0..inputs).step_by(2) {
                for input in first..inputs.min(first + 2) {
                    transformer.put_sound(simd, input % 2, heard.run(input, older * tick, tick));
                }
                for input in first..inputs.min(first + 2) {
                    transformer.take_spectrum(simd, input % 2, &mut spectra[input..], ring);
                }
            }
        }
    }

    /// Sums what they add to the partition that starts.
    #[inline(always)]
    pub fn sum<S: Simd, const IS_PARALLEL: bool>(
        &self,
        simd: S,
        kernel: &Kernel,
        transformer: &mut Transformer,
        out: &mut [f32],
    ) {
        let rings = bins::<S>(&self.spectra).chunks_exact(self.slots * self.inputs);
        let ([left, right], newest) = (transformer.slots::<S>(), self.newest * self.inputs);
        for (((left, right), row), ring) in left.iter_mut().zip(right).zip(kernel.rows::<S>()).zip(rings) {
            [*left, *right] = sum_ring::<S, IS_PARALLEL>(simd, row, ring, newest);
        }
        transformer.take_ears(simd, out);
    }
}

/// For each ear, the sum of the products of its taps' bins with those of a ring of sound, from the newest on. If
/// `IS_PARALLEL`, the ring has pairs of left and right, whose sum and difference meet the two filters.
#[inline(always)]
pub(crate) fn sum_ring<S: Simd, const IS_PARALLEL: bool>(
    simd: S,
    row: &[[Bins<S>; 2]],
    ring: &[Bins<S>],
    newest: usize,
) -> [Bins<S>; 2] {
    // The four products of each ear have a sum each, which hides the latency of the multiply-add.
    let mut sums = [[simd.splat_f32s(0.0); 4]; 2];
    let (start, end) = row.split_at(row.len().min((ring.len() - newest) >> usize::from(IS_PARALLEL)));
    add_run::<S, IS_PARALLEL>(simd, &mut sums, start, &ring[newest..]);
    add_run::<S, IS_PARALLEL>(simd, &mut sums, end, ring);
    let [left, right] = sums;
    [
        [simd.sub_f32s(left[0], left[3]), simd.add_f32s(left[1], left[2])],
        [simd.sub_f32s(right[0], right[3]), simd.add_f32s(right[1], right[2])],
    ]
}

#[inline(always)]
fn add_run<S: Simd, const IS_PARALLEL: bool>(
    simd: S,
    sums: &mut [[S::f32s; 4]; 2],
    row: &[[Bins<S>; 2]],
    sound: &[Bins<S>],
) {
    if IS_PARALLEL {
        for (taps, [left, right]) in row.iter().zip(sound.as_chunks().0) {
            let mid = [simd.add_f32s(left[0], right[0]), simd.add_f32s(left[1], right[1])];
            let side = [simd.sub_f32s(left[0], right[0]), simd.sub_f32s(left[1], right[1])];
            add_products(simd, sums, [mid, side], taps);
        }
    } else {
        for (taps, &sound) in row.iter().zip(sound) {
            add_products(simd, sums, [sound; 2], taps);
        }
    }
}

#[inline(always)]
fn add_products<S: Simd>(simd: S, sums: &mut [[S::f32s; 4]; 2], sounds: [Bins<S>; 2], taps: &[Bins<S>; 2]) {
    for ((sums, sound), taps) in sums.iter_mut().zip(sounds).zip(taps) {
        for (product, sum) in sums.iter_mut().enumerate() {
            *sum = multiply_add(simd, sound[product / 2], taps[product % 2], *sum);
        }
    }
}
