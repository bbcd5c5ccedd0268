//! The bins that the voter matches: those of each pair of neighbouring channels, in blocks so that loops vectorise.

use earspan_dsp::signal::{LANES, Spectra, keep_lanes};

/// A value for each bin of a block.
pub(crate) type Lanes = [f32; LANES];
/// Real parts, and imaginary parts.
pub(crate) type Phases = [Lanes; 2];

/// Consecutive bins of one pair. The last block of a pair is padded with silent bins.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub(crate) struct BinBlock {
    pub hertz: Lanes,
    /// The mean of the phase's cosine in a diffuse field.
    pub diffuse: Lanes,
    pub cross: Phases,
    pub phase: Phases,
    /// Each channel's power, and their mean.
    pub powers: [Lanes; 2],
    pub power: Lanes,
    pub recent_power: Lanes,
    pub steady_cross: Phases,
    pub weight: Lanes,
    pub pair: usize,
    pub first_bin: usize,
    pub count: usize,
}

/// A block's cross-spectrum in one frame, from which its bins are later assigned to sources.
pub(crate) struct CrossSpectrum {
    pub phase: Phases,
    pub power: Lanes,
}

/// The cosine of each bin's phase error against a template.
#[inline(always)]
pub(crate) fn agreement(phase: &Phases, [cosines, sines]: &Phases) -> Lanes {
    each(|lane| phase[0][lane] * cosines[lane] + phase[1][lane] * sines[lane])
}

impl BinBlock {
    #[inline(always)]
    pub fn hear(&mut self, spectra: &Spectra) {
        let mut parts = [[[0.0; LANES]; 2]; 2];
        for (channel, parts) in parts.iter_mut().enumerate() {
            for (part, heard) in parts.iter_mut().zip(spectra.parts(self.pair + channel)) {
                let heard = &heard[self.first_bin..][..self.count];
                match heard.try_into() {
                    Ok(whole) => *part = whole,
                    Err(_) => part[..heard.len()].copy_from_slice(heard),
                }
            }
        }
        let [[a, b], [c, d]] = parts;
        for lane in 0..LANES {
            let (a, b, c, d) = (a[lane], b[lane], c[lane], d[lane]);
            let (first, second, re, im) = (a * a + b * b, c * c + d * d, a * c + b * d, b * c - a * d);
            let scale = 1.0 / (first.sqrt() * second.sqrt() + 1e-30);
            (self.powers[0][lane], self.powers[1][lane], self.power[lane]) = (first, second, 0.5 * (first + second));
            (self.cross[0][lane], self.cross[1][lane]) = (re, im);
            (self.phase[0][lane], self.phase[1][lane]) = (scale * re, scale * im);
        }
    }
}

/// As `std::array::from_fn`, but always inlined, so that it runs with its caller's vector instructions.
#[inline(always)]
pub(crate) fn each(value: impl Fn(usize) -> f32) -> Lanes {
    let mut lanes = [0.0; LANES];
    for (lane, out) in lanes.iter_mut().enumerate() {
        *out = value(lane);
    }
    lanes
}

/// The sum of a value over all bins. It is given each block's number, and the block.
#[inline(always)]
pub(crate) fn sum(blocks: &[BinBlock], values: impl Fn(usize, &BinBlock) -> Lanes) -> f32 {
    let mut sums = [0.0; LANES];
    for (block, bins) in blocks.iter().enumerate() {
        keep_lanes();
        let values = values(block, bins);
        sums = each(|lane| sums[lane] + values[lane]);
    }
    sums.iter().sum()
}
