//! The taps of a 2×N lattice: one FIR filter from each input to each ear.

/// One of the two outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ear {
    /// Channel 0.
    Left,
    /// Channel 1.
    Right,
}

impl Ear {
    /// Both ears, in channel order.
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];
}

/// One FIR filter from each input to each ear, all of one length.
#[derive(Clone, Debug, PartialEq)]
pub struct Filters {
    length: usize,
    taps: Vec<f32>,
}

impl Filters {
    /// Filters that pass nothing.
    pub fn silent(inputs: usize, length: usize) -> Self {
        Self { length, taps: vec![0.0; 2 * inputs * length] }
    }

    /// Becomes a share of some filters, with the rest made up by others that are no longer. It allocates only if it was
    /// never this long.
    pub(crate) fn set_blend(&mut self, first: &Self, share: f32, others: &Self) {
        self.length = first.length;
        self.taps.clear();
        self.taps.extend(first.taps.iter().map(|tap| tap * share));
        for (own, other) in self.taps.chunks_mut(self.length).zip(others.taps.chunks(others.length)) {
            crate::signal::simd::add_scaled(own, 1.0 - share, other);
        }
    }

    /// The delay of filters that only delay and mix, all by the same whole number of frames.
    pub(crate) fn only_delay(&self) -> Option<usize> {
        let sounding = |taps| <[f32]>::iter(taps).enumerate().filter(|&(_, &tap)| tap != 0.0).map(|(delay, _)| delay);
        let mut delays = self.taps.chunks(self.length).flat_map(sounding);
        let first = delays.next().unwrap_or(0);
        delays.all(|delay| delay == first).then_some(first)
    }

    /// Whether two inputs are treated as each other's mirror image, to within rounding. If so, `folded` becomes a pair
    /// of filters for their sum and their difference, whose outputs' sum and difference are the ears. It allocates only
    /// if `folded` was never this long.
    pub(crate) fn fold_into(&self, folded: &mut Self) -> bool {
        if self.inputs() != 2 {
            return false;
        }
        let [direct, across] = Ear::BOTH.map(|ear| self.taps(0, ear));
        let agree = |taps: &[f32], ear| taps.iter().zip(self.taps(1, ear)).all(|(a, b)| (a - b).abs() <= 1e-7);
        if !(agree(direct, Ear::Right) && agree(across, Ear::Left)) {
            return false;
        }
        folded.length = self.length;
        folded.taps.clear();
        for sign in [1.0, -1.0] {
            folded.taps.extend(direct.iter().zip(across).map(|(direct, across)| 0.5 * (direct + sign * across)));
        }
        true
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.taps.len() / (2 * self.length)
    }

    /// The number of taps in each filter.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The filter from an input to an ear.
    pub fn taps(&self, input: usize, ear: Ear) -> &[f32] {
        &self.taps[(2 * input + ear as usize) * self.length..][..self.length]
    }

    /// The filter from an input to an ear, to be changed.
    pub fn taps_mut(&mut self, input: usize, ear: Ear) -> &mut [f32] {
        &mut self.taps[(2 * input + ear as usize) * self.length..][..self.length]
    }
}
