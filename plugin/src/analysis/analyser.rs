//! What the analysis thread keeps, and what it does with each piece of sound.

use std::sync::Arc;

use earspan_design::Setup;
use earspan_dsp::Settings;

use super::hint_watch::HintWatch;
use super::locators::{self, Locators};
use super::loudness::LoudnessMeter;
use super::mapper::Mapper;
use super::state::SharedState;
use super::talkers::Talkers;
use super::verdicts::Verdicts;
use crate::session::seats::Seats;
use crate::session::setup_store::{Adoption, SetupStore, Status};

pub struct Analyser<'a> {
    shared: &'a SharedState,
    seats: Arc<Seats>,
    status: Status,
    /// Which loop plays, or 0 for the track.
    recording: u32,
    /// How many frames of the recording before it may still come, since the input is delayed with the sound.
    stale_frames: usize,
    locators: Option<Locators>,
    talkers: Talkers,
    mapper: Mapper,
    loudness: LoudnessMeter,
    /// There is one while an editor is open.
    hint_watch: Option<HintWatch>,
    /// There are some while the sound may choose the setup, and they outlast its choices.
    verdicts: Option<Verdicts>,
}

impl<'a> Analyser<'a> {
    pub fn new(shared: &'a SharedState, seats: Arc<Seats>) -> Self {
        let (status, talkers, mapper, loudness) = Default::default();
        Self {
            shared,
            seats,
            status,
            recording: 0,
            stale_frames: 0,
            locators: None,
            talkers,
            mapper,
            loudness,
            hint_watch: None,
            verdicts: None,
        }
    }

    pub fn set_up(&mut self, status: Status) {
        let older = std::mem::replace(&mut self.locators, Locators::new(&status).filter(|_| status.is_processing()));
        let is_same_input = self.locators.as_mut().zip(older).is_some_and(|(new, older)| new.inherit(older));
        if !is_same_input {
            self.talkers = Talkers::default();
            self.seats.forget_recording(self.recording != 0);
        }
        let mut state = self.shared.lock();
        state.sightings.clear();
        self.mapper.set_up(&status, is_same_input, &mut state);
        let rate_of = |status: &Status| status.coefficients.as_ref().map(|it| it.rate_hz());
        self.verdicts.take_if(|_| status.adoption != Adoption::Adopted || rate_of(&status) != rate_of(&self.status));
        (self.status, self.hint_watch) = (status, None);
    }

    /// Starts anew if a loop has begun or ended, since other people sit in it.
    pub fn set_recording(&mut self, recording: u32) {
        if std::mem::replace(&mut self.recording, recording) != recording {
            (self.locators, self.verdicts) = (None, None);
            self.set_up(self.status.clone());
            self.stale_frames = self.status.coefficients.as_ref().map_or(0, |it| it.latency());
        }
    }

    fn fits(&self, input: &[Vec<f32>]) -> bool {
        self.locators.as_ref().is_some_and(|locators| locators.inputs() == input.len())
    }

    /// Lets the sound choose the setup of a new instance, and ends that once the user has changed the sound.
    pub fn adopt(&mut self, input: &[Vec<f32>], settings: Settings, store: &SetupStore) {
        let Some(coefficients) =
            self.status.coefficients.as_ref().filter(|_| self.status.adoption != Adoption::Settled)
        else {
            return;
        };
        if !store.is_adopting(settings) {
            store.adopt(None);
        } else if self.fits(input) && !self.shared.lock().is_demo {
            let verdicts =
                self.verdicts.get_or_insert_with(|| Verdicts::new(&Setup::default(), coefficients.rate_hz()));
            verdicts.better_setup(input, &self.status).iter().for_each(|heard| store.adopt(Some(heard)));
        }
    }

    /// Finds the hints, with an open editor's settings.
    pub fn watch(&mut self, input: &[Vec<f32>], settings: Option<Settings>) {
        let input = if self.fits(input) { input } else { &[] };
        self.hint_watch.take_if(|_| settings.is_none());
        let hints = self.status.coefficients.as_ref().zip(settings).map(|(coefficients, settings)| {
            let watch = self.hint_watch.get_or_insert_with(|| HintWatch::new(&self.status.setup, coefficients));
            watch.update(input, &settings)
        });
        self.shared.lock().hints = hints.unwrap_or_default();
    }

    pub fn measure(&mut self, output: &[Vec<f32>]) {
        let Some(coefficients) = &self.status.coefficients else { return };
        let mut state = self.shared.lock();
        if std::mem::take(&mut state.is_loudness_stale) {
            self.loudness = LoudnessMeter::default();
        }
        self.loudness.hear(output, coefficients.rate_hz(), &mut state.loudness);
    }

    pub fn hear(&mut self, [mut input, output]: [Vec<Vec<f32>>; 2], has_sound: bool, settings: Settings) {
        let fits = self.fits(&input);
        let Self { shared, seats, locators, talkers, mapper, stale_frames, .. } = self;
        let Some(locators) = locators.as_mut().filter(|_| fits) else { return };
        let stale = input[0].len().min(*stale_frames);
        *stale_frames -= stale;
        input.iter_mut().for_each(|channel| _ = channel.drain(..stale));
        let (cues, is_map_shown) = {
            let state = shared.lock();
            (state.cues, state.is_map_shown)
        };
        let (is_placed, seconds) = (locators::is_placed(&settings), locators.update_seconds());
        mapper.set_placed(is_placed);
        locators.hear_input(input, &settings, cues, |locator, power| {
            let sightings = locator.sightings();
            // A placed source has no seat, and the mixer leaves it alone.
            let voices = if is_placed { Vec::new() } else { talkers.hear(locator.tracker(), power, seconds) };
            seats.roll().hear(voices, seconds);
            if !is_placed {
                seats.follow(locator.tracker());
                talkers.count(locator, &seats.claims()).then(|| seats.set_found(&talkers.found));
            }
            if is_map_shown {
                mapper.update(locator, &sightings, seconds, has_sound);
            } else {
                mapper.miss(seconds);
            }
            let state = &mut *shared.lock();
            (state.sightings, state.known) = (sightings, locator.tracker().sources().map(|it| it.id).collect());
        });
        if !is_map_shown {
            return;
        }
        locators.hear_output(&output);
        if let Some(scene) = mapper.take_scene() {
            let spectrum = locators.output_spectrum().filter(|_| has_sound).map(|rows| (rows.to_vec(), settings));
            let mut state = shared.lock();
            state.scene = scene;
            state.output_spectrum = spectrum.or(state.output_spectrum.take());
        }
    }

    /// Lets time pass with no sound.
    pub fn rest(&mut self, seconds: f32) {
        self.seats.roll().rest();
        self.shared.lock().loudness.short_term = None;
        self.mapper.hold();
        self.mapper.take_scene().into_iter().for_each(|scene| self.shared.lock().scene = scene);
        // OSC's objects fall silent as their sources do, which takes a little more silence.
        if let Some(locators) = self.locators.as_mut().filter(|_| !self.shared.lock().sightings.is_empty()) {
            let sightings = locators.hear_silence(seconds);
            self.shared.lock().sightings = sightings;
        }
    }
}
