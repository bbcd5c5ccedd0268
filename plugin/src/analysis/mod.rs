//! An instance's one analysis of its input: for the map, the hints, the strips, the timeline and OSC.
//!
//! Its thread starts with the first editor, saved seat or OSC sender, and analyses nothing while no sound comes in.

mod analyser;
pub mod hint_watch;
mod locators;
pub mod loudness;
mod mapper;
pub mod markers;
mod scene;
mod state;
mod talkers;
pub mod tap;
mod verdicts;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use earspan_dsp::Settings;
use earspan_locate::Cues;
use parking_lot::{Mutex, MutexGuard};

use self::analyser::Analyser;
use self::hint_watch::Hints;
pub use self::scene::{CONE_STEPS, HISTORY, Row, Scene, Source};
use self::state::{AnalysisState, SharedState};
use self::tap::{Side, TapReceiver};
use crate::session::setup_store::SetupStore;
use crate::task::Task;

const POLL: Duration = Duration::from_millis(8);
/// Between polls while there is no sound. Longer, and a value from OSC would be seen to lag.
const RESTING_POLL: Duration = Duration::from_millis(25);
/// After this long with no sound, in silent blocks or in none, the transport has stopped. Shorter, and the gaps in
/// gated speech would dim the map; longer, and it would seem to run on.
const STOPPED: Duration = Duration::from_millis(600);
/// Samples below this are silence: −120 dBFS, which is above the dither of 24 bits.
const SILENCE: f32 = 1e-6;

/// How far the thread has got, so that the editor knows when there is something new to draw.
#[derive(Clone, Default, PartialEq)]
pub struct Progress {
    pub status_revision: Option<u64>,
    pub scene_revision: u64,
    pub hints: Hints,
    pub integrated_lufs: Option<f32>,
    pub is_sounding: bool,
}

/// Is called after each poll, and told whether that brought sound.
type Observer = Box<dyn FnMut(Progress, bool) + Send>;

struct Shared {
    store: Arc<SetupStore>,
    tap_receiver: Arc<TapReceiver>,
    in_force: Box<dyn Fn() -> Settings + Send + Sync>,
    state: SharedState,
    /// One for each open editor, by its number.
    observers: Mutex<Vec<(usize, Observer)>>,
    opened: AtomicUsize,
}

/// Runs the analysis for as long as anyone wants it.
pub struct Analyst {
    shared: Arc<Shared>,
    running: Mutex<Weak<Running>>,
    kept: Mutex<Option<Arc<Running>>>,
}

impl Analyst {
    /// `in_force` gives the controls' values. No thread starts yet.
    pub fn new(
        store: Arc<SetupStore>,
        tap_receiver: Arc<TapReceiver>,
        in_force: impl Fn() -> Settings + Send + Sync + 'static,
    ) -> Self {
        let (state, observers, opened) = Default::default();
        let shared = Shared { store, tap_receiver, in_force: Box::new(in_force), state, observers, opened };
        Self { shared: Arc::new(shared), running: Mutex::default(), kept: Mutex::default() }
    }

    /// The thread runs until this is dropped, at least.
    pub fn start(&self) -> Arc<Running> {
        let mut weak = self.running.lock();
        let running = weak.upgrade().unwrap_or_else(|| Arc::new(Running::spawn(self.shared.clone())));
        *weak = Arc::downgrade(&running);
        running
    }

    /// The thread runs until [`Self::let_go`], so that the timeline has no gap when an editor opens.
    pub fn keep_running(&self) {
        *self.kept.lock() = Some(self.start());
    }

    #[cfg(test)]
    pub fn is_running(&self) -> bool {
        self.running.lock().strong_count() > 0
    }

    pub fn let_go(&self) {
        self.kept.lock().take();
    }

    /// Makes the scene and the hints too, until the result is dropped.
    pub fn for_editor(&self, observer: Observer) -> Analysis {
        let Shared { tap_receiver, observers, opened, .. } = &*self.shared;
        let number = opened.fetch_add(1, Relaxed);
        observers.lock().push((number, observer));
        tap_receiver.open_editors.fetch_add(1, Relaxed);
        self.keep_running();
        self.shared.state.lock().restart_loudness();
        Analysis { running: self.start(), tap_receiver: tap_receiver.clone(), number }
    }
}

/// The thread, which ends when this is dropped.
pub struct Running {
    shared: Arc<Shared>,
    _task: Task,
}

impl Running {
    fn spawn(shared: Arc<Shared>) -> Self {
        shared.tap_receiver.take_sound();
        shared.tap_receiver.listeners.fetch_add(1, Relaxed);
        Self { shared: shared.clone(), _task: Task::spawn("earspan-map", move |stopping| run(&shared, stopping)) }
    }

    pub fn state(&self) -> MutexGuard<'_, AnalysisState> {
        self.shared.state.lock()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.shared.tap_receiver.listeners.fetch_sub(1, Relaxed);
    }
}

/// An open editor's hold on the analysis.
pub struct Analysis {
    running: Arc<Running>,
    pub tap_receiver: Arc<TapReceiver>,
    number: usize,
}

impl Analysis {
    pub fn state(&self) -> MutexGuard<'_, AnalysisState> {
        self.running.state()
    }
}

impl Drop for Analysis {
    fn drop(&mut self) {
        self.running.shared.observers.lock().retain(|(number, _)| *number != self.number);
        if self.tap_receiver.open_editors.fetch_sub(1, Relaxed) == 1 {
            let mut state = self.state();
            (state.is_map_shown, state.cues) = (false, Cues::All);
        }
    }
}

fn run(Shared { store, tap_receiver, in_force, state, observers, .. }: &Shared, stopping: &AtomicBool) {
    let mut status_revision = None;
    let mut analyser = Analyser::new(state, store.seats.clone());
    let mut last_heard: Option<Instant> = None;
    while !stopping.load(Relaxed) {
        if let Some(status) = store.status_since(status_revision) {
            status_revision = Some(status.revision);
            analyser.set_up(status);
        }
        let sound = tap_receiver.take_sound();
        analyser.set_recording(tap_receiver.recording.load(Relaxed));
        let has_sound = sound.iter().flatten().any(|channel| channel.iter().any(|sample| sample.abs() > SILENCE));
        if has_sound {
            last_heard = Some(Instant::now());
        }
        let is_sounding = last_heard.is_some_and(|heard| heard.elapsed() < STOPPED);
        state.lock().is_sounding = is_sounding;
        let editors_settings = (tap_receiver.open_editors.load(Relaxed) > 0).then(|| state.lock().settings);
        let input = if is_sounding { &sound[Side::Input as usize][..] } else { &[] };
        analyser.adopt(input, editors_settings.unwrap_or_else(in_force), store);
        analyser.watch(input, editors_settings);
        if is_sounding {
            analyser.measure(&sound[Side::Output as usize]);
            analyser.hear(sound, has_sound, editors_settings.unwrap_or_else(in_force));
        } else {
            analyser.rest(RESTING_POLL.as_secs_f32());
        }
        let progress = {
            let state = state.lock();
            let (scene_revision, integrated_lufs) = (state.scene.revision, state.loudness.integrated);
            Progress { status_revision, scene_revision, hints: state.hints.clone(), integrated_lufs, is_sounding }
        };
        observers.lock().iter_mut().for_each(|(_, observer)| observer(progress.clone(), has_sound));
        #[cfg(test)]
        (state.lock().polls += 1);
        std::thread::sleep(if is_sounding { POLL } else { RESTING_POLL });
    }
}
