//! The host's frame and run loop, as nice-plug's view gets them.
//!
//! Its requests must name the view that the host knows. And on Linux it keeps a count of its own event handler for
//! ever, so each opening would leak the handler and its two sockets.

#![allow(non_snake_case, reason = "the names are VST3's")]

use std::cell::Cell;

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr};

/// It is called on the host's main thread alone.
pub struct Frame {
    hosts: ComPtr<IPlugFrame>,
    run_loop: Option<ComPtr<IRunLoop>>,
    view: *mut IPlugView,
    handler: Cell<Option<ComPtr<IEventHandler>>>,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl Frame {
    pub const NEEDS_RUN_LOOP: bool = cfg!(all(unix, not(target_os = "macos")));

    /// The view must take this frame from nice-plug's, and close it, before it goes.
    pub fn new(hosts: ComPtr<IPlugFrame>, view: *mut IPlugView) -> Self {
        Self { run_loop: hosts.cast(), hosts, view, handler: None.into() }
    }

    /// Whether the host's frame has all that VST3 asks for on this system.
    pub fn is_whole(&self) -> bool {
        self.run_loop.is_some() || !Self::NEEDS_RUN_LOOP
    }

    /// Takes the handler out of the host's loop, and frees it.
    pub fn close(&self) {
        if let Some((handler, run_loop)) = self.handler.take().zip(self.run_loop.as_ref()) {
            // SAFETY: it was registered there, and lives until the end of this block.
            unsafe { run_loop.unregisterEventHandler(handler.as_ptr()) };
        }
    }
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, _: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        // SAFETY: the view outlives its frame, and the rectangle is the caller's.
        unsafe { self.hosts.resizeView(self.view, rect) }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: FileDescriptor) -> tresult {
        let Some(run_loop) = &self.run_loop else { return kNotImplemented };
        // SAFETY: nice-plug 0.4.2 passes its one handler with a count that it never releases, which this takes over.
        unsafe {
            self.handler.set(ComPtr::from_raw(handler));
            run_loop.registerEventHandler(handler, file)
        }
    }

    /// The handler calls this as it is freed, when [`Frame::close`] has done the work.
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}
