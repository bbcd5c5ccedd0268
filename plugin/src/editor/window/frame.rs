//! The host's frame around the window, and its main thread, in the form that baseview calls them in.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use egui_baseview::baseview::{self, HandlerError};
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller};
use parking_lot::Mutex;

use super::size::Sizing;

#[derive(Clone)]
pub struct Frame {
    callbacks: Rc<RefCell<Option<Box<dyn HostCallbacks>>>>,
    sizing: Arc<Sizing>,
}

impl Frame {
    pub fn new(callbacks: Option<Box<dyn HostCallbacks>>, sizing: Arc<Sizing>) -> Self {
        Self { callbacks: Rc::new(callbacks.into()), sizing }
    }

    /// Asks for the window's size, if the host was told another. baseview leaves that out, except on a Mac.
    pub fn fit(&self) {
        let (size, scale) = (self.sizing.native(), self.sizing.scale());
        let is_stale = self.sizing.known_to_host.load().is_some_and(|known| known != size);
        if is_stale && !cfg!(target_os = "macos") {
            self.ask_for(size.to_physical(scale).into(), scale).ok();
        }
    }

    fn ask_for(&self, size: Size, scale: f64) -> Result<(), HandlerError> {
        self.sizing.known_to_host.store(Some(NativeSize::from_size(size, scale)));
        // A host may answer by resizing the window at once, which needs no second request.
        let Ok(mut callbacks) = self.callbacks.try_borrow_mut() else { return Ok(()) };
        callbacks.as_mut().map_or(Ok(()), |host| host.request_resize(size, scale).map_err(HandlerError::from_boxed))
    }
}

impl baseview::host::HostCallbacks for Frame {
    fn request_resize(&mut self, size: baseview::WindowSize) -> Result<(), HandlerError> {
        self.ask_for(size.physical.into(), size.scale_factor)
    }

    fn destroyed(&mut self) {
        if let Ok(mut callbacks) = self.callbacks.try_borrow_mut() {
            callbacks.iter_mut().for_each(|host| host.destroyed());
        }
    }
}

/// Asks the host to call the open window on its main thread. Under X11 the window has a thread of its own.
#[derive(Clone)]
pub struct MainThread(Arc<Mutex<Option<Box<dyn HostMainThreadCaller>>>>);

impl MainThread {
    pub fn new(caller: Option<Box<dyn HostMainThreadCaller>>) -> Self {
        Self(Arc::new(caller.into()))
    }

    pub fn call(&self) {
        self.0.lock().iter_mut().for_each(|host| host.call_main_thread());
    }
}

impl baseview::host::HostMainThreadCaller for MainThread {
    fn call_main_thread(&mut self) {
        self.call();
    }
}
