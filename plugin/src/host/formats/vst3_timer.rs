//! The way to a Linux host's main thread while no editor is open: a timer on the run loop of the host's context.

#![allow(non_snake_case, reason = "the names are VST3's")]

use std::sync::Arc;

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use crate::session::host_link::HostLink;

const PERIOD_MS: TimerInterval = 500;

struct Reporter(Arc<HostLink>);

impl Class for Reporter {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Reporter {
    unsafe fn onTimer(&self) {
        self.0.report_edit();
    }
}

/// Reports edits until it is dropped. It is made and dropped on the host's main thread.
pub struct Timer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl Timer {
    pub fn start(run_loop: ComPtr<IRunLoop>, link: Arc<HostLink>) -> Option<Self> {
        let handler = ComWrapper::new(Reporter(link)).to_com_ptr::<ITimerHandler>()?;
        // SAFETY: the handler lives until it has been taken out of the loop.
        let is_running = unsafe { run_loop.registerTimer(handler.as_ptr(), PERIOD_MS) } == kResultOk;
        is_running.then(|| Self { run_loop, handler })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: it was registered there.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}
