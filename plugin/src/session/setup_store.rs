//! The setup in use, and the way that engines made for it reach the audio thread.
//!
//! The host's main thread, the worker and the editor share [`SetupStore`] under a lock. The audio thread never takes
//! that lock: it has an [`EngineSlot`].

use std::mem::Discriminant;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use earspan_design::recording::Mismatch;
use earspan_design::{Error, Microphones, Preset, Setup};
use earspan_dsp::{Coefficients, Engine, Settings};
use parking_lot::{Mutex, MutexGuard};

use super::difference::differing;
use super::engine_slot::{EngineSlot, Inbox, Retired};
use super::history::History;
use super::host_link::HostLink;
use super::seats::Seats;

/// Who says what was recorded.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Adoption {
    /// Nobody has yet, and the sound may.
    #[default]
    Open,
    /// The sound has, and may again.
    Adopted,
    /// The user has chosen a setup or changed the sound. From then on, only the user changes the setup.
    Settled,
}

/// What the editor shows of the setup in use.
#[derive(Clone, Default)]
pub struct Status {
    pub setup: Setup,
    pub adoption: Adoption,
    /// What the sound was last recognised as. It is not saved.
    pub recognised: Option<Microphones>,
    /// The tables for the setup, once the host has activated the plugin.
    pub coefficients: Option<Coefficients>,
    /// How many channels the track has.
    pub channels: usize,
    /// Counts the changes of the fields above.
    pub revision: u64,
}

impl Status {
    /// The setup that the engine runs. A new instance gives its input back to the bit, so what it has heard of a polarity
    /// or an offset waits until it is settled.
    fn played(&self) -> Setup {
        match self.adoption {
            Adoption::Settled => self.setup.clone(),
            _ => Setup { inverted: Default::default(), offset_ms: 0.0, ..self.setup.clone() },
        }
    }

    /// Whether an engine runs and has the channels that it needs. Otherwise the sound passes through.
    pub fn is_processing(&self) -> bool {
        self.coefficients.is_some() && self.channels >= self.setup.microphones.count().max(2)
    }
}

#[derive(Default)]
struct State {
    status: Status,
    /// How many states the host has loaded. An edit that began before the last of them is dropped.
    loads: u64,
    /// A saved setup that could not be read. It is saved again as it came, so that opening a project loses nothing.
    unread: Option<String>,
    notice: Option<String>,
    /// Why no engine runs. An edit that succeeds does not end it.
    inactivity: Option<String>,
    retired: Option<rtrb::Consumer<Retired>>,
    /// Engines that the audio thread has yet to return.
    owed: usize,
}

/// Holds the setup in use, and makes an engine whenever it changes.
#[derive(Default)]
pub struct SetupStore {
    state: Mutex<State>,
    inbox: Arc<Inbox>,
    pub link: Arc<HostLink>,
    pub seats: Arc<Seats>,
    /// Whether the audio thread has seen a control off its default, since the last state was loaded.
    pub has_been_touched: AtomicBool,
    /// Kept here so that it outlasts the editor's window. It is not saved.
    pub is_room_hint_dismissed: AtomicBool,
    /// Likewise, the hints about the track that have been declined.
    dismissed_mismatches: Mutex<Vec<Discriminant<Mismatch>>>,
    history: Mutex<History>,
}

impl SetupStore {
    pub fn new(link: Arc<HostLink>) -> Self {
        Self { link, ..Self::default() }
    }

    pub fn dismissed_mismatches(&self) -> MutexGuard<'_, Vec<Discriminant<Mismatch>>> {
        self.dismissed_mismatches.lock()
    }

    pub fn history(&self) -> MutexGuard<'_, History> {
        self.history.lock()
    }

    pub fn setup(&self) -> Setup {
        self.state.lock().status.setup.clone()
    }

    /// The whole sound, with these values of the controls.
    pub fn sound(&self, settings: Settings) -> Preset {
        Preset { setup: self.setup(), settings, seats: self.seats.saved() }
    }

    pub fn note_edit(&self) {
        self.link.has_unreported_edit.store(true, Relaxed);
    }

    #[cfg(test)]
    pub fn has_unreported_edit(&self) -> bool {
        self.link.has_unreported_edit.load(Relaxed)
    }

    #[cfg(test)]
    pub fn while_locked(&self, work: impl FnOnce()) {
        let _state = self.state.lock();
        work();
    }

    /// The status, unless it still has this revision.
    pub fn status_since(&self, revision: Option<u64>) -> Option<Status> {
        let state = self.state.lock();
        (Some(state.status.revision) != revision).then(|| state.status.clone())
    }

    /// Why the last load or edit failed, or else why no engine runs, until that is dismissed.
    pub fn notice(&self) -> Option<String> {
        let state = self.state.lock();
        state.notice.clone().or_else(|| state.inactivity.clone())
    }

    pub fn dismiss_notice(&self) {
        let mut state = self.state.lock();
        state.notice.take().or_else(|| state.inactivity.take());
    }

    pub fn set_notice(&self, notice: Option<String>) {
        self.state.lock().notice = notice;
    }

    /// Makes the audio thread's end, and sets the latency. Tables that still fit are kept, since the status holds them
    /// meanwhile.
    ///
    /// There is none at a rate that Earspan does not run at, and the notice says so.
    pub fn activate(&self, rate_hz: u32, channels: usize, old: Option<EngineSlot>) -> Option<EngineSlot> {
        let mut state = self.state.lock();
        let designed = state.status.played().design(rate_hz);
        state.inactivity = designed.as_ref().err().map(|error| format!("The sound passes through unchanged: {error}"));
        let (retire, retired) = rtrb::RingBuffer::new(4);
        self.inbox.engine.take();
        self.link.want_latency(designed.as_ref().map_or(0, Coefficients::latency));
        self.link.grant_latency();
        state.retired = Some(retired);
        state.owed = 0;
        state.status.coefficients = designed.ok();
        state.status.channels = channels;
        state.status.revision += 1;
        Some(EngineSlot::new(state.status.coefficients.as_ref()?, old, self.inbox.clone(), retire))
    }

    /// Changes the setup as the user asked. A failure leaves the previous one, and a notice.
    pub fn edit(&self, change: impl FnOnce(Setup) -> Result<Setup, String>) -> bool {
        let (Status { setup, adoption, .. }, loads) = self.status_and_loads();
        let outcome = change(setup.clone()).and_then(|changed| {
            // The mode says nothing of the recording, and alone it changes no sound.
            let is_of_mode = changed == Setup { studio: !setup.studio, ..setup.clone() };
            let is_changed = changed != setup || adoption != Adoption::Settled;
            changed.check_carried().map_err(|error| error.to_string())?;
            self.install(changed, loads, |now| Some(if is_of_mode { now } else { Adoption::Settled }))
                .map(|()| is_changed)
                .map_err(|error| error.to_string())
        });
        if outcome == Ok(true) {
            self.note_edit();
        }
        self.set_notice(outcome.clone().err());
        outcome.is_ok()
    }

    fn status_and_loads(&self) -> (Status, u64) {
        let state = self.state.lock();
        (state.status.clone(), state.loads)
    }

    /// Whether the sound may still choose the setup, with the controls at these values.
    pub fn is_adopting(&self, settings: Settings) -> bool {
        let is_untouched =
            !self.has_been_touched.load(Relaxed) && differing(settings, Settings::default()).next().is_none();
        self.state.lock().status.adoption != Adoption::Settled && is_untouched && self.seats.saved().is_empty()
    }

    /// Takes what has been heard into the setup, or with none keeps the setup for good. Neither undoes the user's choice.
    pub fn adopt(&self, heard: Option<&Setup>) {
        let (Status { setup, adoption, .. }, loads) = self.status_and_loads();
        let next = if heard.is_some() { Adoption::Adopted } else { Adoption::Settled };
        if adoption != Adoption::Settled {
            let setup = heard.map_or(setup.clone(), |heard| Setup { studio: setup.studio, ..heard.clone() });
            self.install(setup, loads, |now| (now == adoption).then_some(next)).ok();
        }
    }

    /// The setup and the seats, for the host to save.
    pub fn save(&self, settings: Settings) -> String {
        let sound = self.sound(settings);
        // Seats that have been made since are the user's newer work.
        let unread = self.state.lock().unread.clone().filter(|_| sound.seats.is_empty());
        unread.unwrap_or_else(|| sound.to_table_with(&[]))
    }

    /// Loads what [`Self::save`] gave. Its engine is waiting for the audio thread when this returns.
    pub fn restore(&self, saved: &str, is_adopting: bool) {
        self.has_been_touched.store(false, Relaxed);
        let loads = {
            let mut state = self.state.lock();
            state.loads += 1;
            state.loads
        };
        let outcome = Preset::from_table(saved.as_bytes()).and_then(|Preset { setup, seats, .. }| {
            let adoption = if !is_adopting {
                Adoption::Settled
            } else if is_new(&setup) {
                Adoption::Open
            } else {
                Adoption::Adopted
            };
            self.install(setup, loads, |_| Some(adoption)).map(|()| seats)
        });
        self.seats.restore(outcome.as_ref().ok().cloned().unwrap_or_default());
        let mut state = self.state.lock();
        self.inbox.is_newly_loaded.store(true, Relaxed);
        if outcome.is_err() {
            state.status.adoption = Adoption::Settled;
            state.status.revision += 1;
        }
        state.unread = outcome.is_err().then(|| saved.into());
        state.notice = outcome.err().map(|error| format!("The saved setup was not loaded: {error}"));
    }

    /// `next` gives the adoption that follows the present one, or none to leave all as it is.
    fn install(&self, setup: Setup, loads: u64, next: impl Fn(Adoption) -> Option<Adoption>) -> Result<(), Error> {
        let basis =
            |state: &State| (state.status.coefficients.as_ref().map(Coefficients::rate_hz), state.status.adoption);
        setup.check()?;
        loop {
            // The design takes a while, so it runs unlocked; the host may change the rate meanwhile.
            let (rate_hz, before) = basis(&self.state.lock());
            let Some(adoption) = next(before) else { return Ok(()) };
            let played = Status { setup: setup.clone(), adoption, ..Status::default() }.played();
            let coefficients = rate_hz.map(|rate_hz| played.design(rate_hz)).transpose()?;
            let mut state = self.state.lock();
            if state.loads != loads {
                return Ok(());
            }
            if basis(&state) == (rate_hz, before) {
                if let Some(coefficients) = coefficients.as_ref().filter(|_| played != state.status.played()) {
                    let engine = Box::new(Engine::new(coefficients));
                    self.link.tail.fetch_max(engine.tail() as u32, Relaxed);
                    state.owed += usize::from(self.inbox.engine.swap(Some(engine)).is_none());
                    self.link.want_latency(coefficients.latency());
                }
                if adoption == Adoption::Adopted {
                    state.status.recognised = Some(setup.microphones.clone());
                }
                (state.status.setup, state.status.adoption) = (setup, adoption);
                state.status.coefficients = coefficients;
                state.unread = None;
                state.status.revision += 1;
                return Ok(());
            }
        }
    }

    /// Drops the engines that the audio thread has finished with, and says whether more are to come.
    pub fn free_retired(&self) -> bool {
        let mut state = self.state.lock();
        while state.retired.as_mut().is_some_and(|retired| retired.pop().is_ok()) {
            state.owed = state.owed.saturating_sub(1);
        }
        state.owed > 0
    }
}

/// Whether it is a new instance's setup, in either mode.
pub fn is_new(setup: &Setup) -> bool {
    *setup == Setup { studio: setup.studio, ..Setup::default() }
}

/// Changes the microphones, and forgets the polarity of inputs that they do not have.
pub fn record_with(setup: &mut Setup, microphones: Microphones) {
    setup.inverted.retain(|&input| input < microphones.count());
    setup.microphones = microphones;
}
