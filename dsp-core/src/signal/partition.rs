//! The spectra of partitions, in which a product is a convolution that does not wrap round.
//!
//! A partition of n samples is taken modulo zⁿ − i, by a complex transform of n points after a twist of a quarter turn.
//! What a product of real signals carries past the partition's end lands in the imaginary part. So no zeros are padded,
//! no bin is special, and the bins may lie in whichever order the vector instructions find cheapest.

use std::f64::consts::FRAC_PI_2;

use pulp::Simd;
use pulp::bytemuck::cast_slice_mut;
use rustfft::num_complex::Complex32;

use crate::signal::fft::Fourier;
use crate::signal::simd::Aligned;
#[cfg(target_arch = "x86_64")]
use crate::signal::square::{Square, Tables};

/// A vector of bins: their real parts, and their imaginary parts.
pub(crate) type Bins<S> = [<S as Simd>::f32s; 2];

/// Stored floats as vectors of bins.
#[inline(always)]
pub(crate) fn bins<S: Simd>(floats: &[f32]) -> &[Bins<S>] {
    S::as_simd_f32s(floats).0.as_chunks().0
}

#[inline(always)]
pub(crate) fn bins_mut<S: Simd>(floats: &mut [f32]) -> &mut [Bins<S>] {
    S::as_mut_simd_f32s(floats).0.as_chunks_mut().0
}

/// Transforms partitions. It has two slots: for two sounds, or for the ears. It is quickest if both are filled before
/// either is taken.
pub(crate) struct Transformer {
    fourier: Fourier,
    #[cfg(target_arch = "x86_64")]
    square: Option<Box<Tables>>,
    tick: usize,
    /// The cosines of the twist, and then its sines.
    twist: Aligned<f32>,
    slots: Aligned<f32>,
}

impl Transformer {
    pub fn new(tick: usize) -> Self {
        let mut twist = Aligned::new(2 * tick);
        // The sound, the taps and the result are each twisted, so each takes a third of the inverse's scale.
        let scale = (tick as f64).cbrt().recip();
        for frame in 0..tick {
            let (sine, cosine) = (FRAC_PI_2 * frame as f64 / tick as f64).sin_cos();
            (twist[frame], twist[tick + frame]) = ((scale * cosine) as f32, (scale * sine) as f32);
        }
        Self {
            fourier: Fourier::new(tick),
            #[cfg(target_arch = "x86_64")]
            square: Tables::new(&twist),
            tick,
            twist,
            slots: Aligned::new(4 * tick),
        }
    }

    /// Puts a partition of sound into a slot.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub fn put_sound<S: Simd>(&mut self, simd: S, slot: usize, sound: &[f32]) {
        #[cfg(target_arch = "x86_64")]
        if let Some(mut square) = Square::new(simd, &mut self.square) {
            return square.put_sound(slot, sound);
        }
        let spectrum = &mut self.slots[slot * 2 * self.tick..][..2 * self.tick];
        let (cosines, sines) = self.twist.split_at(self.tick);
        for (((out, sample), cosine), sine) in cast_slice_mut(spectrum).iter_mut().zip(sound).zip(cosines).zip(sines) {
            *out = Complex32::new(sample * cosine, sample * sine);
        }
        self.fourier.forward(cast_slice_mut(spectrum));
    }

    /// The same for two partitions of taps, as later − i × earlier. The real part of their product with a partition of
    /// sound is then the start of what the later taps give, plus the end of what the earlier ones give.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub fn put_taps<S: Simd>(&mut self, simd: S, slot: usize, taps: &[f32]) {
        let (earlier, later) = taps.split_at(self.tick);
        #[cfg(target_arch = "x86_64")]
        if let Some(mut square) = Square::new(simd, &mut self.square) {
            return square.put_taps(slot, earlier, later);
        }
        let spectrum = &mut self.slots[slot * 2 * self.tick..][..2 * self.tick];
        let (cosines, sines) = self.twist.split_at(self.tick);
        for ((out, (earlier, later)), (cosine, sine)) in
            cast_slice_mut(spectrum).iter_mut().zip(earlier.iter().zip(later)).zip(cosines.iter().zip(sines))
        {
            *out = Complex32::new(later * cosine + earlier * sine, later * sine - earlier * cosine);
        }
        self.fourier.forward(cast_slice_mut(spectrum));
    }

    /// Writes the spectrum of what was put into a slot, as vectors of bins that lie `stride` apart.
    #[inline(always)]
    pub fn take_spectrum<S: Simd>(&mut self, simd: S, slot: usize, out: &mut [Bins<S>], stride: usize) {
        #[cfg(target_arch = "x86_64")]
        if let Some(mut square) = Square::new(simd, &mut self.square) {
            return square.take_spectrum(slot, out, stride);
        }
        for (vector, &bins) in self.slots::<S>()[slot].iter().enumerate() {
            out[vector * stride] = simd.deinterleave_shfl_f32s(bins);
        }
    }

    /// Where to write the ears' spectra.
    #[inline(always)]
    pub fn slots<S: Simd>(&mut self) -> [&mut [Bins<S>]; 2] {
        bins_mut::<S>(&mut self.slots).split_at_mut(self.tick / S::F32_LANES).into()
    }

    /// Writes the sound of the slots, which uses them up: a partition of the left ear, and then one of the right.
    #[inline(always)]
    pub fn take_ears<S: Simd>(&mut self, simd: S, ears: &mut [f32]) {
        let (tick, slots) = (self.tick, &mut *self.slots);
        #[cfg(target_arch = "x86_64")]
        if let Some(mut square) = Square::new(simd, &mut self.square) {
            for ear in 0..2 {
                square.put_spectrum(ear, &slots[ear * 2 * tick..]);
            }
            for ear in 0..2 {
                square.take_sound(ear, &mut ears[ear * tick..]);
            }
            return;
        }
        for bins in bins_mut::<S>(slots) {
            *bins = simd.interleave_shfl_f32s(*bins);
        }
        let (slots, (cosines, sines)) = (cast_slice_mut(slots), self.twist.split_at(tick));
        self.fourier.inverse(slots);
        for ear in 0..2 {
            let pairs = ears[ear * tick..][..tick].iter_mut().zip(&slots[ear * tick..][..tick]);
            for ((out, twisted), (cosine, sine)) in pairs.zip(cosines.iter().zip(sines)) {
                *out = twisted.re * cosine + twisted.im * sine;
            }
        }
    }
}
