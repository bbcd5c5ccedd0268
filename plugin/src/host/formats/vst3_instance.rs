//! One VST3 instance. It passes every call on to nice-plug's, and corrects the answers to a few.

#![allow(non_snake_case, reason = "the names are VST3's")]

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Weak};

use atomic_float::AtomicF64;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::IRunLoop;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};
use parking_lot::Mutex;

use super::vst3_automation::Continuous;
use super::vst3_frame::Frame;
use super::vst3_timer::Timer;
use super::vst3_view::View;
use crate::host::processor::Earspan;
use crate::session::host_link::{HostCalls, HostLink};

/// No tail is longer: a measured room lasts up to 10 s, and Studio adds 0.9 s. VST3 can tell of a new tail only by a
/// restart, which breaks the sound, so every setup reports this one.
const TAIL_SECONDS: f64 = 12.0;

pub struct Instance {
    wrapped: Wrapper<Earspan>,
    link: Arc<HostLink>,
    /// The input's and the output's speakers as the host last set them, or 0. JUCE refuses any other answer.
    speakers: [AtomicU64; 2],
    rate_hz: AtomicF64,
    continuous: Continuous,
    /// That of the context which the factory was given.
    run_loop: Option<ComPtr<IRunLoop>>,
    timer: Mutex<Option<Timer>>,
}

impl Instance {
    pub fn new(run_loop: Option<ComPtr<IRunLoop>>) -> Self {
        let (wrapped, link) = HostLink::around(Wrapper::new);
        Self {
            continuous: Continuous::new(&wrapped),
            wrapped,
            link,
            speakers: Default::default(),
            rate_hz: Default::default(),
            run_loop,
            timer: Mutex::default(),
        }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.link.connect(None);
    }
}

impl Class for Instance {
    type Interfaces = (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo);
}

struct Handler(ComPtr<IComponentHandler>, Weak<HostLink>);

impl HostCalls for Handler {
    fn mark_changed(&self) {
        if let Some(handler) = self.0.cast::<IComponentHandler2>() {
            // SAFETY: this holds a count of the host's handler.
            unsafe { handler.setDirty(1) };
        }
    }

    /// On Linux nice-plug would use a thread of its own, so the edit waits for the timer or the editor.
    fn call_main_thread(&self) {
        if let Some(link) = self.1.upgrade().filter(|_| !Frame::NEEDS_RUN_LOOP) {
            link.executor.get().into_iter().for_each(|execute| execute());
        }
    }

    fn request_restart(&self) {
        // SAFETY: as above.
        unsafe { self.0.restartComponent(RestartFlags_::kLatencyChanged) };
    }
}

impl IAudioProcessorTrait for Instance {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the wrapper accepts only one bus each way, and neither pointer null.
        let result = unsafe { self.wrapped.setBusArrangements(inputs, input_count, outputs, output_count) };
        if result == kResultOk {
            self.speakers[BusDirections_::kInput as usize].store(unsafe { *inputs }, Relaxed);
            self.speakers[BusDirections_::kOutput as usize].store(unsafe { *outputs }, Relaxed);
        }
        result
    }

    unsafe fn getBusArrangement(&self, way: BusDirection, bus: int32, speakers: *mut SpeakerArrangement) -> tresult {
        let accepted = self.speakers.get(way as usize).map_or(0, |accepted| accepted.load(Relaxed));
        // SAFETY: the host gives null or a place to write to.
        match unsafe { speakers.as_mut() } {
            Some(speakers) if bus == 0 && accepted != 0 => {
                *speakers = accepted;
                kResultOk
            }
            _ => unsafe { self.wrapped.getBusArrangement(way, bus, speakers) },
        }
    }

    /// Hosts may ask for the tail between this and activation.
    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host gives null or its setup.
        if let Some(setup) = unsafe { setup.as_ref() } {
            self.rate_hz.store(setup.sampleRate, Relaxed);
        }
        unsafe { self.wrapped.setupProcessing(setup) }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host gives null or its block.
        if let Some(data) = unsafe { data.as_ref() } {
            self.link.is_offline.store(data.processMode == ProcessModes_::kOffline as int32, Relaxed);
            unsafe { self.continuous.read(data, &self.wrapped, &mut self.link.lines.borrow_mut()) };
        }
        unsafe { self.wrapped.process(data) }
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        (TAIL_SECONDS * self.rate_hz.load(Relaxed)) as u32
    }

    /// Some hosts answer a request for a restart with this call alone, so it releases an engine that was held back.
    unsafe fn getLatencySamples(&self) -> uint32 {
        self.link.grant_latency()
    }

    pass_on! { IAudioProcessorTrait:
        canProcessSampleSize(size: int32) -> tresult;
        setProcessing(state: TBool) -> tresult;
    }
}

impl IEditControllerTrait for Instance {
    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host gives null or its handler.
        let calls = unsafe { ComRef::from_raw(handler) }
            .map(|handler| Handler(handler.to_com_ptr(), Arc::downgrade(&self.link)));
        self.link.connect(calls.map(|calls| Box::new(calls) as _));
        unsafe { self.wrapped.setComponentHandler(handler) }
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the wrapper gives null, or a view and its count.
        unsafe { ComPtr::from_raw(self.wrapped.createView(name)) }.map_or(std::ptr::null_mut(), View::around)
    }

    pass_on! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParameterInfo(index: int32, info: *mut ParameterInfo) -> tresult;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
    }
}

impl IPluginBaseTrait for Instance {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host gives null or its context.
        let run_loop = unsafe { ComRef::from_raw(context) }.and_then(|context| context.cast());
        let run_loop = run_loop.or_else(|| self.run_loop.clone()).filter(|_| Frame::NEEDS_RUN_LOOP);
        *self.timer.lock() = run_loop.and_then(|run_loop| Timer::start(run_loop, self.link.clone()));
        unsafe { self.wrapped.initialize(context) }
    }

    unsafe fn terminate(&self) -> tresult {
        self.timer.lock().take();
        // SAFETY: the wrapper asks of its caller just what this method does.
        unsafe { self.wrapped.terminate() }
    }
}

impl IComponentTrait for Instance {
    /// The latency depends on the rate, and a host may have read it before this.
    unsafe fn setActive(&self, state: TBool) -> tresult {
        // SAFETY: the wrapper asks of its caller just what this method does.
        let result = unsafe { self.wrapped.setActive(state) };
        self.link.report_latency();
        result
    }

    pass_on! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, way: BusDirection) -> int32;
        getBusInfo(media: MediaType, way: BusDirection, bus: int32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, way: BusDirection, bus: int32, state: TBool) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }
}

impl IProcessContextRequirementsTrait for Instance {
    pass_on! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl IUnitInfoTrait for Instance {
    pass_on! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(unit: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(list: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, program: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, program: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, program: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, program: int32, pitch: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(media: MediaType, way: BusDirection, bus: int32, channel: int32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list: int32, program: int32, data: *mut IBStream) -> tresult;
    }
}
