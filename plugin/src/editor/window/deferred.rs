//! Carries gestures from the window's thread under X11 to the host's main thread, where VST3 wants them.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use earspan_dsp::{Control, Settings};
use parking_lot::{Mutex, MutexGuard};

use super::frame::MainThread;
use crate::editor::model::gestures::{Host, Step};

#[derive(Clone, Default)]
struct Queue(Arc<Mutex<VecDeque<(Control, Step)>>>);

impl Queue {
    fn steps(&self) -> MutexGuard<'_, VecDeque<(Control, Step)>> {
        self.0.lock()
    }
}

/// The window's end.
struct Deferred {
    reader: Box<dyn Host + Send>,
    queue: Queue,
    main_thread: MainThread,
}

/// The main thread's end. It delivers the last steps when it is dropped, so that every gesture ends.
pub struct Courier {
    host: RefCell<Box<dyn Host + Send>>,
    queue: Queue,
}

/// `connect` gives each end its own way to the host, so that neither waits for the other.
pub fn pair(connect: impl Fn() -> Box<dyn Host + Send>, main_thread: MainThread) -> (Box<dyn Host + Send>, Courier) {
    let queue = Queue::default();
    let courier = Courier { host: connect().into(), queue: queue.clone() };
    (Box::new(Deferred { reader: connect(), queue, main_thread }), courier)
}

impl Host for Deferred {
    /// With the values that are on their way, so that a knob does not spring back meanwhile.
    fn settings(&self) -> Settings {
        self.queue.steps().iter().fold(self.reader.settings(), |settings, &(control, step)| match step {
            Step::Set(value) => settings.with(control, value),
            Step::Begin | Step::End => settings,
        })
    }

    fn send(&mut self, control: Control, step: Step) {
        self.queue.steps().push_back((control, step));
        self.main_thread.call();
    }
}

impl Courier {
    pub fn deliver(&self) {
        // A host may run its loop inside an edit, and so call this again.
        let Ok(mut host) = self.host.try_borrow_mut() else { return };
        let next = || self.queue.steps().front().copied();
        while let Some((control, step)) = next() {
            host.send(control, step);
            self.queue.steps().pop_front();
        }
    }
}

impl Drop for Courier {
    fn drop(&mut self) {
        self.deliver();
    }
}
