//! Renders refined parts: as stems, or remixed as Studio would.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::band::Band;
use super::rough::Moment;
use super::splitter::{Brief, ShareOut, Task};
use crate::analyse::block::SILENCE;
use crate::engine::coefficients::Coefficients;
use crate::remix::Remix;
use crate::remix::plan::Plan;
use crate::render::resynthesis::Resynthesiser;
use crate::render::synthesis::Synthesis;
use crate::separate::frame::Frame;
use crate::separate::long::model::within_rough;
use crate::signal::history::History;
use crate::signal::lanes::{Complex, Real, keep_lanes, with_neighbours};
use crate::signal::matrix::{Vector, power};
use crate::signal::simd::Isa;
use crate::sources::layout::{AMBIENT, FIRST_SOURCE};
use crate::tables::SteeringTables;
use crate::wiring::Wiring;

/// Long frames smear an attack, so no part has more than this many times the power that was heard.
const CEILING: f32 = 4.0;
/// A mono stem aligns its inputs by their differences over this time.
const ALIGNING_SECONDS: f32 = 1.0;

/// Samples by channel.
pub type Sound = Vec<Vec<f32>>;

/// What is made of the parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    /// A stem for each source and then the rest, all with the take's channels. They add up to the take.
    Stems,
    /// The same, but each source's stem is one channel.
    MonoStems,
    /// Two ears, with each part at its strip's level and place.
    Mix,
}

/// One source in one short frame, in any unit of power.
#[derive(Clone, Copy, Debug, Default)]
pub struct Activity {
    /// Of its part.
    pub power: f32,
    /// How much of that is a voice.
    pub voice: f32,
    /// Of all that was heard.
    pub whole: f32,
}

/// The next piece of the result.
#[derive(Default)]
pub struct Played {
    /// As [`Output`] has them.
    pub sounds: Vec<Sound>,
    /// By source and short frame.
    pub activities: Vec<Vec<Activity>>,
}

/// One source's way from its part to its stem.
struct Stem<const N: usize> {
    /// By block.
    part: Vec<Vector<N>>,
    powers: [Vec<Real>; 2],
    spectra: Vec<[Complex; 2]>,
    /// By pair of channels, and then for the mono stem.
    syntheses: Vec<Synthesis>,
    /// By block, each input times the conjugate of the nearer ear's.
    differences: Vec<Vector<N>>,
    near_input: usize,
    /// The take's channels, and then the mono stem.
    sound: Sound,
}

impl<const N: usize> Stem<N> {
    /// Takes its part of a short frame.
    #[inline(always)]
    fn take(&mut self, bands: &[Band<N>], frame: usize, source: usize) -> Activity {
        let ([heard, own], mut sums) = (&mut self.powers, [Real::ZERO; 3]);
        for (block, band) in bands.iter().enumerate() {
            keep_lanes();
            (heard[block], own[block]) = (power(&band.heard[frame]), power(&band.parts[source][frame]));
        }
        for (block, (part, band)) in self.part.iter_mut().zip(bands).enumerate() {
            let room = (with_neighbours(heard, block) * CEILING / (with_neighbours(own, block) + SILENCE)).at_most(1.0);
            let room = room.at_most(within_rough(band.rough_powers[frame][source], own[block].sum()));
            let (gain, own) = (room.sqrt(), own[block] * room);
            for (part, &refined) in part.iter_mut().zip(&band.parts[source][frame]) {
                keep_lanes();
                *part = refined * gain;
            }
            sums = [sums[0] + own, sums[1] + own * band.shares[frame][0], sums[2] + heard[block]];
        }
        Activity { power: sums[0].sum(), voice: sums[1].sum(), whole: sums[2].sum() }
    }

    /// Cleans that part, and appends it to each channel.
    #[inline(always)]
    fn play(&mut self, bands: &[Band<N>], frame: usize, remix: &Remix) {
        for (part, band) in self.part.iter_mut().zip(bands) {
            let gain = remix.cleaning(band.shares[frame][0], band.shares[frame][1]);
            for part in part {
                keep_lanes();
                *part = *part * gain;
            }
        }
        let inputs = self.sound.len() - 1;
        for (pair, (synthesis, channels)) in
            self.syntheses.iter_mut().zip(self.sound[..inputs].chunks_mut(2)).enumerate()
        {
            for (spectra, part) in self.spectra.iter_mut().zip(&self.part) {
                keep_lanes();
                *spectra = [part[2 * pair], part[2 * pair + 1]];
            }
            synthesis.append(&self.spectra, channels);
        }
    }

    /// Appends it to the mono stem: a sum of the inputs in phase, at their mean power.
    #[inline(always)]
    fn play_mono(&mut self, kept: f32) {
        let inputs = self.sound.len() - 1;
        for ((spectra, differences), part) in self.spectra.iter_mut().zip(&mut self.differences).zip(&self.part) {
            let (mut sum, near) = (Complex::ZERO, part[self.near_input]);
            let mut weights = [Complex::ZERO; N];
            for input in 0..N {
                keep_lanes();
                differences[input] = (differences[input] * Real::all(kept) + part[input].times_conj(near)).flushed();
                weights[input] = differences[input];
            }
            let scale = Real::ONE / (differences[self.near_input].re + SILENCE);
            for (weight, part) in weights.iter_mut().zip(part) {
                keep_lanes();
                *weight = *weight * scale;
                sum = sum + part.times_conj(*weight);
            }
            *spectra = [sum * (Real::ONE / ((power(&weights) + 1e-9) * inputs as f32).sqrt()), Complex::ZERO];
        }
        self.syntheses[inputs.div_ceil(2)].append(&self.spectra, &mut self.sound[inputs..]);
    }
}

/// What a mix needs beside the stems' parts.
struct Mixer<const N: usize> {
    frame: Frame<N>,
    heard: History,
    renderer: Resynthesiser<N>,
    ears: Sound,
}

pub(super) struct Renderer<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    wiring: Arc<Wiring>,
    output: Output,
    remix: Remix,
    stems: Vec<Stem<N>>,
    mixer: Option<Mixer<N>>,
    /// How many of the next frames are from before the take.
    early: usize,
    /// The take's frames before those of the next short frame, as far as they have yet to be written.
    unwritten: Sound,
}

impl<const N: usize> Renderer<N> {
    pub fn new(coefficients: &Coefficients, tables: Arc<SteeringTables>, window: &[f32], brief: &Brief<'_>) -> Self {
        let Brief { homes, strips, settings, output, .. } = *brief;
        let settings = if coefficients.is_neutral() { settings.with_idle_follow_off() } else { settings };
        let (isa, grid, inputs) = (Isa::best(), tables.grid, coefficients.inputs());
        let stem = |&home: &f32| Stem {
            part: vec![[Complex::ZERO; N]; grid.blocks],
            powers: [(); 2].map(|()| vec![Real::ZERO; grid.blocks]),
            spectra: vec![[Complex::ZERO; 2]; grid.blocks],
            syntheses: (0..=inputs.div_ceil(2)).map(|_| Synthesis::new(window)).collect(),
            differences: vec![[Complex::ZERO; N]; grid.blocks],
            near_input: coefficients.bank.ear_inputs[usize::from(home < 0.0)],
            sound: vec![Vec::new(); inputs + 1],
        };
        let mixer = || Mixer {
            frame: Frame { settings, ..Frame::new(grid.blocks) },
            heard: History::new(inputs, grid.size),
            renderer: Resynthesiser::new(isa, coefficients.bank.clone(), tables.clone(), window),
            ears: vec![Vec::new(); 2],
        };
        Self {
            isa,
            wiring: coefficients.wiring.clone(),
            output,
            remix: Remix::new(&settings).with_strips(strips.iter().copied()),
            stems: homes.iter().map(stem).collect(),
            mixer: (output == Output::Mix).then(mixer),
            early: grid.size - grid.hop,
            unwritten: vec![vec![0.0; grid.size - grid.hop]; inputs],
            tables,
        }
    }

    /// Renders some short frames. `take` has their hops, of which no more than `length` frames are the take's own.
    pub fn play(
        &mut self,
        bands: &[Band<N>],
        moments: &[Moment],
        frames: Range<usize>,
        take: Sound,
        length: usize,
        share_out: ShareOut<'_>,
    ) -> io::Result<Played> {
        let mut activities = vec![Vec::new(); self.stems.len()];
        let mut sounds = if self.output == Output::Mix {
            vec![self.mix(bands, moments, frames, &take, &mut activities)]
        } else {
            share_out(self.tasks(bands, frames, &mut activities))?;
            self.stems_and_rest(take)
        };
        let skipped = self.early.min(sounds[0][0].len());
        self.early -= skipped;
        for channel in sounds.iter_mut().flatten() {
            channel.drain(..skipped);
            channel.truncate(length);
        }
        Ok(Played { sounds, activities })
    }

    fn tasks<'a>(
        &'a mut self,
        bands: &'a [Band<N>],
        frames: Range<usize>,
        activities: &'a mut [Vec<Activity>],
    ) -> Vec<Task<'a>> {
        let (isa, remix, wiring, has_mono) = (self.isa, self.remix, &*self.wiring, self.output == Output::MonoStems);
        let kept = 1.0 - self.tables.grid.hop_seconds() / ALIGNING_SECONDS;
        let task = |(source, (stem, activities)): (usize, (&'a mut Stem<N>, &'a mut Vec<Activity>))| -> Task<'a> {
            let frames = frames.clone();
            Box::new(move || {
                for frame in frames {
                    isa.vectorise(
                        #[inline(always)]
                        || {
                            activities.push(stem.take(bands, frame, source));
                            stem.play(bands, frame, &remix);
                            if has_mono {
                                stem.play_mono(kept);
                            }
                        },
                    );
                }
                // Stems add up to the take, so they have its channels.
                let inputs = stem.sound.len() - 1;
                wiring.undo(&mut stem.sound[..inputs], 0);
            })
        };
        self.stems.iter_mut().zip(activities).enumerate().map(task).collect()
    }

    fn stems_and_rest(&mut self, take: Sound) -> Vec<Sound> {
        let delayed = |(unwritten, next): (&mut Vec<f32>, Vec<f32>)| {
            // What is not finite is silence, as in the engine.
            unwritten.extend(next.iter().map(|&sample| if sample.is_finite() { sample } else { 0.0 }));
            unwritten.drain(..next.len()).collect()
        };
        let (mut rest, mut sounds): (Sound, _) =
            (self.unwritten.iter_mut().zip(take).map(delayed).collect(), Vec::new());
        for stem in &mut self.stems {
            let mut sound: Sound = stem.sound.iter_mut().map(std::mem::take).collect();
            for (rest, own) in rest.iter_mut().zip(&sound) {
                rest.iter_mut().zip(own).for_each(|(rest, own)| *rest -= own);
            }
            let mono = sound.split_off(rest.len());
            sounds.push(if self.output == Output::MonoStems { mono } else { sound });
        }
        sounds.push(rest);
        sounds
    }

    fn mix(
        &mut self,
        bands: &[Band<N>],
        moments: &[Moment],
        frames: Range<usize>,
        take: &Sound,
        activities: &mut [Vec<Activity>],
    ) -> Sound {
        let (Mixer { frame, heard, renderer, ears }, hop) =
            (self.mixer.as_mut().expect("it is a mix"), self.tables.grid.hop);
        for (count, index) in frames.enumerate() {
            self.isa.vectorise(
                #[inline(always)]
                || {
                    for (block, band) in frame.blocks.iter_mut().zip(bands) {
                        (block.heard, block.parts[AMBIENT]) = (band.heard[index], band.heard[index]);
                        [block.voice, block.early] = band.shares[index];
                    }
                    for (source, (stem, activities)) in self.stems.iter_mut().zip(&mut *activities).enumerate() {
                        activities.push(stem.take(bands, index, source));
                        for (block, part) in frame.blocks.iter_mut().zip(&stem.part) {
                            block.parts[FIRST_SOURCE + source] = *part;
                            for (rest, &own) in block.parts[AMBIENT].iter_mut().zip(part) {
                                keep_lanes();
                                *rest = *rest - own;
                            }
                        }
                    }
                },
            );
            (frame.layout, frame.scene.wetness) = (moments[index].layout, moments[index].wetness);
            frame.parts = (FIRST_SOURCE..FIRST_SOURCE + self.stems.len()).chain([AMBIENT]).collect();
            heard.append(&self.wiring, take, count * hop..(count + 1) * hop);
            renderer.play(frame, &Plan::new(&self.tables, frame, self.remix, true), heard, 0);
            ears.iter_mut()
                .enumerate()
                .for_each(|(ear, sound)| sound.extend_from_slice(renderer.synthesis.finished(ear)));
        }
        ears.iter_mut().map(std::mem::take).collect()
    }
}
