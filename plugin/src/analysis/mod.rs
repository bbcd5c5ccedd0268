//! Locate and the watch for hints, on a thread that lives as long as an editor is open or OSC sends.
//!
//! It analyses only what someone looks at, and nothing while no sound comes in.

pub mod hint_watch;
mod locators;
mod mapper;
pub mod markers;
mod scene;
mod state;
pub mod tap;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use self::hint_watch::{HintWatch, Hints};
use self::locators::Locators;
use self::mapper::Mapper;
pub use self::scene::{CONE_STEPS, HISTORY, Row, Scene, Source};
use self::state::AnalysisState;
use self::tap::{Side, TapReceiver};
use crate::session::setup_store::{SetupStore, Status};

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
    pub is_sounding: bool,
}

/// Is called after each poll, and told whether that brought sound.
type Observer = Box<dyn FnMut(Progress, bool) + Send>;

#[derive(Default)]
struct Shared {
    state: Mutex<AnalysisState>,
    stopping: AtomicBool,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, AnalysisState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Analysis {
    shared: Arc<Shared>,
    pub tap_receiver: Arc<TapReceiver>,
    thread: Option<JoinHandle<()>>,
}

impl Analysis {
    /// Finds the sightings alone.
    pub fn start(store: Arc<SetupStore>, tap_receiver: Arc<TapReceiver>) -> Self {
        Self::spawn(store, tap_receiver, None)
    }

    /// Makes the scene and the hints too.
    pub fn for_editor(store: Arc<SetupStore>, tap_receiver: Arc<TapReceiver>, observer: Observer) -> Self {
        Self::spawn(store, tap_receiver, Some(observer))
    }

    fn spawn(store: Arc<SetupStore>, tap_receiver: Arc<TapReceiver>, observer: Option<Observer>) -> Self {
        tap_receiver.take_sound();
        tap_receiver.open_editors.fetch_add(1, Relaxed);
        let shared = Arc::new(Shared::default());
        let work = {
            let tap_receiver = tap_receiver.clone();
            let shared = shared.clone();
            move || run(&store, &tap_receiver, &shared, observer)
        };
        let thread = std::thread::Builder::new().name("earspan-map".into()).spawn(work);
        Self { shared, tap_receiver, thread: thread.ok() }
    }

    pub fn state(&self) -> MutexGuard<'_, AnalysisState> {
        self.shared.state()
    }
}

impl Drop for Analysis {
    fn drop(&mut self) {
        self.tap_receiver.open_editors.fetch_sub(1, Relaxed);
        self.shared.stopping.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

fn run(store: &SetupStore, tap_receiver: &TapReceiver, shared: &Shared, mut observer: Option<Observer>) {
    let mut status_revision = None;
    let mut analyser = Analyser { mapper: observer.is_some().then(Mapper::default), ..Analyser::default() };
    let mut last_heard: Option<Instant> = None;
    while !shared.stopping.load(Relaxed) {
        if let Some(status) = store.status_since(status_revision) {
            status_revision = Some(status.revision);
            analyser.set_up(&status, shared);
        }
        let sound = tap_receiver.take_sound();
        let has_sound = sound.iter().flatten().any(|channel| channel.iter().any(|sample| sample.abs() > SILENCE));
        if has_sound {
            last_heard = Some(Instant::now());
        }
        let is_sounding = last_heard.is_some_and(|heard| heard.elapsed() < STOPPED);
        shared.state().is_sounding = is_sounding;
        if is_sounding {
            analyser.hear(sound, has_sound, shared);
        } else {
            analyser.rest(shared);
        }
        if let Some(observer) = &mut observer {
            let state = shared.state();
            let scene_revision = state.scene.revision;
            let progress = Progress { status_revision, scene_revision, hints: state.hints.clone(), is_sounding };
            drop(state);
            observer(progress, has_sound);
        }
        #[cfg(test)]
        (shared.state().polls += 1);
        std::thread::sleep(if is_sounding { POLL } else { RESTING_POLL });
    }
}

/// What the thread keeps. Without an editor, that is the locators alone.
#[derive(Default)]
struct Analyser {
    locators: Option<Locators>,
    mapper: Option<Mapper>,
    hint_watch: Option<HintWatch>,
}

impl Analyser {
    fn set_up(&mut self, status: &Status, shared: &Shared) {
        let older = std::mem::replace(&mut self.locators, Locators::new(status).filter(|_| status.is_processing()));
        let is_same_input = self.locators.as_mut().zip(older).is_some_and(|(new, older)| new.inherit(older));
        let mut state = shared.state();
        state.sightings.clear();
        let Some(mapper) = &mut self.mapper else { return };
        mapper.set_up(status, is_same_input, &mut state);
        drop(state);
        self.hint_watch = status.coefficients.as_ref().map(|coefficients| HintWatch::new(&status.setup, coefficients));
    }

    fn watch(&mut self, input: &[Vec<f32>], shared: &Shared) {
        let settings = shared.state().settings;
        let hints = self.hint_watch.as_mut().map(|watch| watch.update(input, &settings));
        shared.state().hints = hints.unwrap_or_default();
    }

    fn hear(&mut self, sound: [Vec<Vec<f32>>; 2], has_sound: bool, shared: &Shared) {
        let input = &sound[Side::Input as usize];
        let fits = self.locators.as_ref().is_some_and(|locators| locators.inputs() == input.len());
        self.watch(if fits { input } else { &[] }, shared);
        let Some(locators) = self.locators.as_mut().filter(|_| fits) else { return };
        let (settings, cues, is_map_shown) = {
            let state = shared.state();
            (state.settings, state.cues, state.is_map_shown)
        };
        let [input, output] = sound;
        let Some(mapper) = &mut self.mapper else {
            locators.hear_input(input, &settings, cues, |locator| {
                let sources = (locator.sightings(), locator.seats());
                let state = &mut *shared.state();
                (state.sightings, state.seats) = sources;
            });
            return;
        };
        if !is_map_shown {
            return mapper.miss(locators.seconds(input[0].len()));
        }
        mapper.set_placed(locators::is_placed(&settings));
        let interval_seconds = locators.update_seconds();
        locators.hear_input(input, &settings, cues, |locator| mapper.update(locator, interval_seconds, has_sound));
        locators.hear_output(&output);
        if let Some(scene) = mapper.take_scene() {
            let spectrum = locators.output_spectrum().filter(|_| has_sound).map(|rows| (rows.to_vec(), settings));
            let mut state = shared.state();
            state.scene = scene;
            state.output_spectrum = spectrum.or(state.output_spectrum.take());
        }
    }

    fn rest(&mut self, shared: &Shared) {
        self.watch(&[], shared);
        if let Some(mapper) = &mut self.mapper {
            mapper.hold();
            mapper.take_scene().into_iter().for_each(|scene| shared.state().scene = scene);
        }
        // OSC's objects fall silent as their sources do, which takes a little more silence.
        if let Some(locators) = self.locators.as_mut().filter(|_| !shared.state().sightings.is_empty()) {
            let sightings = locators.hear_silence(RESTING_POLL.as_secs_f32());
            shared.state().sightings = sightings;
        }
    }
}
