//! What the host does with an open window, on its main thread.

use std::cell::Cell;
use std::sync::{Arc, OnceLock};

use egui_baseview::baseview::{self, Error};
use nice_plug::editor::EditorHandle;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::prelude::ParentWindowHandle;

use super::deferred::Courier;
use super::edit_reporter::EditReporter;
use super::frame::Frame;
use super::size::Sizing;
use super::thread_end::ThreadEnd;
use crate::monitor::Monitor;

/// The fields are dropped in this order.
pub struct OpenWindow {
    pub window: baseview::Window,
    pub _thread_end: ThreadEnd,
    pub courier: Option<Courier>,
    pub frame: Frame,
    /// The scale that the host has told, or on Windows that of its window.
    pub scale: Cell<Option<f64>>,
    pub edits: EditReporter,
    pub monitor: Arc<Monitor>,
}

pub struct Handle {
    sizing: Arc<Sizing>,
    /// Set by the first frame. If a frame is asked for before the window shows, baseview waits for it for ever.
    pub redraw: Arc<OnceLock<egui::Context>>,
}

impl Handle {
    pub fn new(sizing: Arc<Sizing>) -> Self {
        Self { sizing, redraw: Arc::default() }
    }
}

impl EditorHandle for Handle {
    type Window = OpenWindow;
    type Error = Error;

    fn run_until_closed(open: OpenWindow) -> Result<(), Error> {
        open.window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, open: &OpenWindow) -> Result<(), Error> {
        #[cfg(windows)]
        open.scale.set(open.scale.get().or(super::windows::scale_of(&parent)));
        open.window.set_parent(&parent)
    }

    fn show(&self, open: &OpenWindow) -> Result<(), Error> {
        #[cfg(windows)]
        if let Some(scale) = open.scale.get() {
            super::windows::rescale(&open.window, scale, self.sizing.points().0)?;
        }
        open.window.show().inspect(|()| open.frame.fit())
    }

    fn hide(&self, open: &OpenWindow) -> Result<(), Error> {
        open.monitor.end_aids();
        open.window.hide()
    }

    fn set_size(&self, size: NativeSize<u32>, open: &OpenWindow) -> Result<(), Error> {
        self.sizing.known_to_host.store(Some(size));
        open.window.resize(baseview::dpi::NativeSize::new(size.width, size.height))
    }

    fn adjust_size(&self, size: NativeSize<u32>, _: &OpenWindow) -> Option<NativeSize<u32>> {
        Some(Sizing::hint().adjust_size(size, self.sizing.native(), self.sizing.scale()))
    }

    fn set_fallback_scale_factor(&self, scale: f64, open: &OpenWindow) -> Result<(), Error> {
        open.scale.set(Some(scale));
        open.window.suggest_fallback_scale_factor(scale).inspect(|()| open.frame.fit())
    }

    fn host_main_thread_callback(&self, open: &OpenWindow) {
        open.window.host_main_thread_callback();
        open.courier.iter().for_each(Courier::deliver);
        open.edits.report();
    }

    fn state_changed(&self) {
        self.redraw.get().into_iter().for_each(egui::Context::request_repaint);
    }

    /// A host that plays on its main thread calls this from the audio callback, so the `Waker` asks for the frame.
    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}
