//! Parts a whole take into a stem for each source, and the rest.

use std::convert::Infallible;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use earspan_design::Setup;
use earspan_dsp::sources::SLOTS;
use earspan_dsp::split::{Splitter, Task, splitter};
use earspan_dsp::{Control, FocusMethod};
use earspan_locate::Source;

use crate::blocks::blocks_of;
use crate::channels::fit_channels;
use crate::error::Error;
use crate::operation::Operation;
use crate::turns::{Turn, TurnFinder};

/// The most sources that a take can be split into.
pub const MOST_STEMS: usize = SLOTS;

/// Steering knows lateral angles only, and cannot tell sources apart that are closer than this in theirs.
const LEAST_DEGREES: f32 = 4.0;

/// Of sources that are listed strongest first, those that get a stem, from left to right; and those that do not.
pub fn choose_stems(sources: Vec<Source>) -> [Vec<Source>; 2] {
    let [mut chosen, mut others]: [Vec<Source>; 2] = Default::default();
    for source in sources {
        let is_apart = chosen.iter().all(|other| (other.lateral - source.lateral).abs() >= LEAST_DEGREES);
        if is_apart && chosen.len() < MOST_STEMS { &mut chosen } else { &mut others }.push(source);
    }
    chosen.sort_by(|a, b| b.lateral.total_cmp(&a.lateral));
    [chosen, others]
}

/// Samples by channel.
type Sound = Vec<Vec<f32>>;

/// A splitter that is ready for one take.
pub struct Splitting {
    splitter: Box<dyn Splitter>,
    threads: NonZeroUsize,
    /// The input that has yet to be heard, and that whose stems have yet to be written.
    unheard: Sound,
    unwritten: Sound,
    /// The sources' stems, and then the rest.
    stems: Vec<Sound>,
    /// How many of the stems' next frames are from before the take.
    early: usize,
    turns: TurnFinder,
}

impl Splitting {
    /// Fits the setup to a take's channels, for sources at these lateral angles. The result is the same on any number
    /// of threads.
    pub fn new(
        setup: &Setup,
        rate_hz: u32,
        channels: usize,
        laterals: &[f32],
        threads: NonZeroUsize,
    ) -> Result<Self, Error> {
        if laterals.len() > MOST_STEMS {
            return Err(earspan_design::Error::Setting(format!(
                "a take can be split into at most {MOST_STEMS} sources; name fewer"
            ))
            .into());
        }
        let mut setup = setup.clone();
        fit_channels(&mut setup, channels)?;
        setup.focus_method = FocusMethod::Steered;
        let coefficients =
            setup.design_between(rate_hz, &[Operation::Focus.settings().with(Control::Expand, 0.0); 2])?;
        let splitter = splitter(&coefficients, laterals).expect("Focus has steering's tables");
        let silence = vec![Vec::new(); coefficients.inputs()];
        Ok(Self {
            threads,
            early: splitter.latency(),
            splitter,
            unheard: silence.clone(),
            unwritten: silence.clone(),
            stems: vec![silence; laterals.len() + 1],
            turns: TurnFinder::new(rate_hz, laterals.len()),
        })
    }

    /// Reads the whole take, and gives `write` the next frames of every stem, with the rest last. They add up to the
    /// take. Returns who is heard when.
    pub fn run<E>(
        mut self,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
        mut write: impl FnMut(&[Vec<Vec<f32>>]) -> Result<(), E>,
    ) -> Result<Vec<Turn>, E> {
        let (mut block, step) = (self.unheard.clone(), self.splitter.step());
        let (mut heard, mut has_ended) = (0, false);
        // With a thread to spare, the next stretch is heard while this one is refined.
        let reach = if self.threads.get() > 1 { self.splitter.reach() } else { 0 };
        let mut is_full = false;
        loop {
            let wanted = if is_full { reach } else { step };
            if !has_ended && self.unheard[0].len() - heard < wanted {
                self.unheard.iter_mut().for_each(|channel| drop(channel.drain(..heard)));
                heard = 0;
                has_ended = self.read(&mut block, &mut read)? == 0;
            } else if is_full {
                self.refine(heard..self.unheard[0].len().min(heard + reach));
                self.play(false, &mut write)?;
                is_full = false;
            } else if heard < self.unheard[0].len() {
                is_full = self.splitter.hear(&self.unheard.iter().map(|it| &it[heard..][..step]).collect::<Vec<_>>());
                heard += step;
            } else {
                break;
            }
        }
        self.refine(0..0);
        self.play(true, &mut write)?;
        Ok(self.turns.finish())
    }

    /// The stems of sound in memory, with the rest last.
    pub fn stems_of(self, sound: &[Vec<f32>]) -> Vec<Vec<Vec<f32>>> {
        let mut stems = self.stems.clone();
        let Ok(_) = self.run::<Infallible>(blocks_of(sound), |next| {
            stems.iter_mut().flatten().zip(next.iter().flatten()).for_each(|(channel, next)| channel.extend(next));
            Ok(())
        });
        stems
    }

    /// Queues the next block, or at the end the silence that pushes the last frames out.
    fn read<E>(
        &mut self,
        block: &mut [Vec<f32>],
        read: &mut impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
    ) -> Result<usize, E> {
        let frames = read(block)?;
        for queue in [&mut self.unheard, &mut self.unwritten] {
            queue.iter_mut().zip(&*block).for_each(|(queue, block)| queue.extend(&block[..frames]));
        }
        if frames == 0 {
            let padded = (self.unheard[0].len() + self.splitter.latency()).next_multiple_of(self.splitter.step());
            self.unheard.iter_mut().for_each(|channel| channel.resize(padded, 0.0));
        }
        Ok(frames)
    }

    /// Refines what has been heard, and meanwhile hears these frames of the queue.
    fn refine(&mut self, ahead: Range<usize>) {
        if self.stems.len() > 1 {
            let ahead: Vec<&[f32]> = self.unheard.iter().map(|channel| &channel[ahead.clone()]).collect();
            share_out(self.splitter.tasks(&ahead), self.threads);
        }
    }

    fn play<E>(&mut self, has_ended: bool, write: &mut impl FnMut(&[Sound]) -> Result<(), E>) -> Result<(), E> {
        let (count, mut written) = (self.stems.len() - 1, 0);
        loop {
            let (played, tasks) = self.splitter.play(has_ended, &mut self.stems[..count]);
            share_out(tasks, self.threads);
            if played == 0 {
                break;
            }
            let skipped = self.early.min(played);
            self.early -= skipped;
            let frames = (played - skipped).min(self.unwritten[0].len() - written);
            let (rest, stems) = self.stems.split_last_mut().expect("there is a rest");
            for (index, (rest, input)) in rest.iter_mut().zip(&self.unwritten).enumerate() {
                // What is not finite is silence, as in the engine.
                rest.extend(input[written..][..frames].iter().map(|&it| if it.is_finite() { it } else { 0.0 }));
                for stem in stems.iter_mut().map(|stem| &mut stem[index]) {
                    stem.drain(..skipped);
                    stem.truncate(frames);
                    rest.iter_mut().zip(&*stem).for_each(|(rest, sample)| *rest -= sample);
                }
            }
            written += frames;
            self.turns.hear(&self.stems);
            write(&self.stems)?;
            self.stems.iter_mut().flatten().for_each(Vec::clear);
        }
        self.unwritten.iter_mut().for_each(|channel| drop(channel.drain(..written)));
        Ok(())
    }
}

/// Does all tasks, on this thread and as many more as are allowed and can be had.
fn share_out(tasks: Vec<Task<'_>>, threads: NonZeroUsize) {
    let helpers = threads.get().min(tasks.len()).saturating_sub(1);
    let queue = Mutex::new(tasks.into_iter());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || std::iter::from_fn(next).for_each(|task| task());
    std::thread::scope(|scope| {
        (0..helpers).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
}
