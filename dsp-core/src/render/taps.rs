//! Between a lattice's response in the analysed bins and its taps. Both ears share one transform.

use rustfft::num_complex::Complex32;

use crate::render::solver::Response;
use crate::signal::fft::Fourier;
use crate::signal::filters::{Ear, Filters};
use crate::signal::gain::ease;
use crate::signal::lanes::{Complex, LANES, Real, keep_lanes};
use crate::signal::simd::{Aligned, Isa};
use crate::tables::Grid;

/// The share of the taps on either side of the latency over which the window falls.
const TAPER: f32 = 0.3;

pub(crate) struct Converter {
    isa: Isa,
    fourier: Fourier,
    /// The spectrum or the taps of left + i × right, around time zero. One more entry follows, as the mirror image of DC.
    both: Aligned<Complex32>,
    latency: usize,
    window: Vec<f32>,
}

impl Converter {
    pub fn new(isa: Isa, grid: Grid, latency: usize) -> Self {
        let window = |tap: usize| {
            ease((tap + 1) as f32 / (TAPER * latency as f32))
                * ease((grid.taps - tap) as f32 / (TAPER * (grid.taps - latency) as f32))
        };
        Self {
            isa,
            fourier: Fourier::new(grid.size),
            both: Aligned::new(grid.size + 1),
            latency,
            window: (0..grid.taps).map(window).collect(),
        }
    }

    /// What filters do in the analysed bins.
    #[inline(never)]
    pub fn respond<const N: usize>(&mut self, filters: &Filters, response: &mut Response<N>) {
        self.isa.vectorise(
            #[inline(always)]
            || self.transform(filters, response),
        );
    }

    #[inline(always)]
    fn transform<const N: usize>(&mut self, filters: &Filters, response: &mut Response<N>) {
        let (both, latency) = (&mut *self.both, self.latency);
        let size = both.len() - 1;
        for input in 0..filters.inputs().min(N) {
            let [left, right] = Ear::BOTH.map(|ear| filters.taps(input, ear));
            both.fill(Complex32::ZERO);
            let (later, earlier) = both[..size].split_at_mut(size - latency);
            for (out, start) in [(earlier, 0), (later, latency)] {
                for ((both, &left), &right) in out.iter_mut().zip(&left[start..]).zip(&right[start..]) {
                    *both = Complex32::new(left, right);
                }
            }
            self.fourier.forward(&mut both[..size]);
            both[size] = both[0];
            let (bins, mirrors) = (both.as_chunks::<LANES>().0, both[1..].as_rchunks::<LANES>().1);
            for ((ears, bins), mirrors) in response.iter_mut().zip(bins).zip(mirrors.iter().rev()) {
                keep_lanes();
                let (bin, mirror) = (Complex::load(bins), Complex::load(mirrors).reversed());
                ears[0][input] = (bin + mirror.conj()) * Real::all(0.5);
                ears[1][input] = Complex { re: bin.im + mirror.im, im: mirror.re - bin.re } * Real::all(0.5);
            }
        }
    }

    /// Above the analysed bins, each ear has its own input at one of the top gains.
    pub fn make_taps<const N: usize>(
        &mut self,
        response: &Response<N>,
        ear_inputs: [usize; 2],
        top_gains: [f32; 2],
        filters: &mut Filters,
    ) {
        self.isa.vectorise(
            #[inline(always)]
            || self.transform_back(response, ear_inputs, top_gains, filters),
        );
    }

    #[inline(always)]
    fn transform_back<const N: usize>(
        &mut self,
        response: &Response<N>,
        ear_inputs: [usize; 2],
        top_gains: [f32; 2],
        filters: &mut Filters,
    ) {
        let (both, latency) = (&mut *self.both, self.latency);
        let size = both.len() - 1;
        for input in 0..filters.inputs().min(N) {
            let [left, right] = [0, 1].map(|ear| if ear_inputs[ear] == input { top_gains[ear] } else { 0.0 });
            let analysed = response.len() * LANES;
            both[analysed..=size - analysed].fill(Complex32::new(left, right));
            let (bins, mirrors) = both.split_at_mut(analysed);
            let places = bins.as_chunks_mut().0.iter_mut().zip(mirrors.as_rchunks_mut().1.iter_mut().rev());
            for (ears, (bins, mirrors)) in response.iter().zip(places) {
                keep_lanes();
                let (left, right) = (ears[0][input], ears[1][input]);
                Complex { re: left.re - right.im, im: left.im + right.re }.store(bins);
                Complex { re: left.re + right.im, im: right.re - left.im }.reversed().store(mirrors);
            }
            self.fourier.inverse(&mut both[..size]);
            let scale = 1.0 / size as f32;
            for ear in Ear::BOTH {
                let (earlier, later) = filters.taps_mut(input, ear).split_at_mut(latency);
                for (taps, start, window) in
                    [(earlier, size - latency, &self.window[..]), (later, 0, &self.window[latency..])]
                {
                    for ((tap, both), weight) in taps.iter_mut().zip(&both[start..]).zip(window) {
                        *tap = scale * weight * if ear == Ear::Left { both.re } else { both.im };
                    }
                }
            }
        }
    }
}
