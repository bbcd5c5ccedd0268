//! What the plugin calls in its host, with the run loop that Linux hosts have.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::ThreadId;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use crate::host::Requests;

#[derive(Default)]
pub struct Host {
    pub requests: Arc<Requests>,
    pub main_thread: Option<ThreadId>,
    /// The address of the open view.
    pub view: Cell<usize>,
    pub watched: RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
    pub timers: RefCell<Vec<ComPtr<ITimerHandler>>>,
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

impl Host {
    fn note_edit(&self, call: &'static str) -> tresult {
        let is_on_main_thread = Some(std::thread::current().id()) == self.main_thread;
        self.requests.edits.lock().expect("nothing has panicked").push((call, is_on_main_thread));
        kResultOk
    }
}

impl IComponentHandlerTrait for Host {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.note_edit("begin")
    }

    unsafe fn performEdit(&self, _: ParamID, _: f64) -> tresult {
        self.note_edit("perform")
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.note_edit("end")
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        assert_eq!(Some(std::thread::current().id()), self.main_thread);
        self.requests.restarts.fetch_add(usize::from(flags & RestartFlags_::kLatencyChanged != 0), Relaxed);
        kResultOk
    }
}

impl IComponentHandler2Trait for Host {
    unsafe fn setDirty(&self, state: TBool) -> tresult {
        assert_eq!(Some(std::thread::current().id()), self.main_thread);
        self.requests.is_project_changed.store(state != 0, Relaxed);
        kResultOk
    }

    answer! { kNotImplemented: requestOpenEditor(FIDString); startGroupEdit(); finishGroupEdit(); }
}

impl IPlugFrameTrait for Host {
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        if view as usize != self.view.get() {
            return kInvalidArgument;
        }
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

    unsafe fn registerTimer(&self, handler: *mut ITimerHandler, _: TimerInterval) -> tresult {
        self.timers.borrow_mut().push(unsafe { ComRef::from_raw(handler) }.expect("there is a handler").to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, handler: *mut ITimerHandler) -> tresult {
        self.timers.borrow_mut().retain(|timer| timer.as_ptr() != handler);
        kResultOk
    }
}

pub fn size_of(rect: &ViewRect) -> [u32; 2] {
    [rect.right - rect.left, rect.bottom - rect.top].map(|length| length as u32)
}
