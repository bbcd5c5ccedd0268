//! How engines reach the audio thread and leave it: it swaps a pointer to get a new one, and returns the old one
//! through a wait-free ring.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_utils::atomic::AtomicCell;
use earspan_dsp::engine::HotSwap;
use earspan_dsp::mixer::Mixer;
use earspan_dsp::timing::MAX_CHANNELS;
use earspan_dsp::{Coefficients, Engine, Settings};

use super::lines::Lines;

type PendingEngine = AtomicCell<Option<Box<Engine>>>;
const _: () = assert!(PendingEngine::is_lock_free());

/// What comes back for each new engine. It is none if the old one was parked.
pub type Retired = Option<Box<Engine>>;

/// What the store leaves for the audio thread.
#[derive(Default)]
pub struct Inbox {
    pub engine: PendingEngine,
    /// Whether the host has loaded a state since the last block. That may be of another take.
    pub is_newly_loaded: AtomicBool,
}

/// The audio thread's end of the store: the running engine, and the swap to a new one.
pub struct EngineSlot {
    inbox: Arc<Inbox>,
    pub engines: HotSwap,
    /// The newest engine, until the host has taken its latency.
    held: Option<Box<Engine>>,
    /// Studio's last engine while Live runs, so that comparing the two does not lose what Studio has learned.
    parked: Option<Box<Engine>>,
    retire: rtrb::Producer<Retired>,
}

impl EngineSlot {
    /// Runs these tables from the first frame. What an old slot has learned is kept where it still holds: some hosts
    /// activate again whenever the transport stops.
    pub fn new(
        coefficients: &Coefficients,
        old: Option<Self>,
        inbox: Arc<Inbox>,
        retire: rtrb::Producer<Retired>,
    ) -> Self {
        let engine = || Box::new(Engine::new(coefficients));
        let (engines, parked) = old.map_or_else(|| (HotSwap::new(engine()), None), |old| (old.engines, old.parked));
        let mut slot = Self { inbox, engines, held: None, parked, retire };
        slot.engines.flush();
        slot.collect();
        if !slot.coefficients().is_same_as(coefficients) {
            slot.change_to(engine());
            slot.collect();
        }
        slot
    }

    /// Those of the engine that runs.
    pub fn coefficients(&self) -> &Coefficients {
        self.engines.engine().coefficients()
    }

    /// The longer tail of the engine that runs and the one that is about to.
    pub fn tail(&self) -> usize {
        self.held.iter().map(|held| held.tail()).fold(self.engines.engine().tail(), usize::max)
    }

    /// Plays frames in place. The engine reads the controls once in a tick, so the lines are followed tick by tick.
    pub fn process(&mut self, settings: Settings, mixer: &Mixer, lines: &mut Lines, channels: &mut [&mut [f32]]) {
        if lines.is_empty() {
            return self.engines.process(&settings, mixer, channels);
        }
        let (total, count) = (channels.first().map_or(0, |channel| channel.len()), channels.len().min(MAX_CHANNELS));
        let mut start = 0;
        while start < total {
            let end = total.min(start + self.engines.engine().frames_to_next_tick());
            let mut part: [&mut [f32]; MAX_CHANNELS] = Default::default();
            part.iter_mut().zip(channels.iter_mut()).for_each(|(part, channel)| *part = &mut channel[start..end]);
            self.engines.process(&lines.apply(settings), mixer, &mut part[..count]);
            lines.played += end - start;
            start = end;
        }
    }

    /// Forgets who sits where, while the sound goes on.
    pub fn forget(&mut self) {
        self.engines.forget();
        self.parked.iter_mut().for_each(|parked| parked.forget());
    }

    /// Returns the engines that have had their turn, and changes to a new one if it has the latency that the host has.
    pub fn exchange(&mut self, latency: usize) {
        if self.inbox.is_newly_loaded.swap(false, Relaxed) {
            self.forget();
        }
        if !self.retire.is_full()
            && let Some(old) = self.collect()
        {
            self.retire.push(old).ok();
        }
        if !self.engines.is_ready() {
            return;
        }
        if (self.held.is_none() || !self.retire.is_full())
            && let Some(new) = self.inbox.engine.take()
            && let Some(unused) = self.held.replace(new)
        {
            self.retire.push(Some(unused)).ok();
        }
        if let Some(new) = self.held.take_if(|new| new.coefficients().latency() == latency) {
            self.change_to(new);
        }
        if self.parked.is_some() && self.coefficients().is_studio() && !self.retire.is_full() {
            self.retire.push(self.parked.take()).ok();
        }
    }

    fn change_to(&mut self, new: Box<Engine>) {
        let parked = self.parked.as_deref_mut().filter(|_| new.coefficients().is_studio());
        let is_live = !self.engines.engine().coefficients().is_studio();
        self.engines.change_to(new, parked.filter(|_| is_live));
    }

    /// Ends a swap whose old engine is silent, and gives what is to be freed.
    fn collect(&mut self) -> Option<Retired> {
        let old = self.engines.collect()?;
        let is_parked = old.coefficients().is_studio() && !self.coefficients().is_studio();
        Some(if is_parked { self.parked.replace(old) } else { Some(old) })
    }
}
