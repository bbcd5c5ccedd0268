//! What passes between the plugin and its host, and nice-plug has no call for. The shells in `host::formats` pass it on.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use atomic_refcell::AtomicRefCell;
use parking_lot::RwLock;

use super::lines::Lines;

thread_local! {
    /// nice-plug makes an instance with no arguments and never shows it, so its link is handed over here.
    static FOR_NEXT_INSTANCE: RefCell<Option<Arc<HostLink>>> = const { RefCell::new(None) };
}

/// The host's side, in one format.
pub trait HostCalls: Send + Sync {
    /// Says that the project has something to save. It is called on the host's main thread.
    fn mark_changed(&self);

    /// Asks the host to take a new latency. It is called on the host's main thread, and the host may answer at once.
    fn request_restart(&self);

    /// Has [`HostLink::report_edit`] called on the host's main thread, if the host has a way. It is called on any thread
    /// but the audio's.
    fn call_main_thread(&self);

    /// Asks for blocks again, if the host has put the plugin to sleep. It is called on any thread.
    fn wake(&self) {}
}

#[derive(Default)]
pub struct HostLink {
    /// For how many frames the output can go on after the input. nice-plug knows only after a block.
    pub tail: AtomicU32,
    /// Whether the host is bouncing. nice-plug tells only at activation, and hosts change it while active.
    pub is_offline: AtomicBool,
    pub is_active: AtomicBool,
    /// In frames: the newest engine's latency, the last that the host was told of, and the last that it has taken.
    wanted_latency: AtomicU32,
    reported_latency: AtomicU32,
    latency: AtomicU32,
    /// The automation of the block in hand. Only the audio thread borrows it.
    pub lines: AtomicRefCell<Lines>,
    /// Whether something has changed that is saved but is no parameter, and the host has yet to hear of it.
    pub has_unreported_edit: AtomicBool,
    /// Has nice-plug call [`Self::report_edit`] on the main thread, for a format that has no call for that.
    pub executor: OnceLock<Box<dyn Fn() + Send + Sync>>,
    calls: RwLock<Option<Box<dyn HostCalls>>>,
}

impl HostLink {
    /// Runs `make`, which makes one instance, and gives that instance's link too.
    pub fn around<T>(make: impl FnOnce() -> T) -> (T, Arc<Self>) {
        let link = Arc::<Self>::default();
        FOR_NEXT_INSTANCE.set(Some(link.clone()));
        (make(), link)
    }

    /// The link of the instance that is being made. The standalone's leads nowhere.
    pub fn for_new_instance() -> Arc<Self> {
        FOR_NEXT_INSTANCE.take().unwrap_or_default()
    }

    pub fn connect(&self, calls: Option<Box<dyn HostCalls>>) {
        *self.calls.write() = calls;
    }

    /// Tells the host of an edit, if one is unreported. Call it on the host's main thread, with no lock held.
    pub fn report_edit(&self) {
        if self.has_unreported_edit.swap(false, Relaxed) {
            self.calls.read().iter().for_each(|calls| calls.mark_changed());
            self.report_latency();
            // A new engine takes over only while blocks are played.
            self.wake();
        }
    }

    /// Notes an edit that no editor need be open for, and has it reported.
    pub fn report_edit_soon(&self) {
        self.has_unreported_edit.store(true, Relaxed);
        self.calls.read().iter().for_each(|calls| calls.call_main_thread());
    }

    /// Asks for blocks. A CLAP host would activate a plugin that the user has switched off, so that one does not ask.
    pub fn wake(&self) {
        if self.is_active.load(Relaxed) {
            self.calls.read().iter().for_each(|calls| calls.wake());
        }
    }

    pub fn tail(&self) -> u32 {
        self.tail.load(Relaxed)
    }

    /// The latency that the host makes up for. An engine that has another is held back.
    pub fn latency(&self) -> usize {
        self.latency.load(Relaxed) as usize
    }

    pub fn want_latency(&self, frames: usize) {
        self.wanted_latency.store(frames as u32, Relaxed);
    }

    pub fn is_latency_pending(&self) -> bool {
        self.wanted_latency.load(Relaxed) != self.latency.load(Relaxed)
    }

    /// Gives the wanted latency to a host that makes up for it from now on. It takes no lock.
    pub fn grant_latency(&self) -> u32 {
        let frames = self.wanted_latency.load(Relaxed);
        self.latency.store(frames, Relaxed);
        frames
    }

    /// Notes that the host needs no request for the latency that it has.
    pub fn mark_latency_reported(&self) {
        self.reported_latency.store(self.latency.load(Relaxed), Relaxed);
    }

    /// Asks for a restart, once for each new latency. Call it on the host's main thread, with no lock held.
    pub fn report_latency(&self) {
        let latency = self.wanted_latency.load(Relaxed);
        if self.is_active.load(Relaxed) && self.reported_latency.swap(latency, Relaxed) != latency {
            self.calls.read().iter().for_each(|calls| calls.request_restart());
        }
    }
}
