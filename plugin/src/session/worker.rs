//! The thread that reads files, designs filters and frees old engines, so that neither the host nor the sound waits.
//!
//! It is the plugin's own and is joined when the instance goes, since nice-plug's shared one can outlive an instance.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use super::setup_store::SetupStore;
use crate::task::Task;

/// The audio thread cannot wake the worker, so the worker looks for old engines: often while one is due, and seldom
/// otherwise, which catches those that a loaded state has replaced.
const POLL_WHILE_DUE: Duration = Duration::from_millis(50);
const POLL_WHILE_IDLE: Duration = Duration::from_secs(1);

type Job = Box<dyn FnOnce(&SetupStore) + Send>;

/// A way to give the worker jobs, which it does in order.
#[derive(Clone)]
pub struct Jobs {
    sender: Sender<Job>,
    waiting: Arc<AtomicUsize>,
}

impl Jobs {
    pub fn push(&self, job: impl FnOnce(&SetupStore) + Send + 'static) {
        self.waiting.fetch_add(1, Ordering::Relaxed);
        self.sender.send(Box::new(job)).ok();
    }

    /// Waits for the jobs so far, and says whether they ended within this time.
    pub fn finish(&self, limit: Duration) -> bool {
        let (done, is_done) = channel();
        self.push(move |_| _ = done.send(()));
        is_done.recv_timeout(limit).is_ok()
    }

    pub fn is_busy(&self) -> bool {
        self.waiting.load(Ordering::Acquire) > 0
    }
}

pub struct Worker {
    pub jobs: Jobs,
    task: Task,
}

impl Worker {
    pub fn spawn(store: Arc<SetupStore>) -> Self {
        let (sender, receiver) = channel::<Job>();
        let waiting = Arc::new(AtomicUsize::new(0));
        let jobs = Jobs { sender, waiting: waiting.clone() };
        let step = move || {
            let poll = if store.free_retired() { POLL_WHILE_DUE } else { POLL_WHILE_IDLE };
            if let Ok(job) = receiver.recv_timeout(poll) {
                job(&store);
                waiting.fetch_sub(1, Ordering::Release);
            }
        };
        Self { jobs, task: Task::repeat("earspan-worker", step) }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.task.stop();
        self.jobs.push(|_| {});
    }
}
