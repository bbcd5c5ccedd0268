//! The editor's window in the host. Each opening makes a new view, at the size that the state holds.
//!
//! nice-plug's own adapter for egui is not used: the one that fits our egui has a baseview that can open blank.

mod app;
mod daw;
mod frame;
mod handle;
mod keyboard;
mod size;
mod thread_end;
#[cfg(all(unix, not(target_os = "macos")))]
mod x11;

use std::error::Error;
use std::sync::Arc;

use egui_baseview::baseview::dpi::LogicalSize;
use egui_baseview::{EguiWindow, EguiWindowSettings, baseview};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::*;

use self::app::App;
use self::daw::{Daw, EditReporter};
use self::frame::{Frame, MainThread};
use self::handle::{Handle, OpenWindow};
use self::size::Sizing;
use super::view::View;
use crate::analysis::tap::TapReceiver;
use crate::host::parameters::Parameters;
use crate::monitor::Monitor;
use crate::session::window_size::WindowSize;
use crate::session::worker::Jobs;

/// What the host opens. It outlives each window.
pub struct Window {
    title: &'static str,
    parameters: Arc<Parameters>,
    jobs: Jobs,
    tap_receiver: Arc<TapReceiver>,
    monitor: Arc<Monitor>,
    sizing: Arc<Sizing>,
}

impl Window {
    pub(crate) fn new(
        title: &'static str,
        parameters: Arc<Parameters>,
        jobs: Jobs,
        tap_receiver: Arc<TapReceiver>,
        monitor: Arc<Monitor>,
    ) -> Self {
        Self { title, sizing: Arc::new(Sizing::new(parameters.clone())), parameters, jobs, tap_receiver, monitor }
    }
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        suggested_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let (callbacks, caller) = host.map(|host| (host.callbacks, host.main_thread_caller)).unzip();
        let (frame, main_thread) = (Frame::new(callbacks, self.sizing.clone()), MainThread::new(caller));
        let handle = Handle::new(self.sizing.clone());
        let parameters = &self.parameters;
        let view = View::new(
            parameters.store.clone(),
            parameters.osc.clone(),
            self.jobs.clone(),
            self.tap_receiver.clone(),
            self.monitor.clone(),
        );
        let daw = Daw::new(parameters.clone(), context, main_thread.clone());
        let (token, thread_end) = thread_end::pair();
        let app = App::new(view, daw, self.sizing.clone(), handle.redraw.clone(), token);
        let settings = EguiWindowSettings::new()
            .with_title(self.title)
            .with_size(LogicalSize::<f32>::from(parameters.window.load().0))
            .with_min_size(Some(LogicalSize::<f32>::from(WindowSize::LEAST)))
            .with_parent(parent.as_ref())
            .with_wait_for_parent(wait_for_parent);
        let host = baseview::host::Host::new().with_callbacks(frame.clone()).with_main_thread(main_thread);
        let window = EguiWindow::create_with_host(settings, app, Some(host))?;
        // As a setting, baseview would take the scale but not grow the window by it.
        if let Some(scale) = suggested_scale {
            window.suggest_fallback_scale_factor(scale)?;
        }
        let edits =
            EditReporter { parameters: parameters.clone(), jobs: self.jobs.clone(), link: self.monitor.link.clone() };
        Ok(SpawnedEditor { handle, window: OpenWindow { window, _thread_end: thread_end, frame, edits } })
    }

    fn size(&self) -> NativeSize<u32> {
        self.sizing.report()
    }

    fn resize_hint(&self) -> ResizeHint {
        Sizing::hint()
    }

    #[allow(unsafe_code)]
    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller promises what baseview asks for: that this process is ours alone.
        unsafe { baseview::assume_standalone_in_process() }
    }
}
