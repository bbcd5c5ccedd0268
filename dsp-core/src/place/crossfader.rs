//! The HRIR crossfader: y = Σₘ (wₘ x) ∗ hₘ.
//!
//! As in the moving-image paper, each segment of the input keeps the response of its own moment, and the tails overlap.
//! The segments' windows wₘ are triangles that sum to 1, where the paper's are rectangles whose edges can be heard.

use pulp::{Simd, WithSimd};

use crate::signal::convolution::{CROSSED, Current, Cut, Kernel};
use crate::signal::filters::Filters;
use crate::signal::partition::{Bins, Transformer, bins, bins_mut};
use crate::signal::simd::{Aligned, Isa, copy, multiply_add, multiply_subtract};

/// One pair of responses, and its share of the current partition.
struct Voice {
    kernel: Kernel,
    current: Current,
}

/// One source through a changing pair of responses.
pub struct Crossfader {
    isa: Isa,
    transformer: Transformer,
    tick: usize,
    has_tails: bool,
    /// How many partitions the responses have.
    ages: usize,
    position: usize,
    /// The responses being faded to, and those being left.
    voices: [Voice; 2],
    /// By vector of bins, partition from the previous one on, and ear: the spectra into which the tails are added. The
    /// last stays silent.
    future: Aligned<f32>,
    /// By vector of bins and voice: the spectra of their shares of a partition.
    shares: Aligned<f32>,
    /// What the tails add to the current partition, and that with the old responses' direct part.
    past: Aligned<f32>,
    with_old: Aligned<f32>,
    ears: Aligned<f32>,
    fade_frames: usize,
    faded: usize,
}

impl Crossfader {
    /// A silent crossfader for responses of `length` taps. `tick` is a power of two from 16 up.
    pub fn new(isa: Isa, tick: usize, length: usize) -> Self {
        let voice = || Voice { kernel: Kernel::new(tick, 1, length, Cut::Abutting), current: Current::new(tick, 1) };
        let ages = length.div_ceil(tick);
        Self {
            isa,
            has_tails: length > 1,
            ages,
            transformer: Transformer::new(tick),
            tick,
            position: 0,
            voices: [voice(), voice()],
            future: Aligned::in_page((ages + 1) * 4 * tick, 2048),
            shares: Aligned::new(4 * tick),
            past: Aligned::new(2 * tick),
            with_old: Aligned::new(2 * tick),
            ears: Aligned::new(2 * tick),
            fade_frames: 0,
            faded: 0,
        }
    }

    /// Forgets all input, and ends any fade.
    pub fn reset(&mut self) {
        self.future.clear();
        self.position = 0;
        (self.fade_frames, self.faded) = (0, 0);
    }

    /// Whether a change of responses is still under way.
    pub fn is_fading(&self) -> bool {
        self.faded < self.fade_frames
    }

    /// Hands the input over to new responses in some ticks. Call it between partitions, while not fading.
    pub fn fade_to(&mut self, responses: &Filters, ticks: usize) {
        assert!(self.position == 0 && !self.is_fading());
        self.voices.swap(0, 1);
        self.voices[0].kernel.load(responses, self.isa, &mut self.transformer);
        (self.fade_frames, self.faded) = (ticks * self.tick, 0);
    }

    /// Filters the next frames, which must not run past the end of a partition, and gives the two ears.
    pub fn process(&mut self, source: &[f32]) -> [&[f32]; 2] {
        let span = self.position..self.position + source.len();
        self.isa.run(Process::<false> { crossfader: self, source });
        [&self.ears[span.clone()], &self.ears[self.tick..][span]]
    }

    /// The same for those who can wait until the partition ends, and then get the whole of it. It all comes from spectra,
    /// which spares the direct part. Each partition goes through one of the two functions alone.
    pub fn process_late(&mut self, source: &[f32]) -> Option<[&[f32]; 2]> {
        self.isa.run(Process::<true> { crossfader: self, source });
        (self.position == 0).then(|| self.ears.split_at(self.tick).into())
    }

    /// Whether the responses are more than a gain each, for which there is nothing to spare.
    pub fn has_tails(&self) -> bool {
        self.has_tails
    }

    /// Fetches what the tails add to the partition that starts.
    #[inline(always)]
    fn take_tails<S: Simd>(&mut self, simd: S) {
        let futures = bins::<S>(&self.future).as_chunks::<2>().0.chunks_exact(self.ages + 1);
        let [left, right] = self.transformer.slots::<S>();
        for ((left, right), future) in left.iter_mut().zip(right).zip(futures) {
            [*left, *right] = with_overlap(simd, future[1], future[0]);
        }
        self.transformer.take_ears(simd, &mut self.past);
    }

    /// Adds a finished partition's tails to the future, which moves a partition nearer. If it is late, this also gives
    /// the partition's own output.
    #[inline(always)]
    fn add_tails<S: Simd, const VOICES: usize, const IS_LATE: bool>(&mut self, simd: S) {
        let Self { transformer, voices, future, shares, ears, ages, .. } = self;
        let ages = *ages;
        for (slot, voice) in voices[..VOICES].iter_mut().enumerate() {
            transformer.put_sound(simd, slot, voice.current.input(0));
        }
        let shares = bins_mut::<S>(shares);
        for slot in 0..VOICES {
            transformer.take_spectrum(simd, slot, &mut shares[slot..], 2);
        }
        let futures = bins_mut::<S>(future).as_chunks_mut::<2>().0.chunks_exact_mut(ages + 1);
        let mut all_rows: [_; VOICES] = std::array::from_fn(|voice| voices[voice].kernel.rows::<S>());
        let [left, right] = transformer.slots::<S>();
        for (((left, right), future), &sounds) in left.iter_mut().zip(right).zip(futures).zip(shares.as_chunks().0) {
            let rows: [_; VOICES] = std::array::from_fn(|voice| &all_rows[voice].next().unwrap_or_default()[..ages]);
            let own = with_products(simd, future[1], sounds, &rows, 0);
            if IS_LATE {
                [*left, *right] = with_overlap(simd, own, future[0]);
            }
            future[0] = own;
            for age in 1..ages {
                future[age] = with_products(simd, future[age + 1], sounds, &rows, age);
            }
        }
        if IS_LATE {
            transformer.take_ears(simd, ears);
        }
    }
}

/// Each ear's bins, plus what the previous partition carries past its end, which is −i times its bins.
#[inline(always)]
fn with_overlap<S: Simd>(simd: S, mut sums: [Bins<S>; 2], previous: [Bins<S>; 2]) -> [Bins<S>; 2] {
    for ([re, im], [previous_re, previous_im]) in sums.iter_mut().zip(previous) {
        (*re, *im) = (simd.add_f32s(*re, previous_im), simd.sub_f32s(*im, previous_re));
    }
    sums
}

/// Each ear's bins, plus each voice's sound times its response at one age.
#[inline(always)]
fn with_products<S: Simd>(
    simd: S,
    mut sums: [Bins<S>; 2],
    sounds: [Bins<S>; 2],
    rows: &[&[[Bins<S>; 2]]],
    age: usize,
) -> [Bins<S>; 2] {
    for ([sound_re, sound_im], row) in sounds.into_iter().zip(rows) {
        for ([re, im], [taps_re, taps_im]) in sums.iter_mut().zip(row[age]) {
            *re = multiply_subtract(simd, sound_im, taps_im, multiply_add(simd, sound_re, taps_re, *re));
            *im = multiply_add(simd, sound_im, taps_re, multiply_add(simd, sound_re, taps_im, *im));
        }
    }
    sums
}

struct Process<'a, const IS_LATE: bool> {
    crossfader: &'a mut Crossfader,
    source: &'a [f32],
}

impl<const IS_LATE: bool> WithSimd for Process<'_, IS_LATE> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { crossfader, source } = self;
        let (span, is_fading) = (crossfader.position..crossfader.position + source.len(), crossfader.is_fading());
        if !IS_LATE && span.start == 0 && crossfader.has_tails() {
            crossfader.take_tails(simd);
        }
        let Crossfader { voices: [new, old], past, with_old, ears, .. } = crossfader;
        let shares = &mut new.current.input(0)[span.clone()];
        if is_fading {
            let (first, step) = (crossfader.faded as f32 + 1.0, 1.0 / crossfader.fade_frames as f32);
            let shares = shares.iter_mut().zip(&mut old.current.input(0)[span.clone()]);
            for (((new, old), sample), frame) in shares.zip(source).zip(0..source.len() as i32) {
                *new = (first + frame as f32) * step * sample;
                *old = sample - *new;
            }
            crossfader.faded += source.len();
        } else {
            copy(shares, source);
        }
        if !IS_LATE {
            if is_fading {
                old.kernel.head::<S, CROSSED>(simd, &old.current, span.clone(), past, with_old);
            }
            let start = if is_fading { with_old } else { past };
            new.kernel.head::<S, CROSSED>(simd, &new.current, span.clone(), start, ears);
        }
        crossfader.position = if span.end == crossfader.tick { 0 } else { span.end };
        match (crossfader.position == 0 && (IS_LATE || crossfader.has_tails()), is_fading) {
            (true, true) => crossfader.add_tails::<S, 2, IS_LATE>(simd),
            (true, false) => crossfader.add_tails::<S, 1, IS_LATE>(simd),
            (false, _) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::filters::Ear;
    use crate::testing::{noise, plain_convolution, random_filters};

    #[test]
    fn each_segment_keeps_the_response_of_its_moment_on_every_instruction_set() {
        let mut random = fastrand::Rng::with_seed(6);
        for (isa, (tick, length)) in
            Isa::all().into_iter().flat_map(|isa| [(16, 5), (16, 300), (64, 2048)].map(|it| (isa, it)))
        {
            let (hop, source) = (2 * tick, noise(&mut random, 40 * tick));
            let responses: Vec<_> = (0..5).map(|_| random_filters(&mut random, 1, length)).collect();
            let (mut crossfader, mut out) = (Crossfader::new(isa, tick, length), [vec![], vec![]]);
            crossfader.fade_to(&responses[0], 0);
            let (mut done, mut is_late) = (0, false);
            while done < source.len() {
                if done % tick == 0 {
                    is_late = random.bool();
                }
                if let Some(next) = responses.get(done / hop + 1).filter(|_| done % hop == 0) {
                    crossfader.fade_to(next, 2);
                }
                let block = &source[done..][..random.usize(1..=tick - done % tick)];
                let ears = if is_late { crossfader.process_late(block) } else { Some(crossfader.process(block)) };
                out.iter_mut().zip(ears.unwrap_or_default()).for_each(|(out, ear)| out.extend_from_slice(ear));
                done += block.len();
            }
            assert_eq!(out[0].len(), source.len());
            for ear in Ear::BOTH {
                for (segment, response) in responses.iter().enumerate() {
                    let window = |frame: usize| {
                        (1.0 - (((frame + 1) as f32 / hop as f32).min(4.0) - segment as f32).abs()).max(0.0)
                    };
                    let windowed = source.iter().enumerate().map(|(frame, sample)| window(frame) * sample).collect();
                    let part = plain_convolution(response, &[windowed], ear);
                    out[ear as usize].iter_mut().zip(part).for_each(|(left_over, part)| *left_over -= part);
                }
            }
            assert!(out.as_slice().concat().iter().all(|left_over| left_over.abs() < 2e-5), "{isa:?}, {length} taps");
        }
    }
}
