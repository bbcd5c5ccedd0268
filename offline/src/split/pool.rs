//! The threads of one take. A global pool would have none in a forked process, such as a Python worker.

use std::io;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use earspan_dsp::split::Task;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// How often the caller's thread asks whether to go on, while the others work.
const ASKING_INTERVAL: Duration = Duration::from_millis(50);

/// Fails if the work is to stop.
pub(super) type Interruption = Arc<dyn Fn() -> io::Result<()> + Send + Sync>;

pub(super) struct Pool {
    /// It is None on one thread, or if no more can be had.
    threads: Option<ThreadPool>,
    pub interruption: Interruption,
}

impl Pool {
    pub fn new(threads: NonZeroUsize) -> Self {
        let build = || ThreadPoolBuilder::new().num_threads(threads.get()).build().ok();
        Self { threads: (threads.get() > 1).then(build).flatten(), interruption: Arc::new(|| Ok(())) }
    }

    pub fn threads(&self) -> usize {
        self.threads.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// Does all tasks, and starts them in their order. Once it has been interrupted, it starts no more.
    pub fn share_out(&self, tasks: Vec<Task<'_>>) -> io::Result<()> {
        let Some(threads) = &self.threads else {
            return tasks.into_iter().try_for_each(|task| (self.interruption)().map(|()| task()));
        };
        let (is_stopped, (running, all_done)) = (&AtomicBool::new(false), mpsc::channel::<()>());
        threads.in_place_scope_fifo(|scope| {
            for (task, running) in tasks.into_iter().zip(std::iter::repeat(running)) {
                scope.spawn_fifo(move |_| {
                    let _running = running;
                    if !is_stopped.load(Ordering::Relaxed) {
                        task();
                    }
                });
            }
            while all_done.recv_timeout(ASKING_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                (self.interruption)().inspect_err(|_| is_stopped.store(true, Ordering::Relaxed))?;
            }
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;

    use super::*;

    #[test]
    fn an_interruption_leaves_the_later_tasks_undone() {
        for threads in [1, 2] {
            let (mut pool, done) = (Pool::new(threads.try_into().unwrap()), AtomicUsize::new(0));
            let task = || {
                std::thread::sleep(ASKING_INTERVAL);
                done.fetch_add(1, Ordering::Relaxed);
            };
            pool.share_out((0..3).map(|_| Box::new(task) as Task<'_>).collect()).unwrap();
            assert_eq!(done.swap(0, Ordering::Relaxed), 3);
            pool.interruption = Arc::new(|| Err(io::ErrorKind::Interrupted.into()));
            let outcome = pool.share_out((0..1000).map(|_| Box::new(task) as Task<'_>).collect());
            assert_eq!(outcome.unwrap_err().kind(), io::ErrorKind::Interrupted);
            assert!(done.into_inner() < 1000);
        }
    }
}
