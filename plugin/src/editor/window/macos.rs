//! What baseview gets wrong on macOS: it crashes the host before macOS 14, loses requests for a frame, and does not say
//! when the window is hidden.

use std::time::Duration;

/// The least delay that baseview leaves to the main queue.
const QUEUED: Duration = Duration::from_millis(1);

/// Whether views have the display link that baseview asks each for without looking. It came with macOS 14.
#[cfg(target_os = "macos")]
pub fn can_open() -> bool {
    let view = objc2::runtime::AnyClass::get(c"NSView");
    view.is_some_and(|view| view.responds_to(objc2::sel!(displayLinkWithTarget:selector:)))
}

/// Tells, on any thread, whether the window can be seen. A hidden view's display link rests, so it draws no frame.
#[cfg(target_os = "macos")]
pub fn visibility(context: egui::Context) -> impl FnMut() -> bool + Send {
    /// Longer than a busy host holds up its main thread.
    const PATIENCE: Duration = Duration::from_secs(1);
    let (mut frames, mut drawn) = (0, std::time::Instant::now());
    move || {
        let now = context.cumulative_frame_nr();
        if std::mem::replace(&mut frames, now) != now {
            drawn = std::time::Instant::now();
        }
        if drawn.elapsed() > PATIENCE / 2 {
            context.request_repaint_after(QUEUED);
        }
        drawn.elapsed() < PATIENCE
    }
}

/// Makes every request for a frame wait until the frame in hand has ended.
///
/// egui takes a frame's time off each delay. With none left, baseview starts its display link at once, and pauses it
/// again at the end of the frame that asked. egui then takes a frame to be due, and never asks for another.
pub fn queue_repaints(context: &egui::Context, redraw_after: impl Fn(Duration) + Send + Sync + 'static) {
    context.set_request_repaint_callback(move |request| redraw_after(request.delay.max(QUEUED)));
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use super::*;

    /// baseview's display link, as its source has it.
    #[derive(Default)]
    struct DisplayLink {
        is_running: bool,
        has_queued_start: bool,
    }

    /// How many of 20 refreshes of the screen draw an editor that asks for each next frame.
    fn frames(connect: impl FnOnce(&egui::Context, Box<dyn Fn(Duration) + Send + Sync>)) -> usize {
        let link = Arc::new(Mutex::new(DisplayLink { is_running: true, has_queued_start: false }));
        let (context, asked) = (egui::Context::default(), link.clone());
        let redraw_after = move |delay: Duration| {
            let mut link = asked.lock().unwrap();
            *if delay.is_zero() { &mut link.is_running } else { &mut link.has_queued_start } = true;
        };
        connect(&context, Box::new(redraw_after));
        let refresh = |_: &usize| {
            let is_drawn = link.lock().unwrap().is_running;
            if is_drawn {
                let mut output = context.run_ui(Default::default(), |ui| ui.request_repaint_after(QUEUED));
                output.textures_delta.clear();
            }
            let mut link = link.lock().unwrap();
            link.is_running = std::mem::take(&mut link.has_queued_start);
            is_drawn
        };
        (0..20).filter(refresh).count()
    }

    #[test]
    fn an_editor_that_asks_for_frames_gets_them_with_no_input() {
        let as_it_comes = frames(|context, redraw| context.set_request_repaint_callback(move |it| redraw(it.delay)));
        assert_eq!((as_it_comes, frames(queue_repaints)), (1, 20));
    }
}
