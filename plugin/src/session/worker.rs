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

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use earspan_design::Microphones;

    use crate::Earspan;
    use crate::analysis::Analysis;

    fn play(plugin: &mut Earspan) -> [Vec<f32>; 2] {
        let mut random = fastrand::Rng::with_seed(1);
        let [mut left, mut right] = [(); 2].map(|()| (0..100_000).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
        left.chunks_mut(500).zip(right.chunks_mut(500)).for_each(|(left, right)| _ = plugin.play(&mut [left, right]));
        [left, right]
    }

    fn active() -> Earspan {
        let mut plugin = Earspan::default();
        plugin.prepare(16_000, 2, 2);
        plugin
    }

    /// If the audio thread waited for either, this would never end.
    #[test]
    fn a_stalled_worker_and_a_stalled_editor_do_not_hold_up_or_change_the_sound() {
        let mut plugin = active();
        let (started, has_started) = channel();
        let (release, stall) = channel::<()>();
        plugin.worker.jobs.push(move |store| {
            store.while_locked(|| {
                started.send(()).unwrap();
                stall.recv().ok();
            });
        });
        has_started.recv().unwrap();
        let analysis = Analysis::start(plugin.parameters.store.clone(), plugin.tap_receiver.clone());
        let state = analysis.state();
        let played = play(&mut plugin);
        drop((state, release));
        assert!(played == play(&mut active()));
    }

    #[test]
    fn an_instance_can_go_in_the_middle_of_a_design() {
        for count in 2..=6 {
            let plugin = active();
            let (started, has_started) = channel();
            let store = std::sync::Arc::downgrade(&plugin.parameters.store);
            plugin.worker.jobs.push(move |store| {
                store.edit(|mut setup| {
                    started.send(()).unwrap();
                    setup.microphones = Microphones::Line { spacing_m: 0.1, count };
                    Ok(setup)
                });
            });
            has_started.recv().unwrap();
            drop(plugin);
            assert!(store.upgrade().is_none(), "the worker has ended, and let go of everything");
        }
    }

    #[test]
    fn a_rate_beyond_the_limit_has_a_notice_for_as_long_as_it_lasts() {
        let mut plugin = active();
        plugin.prepare(768_000, 2, 2);
        let store = plugin.parameters.store.clone();
        assert!(store.edit(Ok) && store.status_since(None).unwrap().coefficients.is_none());
        assert!(store.notice().is_some_and(|notice| notice.contains("passes through") && notice.contains("768000")));
        plugin.prepare(16_000, 2, 2);
        assert_eq!(store.notice(), None);
    }

    #[test]
    fn a_loaded_state_wins_over_an_edit_that_began_before_it() {
        let plugin = active();
        let store = &plugin.parameters.store;
        store.edit(|mut setup| {
            store.restore("setting,value\nband,700");
            setup.band_hz = 1500.0;
            Ok(setup)
        });
        assert_eq!(store.status_since(None).unwrap().setup.band_hz, 700.0);
    }
}
