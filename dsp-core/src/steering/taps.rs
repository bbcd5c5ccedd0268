//! Between a lattice's response in the analysed bins and its taps. Both ears share one transform.

use rustfft::num_complex::Complex32;

use super::solver::Response;
use super::tables::Grid;
use crate::signal::fft::{Fourier, unpack};
use crate::signal::filters::{Ear, Filters};
use crate::signal::gain::ease;
use crate::signal::lanes::{Complex, LANES, keep_lanes};
use crate::signal::simd::{Aligned, Isa};

/// The share of the taps on either side of the latency over which the window falls.
const TAPER: f32 = 0.3;

pub(crate) struct Converter {
    isa: Isa,
    fourier: Fourier,
    /// The spectrum or the taps of left + i × right, around time zero.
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
            both: Aligned::new(grid.size),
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
        let size = both.len();
        for input in 0..filters.inputs().min(N) {
            let [left, right] = Ear::BOTH.map(|ear| filters.taps(input, ear));
            both.fill(Complex32::ZERO);
            let (later, earlier) = both.split_at_mut(size - latency);
            for (out, start) in [(earlier, 0), (later, latency)] {
                for ((both, &left), &right) in out.iter_mut().zip(&left[start..]).zip(&right[start..]) {
                    *both = Complex32::new(left, right);
                }
            }
            self.fourier.forward(both);
            for (block, ears) in response.iter_mut().enumerate() {
                keep_lanes();
                let mut mirror = [both[0]; LANES];
                let skipped = usize::from(block == 0);
                mirror[..LANES - skipped].copy_from_slice(&both[size + 1 - (block + 1) * LANES..][..LANES - skipped]);
                let (bins, mut found) = (&both[block * LANES..][..LANES], [Complex::ZERO; 2]);
                for lane in 0..LANES {
                    for (found, ear) in found.iter_mut().zip(unpack(bins[lane], mirror[LANES - 1 - lane])) {
                        (found.re.0[lane], found.im.0[lane]) = (ear.re, ear.im);
                    }
                }
                (ears[0][input], ears[1][input]) = (found[0], found[1]);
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
        let size = both.len();
        for input in 0..filters.inputs().min(N) {
            let [left, right] = [0, 1].map(|ear| if ear_inputs[ear] == input { top_gains[ear] } else { 0.0 });
            both.fill(Complex32::new(left, right));
            for (block, ears) in response.iter().enumerate() {
                keep_lanes();
                let (left, right) = (ears[0][input], ears[1][input]);
                let [re, im, mirror_re, mirror_im] =
                    [left.re - right.im, left.im + right.re, left.re + right.im, right.re - left.im];
                let mut mirror = [Complex32::ZERO; LANES];
                for (lane, bin) in both[block * LANES..][..LANES].iter_mut().enumerate() {
                    *bin = Complex32::new(re.0[lane], im.0[lane]);
                    mirror[LANES - 1 - lane] = Complex32::new(mirror_re.0[lane], mirror_im.0[lane]);
                }
                let count = LANES - usize::from(block == 0);
                both[size + 1 - (block + 1) * LANES..][..count].copy_from_slice(&mirror[..count]);
            }
            self.fourier.inverse(both);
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
