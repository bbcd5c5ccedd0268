//! Locate on the input, after Place; and on an output that is panned, for its spectrum.

use earspan_design::Setup;
use earspan_design::recording::{Aligner, Alignment};
use earspan_dsp::signal::sanitise;
use earspan_dsp::stages::Stage;
use earspan_dsp::{Control, Engine, Settings};
use earspan_locate::{Cues, Locator, Method, Sighting};
use ebur128::{EbuR128, Mode};

use super::scene::Row;
use crate::session::setup_store::Status;

const PLACE_CONTROLS: [Control; 6] =
    [Control::Place, Control::PlaceAzimuth, Control::PlaceElevation, Control::Yaw, Control::Pitch, Control::Roll];

/// Bypass is no stage, but the map shows what is heard.
pub fn is_placed(settings: &Settings) -> bool {
    settings.is_active(Stage::Place) && !settings.is_on(Control::Bypass)
}

pub struct Locators {
    setup: Setup,
    /// Repeats Place, so that the input's map shows what Focus and Expand are given. It is Live's in either mode.
    placer: Engine,
    /// There is one if the setup has an offset.
    aligner: Option<Aligner>,
    input: Locator,
    /// How many frames the input's locator has heard since its last update.
    heard: usize,
    /// It hears the first two channels.
    loudness: EbuR128,
    /// Whether what it has heard was placed.
    is_placed: bool,
    output: Option<Locator>,
}

impl Locators {
    pub fn new(status: &Status) -> Option<Self> {
        let coefficients = status.coefficients.as_ref()?;
        let locator = |setup: &Setup| Locator::new(setup, coefficients.rate_hz(), Method::Likelihood).ok();
        let output = Some(status.setup.of_output()).filter(|output| output.microphones.is_coincident());
        let mut live = status.setup.clone();
        live.studio = false;
        let alignment = Alignment { offset_ms: status.setup.offset_ms.into(), ..Alignment::default() };
        Some(Self {
            aligner: (!alignment.is_none()).then(|| Aligner::new(&alignment, coefficients.rate_hz())),
            setup: status.setup.clone(),
            placer: Engine::new(&live.design(coefficients.rate_hz()).ok()?),
            input: locator(&status.setup)?,
            heard: 0,
            loudness: EbuR128::new(2, coefficients.rate_hz(), Mode::M).ok()?,
            is_placed: false,
            output: output.as_ref().and_then(locator),
        })
    }

    /// Takes over the sources that older locators know, and says whether it could. A new band, curve or listener leaves
    /// the input as it was, and so does a host that activates the plugin again.
    pub fn inherit(&mut self, older: Self) -> bool {
        let (old, new) = (&older.setup, &self.setup);
        let is_same = old.microphones == new.microphones && old.head == new.head && old.inverted == new.inverted;
        let fits = is_same && old.offset_ms == new.offset_ms && older.rate_hz() == self.rate_hz();
        if fits {
            (self.input, self.heard, self.is_placed) = (older.input, older.heard, older.is_placed);
        }
        fits
    }

    fn rate_hz(&self) -> u32 {
        self.placer.coefficients().rate_hz()
    }

    pub fn inputs(&self) -> usize {
        self.setup.microphones.count()
    }

    pub fn seconds(&self, frames: usize) -> f32 {
        frames as f32 / self.rate_hz() as f32
    }

    pub fn update_seconds(&self) -> f32 {
        self.seconds(self.input.update_frames())
    }

    /// Calls back at each of the locator's updates, so that what is shown does not depend on the host's blocks. It
    /// gives the K-weighted power since the last.
    pub fn hear_input(
        &mut self,
        mut channels: Vec<Vec<f32>>,
        settings: &Settings,
        cues: Cues,
        on_update: impl FnMut(&mut Locator, f32),
    ) {
        // Place makes one source of all, so the sources from before it was switched are gone.
        if std::mem::replace(&mut self.is_placed, is_placed(settings)) != self.is_placed
            && let Ok(new) = Locator::new(&self.setup, self.rate_hz(), Method::Likelihood)
        {
            (self.input, self.heard) = (new, 0);
        }
        if self.is_placed {
            self.place(&mut channels, settings);
        } else if let Some(aligner) = &mut self.aligner {
            aligner.process(&mut channels, false);
        }
        self.input.set_cues(if self.setup.microphones.is_coincident() { Cues::All } else { cues });
        self.locate(&channels, on_update);
    }

    pub fn hear_silence(&mut self, seconds: f32) -> Vec<Sighting> {
        let frames = (seconds / self.seconds(1)) as usize;
        self.locate(&vec![vec![0.0; frames]; self.inputs()], |_, _| {});
        self.input.sightings()
    }

    pub fn hear_output(&mut self, channels: &[Vec<f32>]) {
        if let (Some(locator), [left, right]) = (&mut self.output, channels) {
            locator.hear(&[left, right]);
        }
    }

    pub fn output_spectrum(&self) -> Option<&[Row]> {
        self.output.as_ref()?.pan_spectrum()
    }

    fn place(&mut self, channels: &mut [Vec<f32>], settings: &Settings) {
        let neutral = Settings::default().with(Control::Mix, 0.0);
        self.placer.set(&PLACE_CONTROLS.iter().fold(neutral, |all, &control| all.with(control, settings.get(control))));
        self.placer.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        // The engine has put the polarities right and decoded, and the locator is about to do so once more.
        self.setup.wiring().undo(channels, 0);
    }

    fn locate(&mut self, channels: &[Vec<f32>], mut on_update: impl FnMut(&mut Locator, f32)) {
        let mut start = 0;
        while start < channels[0].len() {
            let end = channels[0].len().min(start + self.input.update_frames() - self.heard);
            self.input.hear(&channels.iter().map(|channel| &channel[start..end]).collect::<Vec<_>>());
            let frames = (start..end).flat_map(|frame| [0, 1].map(|channel| sanitise(channels[channel][frame])));
            self.loudness.add_frames_f32(&frames.collect::<Vec<_>>()).ok();
            self.heard = (self.heard + end - start) % self.input.update_frames();
            if self.heard == 0 {
                let lufs = self.loudness.loudness_window((1000.0 * self.update_seconds()).round() as u32);
                on_update(&mut self.input, lufs.map_or(0.0, |lufs| 10f32.powf(lufs as f32 / 10.0)));
            }
            start = end;
        }
    }
}
