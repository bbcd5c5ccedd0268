//! Tells the host of an edit that no parameter shows, and of its latency. It lives on the host's main thread.

use std::sync::Arc;
use std::time::Duration;

use crate::session::host_link::HostLink;
use crate::session::setup_store::SetupStore;
use crate::session::worker::Jobs;

/// How long a closing window holds up the host for an edit that is still being designed.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

pub struct EditReporter {
    pub store: Arc<SetupStore>,
    pub jobs: Jobs,
    pub link: Arc<HostLink>,
}

impl EditReporter {
    pub fn report(&self) {
        self.link.report_edit();
    }
}

impl Drop for EditReporter {
    /// An edit that ends later has no window left to report it.
    fn drop(&mut self) {
        if self.jobs.is_busy() && !self.jobs.finish(LONGEST_WAIT) {
            self.store.note_edit();
        }
        self.report();
    }
}
