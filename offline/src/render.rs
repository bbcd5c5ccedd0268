//! Renders takes: the rules between an operation's settings, and the loop over a take's blocks.

use earspan_design::{HeardAs, Preset, Setup};
use earspan_dsp::direction::Direction;
use earspan_dsp::stages::Stage;
use earspan_dsp::{Control, Engine, Settings};

use crate::automation::Automation;
use crate::blocks::blocks_of;
use crate::channels::{check_count, fit_channels, for_mono};
use crate::error::Error;
use crate::hints::{Hint, RoomHint};
use crate::intake::{Intake, Listening, Told};
use crate::live::Live;
use crate::names;
use crate::operation::Operation;
use crate::spares::Spares;
use crate::stream::Stream;

/// Where an output ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tail {
    /// With the input.
    Cut,
    /// Once the filters have rung out.
    RingOut,
}

/// Settings that agree with each other, for any number of takes.
pub struct Job {
    operation: Operation,
    preset: Preset,
    automation: Automation,
    /// The lateral angles of the sources, if they are known.
    laterals: Vec<f32>,
}

impl Job {
    /// Applies the values that the user `chose` to a preset.
    pub fn new(
        operation: Operation,
        mut preset: Preset,
        chose: &[(Control, f32)],
        automation: Automation,
    ) -> Result<Self, Error> {
        let target = automation.moves(Control::MoveTo).then(|| (Control::MoveTo, preset.settings.get(Control::MoveTo)));
        target.iter().chain(chose).for_each(|&(control, value)| operation.set(&mut preset.settings, control, value));
        let is_chosen = |control: Control| chose.iter().any(|&(it, value)| it == control && value > 0.0);
        preset.setup.studio |= names::CLEANING.iter().any(|&(_, it)| is_chosen(it) || automation.moves(it));
        if preset.setup.warp.is_some() && names::EXPAND.iter().any(|&(_, control)| automation.moves(control)) {
            return Err(Error::AutomatedWarp);
        }
        Ok(Self { operation, preset, automation, laterals: Vec::new() })
    }

    /// Tells Follow where the sources are, the target first.
    pub fn with_sources_at(self, azimuths: &[f32]) -> Result<Self, Error> {
        if !azimuths.is_empty() && !Stage::Follow.may_be_active(&self.automation.span(self.preset.settings)) {
            return Err(Error::DirectionsWithoutFollow);
        }
        Ok(Self {
            laterals: azimuths.iter().map(|&azimuth| Direction::from_degrees(azimuth, 0.0).lateral()).collect(),
            ..self
        })
    }

    /// Their lateral angles.
    pub fn laterals(&self) -> &[f32] {
        &self.laterals
    }

    /// What to tell the user of each setting that will do nothing, and of a direction that the room lacks.
    pub fn warnings(&self) -> Vec<String> {
        let Preset { setup, settings, .. } = &self.preset;
        let gap = setup.room.as_ref().and_then(|room| room.gap(self.automation.path(*settings)));
        self.preset.idle_settings(&self.automation.span(*settings)).into_iter().chain(gap).collect()
    }

    /// The setup, before it is fitted to a take.
    pub fn setup(&self) -> &Setup {
        &self.preset.setup
    }

    /// The settings that automation leaves alone.
    pub fn settings(&self) -> Settings {
        self.preset.settings
    }

    /// The settings over time.
    pub fn automation(&self) -> &Automation {
        &self.automation
    }

    /// Whether a take is mono and is only cleaned, which needs no directions.
    fn stays_mono(&self, channels: usize) -> bool {
        let (span, setup) = (self.automation.span(self.preset.settings), &self.preset.setup);
        let spreads = Stage::Expand.may_be_active(&span)
            && (setup.warp.is_some() || span.iter().any(|end| end.get(Control::Factor) != 1.0));
        let steers =
            [Stage::Focus, Stage::Place, Stage::Yaw, Stage::Mixer].iter().any(|stage| stage.may_be_active(&span));
        channels == 1
            && Stage::Cleaning.may_be_active(&span)
            && !spreads
            && !steers
            && setup.heard_as == HeardAs::Recorded
    }

    /// Whether a take of so many channels is mixed down and placed as one source.
    pub fn is_one_source(&self, channels: usize) -> bool {
        let span = self.automation.span(self.preset.settings);
        span.iter().all(|end| end.is_active(Stage::Place)) || (channels == 1 && Stage::Place.may_be_active(&span))
    }

    /// The preset with a setup, as that fits a take's channels.
    fn fit(&self, setup: &Setup, channels: usize) -> Result<Preset, Error> {
        let mut preset = Preset { setup: setup.clone(), ..self.preset.clone() };
        if self.is_one_source(channels) {
            check_count(channels)?;
            if channels != preset.setup.microphones.count() {
                // The source is copied to every input, where an inverted one would cancel it.
                preset.setup.inverted.clear();
                preset.setup.offset_ms = 0.0;
            }
        } else if self.stays_mono(channels) {
            preset.setup = for_mono(&preset.setup);
        } else {
            fit_channels(&mut preset.setup, channels)?;
        }
        Ok(preset)
    }

    /// Designs an engine for a take. One of many may use the `spares` of the last.
    pub fn start<'a>(&'a self, intake: &Intake, spares: Option<&'a Spares>) -> Result<Rendering<'a>, Error> {
        let (rate_hz, channels) = (intake.rate_hz(), intake.channels());
        let preset = self.fit(intake.setup(), channels)?;
        let Preset { setup, settings, .. } = &preset;
        let coefficients = setup.design_between(rate_hz, &self.automation.span(*settings))?;
        let none = Spares::default();
        let mut engine = spares.unwrap_or(&none).engine(&coefficients);
        engine.set_mixer(&preset.seats.mixer());
        engine.prepare_stimuli(&self.laterals, false);
        let stream = Stream::new(engine, *settings, &self.automation);
        let hints = (channels > 1 && !self.is_one_source(channels))
            .then(|| spares.unwrap_or(&none).hints(setup, rate_hz).start(&coefficients, *settings, &self.automation));
        Ok(Rendering {
            outputs: if self.stays_mono(channels) { 1 } else { 2 },
            preset,
            channels,
            stream,
            hints,
            spares,
        })
    }

    /// Fits the setup to a stream's channels, and designs an engine for every value of the operation's controls.
    pub fn live(&self, rate_hz: u32, channels: usize) -> Result<Live, Error> {
        let preset = self.fit(self.setup(), channels)?;
        let mut span = [preset.settings; 2];
        for (_, control) in self.operation.controls() {
            span[0].set(control, control.spec().min);
            span[1].set(control, control.spec().max);
        }
        let mut engine = Engine::new(&preset.setup.design_between(rate_hz, &span)?);
        engine.set_mixer(&preset.seats.mixer());
        engine.prepare_stimuli(&self.laterals, false);
        Ok(Live { engine })
    }

    /// Steers by the first of these sounds, and gives each of the others through its filters. All have the take's channels
    /// and one length. `go_on` is asked now and then, and may stop the work.
    pub fn render_components<E>(
        &self,
        rendering: Rendering<'_>,
        tail: Tail,
        mut sounds: Vec<Vec<Vec<f32>>>,
        mut go_on: impl FnMut() -> Result<(), E>,
    ) -> Result<Vec<Vec<Vec<f32>>>, E> {
        let (latency, rate_hz) = (rendering.stream.latency(), rendering.stream.coefficients().rate_hz());
        let frames = sounds[0][0].len() + latency + rendering.added_frames(tail);
        sounds.iter_mut().flatten().for_each(|channel| channel.resize(frames, 0.0));
        let mut model = rendering.stream.engine;
        model.prepare_stimuli(&self.laterals, true);
        let (mut engines, tick): (Vec<Engine>, _) =
            (sounds[1..].iter().map(|_| Engine::new(model.coefficients())).collect(), model.control_interval());
        for start in (0..frames).step_by(tick) {
            go_on()?;
            let settings = self.automation.at(start as f64 / f64::from(rate_hz), self.preset.settings);
            let mut runs = sounds
                .iter_mut()
                .map(|sound| sound.iter_mut().map(|it| &mut it[start..frames.min(start + tick)]).collect::<Vec<_>>());
            model.set(&settings);
            runs.next().iter_mut().for_each(|run| model.process(run));
            for (engine, mut run) in engines.iter_mut().zip(runs) {
                engine.set(&settings);
                engine.process_like(&model, &mut run);
            }
        }
        Ok(sounds[1..].iter().map(|sound| sound[..2].iter().map(|ear| ear[latency..].to_vec()).collect()).collect())
    }

    fn as_told(&self, rate_hz: u32, channels: usize) -> Result<Intake, Error> {
        Intake::new(self.setup(), Told { listening: Listening::Not, ..Told::default() }, rate_hz, channels)
    }

    /// Renders channels of one length that are held in memory, to that length. For hints or a tail, use [`Self::start`].
    pub fn render(&self, rate_hz: u32, sound: &[impl AsRef<[f32]>]) -> Result<[Vec<f32>; 2], Error> {
        let rendering = self.start(&self.as_told(rate_hz, sound.len())?, None)?;
        let mut ears = [Vec::new(), Vec::new()];
        rendering.run(Tail::Cut, blocks_of::<Error>(sound), |block| {
            ears.iter_mut().zip(block).for_each(|(ear, block)| ear.extend_from_slice(block));
            Ok(())
        })?;
        Ok(ears)
    }
}

/// A [`Job`] that is ready for one take.
pub struct Rendering<'a> {
    /// How many channels the result has. Where that is 1, both ears are the same.
    pub outputs: usize,
    preset: Preset,
    channels: usize,
    stream: Stream<'a>,
    hints: Option<RoomHint>,
    spares: Option<&'a Spares>,
}

impl Rendering<'_> {
    /// The settings, and the setup as it was fitted to the take.
    pub fn preset(&self) -> &Preset {
        &self.preset
    }

    /// By how many frames the output is longer than the input.
    pub fn added_frames(&self, tail: Tail) -> usize {
        match tail {
            Tail::Cut => 0,
            Tail::RingOut => self.stream.tail() - self.stream.latency(),
        }
    }

    /// Plays the whole take, hands both ears to `write`, and returns any hint about its room.
    ///
    /// The output is aligned with the input. So `write` gets empty blocks until the engine's latency has passed.
    pub fn run<E>(
        mut self,
        tail: Tail,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
        mut write: impl FnMut([&[f32]; 2]) -> Result<(), E>,
    ) -> Result<Option<Hint>, E> {
        let mut block = vec![Vec::new(); self.channels];
        while read(&mut block)? > 0 {
            self.hints.iter_mut().for_each(|hints| hints.hear(&block));
            write(self.stream.play(&mut block))?;
            block.resize(self.channels, Vec::new());
        }
        let frames = self.stream.latency() + self.added_frames(tail);
        let mut silence = vec![vec![0.0; frames]; self.stream.coefficients().inputs()];
        write(self.stream.play(&mut silence))?;
        let hints = self.hints.as_ref().and_then(RoomHint::hint);
        if let Some(spares) = self.spares {
            spares.keep(self.stream.engine, self.hints);
        }
        Ok(hints)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn job(operation: Operation, chose: &[(Control, f32)]) -> Job {
        Job::new(operation, Preset::new(Setup::default(), operation.settings()), chose, Automation::default()).unwrap()
    }

    #[test]
    fn a_target_implies_move_for_focus_alone() {
        let moves = |operation, chose| job(operation, chose).preset.settings.is_on(Control::Move);
        assert!(moves(Operation::Focus, &[(Control::MoveTo, 0.0)]));
        assert!(!moves(Operation::Focus, &[]) && !moves(Operation::Render, &[(Control::MoveTo, 0.0)]));
    }

    #[test]
    fn the_latency_is_taken_out_even_if_blocks_or_the_take_are_shorter() {
        let bypass = job(Operation::Render, &[(Control::Bypass, 1.0)]);
        let intake = bypass.as_told(48_000, 2).unwrap();
        let latency = bypass.start(&intake, None).unwrap().stream.latency();
        for length in [0, latency / 2, 3 * latency] {
            let ramp: Vec<f32> = (1..=length).map(|frame| frame as f32 / length as f32).collect();
            let mut blocks = ramp.chunks(7);
            let read = |block: &mut [Vec<f32>]| {
                block.fill(blocks.next().unwrap_or_default().to_vec());
                Ok::<_, Error>(block[0].len())
            };
            let mut output = Vec::new();
            let write = |[left, _]: [&[f32]; 2]| {
                output.extend_from_slice(left);
                Ok(())
            };
            bypass.start(&intake, None).unwrap().run(Tail::Cut, read, write).unwrap();
            assert_eq!(output, ramp);
        }
    }
}
