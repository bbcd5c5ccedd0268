//! Ends the listening aids when the window is out of sight. Some hosts, such as Ardour, only hide a closed editor, and
//! none says that a bounce in real time has begun.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::monitor::Monitor;

/// Shorter than anyone takes from closing the window to starting a bounce.
const POLL: Duration = Duration::from_millis(100);

/// A thread that watches until this is dropped. A hidden window may get no frames, so it cannot watch itself.
pub struct SightWatch(Option<(Sender<()>, JoinHandle<()>)>);

impl SightWatch {
    pub fn start(monitor: Arc<Monitor>, mut is_visible: impl FnMut() -> bool + Send + 'static) -> Self {
        let (alive, dropped) = channel();
        let watch = move || {
            while dropped.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if !is_visible() {
                    monitor.end_aids();
                }
            }
        };
        Self(std::thread::Builder::new().name("earspan-sight".into()).spawn(watch).ok().map(|thread| (alive, thread)))
    }
}

impl Drop for SightWatch {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            thread.join().ok();
        }
    }
}
