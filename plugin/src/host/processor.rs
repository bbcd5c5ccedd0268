//! The plugin as the host sees it: its names, its layouts and its audio callback.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use earspan_dsp::engine::mix_down;
use earspan_dsp::{Control, Settings};
use nice_plug::prelude::*;

use super::bounce::BounceWatch;
use super::daw::Daw;
use super::fade_in::FadeIn;
use super::parameters::{self, Parameters};
use crate::analysis::Analyst;
use crate::analysis::tap::{self, Side, Tap, TapReceiver};
use crate::editor::{Instance, Window};
use crate::monitor::{Lag, LevelsMeter, Looper, Moment, Monitor, MonoCheck, SoundFiles, shaping};
use crate::osc::{LiveValues, Osc, OscConfig};
use crate::session::difference::differing;
use crate::session::engine_slot::EngineSlot;
use crate::session::host_link::HostLink;
use crate::session::setup_store::SetupStore;
use crate::session::worker::Worker;

/// What the standalone was started with. The wrapper makes the instance, and takes no arguments for it.
static STANDALONE: OnceLock<(OscConfig, SoundFiles)> = OnceLock::new();

/// The plugin.
pub struct Earspan {
    pub(crate) parameters: Arc<Parameters>,
    pub(crate) worker: Worker,
    pub(crate) tap_receiver: Arc<TapReceiver>,
    pub(crate) tap: Tap,
    engine_slot: Option<EngineSlot>,
    is_mono_input: bool,
    pub(crate) monitor: Arc<Monitor>,
    looper: Looper,
    mono_check: MonoCheck,
    levels: LevelsMeter,
    lag: Lag,
    /// The settings that shape the sound which is now at the output.
    heard_with: Settings,
    fade_in: FadeIn,
    /// Whether the host's transport runs.
    pub(crate) is_rolling: bool,
    /// Where in the project it is, in frames.
    position: Option<i64>,
    bounce: BounceWatch,
    /// For how many frames nothing has come in, and no engine has been changed.
    quiet_frames: usize,
}

impl Default for Earspan {
    fn default() -> Self {
        let (osc, files) = STANDALONE.get().cloned().unzip();
        Self::new(osc.unwrap_or_default(), files)
    }
}

impl Earspan {
    pub(crate) fn new(osc_config: OscConfig, files: Option<SoundFiles>) -> Self {
        let store = Arc::new(SetupStore::new(HostLink::for_new_instance()));
        let (link, seats) = (store.link.clone(), store.seats.clone());
        let monitor = Arc::new(Monitor { link, files, seats, ..Monitor::default() });
        let (tap, tap_receiver) = tap::pair();
        let values = Arc::<LiveValues>::default();
        let live = values.clone();
        let analyst = Arc::new(Analyst::new(store.clone(), tap_receiver.clone(), move || live.in_force()));
        let osc = Arc::new(Osc::new(values, store.clone(), analyst.clone()));
        osc.configure(osc_config);
        let parameters = Arc::new(Parameters::new(store, osc, analyst));
        Self {
            worker: Worker::spawn(parameters.store.clone()),
            parameters,
            tap_receiver,
            tap,
            engine_slot: None,
            is_mono_input: false,
            looper: Looper::new(monitor.clone()),
            mono_check: MonoCheck::new(monitor.clone()),
            levels: LevelsMeter::new(48_000),
            lag: Lag::default(),
            heard_with: Settings::default(),
            fade_in: FadeIn::default(),
            monitor,
            is_rolling: false,
            position: None,
            bounce: BounceWatch::default(),
            quiet_frames: usize::MAX,
        }
    }

    /// Sets up the instances that this process makes from now on. Only the first call counts.
    pub fn start_standalone(osc: OscConfig, files: SoundFiles) {
        STANDALONE.get_or_init(|| (osc, files));
    }

    pub(crate) fn for_editor(&self) -> Instance {
        Instance {
            store: self.parameters.store.clone(),
            analyst: self.parameters.analyst.clone(),
            osc: self.parameters.osc.clone(),
            jobs: self.worker.jobs.clone(),
            tap_receiver: self.tap_receiver.clone(),
            monitor: self.monitor.clone(),
        }
    }

    /// Gets ready to play. Where no engine can be made, the sound passes through.
    pub(crate) fn prepare(&mut self, rate_hz: u32, inputs: usize, outputs: usize) {
        let is_studio = |slot: &Option<EngineSlot>| slot.as_ref().map(|slot| slot.coefficients().is_studio());
        let was_studio = is_studio(&self.engine_slot);
        self.engine_slot = self.parameters.store.activate(rate_hz, outputs, self.engine_slot.take());
        if self.quiet_frames == 0 && was_studio.zip(is_studio(&self.engine_slot)).is_some_and(|(was, is)| was != is) {
            self.fade_in = FadeIn::new(rate_hz);
        }
        self.is_mono_input = inputs == 1;
        self.levels = LevelsMeter::new(rate_hz);
        self.lag = self.engine_slot.as_ref().map(|_| Lag::new(rate_hz, outputs)).unwrap_or_default();
        self.bounce.was_reset = true;
        let tail = self.engine_slot.as_ref().map_or(0, EngineSlot::tail);
        self.monitor.link.tail.store(tail as u32, Relaxed);
        self.monitor.link.is_active.store(true, Relaxed);
    }

    /// Processes a block in place, and says whether more are needed even if they are silent.
    pub(crate) fn play(&mut self, channels: &mut [&mut [f32]]) -> bool {
        if self.is_mono_input {
            mix_down(channels, 1);
        }
        let Some(slot) = &mut self.engine_slot else { return false };
        let link = &self.monitor.link;
        let (is_standalone, is_offline) = (self.monitor.files.is_some(), link.is_offline.load(Relaxed));
        if is_standalone {
            link.grant_latency();
        }
        let is_demo_over = !is_standalone && self.looper.give_way(channels, self.is_rolling || is_offline);
        if self.bounce.begins(is_offline, self.position) || is_demo_over {
            slot.engines.flush();
            slot.forget();
            self.lag.flush();
            self.fade_in = FadeIn::default();
        }
        slot.exchange(link.latency());
        let rate_hz = slot.coefficients().rate_hz();
        let is_busy = self.looper.process(channels, rate_hz) || !slot.engines.is_ready();
        if std::mem::take(&mut self.looper.has_new_scene) {
            slot.forget();
        }
        self.tap.send_recording(self.looper.recording());
        let is_quiet = !is_busy && channels.iter().all(|channel| channel.iter().all(|&sample| sample == 0.0));
        let frames = channels.first().map_or(0, |channel| channel.len());
        self.quiet_frames = if is_quiet { self.quiet_frames.saturating_add(frames) } else { 0 };
        let tail = slot.tail();
        link.tail.store(tail as u32, Relaxed);

        self.fade_in.process(channels);
        self.process_and_measure(channels, is_offline);
        self.mono_check.process(channels, rate_hz, is_offline);
        self.quiet_frames < tail
    }

    /// Runs the engine, between the taps and the meters of its input and its output.
    fn process_and_measure(&mut self, channels: &mut [&mut [f32]], is_offline: bool) {
        let Some(slot) = &mut self.engine_slot else { return };
        let (coefficients, levels) = (slot.coefficients(), &self.monitor.levels);
        let mut mixer = self.monitor.seats.mixer();
        mixer.solos = mixer.solos.map(|is_solo| is_solo && !is_offline);
        let (inputs, settings) = (coefficients.inputs(), self.parameters.settings());
        let touched = &self.parameters.store.has_been_touched;
        if !touched.load(Relaxed) && differing(settings, Settings::default()).next().is_some() {
            touched.store(true, Relaxed);
        }
        self.lag.set_frames(coefficients.latency() - coefficients.filter_delay());
        let heard = self
            .lag
            .moment(Moment { settings: mixer.apply(settings), locked_azimuth: slot.engines.engine().locked_azimuth() });
        let shaping = shaping(&heard.settings);
        if std::mem::replace(&mut self.heard_with, shaping) != shaping || !slot.engines.is_ready() {
            levels.has_sound_changed.store(true, Relaxed);
        }
        let is_watched = self.tap_receiver.open_editors.load(Relaxed) > 0;
        let is_compared = is_watched && !heard.settings.is_on(Control::Bypass);
        self.lag.pass(channels, |input| {
            self.tap.send(Side::Input, input, inputs);
            if is_compared {
                self.levels.add_loudness(levels, Side::Input, input, 1.0);
            }
        });
        slot.process(settings, &mixer, &mut self.monitor.link.lines.borrow_mut(), channels);
        self.tap.send(Side::Output, channels, 2);
        self.tap.send_lock(heard.locked_azimuth);
        if is_compared {
            let without_gain = 10f32.powf(-heard.settings.get(Control::Output) / 10.0);
            self.levels.add_loudness(levels, Side::Output, channels, without_gain);
        }
        if is_watched {
            self.levels.add_correlation(levels, channels);
        }
    }
}

impl Drop for Earspan {
    /// Frees the port and ends the analysis now, since a host may hold on to the parameters or the editor for longer.
    fn drop(&mut self) {
        self.parameters.osc.configure(OscConfig::default());
        self.parameters.analyst.let_go();
    }
}

/// The wrapper drops channels if there are more inputs than outputs, so arrays have as many of each.
const fn layout(inputs: u32, outputs: u32, name: &'static str) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Earspan {
    const NAME: &'static str = "Earspan";
    const VENDOR: &'static str = "Earspan";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout(2, 2, "Stereo"),
        layout(1, 2, "Mono to stereo"),
        layout(1, 1, "Mono, for Denoise and Dereverb"),
        layout(4, 4, "Up to 4 microphones"),
        layout(6, 6, "Up to 6 microphones"),
        layout(8, 8, "Up to 8 microphones"),
    ];
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    /// The one task is to report an edit, on the main thread.
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.parameters.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let link = self.monitor.link.clone();
        Box::new(move |()| link.report_edit())
    }

    /// The wrapper calls this as it makes the instance.
    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Window> {
        self.monitor.link.executor.get_or_init(|| Box::new(move || executor.execute_gui(())));
        let parameters = self.parameters.clone();
        let connect = move |context| Box::new(Daw { parameters: parameters.clone(), context }) as _;
        Window::can_open()
            .then(|| Window::new(Self::NAME, self.for_editor(), self.parameters.window.clone(), Box::new(connect)))
    }

    fn filter_state(state: &mut PluginState) {
        parameters::take_osc_values(state);
        parameters::add_defaults(state);
    }

    fn activate(&mut self, layout: &AudioIOLayout, config: &BufferConfig, _: &mut impl ActivateContext<Self>) -> bool {
        let count = |channels: Option<NonZeroU32>| channels.map_or(0, |count| count.get() as usize);
        let (inputs, outputs) = (count(layout.main_input_channels), count(layout.main_output_channels));
        // The shells in `formats` report the latency.
        self.prepare(config.sample_rate.round() as u32, inputs, outputs);
        // A host that is refused may call `process` all the same, which the wrapper does not survive.
        true
    }

    fn deactivate(&mut self) {
        self.monitor.link.is_active.store(false, Relaxed);
    }

    fn reset(&mut self) {
        if let Some(slot) = &mut self.engine_slot {
            slot.engines.flush();
        }
        self.lag.flush();
        self.bounce.was_reset = true;
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        host: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.is_rolling = host.transport().playing;
        self.position = host.transport().pos_samples();
        // With the second, a CLAP host may put the plugin to sleep until sound or an event comes.
        if self.play(buffer.as_slice()) { ProcessStatus::Tail(self.monitor.link.tail()) } else { ProcessStatus::Normal }
    }
}

impl ClapPlugin for Earspan {
    const CLAP_ID: &'static str = "earspan.earspan";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("A zoom lens for binaural sound");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Stereo, ClapFeature::Analyzer, ClapFeature::Utility];
}

impl Vst3Plugin for Earspan {
    const VST3_CLASS_ID: [u8; 16] = *b"EarspanBinaural1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];
}
