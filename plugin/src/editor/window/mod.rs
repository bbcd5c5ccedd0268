//! The editor's window in the host. Each opening makes a new view, at the size that the state holds.
//!
//! nice-plug's own adapter for egui is not used: the one that fits our egui has a baseview that can open blank.

mod app;
mod deferred;
mod edit_reporter;
mod focus;
mod frame;
mod handle;
mod keyboard;
#[cfg(any(target_os = "macos", test))]
mod macos;
mod pace;
mod size;
mod thread_end;
#[cfg(windows)]
mod windows;
#[cfg(all(unix, not(target_os = "macos")))]
mod x11;

use std::error::Error;
use std::sync::Arc;

use crossbeam_utils::atomic::AtomicCell;
use egui_baseview::baseview::dpi::LogicalSize;
use egui_baseview::{EguiWindow, EguiWindowSettings, GraphicsConfig, baseview};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::*;

use self::app::App;
use self::edit_reporter::EditReporter;
use self::frame::{Frame, MainThread};
use self::handle::{Handle, OpenWindow};
use self::size::Sizing;
#[cfg(windows)]
use self::windows as system;
#[cfg(all(unix, not(target_os = "macos")))]
use self::x11 as system;
use super::model::gestures::Host;
use super::model::instance::Instance;
use super::view::View;
use crate::session::window_size::WindowSize;

/// Gives a new window its way to the host's parameters.
type Connect = Box<dyn Fn(GuiContext) -> Box<dyn Host + Send> + Send + Sync>;

/// What the host opens. It outlives each window.
pub struct Window {
    title: &'static str,
    instance: Instance,
    connect: Connect,
    sizing: Arc<Sizing>,
}

impl Window {
    /// Whether this system can show the editor. Otherwise the host shows its own controls.
    pub(crate) fn can_open() -> bool {
        #[cfg(target_os = "macos")]
        return macos::can_open();
        #[cfg(not(target_os = "macos"))]
        true
    }

    pub(crate) fn new(
        title: &'static str,
        instance: Instance,
        size: Arc<AtomicCell<WindowSize>>,
        connect: Connect,
    ) -> Self {
        Self { title, instance, connect, sizing: Arc::new(Sizing::new(size)) }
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
        let view = View::new(self.instance.clone());
        let connect = || (self.connect)(context.clone());
        // CLAP's wrapper queues gestures itself.
        let (daw, courier) = if cfg!(all(unix, not(target_os = "macos"))) && context.plugin_api() == PluginApi::Vst3 {
            let (daw, courier) = deferred::pair(connect, main_thread.clone());
            (daw, Some(courier))
        } else {
            (connect(), None)
        };
        let (token, thread_end) = thread_end::pair();
        let app = App::new(view, daw, main_thread.clone(), self.sizing.clone(), handle.redraw.clone(), token);
        let settings = EguiWindowSettings::new()
            .with_title(self.title)
            .with_size(LogicalSize::<f32>::from(self.sizing.points().0))
            .with_min_size(Some(LogicalSize::<f32>::from(WindowSize::LEAST)))
            .with_graphics_config(GraphicsConfig { dithering: false, ..GraphicsConfig::default() })
            .with_parent(parent.as_ref())
            .with_wait_for_parent(wait_for_parent);
        let host = baseview::host::Host::new().with_callbacks(frame.clone()).with_main_thread(main_thread);
        let window = EguiWindow::create_with_host(settings, app, Some(host))?;
        #[cfg(windows)]
        let suggested_scale = suggested_scale.or(parent.as_ref().and_then(system::scale_of));
        // As a setting, baseview would take the scale but not grow the window by it. On Windows it waits to be shown.
        if let Some(scale) = suggested_scale.filter(|_| !cfg!(windows)) {
            window.suggest_fallback_scale_factor(scale)?;
        }
        let Instance { store, jobs, monitor, .. } = &self.instance;
        let edits = EditReporter { store: store.clone(), jobs: jobs.clone(), link: monitor.link.clone() };
        let (scale, monitor) = (suggested_scale.into(), monitor.clone());
        let window = OpenWindow { window, _thread_end: thread_end, courier, frame, scale, edits, monitor };
        Ok(SpawnedEditor { handle, window })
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
