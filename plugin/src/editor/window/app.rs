//! One window's frames: the editor, scaled to the window, with a corner to resize it by.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use egui::{Context, Id, Rect, Sense, Ui, Vec2, ViewportCommand, vec2};
use egui_baseview::Frame;
use egui_baseview::baseview::{self, HandlerError};

use super::frame::MainThread;
use super::keyboard::Keyboard;
use super::pace::{self, Pace};
use super::size::Sizing;
use super::thread_end::Token;
use crate::editor::model::gestures::Host;
use crate::editor::model::waker::FRAME;
use crate::editor::view::View;
use crate::monitor::Monitor;
use crate::session::window_size::WindowSize;
use crate::task::Task;

const CORNER: f32 = 12.0;
/// The first frame after a resize can still be drawn at the old size, so this many more follow it.
const FRAMES_AFTER_RESIZE: u8 = 3;

pub struct App {
    watch: Option<Task>,
    view: View,
    daw: Box<dyn Host + Send>,
    main_thread: MainThread,
    sizing: Arc<Sizing>,
    redraw: Arc<OnceLock<Context>>,
    token: Option<Token>,
    keyboard: Keyboard,
    /// Only software OpenGL needs it.
    pace: Option<Arc<Pace>>,
    /// egui's zoom, as baseview last saw it.
    zoom: f32,
    /// Where in the corner it was grabbed, in the window's points.
    grip: Vec2,
    frames_owed: u8,
}

impl App {
    pub fn new(
        view: View,
        daw: Box<dyn Host + Send>,
        main_thread: MainThread,
        sizing: Arc<Sizing>,
        redraw: Arc<OnceLock<Context>>,
        token: Token,
    ) -> Self {
        Self {
            watch: None,
            view,
            daw,
            main_thread,
            sizing,
            redraw,
            token: Some(token),
            keyboard: Keyboard::default(),
            pace: None,
            zoom: 1.0,
            grip: Vec2::ZERO,
            frames_owed: FRAMES_AFTER_RESIZE,
        }
    }

    /// Lets text and knobs grow with a window of so many points.
    fn zoom_to(&self, context: &Context, points: Vec2) {
        if context.zoom_factor() != self.zoom {
            // After a change of zoom, baseview would resize the window by as much.
            context.send_viewport_cmd(ViewportCommand::InnerSize(points / context.zoom_factor()));
        }
        context.set_zoom_factor(WindowSize::new(points.into()).zoom());
    }

    /// Some hosts' frames cannot be resized by their own edges.
    fn resize_corner(&mut self, ui: &Ui, points: Vec2) {
        let corner = Rect::from_min_max(ui.max_rect().max - Vec2::splat(CORNER), ui.max_rect().max);
        let response = ui.interact(corner, Id::new("resize corner"), Sense::DRAG);
        let stroke = ui.style().interact(&response).fg_stroke;
        for reach in [3.0, 7.0] {
            let tip = corner.max - Vec2::splat(2.0);
            ui.painter().line_segment([tip - vec2(reach, 0.0), tip - vec2(0.0, reach)], stroke);
        }
        // In a frame in which the zoom changes, the pointer is still in the units of the one before.
        let Some(pointer) = response.interact_pointer_pos().filter(|_| ui.ctx().zoom_factor() == self.zoom) else {
            return;
        };
        if response.drag_started() {
            self.grip = points - pointer.to_vec2() * self.zoom;
        } else if response.drag_delta() != Vec2::ZERO {
            let wanted = WindowSize::new((pointer.to_vec2() * self.zoom + self.grip).into());
            ui.send_viewport_cmd(ViewportCommand::InnerSize(Vec2::from(wanted.0) / self.zoom));
        }
    }
}

/// Does what no frame may, for as long as the window is open.
///
/// It has edits reported. Asked from a frame on Windows or macOS, nice-plug would call the host at once, and one that
/// then runs its loop would draw a frame within that frame. From this thread, the call is queued.
///
/// It also ends the listening aids when the window is out of sight. Some hosts, such as Ardour, only hide a closed
/// editor, and none says that a bounce in real time has begun. A hidden window may get no frames.
fn watch(
    monitor: Arc<Monitor>,
    main_thread: MainThread,
    mut is_visible: impl FnMut() -> bool + Send + 'static,
) -> Task {
    /// Shorter than anyone takes from an edit to saving, or from closing the window to starting a bounce.
    const POLL: Duration = Duration::from_millis(100);
    Task::spawn("earspan-window", move |stopping| {
        std::thread::park_timeout(POLL);
        while !stopping.load(Relaxed) {
            if monitor.link.has_unreported_edit.load(Relaxed) {
                // The `EditReporter` is called there.
                main_thread.call();
            }
            if !is_visible() {
                monitor.end_aids();
            }
            std::thread::park_timeout(POLL);
        }
    })
}

impl egui_baseview::App for App {
    fn build(&mut self, context: Context, frame: &mut Frame) -> Result<(), HandlerError> {
        self.token.take().into_iter().for_each(Token::leave_with_thread);
        context.options_mut(|options| {
            // Only the host closes the view, and only the window's size zooms it.
            options.quit_shortcuts.clear();
            options.zoom_with_keyboard = false;
        });
        self.sizing.set_scale(frame.baseview_window().scale_factor());
        self.keyboard.attach(frame.baseview_window());
        let (pace, waker) = (Arc::new(Pace::default()), frame.baseview_window().waker());
        self.pace = pace::is_software(frame).then(|| pace.clone());
        let redraw_after = move |delay| waker.request_redraw_after(pace.delay(delay));
        #[cfg(not(target_os = "macos"))]
        context.set_request_repaint_callback(move |request| redraw_after(request.delay));
        #[cfg(target_os = "macos")]
        let mut visibility = {
            super::macos::queue_repaints(&context, redraw_after);
            Some(super::macos::visibility(context))
        };
        #[cfg(not(target_os = "macos"))]
        let mut visibility = super::system::visibility(frame.baseview_window());
        // The standalone has no host, makes no bounce, and plays on behind other windows.
        let monitor = Some(self.view.model.monitor.clone()).filter(|monitor| monitor.files.is_none());
        let is_visible = move || visibility.as_mut().is_none_or(|is_visible| is_visible());
        self.watch = monitor.map(|monitor| watch(monitor, self.main_thread.clone(), is_visible));
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        self.redraw.get_or_init(|| ui.ctx().clone());
        let baseview::WindowSize { logical: size, physical, .. } = frame.baseview_window().size();
        self.pace.iter().for_each(|pace| pace.limit(physical.width as f32 * physical.height as f32));
        let points = vec2(size.width as f32, size.height as f32);
        self.zoom_to(ui.ctx(), points);
        self.keyboard.begin_frame(ui.ctx());
        self.view.show(ui, &mut *self.daw);
        self.resize_corner(ui, points);
        frame.set_key_capture(self.keyboard.end_frame(ui));
        if self.frames_owed > 0 {
            self.frames_owed -= 1;
            ui.request_repaint_after(FRAME);
        }
    }

    /// The size that is given has the zoom in it.
    fn resized(&mut self, size: baseview::WindowSize) {
        self.frames_owed = FRAMES_AFTER_RESIZE;
        self.sizing.set_scale(size.scale_factor / f64::from(self.zoom));
        self.sizing.set_points([size.logical.width, size.logical.height].map(|length| length as f32 * self.zoom));
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.zoom = zoom;
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.view.model.gestures.release_all(&mut *self.daw);
    }
}
