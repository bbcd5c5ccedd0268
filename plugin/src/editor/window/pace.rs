//! Limits the frames that meters and the map ask for, where the processor draws them: in a virtual machine, or over a
//! remote desktop. Input is drawn at once.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use egui_baseview::Frame;
use egui_glow::glow::{self, HasContext};

/// Parts of the names of renderers that run on the processor.
const SOFTWARE: [&str; 5] = ["llvmpipe", "softpipe", "swiftshader", "software", "basic render"];
/// The time between frames grows with the window: by this much for a million pixels, within these limits. Faster would
/// pass half a core, and beyond the second limit the meters would be hard to read.
const SECONDS_PER_MEGAPIXEL: f32 = 0.14;
const FRAME_SECONDS: [f32; 2] = [0.1, 0.5];

/// Every delayed frame waits for a tick of one clock. A least delay would not do: each request has a timer of its own,
/// so the frames of two askers would fall between each other's.
pub struct Pace {
    start: Instant,
    /// The time between ticks, or 0 for no limit.
    tick_us: AtomicU64,
}

impl Default for Pace {
    fn default() -> Self {
        Self { start: Instant::now(), tick_us: 0.into() }
    }
}

/// Whether a window that is being built has software OpenGL.
#[allow(unsafe_code, reason = "OpenGL is the system's boundary")]
pub fn is_software(frame: &Frame) -> bool {
    let Some(context) = frame.baseview_window().gl_context() else { return false };
    // SAFETY: this is the window's thread, and its context is current for the one call and no longer.
    let name = unsafe {
        let name = context.make_current().map(|()| frame.gl().get_parameter_string(glow::RENDERER));
        context.make_not_current().ok();
        name
    };
    name.is_ok_and(|name| SOFTWARE.iter().any(|part| name.to_lowercase().contains(part)))
}

impl Pace {
    /// Sets the limit for a window of so many pixels.
    pub fn limit(&self, pixels: f32) {
        let seconds = (SECONDS_PER_MEGAPIXEL * pixels / 1e6).clamp(FRAME_SECONDS[0], FRAME_SECONDS[1]);
        self.tick_us.store((1e6 * seconds) as u64, Relaxed);
    }

    /// How long to wait for a frame that is asked for after this delay.
    pub fn delay(&self, asked: Duration) -> Duration {
        self.delay_at(self.start.elapsed(), asked)
    }

    fn delay_at(&self, now: Duration, asked: Duration) -> Duration {
        let tick_us = u128::from(self.tick_us.load(Relaxed));
        if asked.is_zero() || tick_us == 0 {
            return asked;
        }
        let due_us = now.saturating_add(asked).as_micros();
        asked.saturating_add(Duration::from_micros((due_us.next_multiple_of(tick_us) - due_us) as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requests_between_two_ticks_share_a_frame_and_input_does_not_wait() {
        let (pace, ms) = (Pace::default(), Duration::from_millis);
        assert_eq!(pace.delay_at(ms(70), ms(16)), ms(16));
        pace.limit(0.0);
        let due = |now, asked| now + pace.delay_at(ms(now), ms(asked)).as_millis() as u64;
        assert_eq!([due(70, 16), due(90, 1), due(70, 0), due(70, 500)], [100, 100, 70, 600]);
    }
}
