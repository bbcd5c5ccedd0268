//! The thread that reads files, designs filters and frees old engines, so that neither the host nor the sound waits.
//!
//! It is the plugin's own and is joined when the instance goes, since nice-plug's shared one can outlive an instance.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::setup_store::SetupStore;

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
    stopping: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn spawn(store: Arc<SetupStore>) -> Self {
        let (sender, receiver) = channel::<Job>();
        let waiting = Arc::new(AtomicUsize::new(0));
        let stopping = Arc::new(AtomicBool::new(false));
        let jobs = Jobs { sender, waiting: waiting.clone() };
        let stop = stopping.clone();
        let work = move || {
            while !stop.load(Ordering::Acquire) {
                if let Ok(job) =
                    receiver.recv_timeout(if store.free_retired() { POLL_WHILE_DUE } else { POLL_WHILE_IDLE })
                {
                    job(&store);
                    waiting.fetch_sub(1, Ordering::Release);
                }
            }
        };
        Self { jobs, stopping, thread: std::thread::Builder::new().name("earspan-worker".into()).spawn(work).ok() }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::Release);
        self.jobs.push(|_| {});
        self.thread.take().map(JoinHandle::join);
    }
}
