//! Keeps the input's scene: through pauses, while the transport stands, and across changes that leave it true.

use earspan_design::Setup;
use earspan_locate::{Locator, Sighting};

use super::markers::Markers;
use super::scene::Scene;
use super::state::AnalysisState;
use crate::session::setup_store::Status;

#[derive(Default)]
pub struct Mapper {
    /// What the scene was heard with.
    setup: Setup,
    markers: Markers,
    scene: Scene,
    is_changed: bool,
}

impl Mapper {
    /// The scene stays if the locator that heard it does.
    pub fn set_up(&mut self, status: &Status, is_same_input: bool, state: &mut AnalysisState) {
        let (old, new) = (&self.setup, &status.setup);
        if old != new {
            state.output_spectrum = None;
        }
        if !is_same_input {
            self.markers = Markers::default();
            self.scene = Scene { revision: self.scene.revision + 1, ..Scene::default() };
            state.scene = self.scene.clone();
            state.output_spectrum = None;
        }
        self.setup = new.clone();
    }

    /// Place makes one source of all, so the sources from before it was switched are gone.
    pub fn set_placed(&mut self, is_placed: bool) {
        if is_placed != self.markers.is_single {
            self.markers = Markers::default();
            self.markers.is_single = is_placed;
        }
    }

    pub fn update(&mut self, locator: &mut Locator, sightings: &[Sighting], interval_seconds: f32, has_sound: bool) {
        self.markers.update(sightings, locator.tracker(), interval_seconds);
        self.scene.push_row(locator.take_column());
        // The silence before a stop would fade the spectrum that is to be held.
        if let Some(spectrum) = locator.pan_spectrum().filter(|_| has_sound) {
            self.scene.pan_spectrum.copy_from_slice(spectrum);
        }
        self.scene.is_held = false;
        self.is_changed = true;
    }

    /// Lets sound pass unheard, which dims the markers.
    pub fn miss(&mut self, seconds: f32) {
        self.markers.wait(seconds);
        self.is_changed = true;
    }

    pub fn hold(&mut self) {
        if self.scene.rows > 0 && !self.scene.is_held {
            self.markers.silence();
            self.scene.is_held = true;
            self.is_changed = true;
        }
    }

    /// The scene, if it has changed since the last call.
    pub fn take_scene(&mut self) -> Option<Scene> {
        std::mem::take(&mut self.is_changed).then(|| {
            self.scene.sources = self.markers.sources();
            self.scene.heat = self.markers.heat();
            self.scene.revision += 1;
            self.scene.clone()
        })
    }
}
