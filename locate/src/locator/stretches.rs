//! Hears a whole take in stretches, which are observed side by side and then integrated in order.
//!
//! Each stretch is observed afresh, after a lead-in. Their bounds depend on the take alone, and so does the result.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::mpsc::{Receiver, sync_channel};

use rayon::{ThreadPool, ThreadPoolBuilder};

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

/// Hears a whole take for a [`Locator`], on several threads and in bounded memory.
pub struct Stretches {
    locator: Locator,
    /// None on one thread. A global pool would have no threads in a forked process, such as a Python worker.
    pool: Option<ThreadPool>,
    open: Stretch,
    under_way: VecDeque<Receiver<(Observer, Vec<Observation>)>>,
    idle: Vec<Observer>,
}

impl Stretches {
    /// Takes a locator that has heard nothing. The result is the same on any number of threads.
    pub fn new(locator: Locator, threads: NonZeroUsize) -> Self {
        let threads = threads.get().min(MOST_CHANNELS / locator.window.channels().max(4));
        // One more thread takes the levels. A panic reaches the caller as a missing result, and aborts nothing.
        let builder = ThreadPoolBuilder::new().num_threads(threads + 1).panic_handler(drop);
        let pool = (threads > 1).then(|| builder.build().ok()).flatten();
        Self { locator, pool, open: Stretch::default(), under_way: VecDeque::new(), idle: Vec::new() }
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
                self.hand_out(update)?;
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
        let Some(pool) = &self.pool else { return self.catch_up(update) };
        let oldest = if self.under_way.len() + 1 == pool.current_num_threads() { self.take_oldest() } else { None };
        let mut observer = self.idle.pop().unwrap_or_else(|| self.locator.new_observer());
        let (stretch, plan, (sender, receiver)) = (self.close(), self.locator.plan.clone(), sync_channel(1));
        self.pool.as_ref().expect("there is a pool").spawn(move || {
            let observations = stretch.observe(&mut observer, &plan);
            sender.send((observer, observations)).ok();
        });
        self.under_way.push_back(receiver);
        self.integrate(oldest.unwrap_or_default(), update)
    }

    fn take_oldest(&mut self) -> Option<Vec<Observation>> {
        let (observer, observations) = self.under_way.pop_front()?.recv().expect("a stretch was observed");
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
        let frames: Vec<_> = observations.iter_mut().map(|it| it.levels.take()).collect();
        let mut levels = self.locator.levels.take();
        let hear_levels = || observations.iter().zip(frames).for_each(|(it, frame)| levels.hear(&it.votes, frame));
        let locator = &mut self.locator;
        let mut integrate =
            || observations.iter().try_for_each(|it| if locator.integrate(it) { update(locator) } else { Ok(()) });
        // The levels are half of what must be done in order, and nothing else waits for them.
        let outcome = if let Some(pool) = &self.pool {
            pool.in_place_scope(|scope| {
                scope.spawn(|_| hear_levels());
                integrate()
            })
        } else {
            hear_levels();
            integrate()
        };
        self.locator.levels = levels;
        outcome
    }
}
