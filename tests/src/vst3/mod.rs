//! The built VST3 in a small host, with the run loop that Linux hosts have. It plays no sound: pedalboard and Ardour do.

// SAFETY: every call is one that VST3 defines, on our own plugin, from one thread and in the order that it lays down.
#![allow(unsafe_code, non_snake_case)]

use std::cell::RefCell;
use std::mem::{ManuallyDrop, zeroed};
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::ThreadId;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

use super::Editor;
use crate::host::Requests;

#[derive(Default)]
struct Host {
    requests: Arc<Requests>,
    main_thread: Option<ThreadId>,
    watched: RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Class for Host {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

/// Methods that this host answers without doing anything.
macro_rules! answer {
    ($result:ident: $($name:ident($($kind:ty),*);)*) => {$(
        unsafe fn $name(&self, $(_: $kind),*) -> tresult {
            $result
        }
    )*};
}

impl IComponentHandlerTrait for Host {
    answer! { kResultOk: beginEdit(ParamID); performEdit(ParamID, f64); endEdit(ParamID); }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        assert_eq!(Some(std::thread::current().id()), self.main_thread);
        self.requests.restarts.fetch_add(usize::from(flags & RestartFlags_::kLatencyChanged != 0), Relaxed);
        kResultOk
    }
}

impl IComponentHandler2Trait for Host {
    unsafe fn setDirty(&self, state: TBool) -> tresult {
        self.requests.is_project_changed.store(state != 0, Relaxed);
        kResultOk
    }

    answer! { kNotImplemented: requestOpenEditor(FIDString); startGroupEdit(); finishGroupEdit(); }
}

impl IPlugFrameTrait for Host {
    unsafe fn resizeView(&self, _: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        *self.requests.size.lock().expect("nothing has panicked") = Some(size_of(unsafe { &*rect }));
        kResultOk
    }
}

impl IRunLoopTrait for Host {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: FileDescriptor) -> tresult {
        let handler = unsafe { ComRef::from_raw(handler) }.expect("there is a handler").to_com_ptr();
        self.watched.borrow_mut().push((handler, file));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.watched.borrow_mut().retain(|(watched, _)| watched.as_ptr() != handler);
        kResultOk
    }

    answer! { kNotImplemented: registerTimer(*mut ITimerHandler, TimerInterval); unregisterTimer(*mut ITimerHandler); }
}

fn size_of(rect: &ViewRect) -> [u32; 2] {
    [rect.right - rect.left, rect.bottom - rect.top].map(|length| length as u32)
}

/// One instance of the VST3.
pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    /// The host's scale. Like JUCE, this host tells it to a view that is attached.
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
            assert_eq!(component.initialize(null_mut()), kResultOk);
            let host = ComWrapper::new(Host { main_thread: Some(std::thread::current().id()), ..Host::default() });
            let plugin = Self { view: None, scale: None, component, host };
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

    /// The latency that it reports now, in frames.
    pub fn latency(&self) -> usize {
        unsafe { self.part::<IAudioProcessor>().getLatencySamples() as usize }
    }

    /// Sets the rate and activates the plugin, again if need be. Gives the tail that it reports after each of the two.
    pub fn activate(&self, rate_hz: u32) -> [usize; 2] {
        let processor = self.part::<IAudioProcessor>();
        unsafe {
            assert_eq!([processor.setProcessing(0), self.component.setActive(0)], [kResultOk; 2]);
            let mut setup = ProcessSetup { maxSamplesPerBlock: 512, sampleRate: rate_hz.into(), ..zeroed() };
            assert_eq!(processor.setupProcessing(&mut setup), kResultOk);
            let before = processor.getTailSamples();
            assert_eq!([self.component.setActive(1), processor.setProcessing(1)], [kResultOk; 2]);
            [before, processor.getTailSamples()].map(|frames| frames as usize)
        }
    }
}

impl Editor for Vst3 {
    fn create(&mut self, scale: Option<f64>) {
        unsafe {
            self.view = ComPtr::from_raw(self.part::<IEditController>().createView(ViewType::kEditor));
            self.view().setFrame(self.host_as());
        }
        self.scale = scale;
    }

    fn size(&mut self) -> [u32; 2] {
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        assert_eq!(unsafe { self.view().getSize(&mut rect) }, kResultOk);
        size_of(&rect)
    }

    fn attach(&mut self, parent: u32) {
        assert_eq!(unsafe { self.view().attached(parent as usize as _, kPlatformTypeX11EmbedWindowID) }, kResultOk);
        if let Some(scale) = self.scale {
            let view = self.view().cast::<IPlugViewContentScaleSupport>().expect("the editor scales");
            assert_eq!(unsafe { view.setContentScaleFactor(scale as f32) }, kResultOk);
        }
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
