//! One stretch of a long response, convolved in partitions of one size, with no tick much dearer than the others.
//!
//! A stretch that starts two partitions into the response has a whole partition's time to work out the next, so its
//! products are spread over the ticks of one. The same goes for taking in new taps, which are then faded to.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use pulp::{Simd, WithSimd};

use crate::signal::convolution::{CROSSED, reach};
use crate::signal::gain::ease;
use crate::signal::partition::{Transformer, bins, bins_mut};
use crate::signal::past::sum_ring;
use crate::signal::simd::{Aligned, Isa, add_scaled};

/// How two responses add up while one fades to the other.
#[derive(Clone, Copy)]
pub(super) enum Likeness {
    /// In amplitude.
    Alike,
    /// In power.
    Unrelated,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Empty,
    Steady,
    Loading { is_first: bool },
    Fading { frames: usize },
}

/// A response's spectra by vector of bins, age and ear, and where its products are summed.
struct Voice {
    spectra: Aligned<f32>,
    sums: Transformer,
}

pub(super) struct Section {
    isa: Isa,
    tick: usize,
    size: usize,
    taps: Range<usize>,
    ages: usize,
    /// For each vector of bins, a ring of the input's partitions from the newest on. Only the first are filled at first.
    past: Aligned<f32>,
    newest: usize,
    filled: usize,
    /// The one that is heard, and the one that is being loaded or faded from.
    voices: [Voice; 2],
    state: State,
    /// Which response was last taken up.
    pub response: usize,
    /// The new response's gain in each frame of a fade. Read backwards, it is the old one's.
    fade: Vec<f32>,
    transformer: Transformer,
    scratch: Aligned<f32>,
    /// A partition of the left ear, and then one of the right.
    out: Aligned<f32>,
}

impl Section {
    /// For partitions of `size` frames. The taps start one partition in if that is a tick long, and otherwise two.
    pub fn new(isa: Isa, tick: usize, size: usize, taps: Range<usize>, fade: (usize, Likeness)) -> Self {
        let ages = reach(taps.end, size) + 1 - taps.start / size;
        let voice = || Voice { spectra: Aligned::new(ages * 4 * size), sums: Transformer::new(size) };
        let frames = fade.0.next_multiple_of(size);
        let rise = |frame: usize| match (ease((frame as f32 + 0.5) / frames as f32), fade.1) {
            (share, Likeness::Alike) => share,
            (share, Likeness::Unrelated) => (FRAC_PI_2 * share).sin(),
        };
        Self {
            isa,
            tick,
            size,
            taps,
            ages,
            past: Aligned::new(ages * 2 * size),
            newest: 0,
            filled: 0,
            voices: [voice(), voice()],
            state: State::Empty,
            response: 0,
            fade: (0..frames).map(rise).collect(),
            transformer: Transformer::new(size),
            scratch: Aligned::new(2 * size),
            out: Aligned::new(2 * size),
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Forgets the input and the response.
    pub fn reset(&mut self) {
        (self.state, self.newest, self.filled) = (State::Empty, 0, 0);
    }

    /// Whether it needs this response's taps no more.
    pub fn has(&self, response: usize) -> bool {
        self.response == response && matches!(self.state, State::Steady | State::Fading { .. })
    }

    /// Starts a partition, given the one that has just ended, and takes up the wanted response if it is free to.
    pub fn begin_partition(&mut self, input: &[f32], wanted: usize) {
        if self.state != State::Empty {
            self.isa.run(Hear { section: self, input });
        }
        self.state = match self.state {
            State::Empty => State::Loading { is_first: true },
            State::Loading { is_first } => {
                self.voices.swap(0, 1);
                if is_first {
                    self.out.clear();
                }
                return self.state = if is_first { State::Steady } else { State::Fading { frames: 0 } };
            }
            State::Fading { frames } if frames + self.size < self.fade.len() => {
                return self.state = State::Fading { frames: frames + self.size };
            }
            _ if wanted == self.response => State::Steady,
            _ => State::Loading { is_first: false },
        };
        self.response = wanted;
    }

    /// Does the work of the tick at a position in the partition, and adds its frames to the ears. `taps` are the whole
    /// of [`Self::response`].
    pub fn tick(&mut self, position: usize, taps: [&[f32]; 2], ears: &mut [f32]) {
        self.isa.run(Tick { section: self, position, taps, ears });
    }

    /// A tick's share of so many things.
    #[inline(always)]
    fn share(&self, position: usize, count: usize) -> Range<usize> {
        position * count / self.size..(position + self.tick) * count / self.size
    }

    #[inline(always)]
    fn load<S: Simd>(&mut self, simd: S, row: usize, taps: [&[f32]; 2]) {
        let first = (self.taps.start / self.size + row - 1) * self.size;
        let own = first.max(self.taps.start)..(first + 2 * self.size).min(self.taps.end);
        for (ear, taps) in taps.into_iter().enumerate() {
            self.scratch.fill(0.0);
            self.scratch[own.start - first..own.end - first].copy_from_slice(&taps[own.clone()]);
            self.transformer.put_taps(simd, ear, &self.scratch);
        }
        let spectra = bins_mut::<S>(&mut self.voices[1].spectra);
        for ear in 0..2 {
            self.transformer.take_spectrum(simd, ear, &mut spectra[2 * row + ear..], 2 * self.ages);
        }
    }

    /// Sums a voice's products in some vectors of bins.
    #[inline(always)]
    fn multiply<S: Simd>(&mut self, simd: S, voice: usize, vectors: Range<usize>) {
        let (Voice { spectra, sums }, ages) = (&mut self.voices[voice], self.ages);
        let (rows, rings, [left, right]) =
            (bins::<S>(spectra).as_chunks::<2>().0, bins::<S>(&self.past), sums.slots::<S>());
        for vector in vectors {
            let (row, ring) = (&rows[vector * ages..][..self.filled], &rings[vector * ages..][..ages]);
            [left[vector], right[vector]] = sum_ring::<S, CROSSED>(simd, row, ring, self.newest);
        }
    }

    #[inline(always)]
    fn finish<S: Simd>(&mut self, simd: S) {
        self.voices[0].sums.take_ears(simd, &mut self.out);
        if let State::Fading { frames } = self.state {
            self.voices[1].sums.take_ears(simd, &mut self.scratch);
            let (rising, falling) = (&self.fade[frames..], &self.fade[..self.fade.len() - frames]);
            for (new, old) in self.out.chunks_exact_mut(self.size).zip(self.scratch.chunks_exact(self.size)) {
                for ((new, old), (rising, falling)) in
                    new.iter_mut().zip(old).zip(rising.iter().zip(falling.iter().rev()))
                {
                    *new = rising * *new + falling * old;
                }
            }
        }
    }

    #[inline(always)]
    fn play(&self, position: usize, ears: &mut [f32]) {
        for (ear, out) in ears.chunks_exact_mut(self.tick).zip(self.out.chunks_exact(self.size)) {
            add_scaled(ear, 1.0, &out[position..]);
        }
    }
}

struct Hear<'a> {
    section: &'a mut Section,
    input: &'a [f32],
}

impl WithSimd for Hear<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Section { transformer, past, newest, filled, ages, .. } = self.section;
        transformer.put_sound(simd, 0, self.input);
        (*newest, *filled) = (newest.checked_sub(1).unwrap_or(*ages - 1), (*filled + 1).min(*ages));
        transformer.take_spectrum(simd, 0, &mut bins_mut::<S>(past)[*newest..], *ages);
    }
}

struct Tick<'a> {
    section: &'a mut Section,
    position: usize,
    taps: [&'a [f32]; 2],
    ears: &'a mut [f32],
}

impl WithSimd for Tick<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { section, position, taps, ears } = self;
        if matches!(section.state, State::Loading { .. }) {
            for row in section.share(position, section.ages) {
                section.load(simd, row, taps);
            }
        }
        if section.filled == 0 {
            return;
        }
        let is_prompt = section.size == section.tick;
        if !is_prompt {
            section.play(position, ears);
        }
        for voice in 0..1 + usize::from(matches!(section.state, State::Fading { .. })) {
            section.multiply(simd, voice, section.share(position, section.size / S::F32_LANES));
        }
        if position + section.tick == section.size {
            section.finish(simd);
        }
        if is_prompt {
            section.play(position, ears);
        }
    }
}
