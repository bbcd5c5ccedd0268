//! The threads of one take. A global pool would have none in a forked process, such as a Python worker.

use std::num::NonZeroUsize;

use earspan_dsp::split::Task;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// It is None on one thread, or if no more can be had.
pub(super) struct Pool(Option<ThreadPool>);

impl Pool {
    pub fn new(threads: NonZeroUsize) -> Self {
        Self((threads.get() > 1).then(|| ThreadPoolBuilder::new().num_threads(threads.get()).build().ok()).flatten())
    }

    pub fn threads(&self) -> usize {
        self.0.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// Does all tasks, and starts them in their order.
    pub fn share_out(&self, tasks: Vec<Task<'_>>) {
        match &self.0 {
            Some(pool) => {
                pool.in_place_scope_fifo(|scope| tasks.into_iter().for_each(|task| scope.spawn_fifo(|_| task())))
            }
            None => tasks.into_iter().for_each(|task| task()),
        }
    }
}
