//! The 2×N lattice: yₑ = Σᵢ hₑᵢ ∗ xᵢ, with changes of filter crossfaded at the output.
//!
//! Fading the outputs keeps a null that two filters share, which steering depends on.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use crate::signal::convolution::{CROSSED, Current, Cut, Kernel, PARALLEL, reach};
use crate::signal::filters::Filters;
use crate::signal::history::History;
use crate::signal::mixer::Mixer;
use crate::signal::partition::Transformer;
use crate::signal::past::Past;
use crate::signal::simd::{Aligned, Isa, copy};
use crate::timing::USUAL_TICK;

/// One set of filters, and its output in the current partition.
struct Voice {
    /// Where there is one, the kernel is not used.
    mixer: Option<Mixer>,
    kernel: Kernel,
    /// Whether the kernel filters mid and side, which takes two filters in place of four.
    is_folded: bool,
    /// What earlier partitions add to this one: the left ear, then the right.
    past: Aligned<f32>,
    ears: Aligned<f32>,
}

/// FIR filters from each of 1 to 8 inputs to each of two ears.
pub struct Lattice {
    isa: Isa,
    transformer: Transformer,
    tick: usize,
    inputs: usize,
    position: usize,
    /// What has come in. It holds twice the longest filter, which is the length of steering's spectra.
    pub(crate) heard: History,
    current: Current,
    mid_side: Current,
    /// Room for the filters of mid and side.
    folded: Filters,
    past: Past,
    /// The filters being faded to, and those being left.
    voices: [Voice; 2],
    /// How far the fade bends from a straight line, at 0, to an S, at 1.
    bend: f32,
    fade_frames: usize,
    faded: usize,
}

impl Lattice {
    /// A silent lattice for filters of up to `longest` taps. `tick` is a power of two from 16 up.
    pub fn new(isa: Isa, tick: usize, inputs: usize, longest: usize) -> Self {
        let voice = || Voice {
            mixer: Mixer::of(&Filters::silent(inputs, 1)),
            kernel: Kernel::new(tick, inputs, longest, Cut::Overlapping),
            is_folded: false,
            past: Aligned::new(2 * tick),
            ears: Aligned::new(2 * tick),
        };
        Self {
            isa,
            transformer: Transformer::new(tick),
            tick,
            inputs,
            position: 0,
            heard: History::new(inputs, 2 * longest.max(tick)),
            current: Current::new(tick, inputs),
            mid_side: Current::new(tick, 2),
            folded: Filters::silent(1, longest),
            past: Past::new(tick, inputs, reach(longest, tick)),
            voices: [voice(), voice()],
            bend: 0.0,
            fade_frames: 0,
            faded: 0,
        }
    }

    /// The same, which holds at least so many frames of what has come in.
    pub(crate) fn remembering(self, frames: usize) -> Self {
        if frames > self.heard.size() { Self { heard: History::new(self.inputs, frames), ..self } } else { self }
    }

    /// Forgets all input, and ends any fade.
    pub fn reset(&mut self) {
        self.heard.reset();
        self.past.forget();
        self.position = 0;
        (self.fade_frames, self.faded) = (0, 0);
    }

    /// Whether a change of filters is still under way.
    pub fn is_fading(&self) -> bool {
        self.faded < self.fade_frames
    }

    /// Starts a straight crossfade over some ticks; none is a jump. Call it between partitions, while not fading.
    pub fn fade_to(&mut self, filters: &Filters, ticks: usize) {
        assert!(self.position == 0 && !self.is_fading());
        self.voices.swap(0, 1);
        let [new, _] = &mut self.voices;
        new.mixer = Mixer::of(filters);
        if new.mixer.is_none() {
            new.is_folded = filters.fold_into(&mut self.folded);
            new.kernel.load(if new.is_folded { &self.folded } else { filters }, self.isa, &mut self.transformer);
        }
        self.bend = 0.0;
        (self.fade_frames, self.faded) = (ticks * self.tick, 0);
    }

    /// The same along an S. Straight fades join into one smooth glide, but between filters that differ much, their
    /// corners would tick.
    pub fn ease_to(&mut self, filters: &Filters, ticks: usize) {
        self.fade_to(filters, ticks);
        self.bend = 1.0;
    }

    /// How many frames are left in the current partition.
    pub fn room(&self) -> usize {
        self.tick - self.position
    }

    /// Where to write an input's next frames, at most [`Self::room`].
    #[inline(always)]
    pub fn input(&mut self, input: usize, frames: usize) -> &mut [f32] {
        self.heard.slot(input, frames)
    }

    /// Whether this partition's input has no part in its own output, so that it may be written at the last moment.
    pub(crate) fn can_wait(&self) -> bool {
        let sounding = &self.voices[..1 + usize::from(self.is_fading())];
        sounding.iter().all(|voice| voice.mixer.as_ref().is_some_and(|mixer| mixer.delay >= self.tick))
    }

    /// Where to write the whole of an input's current partition, if the lattice [can wait](Self::can_wait).
    #[inline(always)]
    pub(crate) fn partition(&mut self, input: usize) -> &mut [f32] {
        self.heard.slot_from(input, self.position, self.tick)
    }

    /// Filters the frames of [`Self::input`].
    #[inline(always)]
    pub fn process(&mut self, frames: usize) {
        let span = self.position..self.position + frames;
        self.position = if span.end == self.tick { 0 } else { span.end };
        self.isa.run(Process { lattice: self, span });
    }

    /// An ear's last frames, as many as were just filtered.
    #[inline(always)]
    pub fn output(&self, ear: usize, frames: usize) -> &[f32] {
        let end = ear * self.tick + if self.position == 0 { self.tick } else { self.position };
        &self.voices[0].ears[end - frames..end]
    }
}

struct Process<'a> {
    lattice: &'a mut Lattice,
    span: Range<usize>,
}

impl WithSimd for Process<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { lattice, span } = self;
        if (lattice.tick, span.len()) == (USUAL_TICK, USUAL_TICK) {
            lattice.filter(simd, USUAL_TICK, 0..USUAL_TICK);
        } else {
            lattice.filter(simd, lattice.tick, span);
        }
    }
}

impl Lattice {
    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, tick: usize, span: Range<usize>) {
        let (inputs, is_fading) = (self.inputs, self.is_fading());
        let Self { transformer, heard, current, mid_side, past, voices, .. } = self;
        let sounding = &mut voices[..1 + usize::from(is_fading)];
        if sounding.iter().any(|voice| voice.mixer.is_none()) {
            past.catch_up(simd, heard, transformer);
        }
        if sounding.iter().any(|voice| voice.mixer.is_none() && !voice.is_folded) {
            for input in 0..inputs {
                copy(&mut current.input(input)[span.clone()], heard.slot(input, span.len()));
            }
        }
        heard.advance(span.len());
        for voice in sounding {
            if let Some(mixer) = &voice.mixer {
                for ear in 0..2 {
                    mixer.mix(heard, inputs, ear, &mut voice.ears[ear * tick..][span.clone()]);
                }
            } else if voice.is_folded {
                // This comes first, since the direct part would have to wait for stores that are recent.
                mid_side.fold([heard.run(0, 0, span.len()), heard.run(1, 0, span.len())], span.clone());
                if span.start == 0 {
                    past.sum::<S, PARALLEL>(simd, &voice.kernel, transformer, &mut voice.past);
                }
                voice.kernel.head::<S, PARALLEL>(simd, mid_side, span.clone(), &voice.past, &mut voice.ears);
                let (mid, side) = voice.ears.split_at_mut(tick);
                for (mid, side) in mid[span.clone()].iter_mut().zip(&mut side[span.clone()]) {
                    (*mid, *side) = (*mid + *side, *mid - *side);
                }
            } else {
                if span.start == 0 {
                    past.sum::<S, CROSSED>(simd, &voice.kernel, transformer, &mut voice.past);
                }
                voice.kernel.head::<S, CROSSED>(simd, current, span.clone(), &voice.past, &mut voice.ears);
            }
        }
        if span.end == tick {
            past.end_partition();
        }

        if is_fading {
            let ([new, old], bend) = (voices, self.bend);
            let (first, step) = (self.faded as f32 + 1.0, 1.0 / self.fade_frames as f32);
            for ear in 0..2 {
                let pairs = new.ears[ear * tick..][span.clone()].iter_mut().zip(&old.ears[ear * tick..][span.clone()]);
                for ((new, old), frame) in pairs.zip(0..span.len() as i32) {
                    let straight = (first + frame as f32) * step;
                    let share = straight + bend * straight * (1.0 - straight) * (2.0 * straight - 1.0);
                    *new = old + share * (*new - old);
                }
            }
            self.faded += span.len();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::filters::Ear;
    use crate::testing::{noise, plain_convolution, random_filters};

    #[test]
    fn a_plain_delay_is_exact_wherever_it_falls() {
        for delay in [0, 1, 15, 16, 17, 32, 47] {
            let (mut lattice, mut filters) = (Lattice::new(Isa::best(), 16, 1, 48), Filters::silent(1, 48));
            filters.taps_mut(0, Ear::Right)[delay] = 1.0;
            lattice.fade_to(&filters, 0);
            for frame in 0..100usize {
                lattice.input(0, 1)[0] = frame as f32;
                lattice.process(1);
                assert_eq!(lattice.output(1, 1), [frame.saturating_sub(delay) as f32]);
            }
        }
    }

    #[test]
    fn equals_a_plain_crossfaded_convolution_on_every_instruction_set() {
        let mut random = fastrand::Rng::with_seed(2);
        let shapes = [(16, 2, 42usize), (16, 3, 1), (64, 2, 256), (64, 8, 257), (32, 5, 500), (256, 2, 1024)];
        // Old filters of one tap only mix, so the new ones find no spectra of the past.
        let shapes =
            shapes.map(|(tick, inputs, length)| [length, 1].map(|old| (tick, inputs, [old, length.div_ceil(2)])));
        let cases = Isa::all().into_iter().flat_map(|isa| shapes.concat().into_iter().map(move |shape| (isa, shape)));
        let mirrorings = [[false, false], [true, false], [false, true], [true, true]];
        for ((isa, (tick, inputs, lengths)), mirrored) in cases.flat_map(|case| mirrorings.map(|both| (case, both))) {
            if inputs != 2 && mirrored.contains(&true) {
                continue;
            }
            let length = lengths[0].max(lengths[1]);
            let sound: Vec<_> = (0..inputs).map(|_| noise(&mut random, 24 * tick)).collect();
            let [old, new] = [0, 1].map(|which| {
                let mut filters = random_filters(&mut random, inputs, lengths[which]);
                for (from, to) in
                    [(Ear::Left, Ear::Right), (Ear::Right, Ear::Left)].into_iter().filter(|_| mirrored[which])
                {
                    let taps = filters.taps(0, from).to_vec();
                    filters.taps_mut(1, to).copy_from_slice(&taps);
                }
                filters
            });
            let mut lattice = Lattice::new(isa, tick, inputs, length);
            lattice.fade_to(&old, 0);
            let mut out = [vec![], vec![]];
            while out[0].len() < 24 * tick {
                let done = out[0].len();
                if done == 18 * tick {
                    lattice.fade_to(&new, 3);
                    assert_eq!(lattice.voices[0].is_folded, mirrored[1]);
                }
                let frames = random.usize(1..=2 * lattice.room()).min(lattice.room());
                for (input, sound) in sound.iter().enumerate() {
                    lattice.input(input, frames).copy_from_slice(&sound[done..done + frames]);
                }
                lattice.process(frames);
                out.iter_mut().enumerate().for_each(|(ear, out)| out.extend_from_slice(lattice.output(ear, frames)));
            }
            for ear in Ear::BOTH {
                let [old, new] = [&old, &new].map(|filters| plain_convolution(filters, &sound, ear));
                for (frame, got) in out[ear as usize].iter().enumerate() {
                    let share = ((frame as f32 + 1.0 - 18.0 * tick as f32) / (3 * tick) as f32).clamp(0.0, 1.0);
                    let wanted = old[frame] + share * (new[frame] - old[frame]);
                    assert!((got - wanted).abs() < 2e-5, "{isa:?}, {inputs} × {length}, frame {frame}");
                }
            }
        }
    }
}
