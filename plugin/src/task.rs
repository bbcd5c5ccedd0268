//! A thread that runs until its owner goes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;

/// Dropping it waits for the thread, so whatever the step owns is gone by then.
pub struct Task {
    stopping: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Task {
    /// `work` is to return soon after its flag is set.
    pub fn spawn(name: &str, work: impl FnOnce(&AtomicBool) + Send + 'static) -> Self {
        let stopping = Arc::new(AtomicBool::new(false));
        let stop = stopping.clone();
        Self { stopping, thread: std::thread::Builder::new().name(name.into()).spawn(move || work(&stop)).ok() }
    }

    /// Repeats a short step. One that parks its thread is woken to end.
    pub fn repeat(name: &str, mut step: impl FnMut() + Send + 'static) -> Self {
        Self::spawn(name, move |stopping| {
            while !stopping.load(Relaxed) {
                step();
            }
        })
    }

    pub fn stop(&self) {
        self.stopping.store(true, Relaxed);
        self.thread.iter().for_each(|thread| thread.thread().unpark());
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.stop();
        self.thread.take().map(JoinHandle::join);
    }
}
