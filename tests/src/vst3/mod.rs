//! The built VST3 in a small host.

// SAFETY: every call is one that VST3 defines, on our own plugin, from one thread and in the order that it lays down.
#![allow(unsafe_code, non_snake_case)]

mod host;
mod points;
mod stream;

use std::mem::{ManuallyDrop, zeroed};
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Arc;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use self::host::{Host, size_of};
use self::points::Changes;
use self::stream::Stream;
use crate::editors::Editor;
use crate::host::{Change, Requests};
use crate::sound::Sound;

const LARGEST_BLOCK: i32 = 4096;

/// One instance of the VST3.
pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    /// Whether the host tells its scale before the view is attached, or afterwards as JUCE does.
    pub scales_early: bool,
    scale: Option<f64>,
    component: ComPtr<IComponent>,
    host: ComWrapper<Host>,
}

impl Vst3 {
    /// An inactive stereo instance. The library stays loaded.
    pub fn load(library: &Path) -> Self {
        unsafe {
            let library = ManuallyDrop::new(libloading::Library::new(library).expect("the plugin loads"));
            let factory = library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(factory.expect("it is a VST3")()).expect("a factory");
            let (mut class, mut component) = (zeroed::<PClassInfo>(), null_mut());
            assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
            factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut component);
            let component = ComPtr::<IComponent>::from_raw(component.cast()).expect("an instance");
            let host = ComWrapper::new(Host { main_thread: Some(std::thread::current().id()), ..Host::default() });
            let plugin = Self { view: None, scales_early: false, scale: None, component, host };
            assert_eq!(plugin.component.initialize(plugin.host_as::<IComponentHandler>().cast()), kResultOk);
            plugin.part::<IEditController>().setComponentHandler(plugin.host_as());
            plugin
        }
    }

    fn part<I: Interface>(&self) -> ComPtr<I> {
        self.component.cast().expect("the plugin has this interface")
    }

    fn host_as<I: Interface>(&self) -> *mut I {
        self.host.as_com_ref::<I>().expect("the host has this interface").as_ptr()
    }

    fn view(&self) -> &ComPtr<IPlugView> {
        self.view.as_ref().expect("the editor is made")
    }

    /// Lets each of the plugin's timers fall due, as a Linux host's run loop does.
    pub fn run_timers(&self) {
        self.host.timers.borrow().iter().for_each(|timer| unsafe { timer.onTimer() });
    }

    /// The latency that it reports now, in frames.
    pub fn latency(&self) -> usize {
        unsafe { self.part::<IAudioProcessor>().getLatencySamples() as usize }
    }

    /// Sets the rate and activates the plugin, again if need be. Gives the tail that it reports after each of the two.
    pub fn activate(&self, rate_hz: u32) -> [usize; 2] {
        let processor = self.part::<IAudioProcessor>();
        unsafe {
            assert_eq!([processor.setProcessing(0), self.component.setActive(0)], [kResultOk; 2]);
            let mut setup = ProcessSetup { maxSamplesPerBlock: LARGEST_BLOCK, sampleRate: rate_hz.into(), ..zeroed() };
            assert_eq!(processor.setupProcessing(&mut setup), kResultOk);
            let before = processor.getTailSamples();
            assert_eq!([self.component.setActive(1), processor.setProcessing(1)], [kResultOk; 2]);
            [before as usize, self.tail()]
        }
    }

    /// The tail that it reports now, in frames.
    pub fn tail(&self) -> usize {
        unsafe { self.part::<IAudioProcessor>().getTailSamples() as usize }
    }

    /// Loads a state: the JSON of a CLAP's.
    pub fn restore(&self, json: &[u8]) {
        let stream = ComWrapper::new(Stream::new(json));
        let stream = stream.as_com_ref::<IBStream>().expect("it is a stream");
        assert_eq!(unsafe { self.component.setState(stream.as_ptr()) }, kResultOk);
    }

    /// Plays a stereo sound in blocks of one size, with points of automation, and takes the latency out.
    pub fn bounce(&self, sound: &Sound, block: usize, points: &[Change]) -> Sound {
        let (latency, controller) = (self.latency(), self.part::<IEditController>());
        let mut sound: Sound = sound.iter().map(|channel| [channel.clone(), vec![0.0; latency]].concat()).collect();
        let total = sound[0].len();
        for span in (0..total).step_by(block).map(|start| start..total.min(start + block)) {
            let changes = ComWrapper::new(Changes::within(&span, points, &controller));
            let mut channels: Vec<_> = sound.iter_mut().map(|channel| channel[span.clone()].as_mut_ptr()).collect();
            unsafe {
                let mut bus = AudioBusBuffers { numChannels: channels.len() as i32, ..zeroed() };
                bus.__field0.channelBuffers32 = channels.as_mut_ptr();
                let mut data = ProcessData {
                    numSamples: span.len() as i32,
                    numInputs: 1,
                    numOutputs: 1,
                    inputs: &raw mut bus,
                    outputs: &raw mut bus,
                    inputParameterChanges: changes.as_com_ref().expect("it has this interface").as_ptr(),
                    ..zeroed()
                };
                assert_eq!(self.part::<IAudioProcessor>().process(&mut data), kResultOk);
            }
        }
        sound.into_iter().map(|channel| channel[latency..].to_vec()).collect()
    }

    /// How many handlers it has in the host's run loop.
    pub fn handlers(&self) -> usize {
        self.host.watched.borrow().len()
    }

    fn tell_scale(&mut self) {
        if let Some(scale) = self.scale.take() {
            let view = self.view().cast::<IPlugViewContentScaleSupport>().expect("the editor scales");
            assert_eq!(unsafe { view.setContentScaleFactor(scale as f32) }, kResultOk);
        }
    }
}

impl Editor for Vst3 {
    fn create(&mut self, scale: Option<f64>) {
        unsafe {
            self.view = ComPtr::from_raw(self.part::<IEditController>().createView(ViewType::kEditor));
            self.host.view.set(self.view().as_ptr() as usize);
            self.view().setFrame(self.host_as());
        }
        self.scale = scale;
        if self.scales_early {
            self.tell_scale();
        }
    }

    fn size(&mut self) -> [u32; 2] {
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        assert_eq!(unsafe { self.view().getSize(&mut rect) }, kResultOk);
        size_of(&rect)
    }

    fn attach(&mut self, parent: usize) {
        let kind = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        assert_eq!(unsafe { self.view().attached(parent as _, kind) }, kResultOk);
        self.tell_scale();
    }

    fn resize(&mut self, [width, height]: [u32; 2]) {
        let mut rect = ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 };
        assert_eq!(unsafe { self.view().onSize(&mut rect) }, kResultOk);
    }

    /// The plugin's sockets do not block, so its handlers can be called without waiting for them.
    fn serve(&mut self) -> Arc<Requests> {
        for (handler, file) in self.host.watched.borrow().clone() {
            unsafe { handler.onFDIsSet(file) };
        }
        self.host.requests.clone()
    }

    fn destroy(&mut self) {
        let view = self.view.take().expect("the editor is made");
        assert_eq!(unsafe { [view.removed(), view.setFrame(null_mut())] }, [kResultOk; 2]);
    }
}
