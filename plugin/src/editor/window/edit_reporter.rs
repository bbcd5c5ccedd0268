//! Marks the project as changed after an edit that no parameter shows. It lives on the host's main thread.

use std::sync::Arc;

use crate::session::host_link::HostLink;
use crate::session::setup_store::SetupStore;
use crate::session::worker::Jobs;

pub struct EditReporter {
    pub store: Arc<SetupStore>,
    pub jobs: Jobs,
    pub link: Arc<HostLink>,
}

impl EditReporter {
    pub fn report(&self) {
        if self.store.take_unreported_edit() {
            self.link.mark_changed();
            // A new engine takes over only while blocks are played.
            self.link.wake();
        }
    }
}

impl Drop for EditReporter {
    /// An edit that is still being designed will end with no window left to report it.
    fn drop(&mut self) {
        if self.jobs.is_busy() {
            self.store.note_edit();
        }
        self.report();
    }
}
