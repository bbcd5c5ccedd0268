//! The VST3 view. nice-plug's drops a scale or a request for a size that comes before it is attached, which crops the
//! editor on a scaled screen. This one keeps both for afterwards.

#![allow(non_snake_case, reason = "the names are VST3's")]

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::vst3::Steinberg::IPlugViewContentScaleSupport_::ScaleFactor;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::vst3_frame::Frame;

/// Hosts call it on their main thread alone.
pub struct View {
    wrapped: ComPtr<IPlugView>,
    /// This view as the host knows it, with no count of its own.
    itself: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComWrapper<Frame>>>,
    is_attached: Cell<bool>,
    early_scale: Cell<Option<ScaleFactor>>,
    /// The width and the height that the host knows of.
    known_size: Cell<Option<[int32; 2]>>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

fn size_of(rect: &ViewRect) -> [int32; 2] {
    [rect.right - rect.left, rect.bottom - rect.top]
}

impl View {
    /// A view for the host, with one count.
    pub fn around(wrapped: ComPtr<IPlugView>) -> *mut IPlugView {
        let view = ComWrapper::new(Self {
            wrapped,
            itself: null_mut::<IPlugView>().into(),
            frame: None.into(),
            is_attached: false.into(),
            early_scale: None.into(),
            known_size: None.into(),
        });
        view.itself.set(view.to_com_ptr().map_or(null_mut(), ComPtr::into_raw));
        view.itself.get()
    }

    fn leave_frame(&self) {
        if let Some(frame) = self.frame.take() {
            // SAFETY: a view may lose its frame at any time.
            unsafe { self.wrapped.setFrame(null_mut()) };
            frame.close();
        }
    }

    /// Asks for the size that the open window has, if the host was told another.
    fn fit(&self) {
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        let frame = self.frame.borrow().clone();
        // SAFETY: the rectangle outlives both calls.
        unsafe {
            if self.wrapped.getSize(&mut rect) == kResultOk
                && self.known_size.get().is_some_and(|known| known != size_of(&rect))
                && let Some(frame) = frame
            {
                frame.resizeView(self.wrapped.as_ptr(), &mut rect);
            }
        }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.leave_frame();
    }
}

// SAFETY: in all of these, the host passes the pointers that VST3 says.
impl IPlugViewTrait for View {
    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        // Without the host's run loop, the wrapper would work the window from another thread, and panic.
        if !self.frame.borrow().as_ref().map_or(!Frame::NEEDS_RUN_LOOP, |frame| frame.is_whole()) {
            return kResultFalse;
        }
        let result = unsafe { self.wrapped.attached(parent, kind) };
        if result == kResultOk {
            self.is_attached.set(true);
            if let Some(scale) = self.early_scale.take() {
                unsafe { self.setContentScaleFactor(scale) };
            }
            self.fit();
        }
        result
    }

    unsafe fn removed(&self) -> tresult {
        self.is_attached.set(false);
        unsafe { self.wrapped.removed() }
    }

    unsafe fn getSize(&self, rect: *mut ViewRect) -> tresult {
        let result = unsafe { self.wrapped.getSize(rect) };
        self.known_size.set(unsafe { rect.as_ref() }.map(size_of));
        result
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        self.known_size.set(unsafe { rect.as_ref() }.map(size_of));
        unsafe { self.wrapped.onSize(rect) }
    }

    unsafe fn setFrame(&self, hosts: *mut IPlugFrame) -> tresult {
        self.leave_frame();
        let Some(hosts) = (unsafe { ComRef::from_raw(hosts) }) else { return kResultOk };
        let frame = ComWrapper::new(Frame::new(hosts.to_com_ptr(), self.itself.get()));
        self.frame.replace(Some(frame.clone()));
        match frame.as_com_ref::<IPlugFrame>().filter(|_| frame.is_whole()) {
            Some(frame) => unsafe { self.wrapped.setFrame(frame.as_ptr()) },
            None => kResultOk,
        }
    }

    pass_on! { IPlugViewTrait:
        isPlatformTypeSupported(kind: FIDString) -> tresult;
        onWheel(distance: f32) -> tresult;
        onKeyDown(key: char16, code: int16, modifiers: int16) -> tresult;
        onKeyUp(key: char16, code: int16, modifiers: int16) -> tresult;
        onFocus(state: TBool) -> tresult;
        canResize() -> tresult;
        checkSizeConstraint(rect: *mut ViewRect) -> tresult;
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: ScaleFactor) -> tresult {
        // A Mac counts in points.
        if cfg!(target_os = "macos") || !(scale.is_finite() && scale > 0.0) {
            return kResultFalse;
        }
        if !self.is_attached.get() {
            self.early_scale.set(Some(scale));
            return kResultOk;
        }
        let Some(wrapped) = self.wrapped.cast::<IPlugViewContentScaleSupport>() else { return kResultFalse };
        let result = unsafe { wrapped.setContentScaleFactor(scale) };
        self.fit();
        result
    }
}
