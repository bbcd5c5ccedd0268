//! What passes between the plugin and its host, and nice-plug has no call for. The shells in `host::formats` pass it on.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

thread_local! {
    /// nice-plug makes an instance with no arguments and never shows it, so its link is handed over here.
    static FOR_NEXT_INSTANCE: RefCell<Option<Arc<HostLink>>> = const { RefCell::new(None) };
}

/// The host's side, in one format.
pub trait HostCalls: Send {
    /// Says that the project has something to save. It is called on the host's main thread.
    fn mark_changed(&self);

    /// Asks for blocks again, if the host has put the plugin to sleep. It is called on any thread.
    fn wake(&self) {}
}

#[derive(Default)]
pub struct HostLink {
    /// For how many frames the output can go on after the input. nice-plug knows only after a block.
    pub tail: AtomicU32,
    /// Whether the host is bouncing. nice-plug tells only at activation, and hosts change it while active.
    pub is_offline: AtomicBool,
    calls: Mutex<Option<Box<dyn HostCalls>>>,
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

    fn calls(&self) -> MutexGuard<'_, Option<Box<dyn HostCalls>>> {
        self.calls.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn connect(&self, calls: Option<Box<dyn HostCalls>>) {
        *self.calls() = calls;
    }

    pub fn mark_changed(&self) {
        self.calls().iter().for_each(|calls| calls.mark_changed());
    }

    pub fn wake(&self) {
        self.calls().iter().for_each(|calls| calls.wake());
    }

    pub fn tail(&self) -> u32 {
        self.tail.load(Relaxed)
    }
}
