//! The built CLAP in `clack-host`. A debug build of the plugin aborts if its audio callback allocates or frees, so
//! every test that plays it checks that too.

use std::ffi::CString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl, PluginLatency};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_extensions::tail::{HostTail, HostTailImpl, PluginTail, TailLength};
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clack_host::utils::{BeatTime, SecondsTime};
use earspan_dsp::Control;

use crate::sound::Sound;

const LARGEST_BLOCK: usize = 8192;

/// A host that grants whatever an editor asks of its window, and restarts a plugin that asks for it.
#[derive(Clone, Default)]
pub struct Host(pub Arc<Requests>);

/// What a plugin has asked of its host, or told it.
#[derive(Default)]
pub struct Requests {
    /// The size of the editor's frame, until the host has granted it.
    pub size: Mutex<Option<[u32; 2]>>,
    /// Whether the project has something to save.
    pub is_project_changed: AtomicBool,
    /// Whether it has asked to be called on the main thread.
    pub wants_callback: AtomicBool,
    /// Whether it has asked to be activated and given blocks.
    pub wants_blocks: AtomicBool,
    /// How often it has asked for a restart.
    pub restarts: AtomicUsize,
    /// Whether it has said that its latency has changed, until the host has read that.
    pub is_latency_changed: AtomicBool,
    /// The same for its tail.
    pub is_tail_changed: AtomicBool,
    /// The calls of a VST3's gestures, and whether each came on the main thread.
    pub edits: Mutex<Vec<(&'static str, bool)>>,
}

impl HostHandlers for Host {
    type Shared<'a> = Self;
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = Self;

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Self) {
        extensions.register::<HostGui>().register::<HostLatency>().register::<HostState>().register::<HostTail>();
    }
}

impl SharedHandler<'_> for Host {
    fn request_restart(&self) {
        self.0.restarts.fetch_add(1, Relaxed);
    }

    fn request_process(&self) {
        self.0.wants_blocks.store(true, Relaxed);
    }

    fn request_callback(&self) {
        self.0.wants_callback.store(true, Relaxed);
    }
}

impl MainThreadHandler<'_> for Host {}

impl HostLatencyImpl for Host {
    fn changed(&self) {
        self.0.is_latency_changed.store(true, Relaxed);
    }
}

impl AudioProcessorHandler<'_> for Host {}

impl HostTailImpl for Host {
    fn changed(&mut self) {
        self.0.is_tail_changed.store(true, Relaxed);
    }
}

impl HostStateImpl for Host {
    fn mark_dirty(&self) {
        self.0.is_project_changed.store(true, Relaxed);
    }
}

impl HostGuiImpl for Host {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.0.size.lock().expect("nothing has panicked") = Some([size.width, size.height]);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

/// The plugin's library, which Cargo built beside the running test. It holds both formats.
pub fn library_beside_test() -> PathBuf {
    let name = format!("{}earspan_plugin{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    std::env::current_exe().expect("the test has a path").with_file_name(name)
}

/// A control's new value, in its own unit, at a frame.
pub type Change = (usize, Control, f32);

/// One instance of the plugin.
pub struct Plugin {
    processor: Option<StartedPluginAudioProcessor<Host>>,
    /// The instance, for extensions that are not wrapped here.
    pub instance: PluginInstance<Host>,
    /// Each parameter's name and id.
    pub parameters: Vec<(String, ClapId)>,
    /// What it has asked for.
    pub requests: Arc<Requests>,
    /// Whether it needs more blocks even if they are silent, as it said after the last.
    pub is_awake: bool,
    /// Whether the host restarts it when asked, before the next block.
    pub honours_restarts: bool,
    /// Where the running transport is, in frames. With none, the host has no transport.
    pub position: Option<usize>,
    outputs: usize,
    rate_hz: f64,
    latency: usize,
    /// How many of its requests for a restart have been met.
    restarts: usize,
}

impl Plugin {
    /// An instance from the library that Cargo built beside the running test.
    pub fn beside_test() -> Self {
        Self::load(&library_beside_test())
    }

    /// An inactive stereo instance.
    pub fn load(library: &Path) -> Self {
        // SAFETY: the library is our own plugin, whose initialisers do no harm.
        #[allow(unsafe_code)]
        let entry = unsafe { PluginEntry::load(library) }.expect("the plugin loads");
        let host = HostInfo::new("Earspan's tests", "Earspan", "", "1").expect("the names are plain");
        let handler = Host::default();
        let mut instance =
            PluginInstance::new(|_| handler.clone(), |_| handler.clone(), &entry, c"earspan.earspan", &host)
                .expect("an instance");
        let handle = instance.plugin_handle();
        let (extension, mut buffer) = (handle.get_extension::<PluginParams>().expect("params"), ParamInfoBuffer::new());
        let mut describe = |index| {
            let info = extension.get_info(&handle, index, &mut buffer).expect("a parameter");
            (String::from_utf8_lossy(info.name).into(), info.id)
        };
        let parameters = (0..extension.count(&handle)).map(&mut describe).collect();
        Self {
            processor: None,
            instance,
            parameters,
            requests: handler.0,
            is_awake: true,
            honours_restarts: true,
            position: None,
            outputs: 2,
            rate_hz: 0.0,
            latency: 0,
            restarts: 0,
        }
    }

    /// With the fixed filters at a factor of 2.
    pub fn with_paper_settings(mut self) -> Self {
        let state = edited(&self.save(), |json| {
            json["params"]["factor"]["f32"] = 2.0.into();
            json["params"]["follow"]["bool"] = false.into();
        });
        assert!(self.restore(&state));
        self
    }

    /// Chooses the layout with these numbers of channels.
    pub fn with_layout(mut self, inputs: usize, outputs: usize) -> Self {
        let handle = self.instance.plugin_handle();
        let extension = handle.get_extension::<PluginAudioPortsConfig>().expect("layouts");
        let mut buffer = AudioPortsConfigBuffer::new();
        let id = (0..extension.count(&handle)).find_map(|index| {
            let layout = extension.get(&handle, index, &mut buffer)?;
            let counts = [layout.main_input?, layout.main_output?].map(|port| port.channel_count as usize);
            (counts == [inputs, outputs]).then_some(layout.id)
        });
        extension.select(&handle, id.expect("the plugin has this layout")).expect("the layout is accepted");
        self.outputs = outputs;
        self
    }

    /// Activates the plugin, again if need be, and starts processing.
    pub fn activate(&mut self, rate_hz: impl Into<f64>) -> &mut Self {
        self.deactivate();
        let (sample_rate, max_frames_count) = (rate_hz.into(), LARGEST_BLOCK as u32);
        let configuration = PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count };
        (self.rate_hz, self.restarts) = (sample_rate, self.requests.restarts.load(Relaxed));
        let stopped = self.instance.activate(|host, _| host.clone(), configuration).expect("the plugin activates");
        if self.requests.is_latency_changed.swap(false, Relaxed) {
            let handle = self.instance.plugin_handle();
            self.latency = handle.get_extension::<PluginLatency>().expect("latency").get(&handle) as usize;
        }
        self.processor = Some(stopped.start_processing().expect("the plugin starts"));
        self
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    fn restart_if_asked(&mut self) {
        if self.honours_restarts && self.processor.is_some() && self.requests.restarts.load(Relaxed) > self.restarts {
            self.activate(self.rate_hz);
        }
    }

    /// Stops processing and starts it again, as a host does between two clips.
    pub fn stop_and_start(&mut self) {
        let stopped = self.processor.take().expect("it is active").stop_processing();
        self.processor = Some(stopped.start_processing().expect("the plugin starts"));
    }

    /// Says whether the next blocks are those of an offline bounce.
    pub fn set_offline(&mut self, is_offline: bool) {
        let handle = self.instance.plugin_handle();
        let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        handle.get_extension::<PluginRender>().expect("render").set(&handle, mode).expect("the mode is accepted");
    }

    /// Clears the plugin's memory of sound.
    pub fn reset(&mut self) {
        self.processor.as_mut().expect("it is active").reset();
    }

    /// The latency that the host makes up for, in frames. It reads a new one only when it is told of a change.
    pub fn latency(&mut self) -> usize {
        self.restart_if_asked();
        self.latency
    }

    /// The reported tail, in frames.
    pub fn tail(&mut self) -> usize {
        let handle = self.processor.as_mut().expect("it is active").plugin_handle();
        match handle.get_extension::<PluginTail>().expect("tail").get(&handle) {
            TailLength::Finite(frames) => frames as usize,
            TailLength::Infinite => usize::MAX,
        }
    }

    /// The state, as a project stores it.
    pub fn save(&mut self) -> Vec<u8> {
        let (handle, mut state) = (self.instance.plugin_handle(), Vec::new());
        handle.get_extension::<PluginState>().expect("state").save(&handle, &mut state).expect("the state is saved");
        state
    }

    /// Loads a state, and says whether the plugin took it.
    pub fn restore(&mut self, mut state: &[u8]) -> bool {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginState>().expect("state").load(&handle, &mut state).is_ok()
    }

    /// Loads its own state back with another setup, given as the rows of a preset.
    pub fn restore_setup(&mut self, table: &str) {
        let state = with_field(&self.save(), "setup", table);
        assert!(self.restore(&state));
    }

    fn id(&self, control: Control) -> ClapId {
        self.parameters.iter().find(|(name, _)| name == control.spec().name).expect("the plugin has this parameter").1
    }

    /// The value, in the control's own unit, that the plugin makes of a typed text.
    pub fn parse(&mut self, control: Control, text: &str) -> Option<f32> {
        let (id, handle, spec) = (self.id(control), self.instance.plugin_handle(), control.spec());
        let share = handle.get_extension::<PluginParams>()?.text_to_value(&handle, id, &CString::new(text).ok()?)?;
        Some(spec.min + share as f32 * (spec.max - spec.min))
    }

    /// Plays a sound in blocks of the given sizes, over and over, with changes in order of time. The latency stays in.
    pub fn play(&mut self, sound: &Sound, blocks: &[usize], changes: &[Change]) -> Sound {
        let (mut input, mut output) = (sound.clone(), vec![vec![0.0; sound[0].len()]; self.outputs]);
        let (mut input_ports, mut output_ports) = (AudioPorts::with_capacity(8, 1), AudioPorts::with_capacity(8, 1));
        let (mut blocks, mut changes, mut start) = (blocks.iter().cycle(), changes.iter().peekable(), 0);
        while start < sound[0].len() {
            self.restart_if_asked();
            let transport = self.position.map(|frame| rolling_at(frame as f64 / self.rate_hz));
            let span = start..sound[0].len().min(start + blocks.next().expect("a block size"));
            let mut events = EventBuffer::new();
            while let Some(&(frame, control, value)) = changes.next_if(|change| change.0 < span.end) {
                let spec = control.spec();
                let (time, share) = ((frame - start) as u32, f64::from((value - spec.min) / (spec.max - spec.min)));
                events.push(&ParamValueEvent::new(time, self.id(control), Pckn::match_all(), share));
            }
            let channels = input.iter_mut().map(|channel| InputChannel::variable(&mut channel[span.clone()]));
            let inputs = [AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(channels) }];
            let channels = output.iter_mut().map(|channel| &mut channel[span.clone()]);
            let outputs = [AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_output_only(channels) }];
            let (inputs, mut outputs) =
                (input_ports.with_input_buffers(inputs), output_ports.with_output_buffers(outputs));
            let processor = self.processor.as_mut().expect("it is active");
            let status = processor
                .process(&inputs, &mut outputs, &events.as_input(), &mut OutputEvents::void(), None, transport.as_ref())
                .expect("the block is processed");
            self.is_awake = status == ProcessStatus::Continue;
            self.position = self.position.map(|frame| frame + span.len());
            start = span.end;
        }
        output
    }

    /// As [`Self::play`], with the latency taken out as a DAW's bounce has it.
    pub fn bounce(&mut self, sound: &Sound, blocks: &[usize], changes: &[Change]) -> Sound {
        let latency = self.latency();
        let padded = sound.iter().map(|channel| [channel.clone(), vec![0.0; latency]].concat()).collect();
        self.play(&padded, blocks, changes).into_iter().map(|channel| channel[latency..].to_vec()).collect()
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
    }
}

fn rolling_at(seconds: f64) -> TransportEvent {
    let (no_beats, no_seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::HAS_SECONDS_TIMELINE | TransportFlags::IS_PLAYING,
        song_pos_beats: no_beats,
        song_pos_seconds: SecondsTime::from_float(seconds),
        tempo: 0.0,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 0,
        time_signature_denominator: 0,
    }
}

/// A CLAP state is its length in eight bytes, and then JSON.
pub fn state_json(state: &[u8]) -> serde_json::Value {
    serde_json::from_slice(&state[8..]).expect("the state is JSON")
}

/// A state with one of its fields replaced.
pub fn with_field(state: &[u8], name: &str, value: &str) -> Vec<u8> {
    edited(state, |json| json["fields"][name] = value.into())
}

fn edited(state: &[u8], edit: impl FnOnce(&mut serde_json::Value)) -> Vec<u8> {
    let mut json = state_json(state);
    edit(&mut json);
    let text = json.to_string();
    [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat()
}
