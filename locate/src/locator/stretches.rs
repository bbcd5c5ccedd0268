//! Hears a whole take in stretches, which are observed side by side and then integrated in order.
//!
//! Each stretch is observed afresh, after a lead-in. Their bounds depend on the take alone, and so does the result.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use super::Locator;
use crate::levels::WINDOW_HOPS;
use crate::observer::{Observation, Observer, Plan};
use crate::window::GLITCH_REACH;

/// About 4 s. Shorter spends more on lead-ins, and longer takes more memory for each thread.
const STRETCH_HOPS: usize = 1024;
/// Four times the longest memory of an observer, that for steady tones.
const LEAD_IN_HOPS: usize = 80;
/// The most stretches under way, times their channels. It bounds the memory, and integration keeps up with no more.
const MOST_CHANNELS: usize = 32;

#[derive(Default)]
struct Stretch {
    /// Each channel, from the start of the first hop's window.
    sound: Vec<Vec<f32>>,
    /// Its hops, and how many of those lead in.
    hops: usize,
    lead_in: usize,
    /// The take's hops before those.
    earlier: u64,
}

impl Stretch {
    fn observe(&self, observer: &mut Observer, plan: &Plan) -> Vec<Observation> {
        let window = |hop: usize| self.sound.iter().map(|it| &it[..(hop + WINDOW_HOPS) * plan.hop]).collect::<Vec<_>>();
        observer.reset(plan);
        (0..self.lead_in).for_each(|hop| observer.warm_up(plan, &window(hop)));
        let observe = |hop: usize| observer.observe(plan, &window(hop), self.earlier + hop as u64 + 1);
        (self.lead_in..self.hops).map(observe).collect()
    }

    /// The one that follows, with its lead-in alone.
    fn next(&self, hop: usize) -> Self {
        let lead_in = self.hops.min(LEAD_IN_HOPS);
        let end = |channel: &Vec<f32>| {
            let mut end = Vec::with_capacity((WINDOW_HOPS + lead_in + STRETCH_HOPS) * hop);
            end.extend_from_slice(&channel[(self.hops - lead_in) * hop..]);
            end
        };
        let earlier = self.earlier + (self.hops - lead_in) as u64;
        Self { sound: self.sound.iter().map(end).collect(), hops: lead_in, lead_in, earlier }
    }
}

/// A stretch with its observer. Whichever thread takes it does the work.
struct Job {
    stretch: Stretch,
    observer: Observer,
    plan: Plan,
}

type Observed = (Observer, Vec<Observation>);

fn work(job: &Mutex<Option<Job>>) -> Observed {
    let job = job.lock().unwrap_or_else(PoisonError::into_inner).take();
    let Job { stretch, mut observer, plan } = job.expect("a job is done once");
    let observations = stretch.observe(&mut observer, &plan);
    (observer, observations)
}

enum UnderWay {
    Running(JoinHandle<Observed>),
    /// There was no thread to be had.
    Waiting(Arc<Mutex<Option<Job>>>),
}

/// Hears a whole take for a [`Locator`], on several threads and in bounded memory.
pub struct Stretches {
    locator: Locator,
    threads: usize,
    open: Stretch,
    under_way: VecDeque<UnderWay>,
    idle: Vec<Observer>,
}

impl Stretches {
    /// Takes a locator that has heard nothing. The result is the same on any number of threads.
    pub fn new(locator: Locator, threads: NonZeroUsize) -> Self {
        let threads = threads.get().min(MOST_CHANNELS / locator.window.channels().max(4));
        Self { locator, threads, open: Stretch::default(), under_way: VecDeque::new(), idle: Vec::new() }
    }

    /// Takes the next frames, as [`Locator::hear`] does. Some seconds later and on the caller's thread, `update` is given
    /// the locator once for each [`Locator::update_frames`].
    pub fn hear<E>(
        &mut self,
        channels: &[&[f32]],
        update: &mut impl FnMut(&mut Locator) -> Result<(), E>,
    ) -> Result<(), E> {
        let decoded = self.locator.decode(channels);
        let mut start = 0;
        while self.locator.fill_window(channels, decoded.as_deref(), &mut start) {
            if let Some(fault) = self.locator.examine(self.open.earlier + self.open.hops as u64 + 1) {
                self.catch_up(update)?;
                self.locator.leave_out(fault);
                self.idle.clear();
            }
            // Removing a glitch may change the last frames of the one before.
            let (hop, is_first) = (self.locator.plan.hop, self.open.hops == 0);
            let newest = self.locator.window.last(if is_first { WINDOW_HOPS * hop } else { GLITCH_REACH + hop });
            self.open.sound.resize(newest.len(), Vec::new());
            for (channel, newest) in self.open.sound.iter_mut().zip(newest) {
                channel.truncate(channel.len().saturating_sub(GLITCH_REACH));
                channel.extend_from_slice(newest);
            }
            self.open.hops += 1;
            self.locator.window.advance();
            if self.open.hops - self.open.lead_in == STRETCH_HOPS {
                if self.threads > 1 { self.hand_out(update)? } else { self.catch_up(update)? }
            }
        }
        Ok(())
    }

    /// Gives the remaining updates, and then the locator, which is not to hear any more.
    pub fn finish<E>(mut self, update: &mut impl FnMut(&mut Locator) -> Result<(), E>) -> Result<Locator, E> {
        self.catch_up(update)?;
        Ok(self.locator)
    }

    fn close(&mut self) -> Stretch {
        let next = self.open.next(self.locator.plan.hop);
        std::mem::replace(&mut self.open, next)
    }

    /// Gives the open stretch to a thread. The oldest one is integrated meanwhile, if all threads were busy.
    fn hand_out<E>(&mut self, update: &mut impl FnMut(&mut Locator) -> Result<(), E>) -> Result<(), E> {
        let oldest = if self.under_way.len() == self.threads { self.take_oldest() } else { None };
        let observer = self.idle.pop().unwrap_or_else(|| self.locator.new_observer());
        let job = Arc::new(Mutex::new(Some(Job { stretch: self.close(), observer, plan: self.locator.plan.clone() })));
        let shared = job.clone();
        let thread = std::thread::Builder::new().spawn(move || work(&shared));
        self.under_way.push_back(thread.map_or(UnderWay::Waiting(job), UnderWay::Running));
        self.integrate(oldest.unwrap_or_default(), update)
    }

    fn take_oldest(&mut self) -> Option<Vec<Observation>> {
        let (observer, observations) = match self.under_way.pop_front()? {
            UnderWay::Running(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            UnderWay::Waiting(job) => work(&job),
        };
        self.idle.push(observer);
        Some(observations)
    }

    /// Observes the open stretch on this thread, and integrates all.
    fn catch_up<E>(&mut self, update: &mut impl FnMut(&mut Locator) -> Result<(), E>) -> Result<(), E> {
        let last = self.close().observe(&mut self.locator.observer, &self.locator.plan);
        while let Some(observations) = self.take_oldest() {
            self.integrate(observations, update)?;
        }
        self.integrate(last, update)
    }

    fn integrate<E>(
        &mut self,
        mut observations: Vec<Observation>,
        update: &mut impl FnMut(&mut Locator) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut frames: Vec<_> = observations.iter_mut().map(|it| it.levels.take()).collect();
        let mut levels = self.locator.levels.take();
        let mut hops = observations.iter().zip(frames.drain(..));
        let mut hear_levels = || hops.by_ref().for_each(|(observation, frame)| levels.hear(&observation.votes, frame));
        let outcome = std::thread::scope(|scope| {
            // The levels are half of what must be done in order, and nothing else waits for them.
            if self.threads > 1 {
                std::thread::Builder::new().spawn_scoped(scope, &mut hear_levels).ok();
            }
            let mut integrate = |it| if self.locator.integrate(it) { update(&mut self.locator) } else { Ok(()) };
            observations.iter().try_for_each(&mut integrate)
        });
        // Whatever no other thread has done.
        hear_levels();
        self.locator.levels = levels;
        outcome
    }
}
